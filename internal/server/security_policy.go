package server

import (
	"context"
	"errors"
	"fmt"

	"google.golang.org/grpc"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/grpc/reflection/grpc_reflection_v1alpha"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/internal/auth"
	"github.com/graftdb/graft/replication"
)

// roleFor returns the least role that may start an RPC, or use Bolt or an HTTP route.
// Multiplex, Transact, Query, PutUser, Bolt and queryRoute ask for more, by what they are sent.
func roleFor(operation string) (_ auth.Role, listed bool) {
	switch operation {
	case grpc_health_v1.Health_Check_FullMethodName, grpc_health_v1.Health_List_FullMethodName, grpc_health_v1.Health_Watch_FullMethodName,
		consoleRoute, healthRoute, readyRoute:
		return auth.Anyone, true
	case graftv1.Graft_GetPosition_FullMethodName, graftv1.Graft_GetNode_FullMethodName, graftv1.Graft_GetEdge_FullMethodName,
		graftv1.Graft_ScanNodes_FullMethodName, graftv1.Graft_EdgesOf_FullMethodName, graftv1.Graft_Neighbors_FullMethodName,
		graftv1.Graft_ShortestPath_FullMethodName, graftv1.Graft_Find_FullMethodName, graftv1.Graft_Count_FullMethodName,
		graftv1.Graft_Export_FullMethodName, graftv1.Graft_GetSchema_FullMethodName, graftv1.Graft_Watch_FullMethodName,
		graftv1.Graft_Status_FullMethodName, graftv1.Graft_Query_FullMethodName,
		graftv1.Graft_Multiplex_FullMethodName, graftv1.Graft_Transact_FullMethodName, graftv1.Graft_PutUser_FullMethodName,
		grpc_reflection_v1.ServerReflection_ServerReflectionInfo_FullMethodName,
		grpc_reflection_v1alpha.ServerReflection_ServerReflectionInfo_FullMethodName,
		boltOperation, queryRoute, statusRoute, metricsRoute:
		return auth.Reader, true
	case graftv1.Graft_Write_FullMethodName, graftv1.Graft_Define_FullMethodName, graftv1.Graft_Drop_FullMethodName:
		return auth.Writer, true
	case graftv1.Graft_Verify_FullMethodName, graftv1.Graft_Checkpoint_FullMethodName,
		graftv1.Graft_TransferLeadership_FullMethodName, graftv1.Graft_RemoveMember_FullMethodName,
		graftv1.Graft_Backup_FullMethodName, graftv1.Graft_Archive_FullMethodName,
		graftv1.Graft_DropUser_FullMethodName, graftv1.Graft_ListUsers_FullMethodName,
		pprofRoute:
		return auth.Admin, true
	default:
		return auth.Admin, false
	}
}

type callerKey struct{}

// callerIn returns the caller of a call that has been admitted, or nil without --auth.
func callerIn(ctx context.Context) *auth.Caller {
	caller, _ := ctx.Value(callerKey{}).(*auth.Caller)
	return caller
}

// admit is where every protocol starts an operation. It returns the context to
// run that in, and the role that it needed.
func (g *guard) admit(ctx context.Context, operation string, caller *auth.Caller) (context.Context, auth.Role, error) {
	role, listed := roleFor(operation)
	if !listed {
		return ctx, role, fmt.Errorf("%w: no role is allowed %s", auth.ErrDenied, operation)
	}
	if g.Auth {
		ctx = context.WithValue(ctx, callerKey{}, caller)
	}
	return ctx, role, g.authorize(ctx, role)
}

// authorize fails unless the caller of an admitted operation has the role now.
func (g *guard) authorize(ctx context.Context, role auth.Role) error {
	if !g.Auth {
		return nil
	}
	err := g.gate.Authorize(ctx, callerIn(ctx), role)
	if errors.Is(err, auth.ErrCrowded) {
		err = fmt.Errorf("%w: %w", replication.ErrOverloaded, err)
	}
	return asWriteFailure(err)
}

// Authorize is authorize, for package query.
func (g *guard) Authorize(ctx context.Context, role auth.Role) error { return g.authorize(ctx, role) }

// User tells who the caller of an admitted operation is, by the users that the member has.
func (g *guard) User(ctx context.Context) (name string, admin bool) {
	if !g.Auth {
		return "", true
	}
	if view, err := g.node.ReadStale(); err == nil {
		defer view.Release()
		admin = g.authorizeIn(ctx, view.Reader, auth.Admin) == nil
	}
	return callerIn(ctx).Name(), admin
}

// authorizeIn is authorize for the inside of a write, whose records have every
// earlier commit. The member's store, which admitted the call, may have lacked some.
func (g *guard) authorizeIn(ctx context.Context, r auth.Records, role auth.Role) error {
	if !g.Auth {
		return nil
	}
	return auth.Confirm(r, callerIn(ctx), role)
}

// authorizeCaughtUp admits ctx's RPC again, once the member has every change that
// was acknowledged. That takes a round trip to a quorum.
func (g *guard) authorizeCaughtUp(ctx context.Context) error {
	if !g.Auth {
		return nil
	}
	view, err := g.node.ReadLinearizable(ctx)
	if err != nil {
		return err
	}
	view.Release()
	method, _ := grpc.Method(ctx)
	role, _ := roleFor(method)
	return g.authorize(ctx, role)
}
