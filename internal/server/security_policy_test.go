package server_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/known/emptypb"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/internal/auth"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
)

// leastRoles is written out apart from the server's policy, so that a change of
// either one shows.
func leastRoles() map[string]auth.Role {
	roles := map[string]auth.Role{
		"/": auth.Anyone, "/v1/query": auth.Reader, "/v1/status": auth.Reader,
		"/healthz": auth.Anyone, "/readyz": auth.Anyone, "/metrics": auth.Reader, "/debug/pprof/": auth.Admin,

		"/grpc.health.v1.Health/Check": auth.Anyone, "/grpc.health.v1.Health/List": auth.Anyone, "/grpc.health.v1.Health/Watch": auth.Anyone,
		"/grpc.reflection.v1.ServerReflection/ServerReflectionInfo":      auth.Reader,
		"/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo": auth.Reader,

		"call write": auth.Writer, "call get_position": auth.Reader, "call get_node": auth.Reader, "call get_edge": auth.Reader,
		"begin read_only: true": auth.Reader, "begin read_only: false": auth.Writer,

		"query RETURN 'LOAD CSV'": auth.Reader, "query SHOW TRANSACTIONS": auth.Reader, "query EXPLAIN CREATE ()": auth.Reader,
		"query CREATE ()": auth.Writer, "query DROP INDEX i IF EXISTS": auth.Writer, "query CALL { RETURN 1 AS a } IN TRANSACTIONS RETURN a": auth.Writer,
		"query load csv FROM 'file:///a' AS l RETURN l":                    auth.Writer,
		"query CALL { LOAD CSV FROM 'file:///a' AS l RETURN l } RETURN l":  auth.Writer,
		"query RETURN COLLECT { LOAD CSV FROM 'file:///a' AS l RETURN l }": auth.Writer,
	}
	for role, methods := range map[auth.Role]string{
		auth.Reader: "GetPosition GetNode GetEdge ScanNodes EdgesOf Neighbors ShortestPath Find Count Export GetSchema Watch Status Multiplex Transact Query",
		auth.Writer: "Write Define Drop",
		auth.Admin:  "Verify Checkpoint TransferLeadership RemoveMember Backup Archive PutUser DropUser ListUsers",
	} {
		for _, method := range strings.Fields(methods) {
			roles["/graft.v1.Graft/"+method] = role
		}
	}
	return roles
}

// An attempt tries an operation with an Authorization header, and tells how it ended.
type attempt func(ctx context.Context, authorization string) codes.Code

// firstAnswer makes a call of any kind, with one request.
func firstAnswer(ctx context.Context, conn *grpc.ClientConn, method, authorization string, req, resp proto.Message) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if authorization != "" {
		ctx = metadata.AppendToOutgoingContext(ctx, "authorization", authorization)
	}
	stream, err := conn.NewStream(ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, method)
	if err != nil {
		return err
	}
	_, _ = stream.SendMsg(req), stream.CloseSend() // RecvMsg tells why, if they fail
	if err := stream.RecvMsg(resp); !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

// servedMethods asks the member itself what it has registered.
func servedMethods(t *testing.T, conn *grpc.ClientConn) (methods []string) {
	var resp grpc_reflection_v1.ServerReflectionResponse
	must(t, firstAnswer(t.Context(), conn, grpc_reflection_v1.ServerReflection_ServerReflectionInfo_FullMethodName, basic("admin", passwordOf("admin")),
		parse[grpc_reflection_v1.ServerReflectionRequest](t, `list_services: "*"`), &resp))
	for _, service := range resp.GetListServicesResponse().GetService() {
		descriptor, err := protoregistry.GlobalFiles.FindDescriptorByName(protoreflect.FullName(service.GetName()))
		must(t, err)
		all := descriptor.(protoreflect.ServiceDescriptor).Methods()
		for i := range all.Len() {
			methods = append(methods, fmt.Sprintf("/%s/%s", service.GetName(), all.Get(i).Name()))
		}
	}
	return methods
}

// operations returns all that m serves, over new connections.
func (c *securedCluster) operations(m *testcluster.Member) map[string]attempt {
	t, conn, attempts := c.t, c.dial(m), map[string]attempt{}
	for _, method := range servedMethods(t, conn) {
		attempts[method] = func(ctx context.Context, authorization string) codes.Code {
			return status.Code(firstAnswer(ctx, conn, method, authorization, &emptypb.Empty{}, &emptypb.Empty{}))
		}
	}
	kinds := (&graftv1.Call{}).ProtoReflect().Descriptor().Oneofs().ByName("request").Fields()
	for i := range kinds.Len() {
		req := parse[graftv1.MultiplexRequest](t, "calls { %s {} }", kinds.Get(i).Name())
		attempts["call "+string(kinds.Get(i).Name())] = func(ctx context.Context, authorization string) codes.Code {
			var resp graftv1.MultiplexResponse
			if err := firstAnswer(ctx, conn, graftv1.Graft_Multiplex_FullMethodName, authorization, req, &resp); err != nil {
				return status.Code(err)
			}
			return codes.Code(resp.GetReplies()[0].GetFailure().GetCode())
		}
	}
	for _, kind := range []string{"read_only: true", "read_only: false"} {
		req := parse[graftv1.TransactRequest](t, "begin { %s }", kind)
		attempts["begin "+kind] = func(ctx context.Context, authorization string) codes.Code {
			return status.Code(firstAnswer(ctx, conn, graftv1.Graft_Transact_FullMethodName, authorization, req, &emptypb.Empty{}))
		}
	}
	for name := range leastRoles() {
		if text, isQuery := strings.CutPrefix(name, "query "); isQuery {
			attempts[name] = func(ctx context.Context, authorization string) codes.Code {
				return status.Code(firstAnswer(ctx, conn, graftv1.Graft_Query_FullMethodName, authorization, &graftv1.QueryRequest{Text: text}, &emptypb.Empty{}))
			}
		}
	}
	browser := &http.Client{Transport: &http.Transport{TLSClientConfig: c.tls.Clone(), ForceAttemptHTTP2: true}}
	t.Cleanup(browser.CloseIdleConnections)
	for _, route := range server.HTTPRoutes() {
		attempts[route] = func(ctx context.Context, authorization string) codes.Code {
			req, err := http.NewRequestWithContext(ctx, http.MethodGet, "https://"+m.Address+route, nil)
			if route == "/v1/query" {
				req, err = http.NewRequestWithContext(ctx, http.MethodPost, req.URL.String(), strings.NewReader(`{"query": "RETURN 1"}`))
			}
			must(t, err)
			req.Header.Set("Authorization", authorization)
			resp, err := browser.Do(req)
			must(t, err)
			defer resp.Body.Close()
			_, _ = io.Copy(io.Discard, resp.Body)
			code, known := map[int]codes.Code{200: codes.OK, 401: codes.Unauthenticated, 403: codes.PermissionDenied}[resp.StatusCode]
			if !known {
				t.Errorf("%s: %s", route, resp.Status)
			}
			return code
		}
	}
	return attempts
}

func TestEveryOperationWithEveryCredential(t *testing.T) {
	t.Parallel()
	c, least := startSecured(t, 3), leastRoles()
	for _, m := range []*testcluster.Member{c.leader, c.follower} {
		operations := c.operations(m)
		wantEqual(t, slices.Sorted(maps.Keys(operations)), slices.Sorted(maps.Keys(least)))
		for _, caller := range []struct {
			name, authorization string
			role                auth.Role
		}{
			{"nobody", "", auth.Anyone},
			{"reader", basic("reader", passwordOf("reader")), auth.Reader},
			{"writer", basic("writer", passwordOf("writer")), auth.Writer},
			{"admin", basic("admin", passwordOf("admin")), auth.Admin},
			{"wrong password", basic("admin", passwordOf("reader")), auth.Anyone},
			{"no password", basic("admin", ""), auth.Anyone},
			{"unknown user", basic("ghost", passwordOf("admin")), auth.Anyone},
			{"malformed", "Basic admin", auth.Anyone},
		} {
			for name, try := range operations {
				want := codes.OK
				if caller.role < least[name] {
					if want = codes.PermissionDenied; caller.role == auth.Anyone {
						want = codes.Unauthenticated
					}
				}
				got := try(t.Context(), caller.authorization)
				if got == codes.InvalidArgument || got == codes.NotFound || got == codes.FailedPrecondition {
					got = codes.OK // The handler has looked at the empty request.
				}
				if got != want {
					t.Errorf("%s, by %s at %s: got %v, want %v", name, caller.name, m.ID, got, want)
				}
			}
		}
	}
}

func TestUnlistedOperationIsRefused(t *testing.T) {
	must(t, server.AdmitWithoutAuth(t.Context(), graftv1.Graft_Backup_FullMethodName))
	wantRefusal(t, server.AdmitWithoutAuth(t.Context(), "/graft.v1.Graft/Novel"), "no role is allowed", auth.ErrDenied)
}
