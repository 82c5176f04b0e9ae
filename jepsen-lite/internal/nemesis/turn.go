//go:build unix

package nemesis

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/graftdb/graft/jepsen-lite/internal/cluster"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
)

// A turn is one injection of a fault.
type turn struct {
	*cluster.Cluster
	ctx  context.Context
	now  func() time.Duration
	rand *rand.Rand

	record history.Fault
	missed bool // its effect was not seen
}

// begin records that the fault is in force from now on.
func (t *turn) begin(format string, args ...any) {
	t.record.Start, t.record.Detail = t.now(), fmt.Sprintf(format, args...)
}

func (t *turn) between(least, most time.Duration) time.Duration {
	return least + time.Duration(t.rand.Int64N(int64(most-least)))
}

// hold lets a fault last: now less than an election takes, now several.
func (t *turn) hold() { cluster.Sleep(t.ctx, t.between(200*time.Millisecond, 2*time.Second)) }

// ask makes a call, which another lane's fault may well defeat.
func (t *turn) ask(call func(context.Context) error) bool {
	ctx, cancel := context.WithTimeout(t.ctx, 2*time.Second)
	defer cancel()
	return call(ctx) == nil
}

func (t *turn) coin() bool { return t.rand.IntN(2) == 0 }

// leaderFirst returns the leader, and then the others in a random order.
func (t *turn) leaderFirst() members {
	leader, _ := t.Leader()
	others := slices.DeleteFunc(slices.Clone(t.Members), func(m *cluster.Member) bool { return m == leader })
	t.rand.Shuffle(len(others), func(i, j int) { others[i], others[j] = others[j], others[i] })
	return append(members{leader}, others...)
}

// shuffled returns the members, of whom the leader is first half the time.
func (t *turn) shuffled() members {
	all := t.leaderFirst()
	if other := 1 + t.rand.IntN(len(all)-1); t.coin() {
		all[0], all[other] = all[other], all[0]
	}
	return all
}

func (t *turn) majority() int { return len(t.Members)/2 + 1 }

type members []*cluster.Member

func (ms members) String() string {
	ids := make([]string, len(ms))
	for i, m := range ms {
		ids[i] = m.ID
	}
	return strings.Join(ids, " ")
}

func (ms members) has(m *cluster.Member) bool { return slices.Contains(ms, m) }

func (ms members) start() (err error) {
	for _, m := range ms {
		err = errors.Join(err, m.Start())
	}
	return err
}
