// Package fakemember is a scripted gRPC member on a loopback port, for the
// client's tests that need answers which a real cluster gives only rarely, or must
// see what was sent where. Other tests use package testcluster.
package fakemember

import (
	"context"
	"net"
	"slices"
	"sync"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/internal/testcluster"
)

// History is that of the positions that At returns.
const History = 7

// At returns a position.
func At(revision uint64) *graftv1.Position {
	return &graftv1.Position{History: History, Revision: revision}
}

// A Script answers a multiplexed call. With a nil reply the member gives its
// usual one; an error ends the stream.
type Script func(*graftv1.Call) (*graftv1.Reply, error)

// A Member records multiplexed calls, and by default lets them all succeed.
type Member struct {
	graftv1.GraftServer // the calls that Member does not implement
	Address             string

	t      testing.TB
	server *grpc.Server

	mu       sync.Mutex
	script   Script
	status   *graftv1.StatusResponse
	calls    []*graftv1.Call
	messages int
	thawed   chan struct{} // nil unless frozen
}

// Start serves until the test ends. Streamed reads, paths, Verify and
// Checkpoint go to rest, which may be nil.
func Start(t testing.TB, rest graftv1.GraftServer) *Member {
	if rest == nil {
		rest = graftv1.UnimplementedGraftServer{}
	}
	m := &Member{GraftServer: rest, Address: testcluster.Address(t), t: t}
	m.Restart()
	t.Cleanup(m.Stop)
	return m
}

// Restart serves again, at the same address, after Stop.
func (m *Member) Restart() {
	listener, err := net.Listen("tcp", m.Address)
	if err != nil {
		m.t.Fatal(err)
	}
	server := grpc.NewServer()
	graftv1.RegisterGraftServer(server, m)
	m.server = server
	go func() { _ = server.Serve(listener) }()
}

// Stop closes the port and every connection.
func (m *Member) Stop() { m.server.Stop() }

// Freeze makes Multiplex, GetPosition and Status hang until thaw is called.
func (m *Member) Freeze() (thaw func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	thawed := make(chan struct{})
	m.thawed = thawed
	return func() { close(thawed) }
}

func (m *Member) awaitThaw(ctx context.Context) error {
	m.mu.Lock()
	thawed := m.thawed
	m.mu.Unlock()
	if thawed == nil {
		return nil
	}
	select {
	case <-thawed:
		return nil
	case <-ctx.Done():
		return status.FromContextError(ctx.Err()).Err()
	}
}

// Follow makes script answer the calls from now on.
func (m *Member) Follow(script Script) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.script = script
}

// SetStatus sets the answer to Status.
func (m *Member) SetStatus(servedBy string, members ...*graftv1.MemberStatus) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.status = &graftv1.StatusResponse{ServedBy: servedBy, Members: members}
}

// Calls returns the multiplexed calls received so far, and in how many messages.
func (m *Member) Calls() (calls []*graftv1.Call, messages int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Clone(m.calls), m.messages
}

// Writes returns the writes received so far.
func (m *Member) Writes() (writes []*graftv1.WriteRequest) {
	calls, _ := m.Calls()
	for _, call := range calls {
		if write := call.GetWrite(); write != nil {
			writes = append(writes, write)
		}
	}
	return writes
}

// Status implements graftv1.GraftServer.
func (m *Member) Status(ctx context.Context, _ *graftv1.StatusRequest) (*graftv1.StatusResponse, error) {
	if err := m.awaitThaw(ctx); err != nil {
		return nil, err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.status, nil
}

// GetPosition implements graftv1.GraftServer.
func (m *Member) GetPosition(ctx context.Context, _ *graftv1.GetPositionRequest) (*graftv1.GetPositionResponse, error) {
	return &graftv1.GetPositionResponse{Position: At(1)}, m.awaitThaw(ctx)
}

// Multiplex implements graftv1.GraftServer.
func (m *Member) Multiplex(stream graftv1.Graft_MultiplexServer) error {
	for {
		request, err := stream.Recv()
		if err != nil {
			return err
		}
		m.mu.Lock()
		m.calls = append(m.calls, request.GetCalls()...)
		m.messages++
		script := m.script
		m.mu.Unlock()
		if err := m.awaitThaw(stream.Context()); err != nil {
			return err
		}
		var response graftv1.MultiplexResponse
		for _, call := range request.GetCalls() {
			var reply *graftv1.Reply
			if script != nil {
				if reply, err = script(call); err != nil {
					return err
				}
			}
			if reply == nil {
				reply = Succeed(call, 1)
			}
			response.Replies = append(response.Replies, &graftv1.Reply{Tag: call.GetTag(), Response: reply.GetResponse()})
		}
		if err := stream.Send(&response); err != nil {
			return err
		}
	}
}

// Succeed returns a reply from a revision. A write has no results, and a lookup
// finds a bare node.
func Succeed(call *graftv1.Call, revision uint64) *graftv1.Reply {
	switch request := call.GetRequest().(type) {
	case *graftv1.Call_Write:
		return &graftv1.Reply{Response: &graftv1.Reply_Write{Write: &graftv1.WriteResponse{Position: At(revision)}}}
	case *graftv1.Call_GetNode:
		node := &graftv1.Node{Key: request.GetNode.GetNode().GetKey()}
		return &graftv1.Reply{Response: &graftv1.Reply_GetNode{GetNode: &graftv1.GetNodeResponse{Position: At(revision), Node: node}}}
	default:
		return &graftv1.Reply{Response: &graftv1.Reply_GetPosition{GetPosition: &graftv1.GetPositionResponse{Position: At(revision)}}}
	}
}

// Refuse returns a failure whose message is the reason's name.
func Refuse(reason graftv1.Reason, outcome graftv1.Outcome) *graftv1.Reply {
	return &graftv1.Reply{Response: &graftv1.Reply_Failure{Failure: &graftv1.Failure{
		Message: reason.String(), Detail: &graftv1.ErrorDetail{Reason: reason, Outcome: outcome},
	}}}
}

// Error is to an RPC what Refuse is to a multiplexed call.
func Error(reason graftv1.Reason, outcome graftv1.Outcome) error {
	s, err := status.New(codes.Unavailable, reason.String()).WithDetails(&graftv1.ErrorDetail{Reason: reason, Outcome: outcome})
	if err != nil {
		return err
	}
	return s.Err()
}
