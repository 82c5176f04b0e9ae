//go:build unix

package nemesis

import (
	"context"
	"errors"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/jepsen-lite/internal/cluster"
)

// replace does not wait for the new member to vote, so the next fault may meet a
// smaller cluster, or one that is growing.
func (t *turn) replace() error {
	m := t.shuffled()[0]
	state := "running"
	if !m.HasJoined() { // Its request may still be under way.
		t.begin("%s", m.ID)
		t.missed = true
		return nil
	}
	if m.ExpectRemoval(); t.coin() {
		m.Kill()
		state = "dead"
	}
	t.begin("%s, %s", m.ID, state)
	if t.missed = !t.remove(m); t.missed {
		return m.Start()
	}
	t.hold()
	return t.Rejoin(m)
}

// remove outlasts the run if it has to: a member may be wiped only once it is
// known to be out, and be left running only if no removal can still take effect.
func (t *turn) remove(m *cluster.Member) (removed bool) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.ctx), cluster.RecoveryLimit)
	defer cancel()
	for inDoubt := false; ctx.Err() == nil; inDoubt = true {
		switch err := t.Client.RemoveMember(ctx, m.ID); {
		case err == nil, inDoubt && errors.Is(err, graph.ErrNotFound):
			return true
		case errors.Is(err, client.ErrUnsafe), errors.Is(err, graph.ErrNotFound): // The leader's answer is final.
			return false
		}
		if !m.Running() && m.Start() == nil { // The quorum may need it.
			m.ExpectRemoval()
		}
	}
	return false
}
