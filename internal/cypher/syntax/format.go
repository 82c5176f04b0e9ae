package syntax

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

// Format returns an expression's text in a canonical form, on one line unless a name has a
// line break. A variable that has no name is left out of patterns, and is anon_<slot> elsewhere.
func Format(e ast.Expr) string {
	var f formatter
	f.expression(e)
	return f.String()
}

type formatter struct{ strings.Builder }

// print writes strings as they are, and expressions.
func (f *formatter) print(parts ...any) {
	for _, part := range parts {
		switch part := part.(type) {
		case string:
			f.WriteString(part)
		case ast.Expr:
			f.expression(part)
		}
	}
}

// optional writes an expression after a prefix, or nothing if it is nil.
func (f *formatter) optional(prefix string, e ast.Expr) {
	if e != nil {
		f.print(prefix, e)
	}
}

func (f *formatter) when(condition bool, text string) {
	if condition {
		f.WriteString(text)
	}
}

func join[T any](f *formatter, separator string, list []T, write func(T)) {
	for i, item := range list {
		f.when(i > 0, separator)
		write(item)
	}
}

func precedenceOf(e ast.Expr) precedence {
	switch e := e.(type) {
	case *ast.Binary:
		return infixPrecedence(e.Operator)
	case *ast.Chain:
		return comparison
	case *ast.IsType:
		return predicate
	case *ast.HasLabels:
		return signed
	case *ast.Unary:
		switch e.Operator {
		case ast.Not:
			return negation
		case ast.IsNull, ast.IsNotNull:
			return predicate
		default:
			return signed
		}
	}
	return postfix
}

// operand writes e, in parentheses unless it binds at least so tightly.
func (f *formatter) operand(e ast.Expr, least precedence) { f.enclosed(e, precedenceOf(e) < least) }

func (f *formatter) enclosed(e ast.Expr, parentheses bool) {
	f.when(parentheses, "(")
	f.expression(e)
	f.when(parentheses, ")")
}

// subject is operand for places where a number would merge with a sign or a dot.
func (f *formatter) subject(e ast.Expr, least precedence) {
	literal, ok := e.(*ast.Literal)
	f.enclosed(e, precedenceOf(e) < least || ok && value.TypeNumber.Has(literal.Value.Kind()))
}

func (f *formatter) expression(e ast.Expr) {
	switch e := e.(type) {
	case *ast.Variable:
		f.print(variableText(e))
	case *ast.Literal:
		f.value(e.Value)
	case *ast.Parameter:
		f.print("$", parameterText(e.Name))
	case *ast.List:
		f.print("[")
		join(f, ", ", e.Items, func(item ast.Expr) { f.enclosed(item, len(e.Items) == 1 && startsWithIn(item)) })
		f.print("]")
	case *ast.Map:
		f.mapExpression(e)
	case *ast.Property:
		f.subject(e.Subject, postfix)
		f.print(".", quoteKey(e.Name))
	case *ast.Index:
		f.subject(e.Subject, postfix)
		f.print("[", e.Index, "]")
	case *ast.Slice:
		f.subject(e.Subject, postfix)
		f.print("[", e.From, "..", e.To, "]")
	case *ast.Unary:
		f.unary(e)
	case *ast.Binary:
		level := infixPrecedence(e.Operator)
		f.enclosed(e.Left, precedenceOf(e.Left) < level || level == comparison && precedenceOf(e.Left) == level)
		f.print(" ", string(e.Operator), " ")
		f.operand(e.Right, level+1)
	case *ast.Chain:
		f.operand(e.Operands[0], predicate)
		for i, operator := range e.Operators {
			f.print(" ", string(operator), " ")
			f.operand(e.Operands[i+1], predicate)
		}
	case *ast.HasLabels:
		f.subject(e.Subject, postfix)
		f.print(":")
		f.labels(e.Labels, ast.LabelAnd) // a bare | could be taken for a comprehension's
	case *ast.IsType:
		f.operand(e.Subject, predicate)
		f.print(" IS :: ", typeText(e.Type, e.NotNull))
	case *ast.Call:
		f.call(e)
	case *ast.Case:
		f.print("CASE")
		f.optional(" ", e.Subject)
		for i := range e.Whens {
			f.print(" WHEN ", e.Whens[i], " THEN ", e.Thens[i])
		}
		f.optional(" ELSE ", e.Else)
		f.print(" END")
	case *ast.Tests:
		join(f, ", ", e.Tests, f.test)
	case *ast.Comprehension:
		opening, closing := "[", "]"
		if e.Quantifier != "" {
			opening, closing = string(e.Quantifier)+"(", ")"
		}
		f.print(opening, e.Variable, " IN ", e.List)
		f.optional(" WHERE ", e.Where)
		f.optional(" | ", e.Result)
		f.print(closing)
	case *ast.Reduce:
		f.print("reduce(", e.Accumulator, " = ", e.Initial, ", ", e.Variable, " IN ", e.List, " | ", e.Step, ")")
	case *ast.Subquery:
		f.subquery(e)
	}
}

// test writes one of ast.Tests, without its subject.
func (f *formatter) test(e ast.Expr) {
	if not, ok := e.(*ast.Unary); ok && not.Operator == ast.Not {
		f.print("IS NOT", strings.TrimPrefix(Format(not.Operand), " IS"))
		return
	}
	f.print(strings.TrimPrefix(Format(e), " "))
}

// startsWithIn reports whether e, alone in square brackets, could be read as a comprehension.
func startsWithIn(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Binary:
		return e.Operator == ast.In || startsWithIn(e.Left)
	case *ast.Chain:
		return startsWithIn(e.Operands[0])
	case *ast.IsType:
		return startsWithIn(e.Subject)
	case *ast.Unary:
		return precedenceOf(e) == predicate && startsWithIn(e.Operand)
	}
	return false
}

func variableText(v *ast.Variable) string {
	if v.Anonymous {
		return fmt.Sprintf("anon_%d", v.Slot)
	}
	return Quote(v.Name)
}

func parameterText(name string) string {
	if name != "" && strings.Trim(name, "0123456789") == "" {
		return name
	}
	return quoteKey(name)
}

func typeText(t value.Type, notNull bool) string {
	text := strings.ReplaceAll(t.String(), "LIST", "LIST<ANY>")
	if strings.Contains(text, "|") {
		text = "ANY<" + text + ">"
	}
	if notNull {
		return text + " NOT NULL"
	}
	if t == value.TypeAny {
		return "ANY<ANY>" // alone it would take a < that follows for its own
	}
	return text
}

func (f *formatter) unary(e *ast.Unary) {
	switch precedenceOf(e) {
	case negation:
		f.print("NOT ")
		f.operand(e.Operand, negation)
	case predicate:
		f.operand(e.Operand, predicate)
		f.print(" ", string(e.Operator))
	default:
		f.print(string(e.Operator))
		f.subject(e.Operand, signed)
	}
}

func (f *formatter) mapExpression(m *ast.Map) {
	if m.Subject != nil {
		name := variableText(m.Subject)
		if _, keyword := subqueryForm(keywordForm(name)); keyword {
			name = backticks(name)
		}
		f.print(name, " ")
	}
	f.print("{")
	f.when(m.All, ".*")
	for i, key := range m.Keys {
		f.when(i > 0 || m.All, ", ")
		f.print(quoteKey(key), ": ", m.Values[i])
	}
	f.print("}")
}

func (f *formatter) call(c *ast.Call) {
	if specialForm(keywordForm(c.Name)) != nil || c.Distinct && keywordForm(c.Name) == "TRIM" {
		f.print(backticks(c.Name))
	} else {
		f.dottedName(c.Name)
	}
	f.print("(")
	f.when(c.Distinct, "DISTINCT ")
	f.when(c.Star, "*")
	join(f, ", ", c.Arguments, f.expression)
	f.print(")")
}

func (f *formatter) dottedName(name string) {
	join(f, ".", strings.Split(name, "."), func(part string) { f.print(Quote(part)) })
}

func (f *formatter) value(v value.Value) {
	switch v.Kind() {
	case value.KindNull:
		f.print("null")
	case value.KindBool:
		f.print(strconv.FormatBool(v.Bool()))
	case value.KindInt:
		f.print(strconv.FormatInt(v.Int(), 10))
	case value.KindFloat:
		f.print(floatText(v.Float()))
	case value.KindString:
		f.text(v.Text())
	default: // only a constant that was worked out after parsing
		stored, _ := v.Stored()
		f.print(stored.String())
	}
}

func floatText(x float64) string {
	if math.IsInf(x, 0) {
		return strings.TrimPrefix(fmt.Sprint(x), "+") + "inity"
	}
	text := strconv.FormatFloat(x, 'g', -1, 64)
	if size := math.Abs(x); 1 <= size && size < 1e15 {
		text = strconv.FormatFloat(x, 'f', -1, 64)
	}
	if !strings.ContainsAny(text, ".eN") {
		text += ".0"
	}
	return text
}

func (f *formatter) text(s string) {
	f.WriteByte('\'')
	for _, r := range s {
		if i := strings.IndexRune("\t\n\r'\\", r); i >= 0 {
			f.print(`\`, `tnr'\`[i:i+1])
		} else if unicode.IsControl(r) {
			fmt.Fprintf(f, `\u%04X`, r)
		} else {
			f.WriteRune(r)
		}
	}
	f.WriteByte('\'')
}
