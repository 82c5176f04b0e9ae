package server

import (
	"cmp"
	"context"
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/internal/auth"
)

const (
	// voucherHeader names the caller of a forwarded call. Only the peer port reads it.
	voucherHeader = "graft-caller"
	// peerMethods are the members' own calls, for which mutual TLS is the guard.
	peerMethods = "/graft.peer.v1.Peer/"
)

// clientOptions returns the interceptors of the client port's gRPC server.
func (g *guard) clientOptions() []grpc.ServerOption { return interceptors{guard: g}.options() }

type interceptors struct {
	*guard
	onPeerPort bool
}

func (i interceptors) options() []grpc.ServerOption {
	return []grpc.ServerOption{grpc.ChainUnaryInterceptor(i.unary), grpc.ChainStreamInterceptor(i.stream)}
}

func header(ctx context.Context, name string) string {
	if values := metadata.ValueFromIncomingContext(ctx, name); len(values) == 1 {
		return values[0]
	}
	return ""
}

func (i interceptors) admitRPC(ctx context.Context, method string) (_ context.Context, role auth.Role, err error) {
	var caller *auth.Caller
	switch {
	case i.onPeerPort && strings.HasPrefix(method, peerMethods):
		return ctx, auth.Anyone, nil
	case i.onPeerPort:
		if voucher := header(ctx, voucherHeader); voucher != "" {
			caller = auth.Vouched(voucher)
		}
	case i.Auth || i.encrypts():
		p, _ := peer.FromContext(ctx)
		caller, err = i.callerOn(p.LocalAddr, header(ctx, "authorization"))
	}
	if err == nil {
		ctx, role, err = i.admit(ctx, method, caller)
	}
	return ctx, role, asWriteFailure(err)
}

// forwarding returns the context in which to call the leader for ctx's caller.
func forwarding(ctx context.Context) context.Context {
	if caller := callerIn(ctx); caller != nil {
		return metadata.AppendToOutgoingContext(ctx, voucherHeader, caller.Voucher())
	}
	return ctx
}

// unary asks again after a read, which may have brought the member up to date
// with the loss of the caller's rights.
func (i interceptors) unary(ctx context.Context, req any, info *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (any, error) {
	ctx, role, err := i.admitRPC(ctx, info.FullMethod)
	if err != nil {
		return nil, err
	}
	resp, err := handler(ctx, req)
	if _, read := req.(readRequest); read {
		err = cmp.Or(i.authorize(ctx, role), err)
	}
	return resp, err
}

func (i interceptors) stream(service any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
	ctx, role, err := i.admitRPC(stream.Context(), info.FullMethod)
	if err != nil {
		return err
	} else if !i.Auth {
		return handler(service, stream)
	}
	// These authorize each step, and must be able to tell of a write that was made.
	if info.FullMethod == graftv1.Graft_Multiplex_FullMethodName || info.FullMethod == graftv1.Graft_Transact_FullMethodName {
		role = auth.Anyone
	}
	return handler(service, &guardedStream{stream, ctx, i.guard, role})
}

// A guardedStream sends only while its caller has the role.
type guardedStream struct {
	grpc.ServerStream
	ctx   context.Context
	guard *guard
	role  auth.Role
}

func (s *guardedStream) Context() context.Context { return s.ctx }

func (s *guardedStream) SendMsg(m any) error {
	if err := s.guard.authorize(s.ctx, s.role); err != nil {
		return err
	}
	return s.ServerStream.SendMsg(m)
}
