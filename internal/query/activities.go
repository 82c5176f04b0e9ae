package query

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/compat"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
)

// An Activity is a query or an open transaction, as SHOW TRANSACTIONS lists it.
type Activity struct {
	all       *activities
	number    uint64
	user      string
	began     time.Time
	terminate func(cause error)

	query      atomic.Pointer[string] // nil between statements
	progress   function.Progress
	terminated atomic.Bool
}

type activities struct {
	member string
	guard  Guard

	mu   sync.Mutex
	last uint64
	open map[*Activity]struct{}
}

func newActivities(member string, guard Guard) *activities {
	// An id from before a restart must not come to mean another transaction.
	return &activities{member: member, guard: guard, last: uint64(time.Now().UnixMicro()), open: map[*Activity]struct{}{}}
}

// Track lists a transaction of ctx's caller until it is closed. TERMINATE TRANSACTIONS
// calls terminate, which must not wait, with an error that matches ErrTerminated.
func (s *Service) Track(ctx context.Context, terminate func(cause error)) *Activity {
	all := s.activities
	a := &Activity{all: all, began: time.Now(), terminate: terminate}
	a.user, _ = all.guard.User(ctx)
	all.mu.Lock()
	defer all.mu.Unlock()
	all.last++
	a.number, all.open[a] = all.last, struct{}{}
	return a
}

// Close takes the activity off the list.
func (a *Activity) Close() {
	a.all.mu.Lock()
	defer a.all.mu.Unlock()
	delete(a.all.open, a)
}

// Running returns how many statements are running.
func (s *Service) Running() (count int) {
	for _, a := range s.activities.list() {
		if a.query.Load() != nil {
			count++
		}
	}
	return count
}

// idInfix parts the member of an id from its number.
const idInfix = "-transaction-"

func (a *Activity) id() string { return fmt.Sprintf("%s%s%d", a.all.member, idInfix, a.number) }

func (all *activities) list() []*Activity {
	all.mu.Lock()
	defer all.mu.Unlock()
	return slices.Collect(maps.Keys(all.open))
}

// visible returns those that ctx's caller may see and end, oldest first.
func (all *activities) visible(ctx context.Context) []*Activity {
	user, admin := all.guard.User(ctx)
	list := slices.DeleteFunc(all.list(), func(a *Activity) bool { return !admin && a.user != user })
	slices.SortFunc(list, func(a, b *Activity) int { return cmp.Compare(a.number, b.number) })
	return list
}

func (all *activities) procedures() []function.Procedure {
	text := func(name string) function.Parameter { return function.Parameter{Name: name, Type: value.TypeString} }
	return []function.Procedure{{
		Name: "SHOW TRANSACTIONS", Description: "Lists this member's queries and open transactions.", Call: all.show,
		Fields: []function.Parameter{
			text("database"), text("transactionId"), text("currentQuery"), text("username"), text("startTime"), text("status"),
			{Name: "elapsedTime", Type: value.TypeDuration}, {Name: "progress", Type: value.TypeMap, Detail: true},
		},
	}, {
		Name: "TERMINATE TRANSACTIONS", Description: "Ends queries and open transactions of this member.", Call: all.terminate,
		Parameters: []function.Parameter{{Name: "ids", Type: value.TypeList}},
		Fields:     []function.Parameter{text("transactionId"), text("username"), text("message")},
	}}
}

func (all *activities) show(ctx context.Context, _ function.Invocation, yield func(...value.Value) bool) error {
	for _, a := range all.visible(ctx) {
		status := "Running"
		if a.terminated.Load() {
			status = "Terminated"
		}
		elapsed := time.Since(a.began)
		if !yield(
			value.String(compat.DatabaseName), value.String(a.id()), value.String(*cmp.Or(a.query.Load(), new(string))), value.String(a.user),
			value.String(a.began.UTC().Format("2006-01-02T15:04:05.000Z")), value.String(status),
			value.FromStored(graph.Duration{Seconds: int64(elapsed / time.Second), Nanos: int32(elapsed % time.Second)}.Value()),
			a.progress.Value(),
		) {
			break
		}
	}
	return nil
}

// terminate ends all before it yields, so that a LIMIT spares none.
func (all *activities) terminate(ctx context.Context, call function.Invocation, yield func(...value.Value) bool) error {
	ids, err := appendIDs(nil, call.Arguments[0])
	if err != nil {
		return err
	}
	byID := map[string]*Activity{}
	for _, a := range all.visible(ctx) {
		byID[a.id()] = a
	}
	for _, id := range ids {
		if a := byID[id]; a != nil {
			a.terminated.Store(true)
			a.terminate(fmt.Errorf("%s was %w", id, ErrTerminated))
		}
	}
	for _, id := range ids {
		user, message := value.Value{}, "Transaction not found."
		if a := byID[id]; a != nil {
			user, message = value.String(a.user), "Transaction terminated."
		} else if at := strings.LastIndex(id, idInfix); at > 0 && id[:at] != all.member {
			message = fmt.Sprintf("Transaction not found on the member %s; send this to %s alone.", all.member, id[:at])
		}
		if !yield(value.String(id), user, value.String(message)) {
			break
		}
	}
	return nil
}

func appendIDs(ids []string, v value.Value) (_ []string, err error) {
	switch v.Kind() {
	case value.KindString:
		return append(ids, v.Text()), nil
	case value.KindList:
		for _, item := range v.Items() {
			if ids, err = appendIDs(ids, item); err != nil {
				break
			}
		}
		return ids, err
	default:
		return nil, fault.New(fault.WrongType, "InvalidArgumentType", "a transaction's id is a STRING, not %s; take it from SHOW TRANSACTIONS", v.Kind())
	}
}
