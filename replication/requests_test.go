package replication

import (
	"errors"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

const testTTL = 10 * time.Minute

// A clockedTable runs each write as a group of its own, at a time that the test sets.
type clockedTable struct {
	t     *testing.T
	draft *storage.Draft
	now   time.Time
}

func newClockedTable(t *testing.T) *clockedTable {
	store := must(storage.Open(t.TempDir(), storage.Options{}))
	view := must(store.View())
	t.Cleanup(func() {
		view.Release()
		check(t, store.Close())
	})
	return &clockedTable{t, view.Draft(), time.Unix(1e9, 0)}
}

func (c *clockedTable) request(client uint16) *RequestID {
	p := c.draft.Position()
	return &RequestID{Client: [16]byte{byte(client), byte(client >> 8)}, Sequence: 1, History: p.History, Since: p.Revision}
}

func (c *clockedTable) run(w Write) (Outcome, error) {
	return openRequestTable(c.draft, c.now, testTTL).runOnce(w, c.now)
}

func (c *clockedTable) want(w Write, answer string) {
	c.t.Helper()
	if outcome, err := c.run(w); err != nil || string(outcome.Answer) != answer {
		c.t.Fatalf("answer %q, error %v; want %q", outcome.Answer, err, answer)
	}
}

func (c *clockedTable) wantRefused(w Write, want error) {
	c.t.Helper()
	before := c.draft.Position()
	if _, err := c.run(w); !errors.Is(err, want) || c.draft.Position() != before {
		c.t.Fatalf("error %v at %+v; want %v at %+v", err, c.draft.Position(), want, before)
	}
}

func (c *clockedTable) size() (entries int) {
	for range c.draft.MetaWithPrefix(requestPrefix) {
		entries++
	}
	return entries
}

func failing(id *RequestID) Write {
	return Write{ID: id, Answer: func(err error) []byte { return []byte(err.Error()) }, Run: func(tx *storage.Tx) error {
		return errors.Join(increment(nil).Run(tx), errors.New("failed"))
	}}
}

func TestPostponedWriteLeavesNoOutcome(t *testing.T) {
	c := newClockedTable(t)
	id := c.request(1)
	c.wantRefused(Write{ID: id, Run: func(tx *storage.Tx) error { return errors.Join(increment(nil).Run(tx), ErrPostponed) }}, ErrPostponed)
	c.want(increment(id), "1")
}

func TestRetryGetsTheFirstOutcomeEvenAFailure(t *testing.T) {
	c := newClockedTable(t)
	succeeded, failed := c.request(1), c.request(2)
	c.want(increment(succeeded), "1")
	c.want(failing(failed), "failed")
	c.want(increment(nil), "2")
	c.want(increment(failed), "failed")
	if outcome := must(c.run(increment(succeeded))); string(outcome.Answer) != "1" || outcome.Revision != 1 {
		t.Fatalf("%+v, want the answer and the revision of the first attempt", outcome)
	}
	c.want(increment(nil), "3")
}

func TestOutcomeIsKeptForTheWholeTTLWheneverItIsRecorded(t *testing.T) {
	for offset := time.Duration(0); offset < 2*testTTL; offset += time.Minute {
		c := newClockedTable(t)
		busy := func(d time.Duration) {
			for end := c.now.Add(d); c.now.Before(end); c.now = c.now.Add(time.Minute) {
				must(c.run(increment(nil)))
			}
		}
		busy(offset)
		sent, unsent := c.request(1), c.request(2)
		answer := must(c.run(increment(sent))).Answer
		busy(testTTL - time.Minute)
		c.want(increment(sent), string(answer))
		if _, err := c.run(increment(unsent)); err != nil {
			t.Fatalf("offset %s: %v", offset, err)
		}
	}
}

func TestExpiredRequestIsNeverAppliedAgain(t *testing.T) {
	c := newClockedTable(t)
	applied, neverArrived := c.request(1), c.request(2)
	c.want(increment(applied), "1")
	for range 3 {
		c.now = c.now.Add(testTTL)
		must(c.run(increment(nil)))
	}
	if c.size() != 0 {
		t.Fatalf("%d entries outlive their TTL", c.size())
	}
	c.wantRefused(increment(applied), ErrRequestExpired)
	c.wantRefused(increment(neverArrived), ErrRequestExpired)
}

func TestNewClientIsServedByAClusterWhoseTableHasExpired(t *testing.T) {
	for name, write := range map[string]func(*RequestID) Write{"after successes": increment, "after failures": failing} {
		t.Run(name, func(t *testing.T) {
			c := newClockedTable(t)
			for client := range uint16(5) {
				c.now = c.now.Add(24 * time.Hour)
				// Both learn the idle cluster's revision; then one gets in first.
				first, second := c.request(2*client), c.request(2*client+1)
				for _, id := range []*RequestID{first, second} {
					if _, err := c.run(write(id)); err != nil {
						t.Fatal(err)
					}
				}
			}
		})
	}
}

func TestFinishedRequestsAreForgottenButNotReapplied(t *testing.T) {
	c := newClockedTable(t)
	first := c.request(1)
	for sequence := uint64(1); sequence <= 50; sequence++ {
		id := c.request(1)
		id.Sequence, id.FinishedBelow = sequence, sequence
		must(c.run(increment(id)))
	}
	if c.size() != 2 {
		t.Fatalf("%d entries for one client with one open request", c.size())
	}
	c.wantRefused(increment(first), ErrRequestExpired)
}

func TestTableStaysBoundedWhileEveryWriteFails(t *testing.T) {
	c := newClockedTable(t)
	for client := range uint16(maxStalledRequests + 1) {
		c.want(failing(c.request(client)), "failed")
	}
	for range 2 {
		c.now = c.now.Add(testTTL)
		c.want(failing(nil), "failed")
	}
	if c.size() != 0 {
		t.Fatalf("%d entries are left", c.size())
	}
}

func TestClockThatGoesBackDelaysExpiryByOneTTLAtMost(t *testing.T) {
	c := newClockedTable(t)
	c.want(increment(c.request(1)), "1")
	c.now = c.now.Add(-1000 * time.Hour)
	for range 4 {
		must(c.run(increment(nil)))
		c.now = c.now.Add(testTTL)
	}
	if c.size() != 0 {
		t.Fatalf("%d entries are left", c.size())
	}
}

func TestMalformedRequestIsRefused(t *testing.T) {
	c := newClockedTable(t)
	foreign, early, unnumbered := c.request(1), c.request(2), c.request(3)
	foreign.History++
	early.Since++
	unnumbered.Sequence = 0
	c.wantRefused(increment(foreign), storage.ErrForeignHistory)
	c.wantRefused(increment(early), graph.ErrInvalid)
	c.wantRefused(increment(unnumbered), graph.ErrInvalid)
}
