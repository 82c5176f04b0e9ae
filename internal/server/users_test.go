package server_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

func TestRulesOfUsers(t *testing.T) {
	t.Parallel()
	c, ctx := startSecured(t, 1), t.Context()
	reader := c.login(c.leader, "reader")
	for _, test := range []struct {
		err, sentinel error
		text          string
	}{
		{c.admin.AddUser(ctx, "reader", "long enough", client.Admin), graph.ErrExists, `"reader" already exists`},
		{c.admin.AddUser(ctx, "a b", "long enough", client.Reader), graph.ErrInvalid, "name must be"},
		{c.admin.AddUser(ctx, strings.Repeat("n", 65), "long enough", client.Reader), graph.ErrInvalid, "1 to 64"},
		{c.admin.AddUser(ctx, "new", "seven 7", client.Reader), graph.ErrInvalid, "at least 8"},
		{c.admin.AddUser(ctx, "new", strings.Repeat("p", 1025), client.Reader), graph.ErrInvalid, "at most 1024"},
		{c.admin.AddUser(ctx, "new", "not \xff UTF-8", client.Reader), graph.ErrInvalid, "UTF-8"},
		{c.admin.AddUser(ctx, "new", "long enough", "owner"), graph.ErrInvalid, "reader, writer or admin"},
		{c.admin.SetPassword(ctx, "reader", ""), graph.ErrInvalid, "at least 8"},
		{c.admin.SetPassword(ctx, "ghost", "long enough"), graph.ErrNotFound, "ghost"},
		{c.admin.DropUser(ctx, "ghost"), graph.ErrNotFound, "ghost"},
		{c.admin.DropUser(ctx, "admin"), client.ErrUnsafe, "is the last"},
		{c.admin.SetUserRole(ctx, "admin", client.Writer), client.ErrUnsafe, "is the last"},
		{reader.SetUserRole(ctx, "reader", client.Admin), client.ErrDenied, "needs the role admin"},
		{reader.SetPassword(ctx, "admin", "long enough"), client.ErrDenied, "needs the role admin"},
	} {
		wantRefusal(t, test.err, test.text, test.sentinel, client.ErrNotCommitted)
	}

	must(t, reader.SetPassword(ctx, "reader", "caf\u00e9: au lait"))
	_, err := reader.Status(ctx)
	wantRefusal(t, err, "wrong", client.ErrUnauthenticated)
	_, err = clientWith(t, client.Options{TLS: c.tls, User: "reader", Password: "cafe\u0301: au lait"}, c.leader.Address).Status(ctx)
	must(t, err)

	// The first admin stays dropped, through a snapshot and a start with its password.
	must(t, c.admin.SetUserRole(ctx, "writer", client.Admin))
	successor := c.login(c.leader, "writer")
	must(t, successor.DropUser(ctx, "admin"))
	_, err = successor.Checkpoint(ctx)
	must(t, errors.Join(err, c.leader.Stop(), c.leader.Start()))
	must(t, putAny(ctx, successor))
	users, err := successor.Users(ctx)
	must(t, err)
	wantEqual(t, users, []client.User{{Name: "reader", Role: client.Reader}, {Name: "writer", Role: client.Admin}})
}

func TestChangeOfUserAppliesOnce(t *testing.T) {
	m := alone(t)
	wantRefusal(t, connect(t, m).AddUser(t.Context(), "ada", "long enough", client.Writer), "first user", client.ErrUnsafe)
	req := &graftv1.PutUserRequest{Name: "ada", Create: true, Role: graftv1.UserRole_USER_ROLE_ADMIN, Password: "long enough", Id: firstRequest(t, m)}
	for range 2 {
		resp, err := m.RPC.PutUser(t.Context(), req)
		must(t, err)
		wantEqual(t, resp.GetPosition().GetRevision(), uint64(1))
	}
}

func TestClusterWithoutUsersIsClosed(t *testing.T) {
	c, err := testcluster.Open(t.TempDir(), 1, func(c *server.Config) { c.Auth = true })
	must(t, err)
	defer func() { must(t, c.Close()) }()
	wantRefusal(t, putAny(t.Context(), connect(t, c.Members[0])), "needs a user name", client.ErrUnauthenticated)
	early := clientWith(t, client.Options{User: "admin", Password: "long enough", RetryFor: -1}, c.Members[0].Address)
	testkit.Eventually(t, func() error {
		if err := putAny(t.Context(), early); !errors.Is(err, client.ErrUnavailable) || !strings.Contains(err.Error(), "--admin-password-file") {
			return fmt.Errorf("got %w", err)
		}
		return nil
	})
}

func TestRightsChangeAtOnceOnEveryMember(t *testing.T) {
	t.Parallel()
	c, ctx := startSecured(t, 3), t.Context()
	for _, m := range []*testcluster.Member{c.follower, c.leader} {
		ada, rpc := c.login(m, "ada"), graftv1.NewGraftClient(c.dial(m))
		must(t, c.admin.AddUser(ctx, "ada", passwordOf("ada"), client.Writer))
		must(t, putAny(ctx, ada))

		wantRefusal(t, ada.Update(ctx, func(tx *client.Tx) error {
			var b client.Batch
			b.PutNode("late", nil)
			if _, err := tx.Write(&b); err != nil {
				t.Errorf("before the demotion: %v", err)
			}
			return c.admin.SetUserRole(ctx, "ada", client.Reader)
		}), "needs the role writer", client.ErrDenied, client.ErrNotCommitted)
		wantRefusal(t, putAny(ctx, ada), "needs the role writer", client.ErrDenied, client.ErrNotCommitted)
		_, err := ada.Node(ctx, client.Key("late"))
		wantRefusal(t, err, "late", graph.ErrNotFound)

		watching, stop := context.WithCancel(asUser(ctx, "ada"))
		watch, err := rpc.Watch(watching, &graftv1.WatchRequest{})
		must(t, err)
		_, err = watch.Recv()
		must(t, err)
		must(t, c.admin.DropUser(ctx, "ada"))
		_, err = ada.Node(ctx, client.Key("a"))
		wantRefusal(t, err, "wrong", client.ErrUnauthenticated)
		secret := write(t, c.admin, func(b *client.Batch) { b.PutNode("secret "+m.ID, nil) })
		for err = nil; err == nil; {
			var resp *graftv1.WatchResponse
			if resp, err = watch.Recv(); resp.GetPosition().GetRevision() >= secret.Position.Revision {
				t.Fatal("a dropped user went on watching")
			}
		}
		stop()
		wantEqual(t, status.Code(err), codes.Unauthenticated)

		// The same password is good again, also for the stream that is still open.
		must(t, c.admin.AddUser(ctx, "ada", passwordOf("ada"), client.Writer))
		must(t, errors.Join(putAny(ctx, ada), c.admin.DropUser(ctx, "ada")))
	}
}

func TestLeaderAuthorizesForwardedCalls(t *testing.T) {
	t.Parallel()
	c := startSecured(t, 3, func(c *server.Config) {
		if c.ID == "n3" {
			c.Auth, c.AdminPassword, c.ElectionTimeout = false, "", time.Minute // It must not lead.
		}
	})
	defer func() { must(t, c.Members[2].Stop()) }() // first, or it could be handed the lead, and hold that for its minute
	lax := clientWith(t, client.Options{TLS: c.tls}, c.Members[2].Address)
	wantRefusal(t, putAny(t.Context(), lax), "needs a user name", client.ErrUnauthenticated, client.ErrNotCommitted)
	wantRefusal(t, lax.AddUser(t.Context(), "eve", "long enough", client.Admin), "needs a user name", client.ErrUnauthenticated)

	// What members tell each other means nothing from a client.
	for _, m := range c.Members {
		_, err := graftv1.NewGraftClient(c.dial(m)).Write(metadata.AppendToOutgoingContext(t.Context(), "graft-caller", "admin:"), &graftv1.WriteRequest{})
		wantEqual(t, status.Code(err), codes.Unauthenticated)
	}
}

func TestLoginWithoutQuorum(t *testing.T) {
	t.Parallel()
	c := startSecured(t, 2, func(c *server.Config) { c.ElectionTimeout = 500 * time.Millisecond })
	must(t, putAny(t.Context(), c.admin))
	survivor := c.login(c.follower, "reader")
	_, err := survivor.Node(t.Context(), client.Key("a"))
	must(t, errors.Join(err, c.leader.Stop()))
	_, err = c.login(c.follower, "writer").Node(t.Context(), client.Key("a"), client.Stale)
	must(t, err)
	_, err = c.login(c.follower, "ghost").Node(t.Context(), client.Key("a"), client.Stale)
	wantRefusal(t, err, "wrong", client.ErrUnauthenticated)
}
