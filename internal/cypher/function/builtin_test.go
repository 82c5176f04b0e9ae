package function_test

import (
	"errors"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
)

const (
	outOfRange = "ArgumentError/NumberOutOfRange"
	unusable   = "ArgumentError/InvalidArgumentValue"
	mistyped   = "TypeError/InvalidArgumentValue"
	overflows  = "ArithmeticError/IntegerOverflow"
	noRoom     = "LimitExceeded/Memory"
	deleted    = "EntityNotFound/DeletedEntityAccess"
)

// smallQuery has a megabyte of room. Its node 9 is deleted.
type smallQuery struct{}

func failIfDeleted(id graph.NodeID) error {
	if id == 9 {
		return fault.New(fault.EntityNotFound, "DeletedEntityAccess", "deleted")
	}
	return nil
}

func (smallQuery) Labels(id graph.NodeID) ([]string, error) {
	return []string{"A", "B"}, failIfDeleted(id)
}

func (smallQuery) Properties(element value.Value) (value.Value, error) {
	if element.Kind() == value.KindEdge {
		return value.Map(), nil
	}
	return of(object{"x": 1, "y": 2, "name": "Ada"}), failIfDeleted(element.Node())
}

func (smallQuery) Ends(graph.EdgeID) (graph.NodeID, string, graph.NodeID) { return 1, "KNOWS", 2 }

func (smallQuery) Now() time.Time { return time.UnixMilli(1234) }

func (smallQuery) Afford(bytes int64) error {
	if bytes > 1<<20 {
		return fault.New(fault.Limit, "Memory", "no room")
	}
	return nil
}

type object = map[string]any

// of returns the value for a Go literal.
func of(x any) value.Value {
	switch x := x.(type) {
	case nil:
		return value.Value{}
	case value.Value:
		return x
	case bool:
		return value.Bool(x)
	case int:
		return value.Int(int64(x))
	case float64:
		return value.Float(x)
	case string:
		return value.String(x)
	case object:
		var members []value.Entry
		for key, member := range x {
			members = append(members, value.Entry{Key: key, Value: of(member)})
		}
		return value.Map(members...)
	default:
		return value.FromStored(x.(interface{ Value() graph.Value }).Value())
	}
}

func items(xs ...any) value.Value {
	values := make([]value.Value, len(xs))
	for i, x := range xs {
		values[i] = of(x)
	}
	return value.List(values...)
}

// outcome returns a result's literal, or an error's type and detail.
func outcome(v value.Value, err error) string {
	var f *fault.Error
	if errors.As(err, &f) {
		return string(f.Type) + "/" + f.Detail
	}
	if err != nil {
		return err.Error()
	}
	return v.String()
}

type caller struct {
	*testing.T
	library *function.Library
}

func newCaller(t *testing.T) caller { return caller{t, function.NewLibrary(nil)} }

func (c caller) call(name string, arguments ...any) (value.Value, error) {
	c.Helper()
	f, values := c.library.Function(name), items(arguments...).Items()
	for i, v := range values {
		if p := f.Parameters[min(i, len(f.Parameters)-1)]; !p.Type.Has(v.Kind()) && (!v.IsNull() || !f.SeesNull) {
			c.Fatalf("%s() is not declared to take %s", name, v)
		}
	}
	return f.Call(smallQuery{}, values)
}

func (c caller) gives(want, name string, arguments ...any) {
	c.Helper()
	if got := outcome(c.call(name, arguments...)); got != want {
		c.Errorf("%s of %s = %s, want %s", name, items(arguments...), got, want)
	}
}
