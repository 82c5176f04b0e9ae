package replication

import (
	"errors"
	"testing"
	"time"
)

func TestBoundedReadNeverMissesAnOlderWrite(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	for want := int64(1); want <= 12; want++ {
		c.increment(1)
		acknowledged, m := time.Now(), c.members[want%3]
		if got := counter(must(m.ReadWithin(t.Context(), time.Since(acknowledged)))); got != want {
			t.Fatalf("%s read %d after %d was acknowledged", m.config.ID, got, want)
		}
	}
}

func TestMemberThatIsCutOffServesOnlyWithinTheBound(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	c.increment(1)
	m := c.leader()
	must(m.ReadWithin(t.Context(), time.Hour)).Release()
	c.isolate(m)
	c.increment(1)
	acknowledged := time.Now()
	if got := counter(must(m.ReadWithin(t.Context(), time.Hour))); got != 1 {
		t.Errorf("it read %d", got)
	}
	if _, err := m.ReadWithin(t.Context(), time.Since(acknowledged)); !errors.Is(err, ErrNoQuorum) {
		t.Errorf("a read that had to see 2: %v", err)
	}
}

func TestRoundVouchesOnlyOnceItIsApplied(t *testing.T) {
	var rounds readRounds
	for index := uint64(10); index <= 30; index += 10 {
		rounds.remember(&readRound{began: time.Now(), index: index}, 15)
	}
	if rounds.confirmed.Load().vouchesFor(15, time.Hour) || rounds.applied.Load().index != 10 || !rounds.applied.Load().vouchesFor(15, time.Hour) {
		t.Errorf("at index 15 it goes by %+v and %+v", rounds.confirmed.Load(), rounds.applied.Load())
	}
}
