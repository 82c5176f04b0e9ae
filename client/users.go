package client

import (
	"context"
	"fmt"
	"strings"
	"unicode/utf8"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
)

// A UserRole says what a user may do. Each includes the one before it.
type UserRole string

// The roles of users.
const (
	Reader UserRole = "reader" // reads and watches the graph
	Writer UserRole = "writer" // changes the graph, its indexes and its constraints
	Admin  UserRole = "admin"  // manages users, members and backups
)

const userRolePrefix = "USER_ROLE_"

// message gives an unknown role a number that members refuse.
func (r UserRole) message() graftv1.UserRole {
	if number := graftv1.UserRole_value[userRolePrefix+strings.ToUpper(string(r))]; number != 0 {
		return graftv1.UserRole(number)
	}
	return -1
}

// A User is someone who may log in.
type User struct {
	Name string
	Role UserRole
}

// AddUser adds a user, or fails with graph.ErrExists. The first must be an admin.
// Like every change of users it applies once, and an error matches either
// ErrNotCommitted or ErrOutcomeUnknown.
func (c *Client) AddUser(ctx context.Context, name, password string, role UserRole) error {
	return c.putUser(ctx, &graftv1.PutUserRequest{Name: name, Create: true, Role: role.message(), Password: password})
}

// SetPassword changes a password, which any user may do for themselves. Clients
// with the old one, this one too, are refused from then on.
func (c *Client) SetPassword(ctx context.Context, name, password string) error {
	return c.putUser(ctx, &graftv1.PutUserRequest{Name: name, Password: password})
}

// SetUserRole changes a role. For the last admin it fails with ErrUnsafe.
func (c *Client) SetUserRole(ctx context.Context, name string, role UserRole) error {
	return c.putUser(ctx, &graftv1.PutUserRequest{Name: name, Role: role.message()})
}

func (c *Client) putUser(ctx context.Context, request *graftv1.PutUserRequest) error {
	mistake := checkUserText(request.GetName(), request.GetPassword())
	return c.changeSchema(ctx, mistake, func(ctx context.Context, m *member, id *graftv1.RequestId) (*graftv1.Position, error) {
		request.Id = id
		response, err := m.rpc.PutUser(ctx, request)
		return response.GetPosition(), err
	})
}

// DropUser removes a user, or fails with graph.ErrNotFound. For the last admin it
// fails with ErrUnsafe.
func (c *Client) DropUser(ctx context.Context, name string) error {
	return c.changeSchema(ctx, checkUserText(name, ""), func(ctx context.Context, m *member, id *graftv1.RequestId) (*graftv1.Position, error) {
		response, err := m.rpc.DropUser(ctx, &graftv1.DropUserRequest{Name: name, Id: id})
		return response.GetPosition(), err
	})
}

// checkUserText refuses what could not be sent. The member checks the rest.
func checkUserText(name, password string) error {
	const beyondAnyLimit = 64 << 10
	if !utf8.ValidString(name) || !utf8.ValidString(password) || len(name)+len(password) > beyondAnyLimit {
		return fmt.Errorf("%w: the user's name or password is not UTF-8, or is far too long", graph.ErrInvalid)
	}
	return nil
}

// Users returns all users, sorted by name.
func (c *Client) Users(ctx context.Context) ([]User, error) {
	response, err := unary(ctx, c, toLeader, func(ctx context.Context, rpc graftv1.GraftClient) (*graftv1.ListUsersResponse, error) {
		return rpc.ListUsers(ctx, &graftv1.ListUsersRequest{})
	})
	var users []User
	for _, u := range response.GetUsers() {
		users = append(users, User{u.GetName(), UserRole(strings.ToLower(strings.TrimPrefix(u.GetRole().String(), userRolePrefix)))})
	}
	return users, err
}
