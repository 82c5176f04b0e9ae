package query

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/auth"
	"github.com/graftdb/graft/internal/cypher/compat"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

// memberProcedures returns those that need more than a graph to answer.
func (s *Service) memberProcedures() []function.Procedure {
	return slices.Concat(s.activities.procedures(), s.awaitProcedures(), s.userProcedures(), []function.Procedure{s.databasesCommand()})
}

func field(name string, t value.Type) function.Parameter {
	return function.Parameter{Name: name, Type: t}
}

func (s *Service) awaitProcedures() []function.Procedure {
	timeout := function.Parameter{Name: "timeOutSeconds", Type: value.TypeInt, Optional: true, Default: value.Int(300)}
	return []function.Procedure{{
		Name: "db.awaitIndexes", Description: "Waits until this member has built every index.", Parameters: []function.Parameter{timeout},
		Call: func(ctx context.Context, call function.Invocation, _ func(...value.Value) bool) error {
			return s.awaitBuilt(ctx, indexesOf(call.Graph), call.Arguments[0].Int())
		},
	}, {
		Name: "db.awaitIndex", Description: "Waits until this member has built an index.",
		Parameters: []function.Parameter{field("indexName", value.TypeString), timeout},
		Call: func(ctx context.Context, call function.Invocation, _ func(...value.Value) bool) error {
			if name := call.Arguments[0]; !name.IsNull() {
				if index, found := indexesOf(call.Graph).named(name.Text()); found {
					return s.awaitBuilt(ctx, definitions{index}, call.Arguments[1].Int())
				}
			}
			return fault.New(fault.Argument, "IndexNotFound", "there is no index named %v; SHOW INDEXES lists those there are", call.Arguments[0])
		},
	}}
}

func indexesOf(g storage.Reader) definitions {
	return slices.DeleteFunc(g.Unrecorded().Schema(), func(d storage.DefinitionStatus) bool { return d.Kind == graph.Required })
}

// awaitBuilt waits until each index is built, or has been dropped.
func (s *Service) awaitBuilt(ctx context.Context, pending definitions, seconds int64) error {
	const longest = 1 << 32 // seconds, which a Duration holds
	if seconds < 0 {
		return fault.New(fault.Argument, "InvalidArgumentValue", "timeOutSeconds must not be negative, and is %d", seconds)
	}
	bounded, cancel := context.WithTimeout(ctx, time.Duration(min(seconds, longest))*time.Second)
	defer cancel()
	err := s.node.Await(bounded, func(r storage.Reader) bool {
		now := definitions(r.Schema())
		pending = slices.DeleteFunc(pending, func(index storage.DefinitionStatus) bool {
			d, found := now.named(index.Name)
			return d.Built || !found
		})
		return len(pending) == 0
	})
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil && len(pending) > 0 {
		return fault.New(fault.Limit, "ProcedureTimedOut", "the index %q is still being built after %d s; wait again, or go on, as queries scan in its place", pending[0].Name, seconds)
	}
	return err
}

func (s *Service) userProcedures() []function.Procedure {
	describing := func(name string, fields []function.Parameter, rest ...value.Value) function.Procedure {
		return function.Procedure{
			Name: name, Description: "The caller's name and role.", Fields: fields,
			Call: func(ctx context.Context, _ function.Invocation, yield func(...value.Value) bool) error {
				user, role, err := s.caller(ctx)
				if err == nil {
					yield(append([]value.Value{value.String(user), value.List(value.String(role.String()))}, rest...)...)
				}
				return err
			},
		}
	}
	roles, no := field("roles", value.TypeList), value.Bool(false)
	return []function.Procedure{
		describing("dbms.showCurrentUser", []function.Parameter{field("username", value.TypeString), roles, field("flags", value.TypeList)}, value.List()),
		describing("SHOW CURRENT USER", []function.Parameter{
			field("user", value.TypeString), roles, field("passwordChangeRequired", value.TypeBool), field("suspended", value.TypeBool), field("home", value.TypeString),
		}, no, no, value.Value{}),
	}
}

func (s *Service) caller(ctx context.Context) (name string, _ auth.Role, _ error) {
	name, admin := s.options.Guard.User(ctx)
	if admin {
		return name, auth.Admin, nil
	}
	if s.options.Guard.Authorize(ctx, auth.Writer) == nil {
		return name, auth.Writer, nil
	}
	return name, auth.Reader, s.options.Guard.Authorize(ctx, auth.Reader)
}

func (s *Service) databasesCommand() function.Procedure {
	text := func(name string) function.Parameter { return field(name, value.TypeString) }
	return function.Procedure{
		Name: "SHOW DATABASES", Description: "The one database, on each member.", Call: s.showDatabases,
		Parameters: []function.Parameter{{Name: "name", Type: value.TypeString, Optional: true, Default: value.String(compat.DatabaseName)}},
		Fields: []function.Parameter{
			text("name"), text("type"), field("aliases", value.TypeList), text("access"),
			{Name: "databaseID", Type: value.TypeString, Detail: true}, {Name: "serverID", Type: value.TypeString, Detail: true},
			text("address"), text("role"), field("writer", value.TypeBool), text("requestedStatus"), text("currentStatus"), text("statusMessage"),
			field("default", value.TypeBool), field("home", value.TypeBool), {Name: "lastCommittedTxn", Type: value.TypeInt, Detail: true},
			field("constituents", value.TypeList), {Name: "options", Type: value.TypeMap, Detail: true},
		},
	}
}

func (s *Service) showDatabases(ctx context.Context, call function.Invocation, yield func(...value.Value) bool) error {
	if name := call.Arguments[0].Text(); !strings.EqualFold(name, compat.DatabaseName) && !strings.EqualFold(name, compat.DatabaseAlias) {
		return nil
	}
	for _, member := range s.node.Status(ctx) {
		role, status, message, revision := "secondary", "online", "", value.Int(int64(member.Revision))
		if member.Voter {
			role = "primary"
		}
		if member.Role == replication.RoleUnreachable {
			status, message, revision = "unknown", "The member does not answer.", value.Value{}
		} else if !member.Ready {
			status, message = "starting", "The member knows no leader, or is catching up."
		}
		if !yield(
			value.String(compat.DatabaseName), value.String("standard"), value.List(value.String(compat.DatabaseAlias)), value.String("read-write"),
			value.String(compat.DatabaseID(call.Graph)), value.String(member.ID),
			value.String(member.ClientAddress), value.String(role), value.Bool(member.Role == replication.RoleLeader),
			value.String("online"), value.String(status), value.String(message), value.Bool(true), value.Bool(true), revision, value.List(), value.Map(),
		) {
			break
		}
	}
	return nil
}
