package server

import (
	"context"
	"errors"
	"fmt"

	"google.golang.org/grpc/codes"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/auth"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

func (s *service) PutUser(ctx context.Context, req *graftv1.PutUserRequest) (*graftv1.PutUserResponse, error) {
	needed := auth.Admin
	if req.GetName() == callerIn(ctx).Name() && !req.GetCreate() && req.GetRole() == graftv1.UserRole_USER_ROLE_UNSPECIFIED {
		needed = auth.Reader // for one's own password
	}
	if err := s.guard.authorize(ctx, needed); err != nil {
		return nil, err
	}
	if err := checkPutUser(req); err != nil {
		return nil, writeFailure(err, graftv1.Outcome_OUTCOME_NOT_COMMITTED)
	}
	given := auth.User{Name: req.GetName(), Role: auth.Role(req.GetRole())}
	return routeWrite(ctx, s, req, graftv1.GraftClient.PutUser, func() (_ *graftv1.PutUserResponse, err error) {
		if req.GetPassword() != "" && given.Hash == "" {
			if given.Hash, err = s.guard.gate.Hash(ctx, req.GetPassword()); err != nil {
				return nil, err
			}
		}
		position, err := s.changeUsers(ctx, req.GetId(), needed, func(r storage.Reader) (_ replication.MetaChange, err error) {
			u := given
			if req.GetCreate() {
				err = auth.CheckAdd(r, given)
			} else {
				u, err = auth.Changed(r, given)
			}
			return replication.MetaChange{Key: u.Key(), Value: u.Record()}, err
		})
		return &graftv1.PutUserResponse{Position: position}, err
	})
}

func checkPutUser(req *graftv1.PutUserRequest) error {
	if err := auth.CheckName(req.GetName()); err != nil {
		return err
	}
	hasRole := req.GetRole() != graftv1.UserRole_USER_ROLE_UNSPECIFIED
	switch {
	case req.GetRole() < 0 || req.GetRole() > graftv1.UserRole_USER_ROLE_ADMIN || req.GetCreate() && !hasRole:
		return fmt.Errorf("%w: the role must be reader, writer or admin", graph.ErrInvalid)
	case req.GetCreate() || !hasRole || req.GetPassword() != "":
		return auth.CheckPassword(req.GetPassword())
	default:
		return nil
	}
}

func (s *service) DropUser(ctx context.Context, req *graftv1.DropUserRequest) (*graftv1.DropUserResponse, error) {
	if err := auth.CheckName(req.GetName()); err != nil {
		return nil, writeFailure(err, graftv1.Outcome_OUTCOME_NOT_COMMITTED)
	}
	return routeWrite(ctx, s, req, graftv1.GraftClient.DropUser, func() (*graftv1.DropUserResponse, error) {
		position, err := s.changeUsers(ctx, req.GetId(), auth.Admin, func(r storage.Reader) (replication.MetaChange, error) {
			return replication.MetaChange{Key: auth.User{Name: req.GetName()}.Key()}, auth.CheckDrop(r, req.GetName())
		})
		return &graftv1.DropUserResponse{Position: position}, err
	})
}

func (s *service) changeUsers(
	ctx context.Context, id *graftv1.RequestId, needed auth.Role, decide func(storage.Reader) (replication.MetaChange, error),
) (*graftv1.Position, error) {
	resp, err := commitOnce(id, nil, func(w replication.Write) (replication.Outcome, error) {
		return s.node.CommitMeta(ctx, w, func(r storage.Reader) (replication.MetaChange, error) {
			if err := s.guard.authorizeIn(ctx, r, needed); err != nil {
				return replication.MetaChange{}, err
			}
			change, err := decide(r)
			if errors.Is(err, auth.ErrLastAdmin) {
				err = failure{&graftv1.Failure{
					Code: uint32(codes.FailedPrecondition), Message: err.Error(), Detail: &graftv1.ErrorDetail{Reason: graftv1.Reason_REASON_UNSAFE},
				}}
			}
			return change, err
		})
	})
	return resp.GetPosition(), err
}

func (s *service) ListUsers(ctx context.Context, _ *graftv1.ListUsersRequest) (*graftv1.ListUsersResponse, error) {
	view, err := s.node.ReadLinearizable(ctx)
	if err != nil {
		return nil, toFailure(err)
	}
	defer view.Release()
	if err := s.guard.authorize(ctx, auth.Admin); err != nil { // The member may have just learnt better.
		return nil, err
	}
	resp := &graftv1.ListUsersResponse{}
	for u := range auth.Users(view.Reader) {
		resp.Users = append(resp.Users, &graftv1.User{Name: u.Name, Role: graftv1.UserRole(u.Role)})
	}
	return resp, nil
}
