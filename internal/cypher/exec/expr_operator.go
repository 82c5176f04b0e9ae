package exec

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/value"
)

func not(v value.Value) value.Value {
	if v.IsNull() {
		return v
	}
	return value.Bool(!v.Bool())
}

func (x *run) unary(e *ast.Unary) expr {
	operand := x.expr(e.Operand)
	switch e.Operator {
	case ast.Not:
		return func() value.Value { return not(truth(e.Operand, operand())) }
	case ast.IsNull, ast.IsNotNull:
		wanted := e.Operator == ast.IsNull
		return func() value.Value { return value.Bool(operand().IsNull() == wanted) }
	case ast.Subtract:
		return func() value.Value {
			v, err := value.Negate(operand())
			checkAt(e, err)
			return v
		}
	default:
		return func() value.Value {
			const signed = value.TypeNumber | value.TypeDuration
			v := operand()
			if !v.IsNull() && !signed.Has(v.Kind()) {
				wrongType(e, "what has a sign", signed, v)
			}
			return v
		}
	}
}

func (x *run) binary(e *ast.Binary) expr {
	left, right := x.expr(e.Left), x.expr(e.Right)
	if compare := comparison(e.Operator); compare != nil {
		return func() value.Value { return compare(left(), right()) }
	}
	var operate func(a, b value.Value) (value.Value, error)
	switch e.Operator {
	case ast.And, ast.Or, ast.Xor:
		return logic(e, left, right)
	case ast.StartsWith:
		return onStrings(left, right, strings.HasPrefix)
	case ast.EndsWith:
		return onStrings(left, right, strings.HasSuffix)
	case ast.Contains:
		return onStrings(left, right, strings.Contains)
	case ast.Matches:
		return onStrings(left, right, x.matcher(e))
	case ast.Add:
		return x.maker(func() value.Value {
			a, b := left(), right()
			if size := a.Size() + b.Size(); size > smallValue {
				x.tick()
				check(x.Afford(size))
			}
			v, err := value.Add(a, b)
			checkAt(e, err)
			return v
		})
	case ast.In:
		operate = (&membership{x: x, members: x.newKeySet()}).in
	case ast.Subtract:
		operate = value.Subtract
	case ast.Multiply:
		operate = value.Multiply
	case ast.Divide:
		operate = value.Divide
	case ast.Modulo:
		operate = value.Modulo
	default:
		operate = value.Power
	}
	return func() value.Value {
		v, err := operate(left(), right())
		checkAt(e, err)
		return v
	}
}

// comparison returns nil for any other operator.
func comparison(operator ast.Operator) func(a, b value.Value) value.Value {
	switch operator {
	case ast.Equal:
		return value.Equal
	case ast.NotEqual:
		return func(a, b value.Value) value.Value { return not(value.Equal(a, b)) }
	case ast.Less:
		return value.Less
	case ast.LessOrEqual:
		return value.LessOrEqual
	case ast.Greater:
		return func(a, b value.Value) value.Value { return value.Less(b, a) }
	case ast.GreaterOrEqual:
		return func(a, b value.Value) value.Value { return value.LessOrEqual(b, a) }
	default:
		return nil
	}
}

func logic(e *ast.Binary, left, right expr) expr {
	if e.Operator == ast.Xor {
		return func() value.Value {
			a, b := truth(e.Left, left()), truth(e.Right, right())
			if a.IsNull() || b.IsNull() {
				return value.Value{}
			}
			return value.Bool(a.Bool() != b.Bool())
		}
	}
	decisive := e.Operator == ast.Or
	return func() value.Value {
		a := truth(e.Left, left())
		if !a.IsNull() && a.Bool() == decisive {
			return a
		}
		if b := truth(e.Right, right()); b.IsNull() || b.Bool() == decisive {
			return b
		}
		return a
	}
}

func (x *run) chain(e *ast.Chain) expr {
	operands := compileAll(e.Operands, x.expr)
	var comparisons []func(a, b value.Value) value.Value
	for _, operator := range e.Operators {
		comparisons = append(comparisons, comparison(operator))
	}
	return func() value.Value {
		result, left := value.Bool(true), operands[0]()
		for i, compare := range comparisons {
			right := operands[i+1]()
			if v := compare(left, right); v.IsNull() {
				result = v
			} else if !v.Bool() {
				return v
			}
			left = right
		}
		return result
	}
}

func onStrings(left, right expr, test func(a, b string) bool) expr {
	return func() value.Value {
		a, b := left(), right()
		if a.Kind() != value.KindString || b.Kind() != value.KindString {
			return value.Value{}
		}
		return value.Bool(test(a.Text(), b.Text()))
	}
}

// maxPatternBytes bounds a regular expression.
const maxPatternBytes = 16 << 10

// matcher remembers the latest pattern.
func (x *run) matcher(e *ast.Binary) func(text, pattern string) bool {
	var latest string
	var compiled *regexp.Regexp
	return func(text, pattern string) bool {
		if compiled == nil || pattern != latest {
			if len(pattern) > maxPatternBytes {
				fail(e.Right, fault.Limit, "PatternLength", "a regular expression may have %d bytes; use IN for a long list of choices", maxPatternBytes)
			}
			var err error
			if compiled, err = regexp.Compile(pattern); err == nil { // alone first, so that it cannot close the group
				compiled, err = regexp.Compile(`^(?:` + pattern + `)$`)
			}
			if latest = strings.Clone(pattern); err != nil {
				fail(e.Right, fault.Semantic, "InvalidRegularExpression", "%v; the syntax is RE2's, which has no look-around and no backreferences", err)
			}
		}
		if len(text) < smallValue {
			return compiled.MatchString(text)
		}
		return compiled.MatchReader(&tickingReader{x, strings.NewReader(text)})
	}
}

type tickingReader struct {
	x    *run
	text *strings.Reader
}

func (r *tickingReader) ReadRune() (rune, int, error) {
	r.x.tick()
	return r.text.ReadRune()
}

// A membership is IN, with a table for a long list that keeps coming back.
type membership struct {
	x       *run
	list    value.Value
	repeats int
	members *keySet
	hasNull bool
}

func (m *membership) in(item, list value.Value) (value.Value, error) {
	const shortList, repeatsToPay = 16, 4
	const plain = value.TypeNumber | value.TypeString | value.TypeElement // equal exactly when their keys are
	if list.Kind() != value.KindList || len(list.Items()) < shortList || !plain.Has(item.Kind()) || item.Kind() == value.KindFloat && math.IsNaN(item.Float()) {
		return value.In(item, list)
	}
	if !sameList(list, m.list) {
		m.list, m.repeats = list, 0
		m.members.reset()
	}
	if m.repeats++; m.repeats == repeatsToPay && m.x.Afford(4*list.Size()) != nil {
		m.repeats = math.MinInt // There is no room for a table.
	}
	if m.repeats < repeatsToPay {
		return value.In(item, list)
	}
	if m.repeats == repeatsToPay {
		m.hasNull = slices.ContainsFunc(list.Items(), value.Value.IsNull)
		for _, member := range list.Items() {
			m.x.tick()
			m.members.key = value.AppendKey(m.members.key[:0], member)
			m.members.intern()
		}
	}
	m.members.key = value.AppendKey(m.members.key[:0], item)
	if _, found := m.members.numbers[string(m.members.key)]; found || !m.hasNull {
		return value.Bool(found), nil
	}
	return value.Value{}, nil
}
