package client

import (
	"fmt"
	"net"
	"slices"
	"testing"
	"time"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/fakemember"
	"github.com/graftdb/graft/internal/testkit"
)

// awaitSpread repeats rounds of six writes and six reads, which must all
// succeed, until the members receive as many of each as wanted.
func awaitSpread(t *testing.T, c *Client, members []*fakemember.Member, wantWrites, wantReads []int) {
	t.Helper()
	testkit.Eventually(t, func() error {
		writes, reads := make([]int, len(members)), make([]int, len(members))
		tally := func(sign int) {
			for i, m := range members {
				writes[i] += sign * count(m, (*graftv1.Call).GetWrite)
				reads[i] += sign * count(m, (*graftv1.Call).GetGetNode)
			}
		}
		tally(-1)
		for range 6 {
			_, err := c.Write(t.Context(), putBatch())
			must(t, err)
			_, err = c.Node(t.Context(), Key("a"))
			must(t, err)
		}
		tally(+1)
		if !slices.Equal(writes, wantWrites) || !slices.Equal(reads, wantReads) {
			return fmt.Errorf("writes went to %v and reads to %v", writes, reads)
		}
		return nil
	})
}

func TestRoutingFollowsTheCluster(t *testing.T) {
	members := startCluster(t)
	c := connect(t, Options{}, members[2])
	awaitSpread(t, c, members, []int{6, 0, 0}, []int{0, 3, 3})

	elect(members, 1)
	members[0].Stop()
	awaitSpread(t, c, members, []int{0, 6, 0}, []int{0, 0, 6})

	members[2].Stop()
	awaitSpread(t, c, members, []int{0, 6, 0}, []int{0, 6, 0})

	members[0].Restart()
	members[2].Restart()
	awaitSpread(t, c, members, []int{0, 6, 0}, []int{3, 0, 3})
}

func forwardTo(leader string) fakemember.Script {
	return func(call *graftv1.Call) (*graftv1.Reply, error) {
		reply := fakemember.Succeed(call, 1)
		if write := reply.GetWrite(); write != nil {
			write.LeaderAddress = leader
		}
		return reply, nil
	}
}

func TestLeaderHint(t *testing.T) {
	members := startCluster(t)
	members[0].Follow(forwardTo(members[1].Address))
	awaitSpread(t, connect(t, Options{NoDiscovery: true}, members...), members, []int{0, 6, 0}, []int{2, 2, 2})
}

func TestNoDiscoveryKeepsToItsAddress(t *testing.T) {
	members := startCluster(t)
	members[1].Follow(forwardTo(members[0].Address))
	c := connect(t, Options{NoDiscovery: true, RetryFor: 200 * time.Millisecond}, members[1])
	awaitSpread(t, c, members, []int{0, 6, 0}, []int{0, 6, 0})
	members[1].Stop()
	_, err := c.Node(t.Context(), Key("a"))
	wantError(t, err, ErrUnavailable)
}

func TestUnreachableLeaderIsReachedThroughAFollower(t *testing.T) {
	members := startCluster(t)
	members[0].Stop()
	members[1].Follow(forwardTo(members[0].Address))
	awaitSpread(t, connect(t, Options{RetryFor: -1}, members[1]), members, []int{0, 6, 0}, []int{0, 3, 3})
}

func TestHigherTermLeads(t *testing.T) {
	leader := leaderOf(&graftv1.StatusResponse{Members: []*graftv1.MemberStatus{
		{Id: "a", Role: graftv1.Role_ROLE_LEADER, Term: 3},
		{Id: "b", Role: graftv1.Role_ROLE_LEADER, Term: 4},
		{Id: "c", Role: graftv1.Role_ROLE_LEADER, Term: 2},
	}})
	if leader.GetId() != "b" {
		t.Errorf("chose %v", leader)
	}
}

func TestHungMemberIsLeftAndTakenBack(t *testing.T) {
	members := startCluster(t)
	c := connect(t, Options{MemberTimeout: 300 * time.Millisecond}, members[0])
	awaitSpread(t, c, members, []int{6, 0, 0}, []int{0, 3, 3})
	thaw := members[0].Freeze()
	elect(members, 1)
	awaitSpread(t, c, members, []int{0, 6, 0}, []int{0, 0, 6})
	thaw()
	awaitSpread(t, c, members, []int{0, 6, 0}, []int{3, 0, 3})
}

func TestBlackHole(t *testing.T) {
	hole, err := net.Listen("tcp", "127.0.0.1:0") // The kernel accepts; nobody reads.
	must(t, err)
	defer hole.Close()
	options := Options{NoDiscovery: true, MemberTimeout: 300 * time.Millisecond}

	c, err := New([]string{hole.Addr().String(), fakemember.Start(t, nil).Address}, options)
	must(t, err)
	defer c.Close()
	_, err = c.Status(t.Context())
	must(t, err)

	options.RetryFor = -1
	alone, err := New([]string{hole.Addr().String()}, options)
	must(t, err)
	defer alone.Close()
	alone.session.confirm(fakemember.At(1))
	_, err = alone.Write(t.Context(), putBatch())
	wantError(t, err, ErrNotCommitted, ErrUnavailable)
}

func TestStuckCallOnALiveMemberMovesOn(t *testing.T) {
	members := startCluster(t)
	members[0].Follow(func(call *graftv1.Call) (*graftv1.Reply, error) {
		if call.GetWrite() != nil {
			<-t.Context().Done()
		}
		return nil, nil
	})
	_, err := connect(t, Options{NoDiscovery: true, MemberTimeout: 100 * time.Millisecond}, members...).Write(t.Context(), putBatch())
	must(t, err)
}

func TestNewRefusesBadAddresses(t *testing.T) {
	for _, addresses := range [][]string{nil, {""}, {"localhost"}, {"http://localhost:1"}, {"localhost:99999"}} {
		_, err := New(addresses, Options{})
		wantError(t, err, graph.ErrInvalid)
	}
}
