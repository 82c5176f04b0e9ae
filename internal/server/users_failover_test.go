package server_test

import (
	"errors"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testkit"
)

// The members start with the demotion in Raft's log but not in their stores, like
// followers whose leader died before they learnt that it had committed.
func TestDemotionHoldsAcrossAnElection(t *testing.T) {
	t.Parallel()
	c, ctx := startSecured(t, 2, func(c *server.Config) { c.ElectionTimeout = time.Second }), t.Context()
	must(t, c.admin.AddUser(ctx, "ada", passwordOf("ada"), client.Admin))
	earlier := t.TempDir()
	for _, m := range c.Members {
		_, err := c.login(m, "ada").Sync(ctx)
		must(t, err)
	}
	must(t, errors.Join(c.follower.Stop(), c.leader.Stop(), os.CopyFS(earlier, os.DirFS(c.dir)), c.follower.Start(), c.leader.Start()))
	testkit.Eventually(t, c.findRoles)
	must(t, c.admin.SetUserRole(ctx, "ada", client.Reader))
	must(t, errors.Join(c.follower.Stop(), c.leader.Stop()))
	for _, m := range c.Members {
		dir, old := filepath.Join(c.dir, m.ID), filepath.Join(earlier, m.ID)
		must(t, os.Rename(filepath.Join(dir, "raft.db"), filepath.Join(old, "raft.db")))
		must(t, errors.Join(os.RemoveAll(dir), os.Rename(old, dir)))
	}

	asAda := asUser(ctx, "ada")
	var calls sync.WaitGroup
	defer calls.Wait()
	for _, m := range c.Members { // One will run the calls, and the other forward them.
		must(t, m.Start())
		rpc := graftv1.NewGraftClient(c.dial(m))
		if m == c.Members[0] {
			_, err := rpc.Verify(asAda, &graftv1.VerifyRequest{})
			must(t, err) // So it still takes her for an admin.
		}
		eve := &graftv1.PutUserRequest{Name: "eve", Create: true, Role: graftv1.UserRole_USER_ROLE_ADMIN, Password: passwordOf("eve")}
		for name, call := range map[string]func() (any, error){
			"Write":    func() (any, error) { return rpc.Write(asAda, &graftv1.WriteRequest{}) },
			"PutUser":  func() (any, error) { return rpc.PutUser(asAda, eve) },
			"DropUser": func() (any, error) { return rpc.DropUser(asAda, &graftv1.DropUserRequest{Name: "writer"}) },
			"Drop":     func() (any, error) { return rpc.Drop(asAda, &graftv1.DropRequest{Name: "index"}) },
			"Define":   func() (any, error) { return rpc.Define(asAda, &graftv1.DefineRequest{}) },
			"Remove":   func() (any, error) { return rpc.RemoveMember(asAda, &graftv1.RemoveMemberRequest{Member: "n9"}) },
			"Transfer": func() (any, error) {
				return rpc.TransferLeadership(asAda, &graftv1.TransferLeadershipRequest{Member: "n9"})
			},
		} {
			calls.Go(func() {
				_, err := call()
				for deadline := time.Now().Add(time.Minute); status.Code(err) == codes.Unavailable && time.Now().Before(deadline); {
					_, err = call()
				}
				if status.Code(err) != codes.PermissionDenied {
					t.Errorf("%s on %s: got %v", name, m.ID, err)
				}
			})
		}
	}
}

func TestAdminsCannotDemoteEachOtherAtOnce(t *testing.T) {
	c, ctx := startSecured(t, 1), t.Context()
	names := []string{"reader", "writer"}
	rivals := []*client.Client{c.login(c.leader, names[0]), c.login(c.leader, names[1])}
	for range 20 {
		var errs [2]error
		var both sync.WaitGroup
		for _, name := range names {
			must(t, c.admin.SetUserRole(ctx, name, client.Admin))
		}
		for i, rival := range rivals {
			both.Go(func() { errs[i] = rival.SetUserRole(ctx, names[1-i], client.Reader) })
		}
		if both.Wait(); (errs[0] == nil) == (errs[1] == nil) || !errors.Is(errors.Join(errs[:]...), client.ErrDenied) {
			t.Fatalf("got %v; want one of them denied", errs)
		}
	}
}
