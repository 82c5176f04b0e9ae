package client

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"go.uber.org/goleak"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/internal/fakemember"
	"github.com/graftdb/graft/internal/testcluster"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	notCommitted = graftv1.Outcome_OUTCOME_NOT_COMMITTED
	notAttempted = graftv1.Outcome_OUTCOME_NOT_ATTEMPTED
	unknown      = graftv1.Outcome_OUTCOME_UNKNOWN

	noQuorum    = graftv1.Reason_REASON_NO_QUORUM
	unavailable = graftv1.Reason_REASON_UNAVAILABLE
	expired     = graftv1.Reason_REASON_REQUEST_EXPIRED
)

func connect(t testing.TB, options Options, members ...*fakemember.Member) *Client {
	t.Helper()
	var addresses []string
	for _, m := range members {
		addresses = append(addresses, m.Address)
	}
	c, err := New(addresses, options)
	must(t, err)
	t.Cleanup(func() { c.Close() })
	return c
}

// connectToNobody returns a client whose every call fails with ErrUnavailable, if it is sent.
func connectToNobody(t testing.TB) *Client {
	t.Helper()
	c, err := New([]string{testcluster.Address(t)}, Options{RetryFor: 50 * time.Millisecond})
	must(t, err)
	t.Cleanup(func() { c.Close() })
	return c
}

// startCluster starts three members, of which the first leads.
func startCluster(t testing.TB) []*fakemember.Member {
	members := []*fakemember.Member{fakemember.Start(t, nil), fakemember.Start(t, nil), fakemember.Start(t, nil)}
	elect(members, 0)
	return members
}

func elect(members []*fakemember.Member, leader int) {
	var statuses []*graftv1.MemberStatus
	for i, m := range members {
		s := &graftv1.MemberStatus{Id: fmt.Sprint("n", i), Address: m.Address, Role: graftv1.Role_ROLE_FOLLOWER, Ready: true}
		if i == leader {
			s.Role = graftv1.Role_ROLE_LEADER
		}
		statuses = append(statuses, s)
	}
	for i, m := range members {
		m.SetStatus(statuses[i].GetId(), statuses...)
	}
}

func putBatch() *Batch {
	var b Batch
	b.PutNode("a", Props{"n": 1})
	return &b
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantError also checks that err matches no outcome but one among wanted.
func wantError(t testing.TB, err error, wanted ...error) {
	t.Helper()
	for _, want := range wanted {
		if !errors.Is(err, want) {
			t.Errorf("got %v, which is not %q", err, want)
		}
	}
	for _, outcome := range []error{ErrNotCommitted, ErrOutcomeUnknown} {
		if errors.Is(err, outcome) && !errors.Is(errors.Join(wanted...), outcome) {
			t.Errorf("got %v, which must not be %q", err, outcome)
		}
	}
}

// count returns how many calls of some kind a member has received.
func count[R any](m *fakemember.Member, kind func(*graftv1.Call) *R) (n int) {
	calls, _ := m.Calls()
	for _, call := range calls {
		if kind(call) != nil {
			n++
		}
	}
	return n
}
