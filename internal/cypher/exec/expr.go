package exec

import (
	"fmt"
	"math"
	"slices"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

// An expr gives an expression's value in the run's row.
type expr func() value.Value

// root compiles an expression of an operator. Keeping its value is the operator's to count.
func (x *run) root(e ast.Expr) expr {
	if e == nil {
		return nil
	}
	eval := x.expr(e)
	if pinsNothing(e) {
		return eval
	}
	return func() value.Value {
		pinned := x.pinned
		v := eval()
		x.unpin(pinned)
		return v
	}
}

func pinsNothing(e ast.Expr) bool {
	switch e.(type) {
	case *ast.Literal, *ast.Parameter, *ast.Variable:
		return true
	default:
		return false
	}
}

// condition compiles a WHERE. A nil one holds.
func (x *run) condition(e ast.Expr) func() bool {
	if e == nil {
		return func() bool { return true }
	}
	eval := x.expr(e)
	return func() bool {
		pinned := x.pinned
		v := eval()
		x.unpin(pinned)
		return truth(e, v).IsTrue()
	}
}

func truth(e ast.Expr, v value.Value) value.Value {
	if v.Kind() != value.KindBool && !v.IsNull() {
		wrongType(e, "a condition", value.TypeBool, v)
	}
	return v
}

func compileAll(list []ast.Expr, compile func(ast.Expr) expr) []expr {
	compiled := make([]expr, len(list))
	for i, e := range list {
		compiled[i] = compile(e)
	}
	return compiled
}

func constant(v value.Value) expr { return func() value.Value { return v } }

func (x *run) slot(slot ast.Slot) expr {
	place := &x.row[slot]
	return func() value.Value { return *place }
}

// maker is for an expression whose value may be new and large.
func (x *run) maker(eval expr) expr {
	return func() value.Value {
		pinned := x.pinned
		v := eval()
		x.tick()
		x.unpin(pinned) // its operands are now garbage, or part of it
		return x.made(v)
	}
}

func (x *run) exprOr(e ast.Expr, absent value.Value) expr {
	if e == nil {
		return constant(absent)
	}
	return x.expr(e)
}

func (x *run) expr(e ast.Expr) expr {
	switch e := e.(type) {
	case *ast.Literal:
		return constant(e.Value)
	case *ast.Parameter:
		return constant(x.parameter(e.Name))
	case *ast.Variable:
		return x.slot(e.Slot)
	case *ast.Property:
		subject, column := x.expr(e.Subject), x.column(e.Name)
		return func() value.Value { return x.property(e, subject(), column) }
	case *ast.Index:
		return x.index(e)
	case *ast.Slice:
		subject, from, to := x.expr(e.Subject), x.exprOr(e.From, value.Int(0)), x.exprOr(e.To, value.Int(math.MaxInt64))
		return x.maker(func() value.Value {
			v, err := value.Slice(subject(), from(), to())
			checkAt(e, err)
			return v
		})
	case *ast.List:
		return x.list(e)
	case *ast.Map:
		return x.maker(x.mapOf(e))
	case *ast.Unary:
		return x.unary(e)
	case *ast.Binary:
		return x.binary(e)
	case *ast.Chain:
		return x.chain(e)
	case *ast.HasLabels:
		return x.hasLabels(e)
	case *ast.IsType:
		subject := x.expr(e.Subject)
		return func() value.Value {
			v := subject()
			return value.Bool(e.Type.Has(v.Kind()) || v.IsNull() && !e.NotNull)
		}
	case *ast.Call:
		return x.call(e)
	case *ast.Case:
		return x.choice(e)
	case *ast.Tests:
		return x.tests(e)
	case *ast.CaseSubject:
		subject := x.caseSubject
		return func() value.Value { return *subject }
	case *ast.Comprehension:
		if e.Quantifier != "" {
			return x.quantifier(e)
		}
		return x.maker(x.comprehension(e))
	case *ast.Reduce:
		return x.maker(x.reduce(e))
	case *ast.Subquery:
		return x.maker(x.subquery(e))
	default:
		panic(fmt.Sprintf("no way to evaluate a %T", e))
	}
}

func (x *run) index(e *ast.Index) expr {
	subject, index := x.expr(e.Subject), x.expr(e.Index)
	return func() value.Value {
		s, i := subject(), index()
		if value.TypeElement.Has(s.Kind()) && !i.IsNull() {
			if i.Kind() != value.KindString {
				fail(e, fault.WrongType, "MapElementAccessByNonString", "a property is named by a string, and not by the %v %v", i.Kind(), i)
			}
			return x.property(e, s, &storage.Column{Name: i.Text()})
		} else if value.TypeElement.Has(s.Kind()) {
			return value.Value{}
		}
		v, err := value.Index(s, i)
		checkAt(e, err)
		return v
	}
}

func (x *run) list(e *ast.List) expr {
	items := compileAll(e.Items, x.expr)
	build := func() value.Value {
		values := make([]value.Value, len(items))
		for i, item := range items {
			values[i] = item()
		}
		return value.List(values...)
	}
	if slices.ContainsFunc(e.Items, func(item ast.Expr) bool { _, literal := item.(*ast.Literal); return !literal }) {
		return x.maker(build)
	}
	return constant(build())
}

func (x *run) mapOf(e *ast.Map) expr {
	values := compileAll(e.Values, x.expr)
	return func() value.Value {
		entries := make([]value.Entry, 0, len(values))
		if e.Subject != nil {
			subject := x.row[e.Subject.Slot]
			if subject.IsNull() {
				return subject
			}
			if e.All {
				entries = append(entries, x.entriesOf(e, subject)...)
			}
		}
		for i, v := range values {
			entries = append(entries, value.Entry{Key: e.Keys[i], Value: v()})
		}
		return value.Map(entries...)
	}
}

// entriesOf returns the members of a map, or the properties of an element.
func (x *run) entriesOf(e ast.Expr, v value.Value) []value.Entry {
	if value.TypeElement.Has(v.Kind()) {
		properties, err := x.Properties(v)
		checkAt(e, err)
		return properties.Entries()
	}
	if v.Kind() != value.KindMap {
		wrongType(e, "a set of properties", value.TypeMap|value.TypeElement, v)
	}
	return v.Entries()
}

func (x *run) hasLabels(e *ast.HasLabels) expr {
	subject, has := x.expr(e.Subject), x.labels(e.Labels)
	return func() value.Value {
		v := subject()
		if v.IsNull() {
			return v
		} else if !value.TypeElement.Has(v.Kind()) {
			wrongType(e, "what has labels", value.TypeElement, v)
		}
		return value.Bool(has(v))
	}
}
