package client

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/fakemember"
	"github.com/graftdb/graft/internal/testkit"
)

// A step answers one attempt at a write. The zero step commits it.
type step struct {
	reply *graftv1.Reply
	err   error
}

func refuse(reason graftv1.Reason, outcome graftv1.Outcome) step {
	return step{reply: fakemember.Refuse(reason, outcome)}
}

// answerWrites takes the steps in turn, and then repeats the last. Each
// GetPosition sees a later revision.
func answerWrites(m *fakemember.Member, steps ...step) {
	var writes, positions atomic.Uint64
	m.Follow(func(call *graftv1.Call) (*graftv1.Reply, error) {
		if call.GetWrite() == nil {
			return fakemember.Succeed(call, positions.Add(1)), nil
		}
		s := steps[min(int(writes.Add(1)), len(steps))-1]
		return s.reply, s.err
	})
}

func TestWriteOutcome(t *testing.T) {
	broken := step{err: errors.New("broken")}
	guardFailed := refuse(graftv1.Reason_REASON_GUARD_FAILED, notCommitted)
	for _, test := range []struct {
		name     string
		steps    []step
		want     []error
		requests int // distinct ids
	}{
		{"election", []step{refuse(noQuorum, notAttempted), refuse(unavailable, unknown), broken, {}}, nil, 1},
		{"refused", []step{guardFailed}, []error{ErrNotCommitted, ErrGuardFailed}, 1},
		{"unknown, then refused for good", []step{broken, guardFailed}, []error{ErrNotCommitted, ErrGuardFailed}, 1},
		{"never attempted", []step{refuse(noQuorum, notAttempted)}, []error{ErrNotCommitted, ErrNoQuorum, ErrUnavailable}, 1},
		{"unknown, then not attempted", []step{broken, refuse(noQuorum, notAttempted)}, []error{ErrOutcomeUnknown, ErrNoQuorum}, 1},
		{"unknown, then invalid", []step{broken, refuse(graftv1.Reason_REASON_INVALID, notAttempted)}, []error{ErrOutcomeUnknown, graph.ErrInvalid}, 1},
		{"no outcome given", []step{refuse(graftv1.Reason_REASON_INTERNAL, 0)}, []error{ErrOutcomeUnknown}, 1},
		{"asks again after an unknown failure", []step{refuse(graftv1.Reason_REASON_INTERNAL, unknown), {}}, nil, 1},
		{"a stream's detail is no outcome", []step{{err: fakemember.Error(unavailable, notAttempted)}}, []error{ErrOutcomeUnknown, ErrUnavailable}, 1},
		{"a dead id is replaced", []step{refuse(unavailable, notCommitted), {}}, nil, 2},
		{"expired", []step{refuse(noQuorum, notAttempted), refuse(expired, notAttempted), {}}, nil, 2},
		{"always expired", []step{refuse(expired, unknown)}, []error{ErrNotCommitted}, 1 + maxRenewals},
		{"unknown, then expired", []step{broken, refuse(expired, notAttempted), {}}, []error{ErrOutcomeUnknown}, 1},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			m := fakemember.Start(t, nil)
			answerWrites(m, test.steps...)
			_, err := connect(t, Options{NoDiscovery: true, RetryFor: time.Second}, m).Write(t.Context(), putBatch())
			if test.want == nil {
				must(t, err)
			}
			wantError(t, err, test.want...)
			requests := slices.CompactFunc(m.Writes(), func(a, b *graftv1.WriteRequest) bool { return proto.Equal(a, b) })
			if len(requests) != test.requests {
				t.Errorf("sent %d distinct requests, want %d: %v", len(requests), test.requests, requests)
			}
		})
	}
}

func TestExpiredWriteLearnsAFreshPosition(t *testing.T) {
	m := fakemember.Start(t, nil)
	answerWrites(m, refuse(expired, notAttempted), step{})
	_, err := connect(t, Options{}, m).Write(t.Context(), putBatch())
	must(t, err)
	for i, write := range m.Writes() {
		if id, want := write.GetId(), uint64(i+1); id.GetSequence() != want || id.GetSince().GetRevision() != want || id.GetFinishedBelow() != want {
			t.Errorf("request %d has the id %v", want, id)
		}
	}
}

func TestSinceIsRecentAndConfirmed(t *testing.T) {
	m := fakemember.Start(t, nil)
	c := connect(t, Options{}, m)
	writeAndWantLessons := func(want int) {
		t.Helper()
		var wg sync.WaitGroup
		for range 32 {
			wg.Go(func() {
				if _, err := c.Write(t.Context(), putBatch()); err != nil {
					t.Error(err)
				}
			})
		}
		wg.Wait()
		if got := count(m, (*graftv1.Call).GetGetPosition); got != want {
			t.Fatalf("%d positions were fetched, want %d", got, want)
		}
	}
	read := func(level Level) {
		_, err := c.Node(t.Context(), Key("a"), level)
		must(t, err)
	}
	age := func() { c.session.confirmedAt = time.Now().Add(-sinceLifetime) }

	writeAndWantLessons(1)
	writeAndWantLessons(1)
	age()
	read(Stale)
	read(Session)
	writeAndWantLessons(2)
	age()
	read(Linearizable)
	writeAndWantLessons(2)
}

func TestFinishedBelowIsTheLowestInProgress(t *testing.T) {
	r := newRequests()
	for range 4 {
		r.begin()
	}
	for _, step := range []struct{ finish, want uint64 }{{2, 1}, {4, 1}, {1, 3}, {3, 5}} {
		if r.finish(step.finish); r.finishedBelow() != step.want {
			t.Errorf("after %d it is %d, want %d", step.finish, r.finishedBelow(), step.want)
		}
	}
	if len(r.finished) != 0 {
		t.Errorf("still remembers %v", r.finished)
	}
}

func TestInterruptedWrite(t *testing.T) {
	for _, want := range []error{context.Canceled, ErrClosed} {
		for _, sent := range []bool{true, false} {
			m := fakemember.Start(t, nil)
			c := connect(t, Options{MemberTimeout: time.Hour}, m)
			outcome, waitFor := ErrNotCommitted, 1 // held up while it learns a position
			if sent {
				_, err := c.Sync(t.Context())
				must(t, err)
				outcome, waitFor = ErrOutcomeUnknown, 2
			}
			m.Freeze()
			ctx, cancel := context.WithCancel(t.Context())
			failed := make(chan error)
			go func() {
				_, err := c.Write(ctx, putBatch())
				failed <- err
			}()
			testkit.Eventually(t, func() error {
				if calls, _ := m.Calls(); len(calls) < waitFor {
					return errors.New("the call has not arrived")
				}
				return nil
			})
			if errors.Is(want, ErrClosed) {
				c.Close()
			} else {
				cancel()
			}
			wantError(t, <-failed, outcome, want)
			cancel()
		}
	}
}

func TestWriteThatNeverLeftIsNotCommitted(t *testing.T) {
	c := connectToNobody(t)
	c.session.confirm(fakemember.At(1))
	_, err := c.Write(t.Context(), putBatch())
	wantError(t, err, ErrNotCommitted, ErrUnavailable)
}

func TestClientFollowsARestore(t *testing.T) {
	m := fakemember.Start(t, nil)
	c := connect(t, Options{}, m)
	c.session.confirm(&graftv1.Position{History: 99, Revision: 50})
	answerWrites(m, refuse(graftv1.Reason_REASON_FOREIGN_HISTORY, notAttempted), step{})
	_, err := c.Write(t.Context(), putBatch())
	wantError(t, err, ErrForeignHistory, ErrNotCommitted)
	_, err = c.Write(t.Context(), putBatch())
	must(t, err)
	if since := m.Writes()[1].GetId().GetSince(); since.GetHistory() != fakemember.History || c.Position() != toPosition(since) {
		t.Errorf("wrote since %v, and is at %v", since, c.Position())
	}
}
