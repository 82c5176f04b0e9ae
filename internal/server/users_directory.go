package server

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/graftdb/graft/internal/auth"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

const firstAdminAdvice = "start the members with --admin-password-file or GRAFT_ADMIN_PASSWORD"

// A directory gives the gate the users in the member's own store.
type directory struct{ *guard }

func (d directory) Find(name string) (auth.User, error) {
	view, err := d.node.ReadStale()
	if err != nil {
		return auth.User{}, err
	}
	defer view.Release()
	return auth.Find(view.Reader, name), nil
}

// CatchUp lets a member without a quorum judge by the users that it has, if any.
func (d directory) CatchUp(ctx context.Context) error {
	view, err := d.node.ReadLinearizable(ctx)
	if err == nil {
		view.Release()
	}
	switch hasUsers := d.hasUsers(); {
	case hasUsers && errors.Is(err, replication.ErrNoQuorum):
		return nil
	case !hasUsers && err == nil:
		return fmt.Errorf("%w: the cluster has no users yet; %s", replication.ErrUnavailable, firstAdminAdvice)
	default:
		return err
	}
}

func (g *guard) hasUsers() bool {
	view, err := g.node.ReadStale()
	if err != nil {
		return false
	}
	defer view.Release()
	return auth.HasUsers(view.Reader)
}

// An adminFounder makes the first admin, if its member leads while there is no user.
type adminFounder struct {
	*guard
	hash    string
	readyAt time.Time
}

// try reports whether there is nothing left to do.
func (f *adminFounder) try() (done bool) {
	switch {
	case f.hasUsers():
		return true
	case !f.node.Ready():
		f.readyAt = time.Time{}
		return false
	case f.AdminPassword == "":
		return f.warnInTheEnd()
	}
	ctx := context.Background() // Hashing is brief, and a commit ends with the node.
	if f.hash == "" {
		f.hash, _ = f.gate.Hash(ctx, f.AdminPassword) // Config.Check has seen the password.
	}
	admin, made := auth.User{Name: FirstAdmin, Role: auth.Admin, Hash: f.hash}, false
	write := replication.Write{Answer: func(err error) []byte {
		made = err == nil
		return nil
	}}
	_, err := f.node.CommitMeta(ctx, write, func(r storage.Reader) (replication.MetaChange, error) {
		if auth.HasUsers(r) {
			return replication.MetaChange{}, errors.New("another member was first")
		}
		return replication.MetaChange{Key: admin.Key(), Value: admin.Record()}, nil
	})
	if err == nil && made {
		f.logger.Info("made the first user", "name", FirstAdmin)
	}
	return err == nil
}

// warnInTheEnd gives the leader, which may have the password, time to use it.
func (f *adminFounder) warnInTheEnd() (warned bool) {
	if f.readyAt.IsZero() {
		f.readyAt = time.Now()
	}
	if warned = time.Since(f.readyAt) > 3*time.Second; warned {
		f.logger.Warn("there are no users, so nobody can log in; " + firstAdminAdvice)
	}
	return warned
}
