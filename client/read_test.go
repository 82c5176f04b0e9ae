package client

import (
	"context"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/fakemember"
)

type scanner struct {
	graftv1.UnimplementedGraftServer
	attempts atomic.Int32
	serve    func(attempt int32, send func(keys ...string)) error
}

func (s *scanner) ScanNodes(_ *graftv1.ScanNodesRequest, stream graftv1.Graft_ScanNodesServer) error {
	return s.serve(s.attempts.Add(1), func(keys ...string) {
		response := &graftv1.ScanNodesResponse{Position: fakemember.At(8)}
		for _, key := range keys {
			response.Nodes = append(response.Nodes, &graftv1.Node{Key: key})
		}
		_ = stream.Send(response)
	})
}

func scanKeys(ctx context.Context, c *Client) (keys []string, last error) {
	for node, err := range c.Nodes(ctx, "") {
		if last = err; err == nil {
			keys = append(keys, node.Key)
		}
	}
	return keys, last
}

func TestScanRetriesOnlyBeforeItsFirstElement(t *testing.T) {
	s := &scanner{serve: func(attempt int32, send func(...string)) error {
		if send(); attempt > 1 {
			send("a", "b")
			send("c")
		}
		return fakemember.Error(unavailable, 0)
	}}
	c := connect(t, Options{}, fakemember.Start(t, s))
	keys, err := scanKeys(t.Context(), c)
	wantError(t, err, ErrUnavailable)
	if !slices.Equal(keys, []string{"a", "b", "c"}) || s.attempts.Load() != 2 || c.Position().Revision != 8 {
		t.Errorf("got %v in %d attempts, at %v", keys, s.attempts.Load(), c.Position())
	}
	for node, err := range c.Nodes(t.Context(), "") {
		if err != nil || node.Key != "a" {
			t.Errorf("got %v, %v", node, err)
		}
		break
	}
}

func TestSlowScanOfALiveMemberIsLeftAlone(t *testing.T) {
	const timeout = 250 * time.Millisecond
	s := &scanner{serve: func(_ int32, send func(...string)) error {
		<-time.After((timeoutsPerCall + 1) * timeout) // The delay is what is tested.
		send("a")
		return nil
	}}
	keys, err := scanKeys(t.Context(), connect(t, Options{MemberTimeout: timeout, RetryFor: -1}, fakemember.Start(t, s)))
	if err != nil || len(keys) != 1 {
		t.Errorf("got %v, %v", keys, err)
	}
}

func TestScanHonoursItsDeadline(t *testing.T) {
	s := &scanner{serve: func(int32, func(...string)) error {
		<-t.Context().Done()
		return nil
	}}
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	_, err := scanKeys(ctx, connect(t, Options{}, fakemember.Start(t, s)))
	wantError(t, err, context.DeadlineExceeded)
}

func TestPositionNeverGoesBack(t *testing.T) {
	c, ahead := connect(t, Options{}, fakemember.Start(t, nil)), Position{fakemember.History, 12}
	must(t, c.Observe(ahead))
	_, err := c.Node(t.Context(), Key("a"), Stale) // Answered from revision 1.
	if err != nil || c.Position() != ahead {
		t.Errorf("the client is at %v after %v", c.Position(), err)
	}
}

func TestPositionRefusesOtherText(t *testing.T) {
	for _, text := range []string{"", "12", "7-", "7-1-2", "x-1"} {
		wantError(t, new(Position).UnmarshalText([]byte(text)), graph.ErrInvalid)
	}
}
