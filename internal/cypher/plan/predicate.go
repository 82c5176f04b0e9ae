package plan

import (
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/cypher/ast"
)

// The shares of rows that are guessed to pass a predicate.
const (
	fewRows  = 0.05
	someRows = 0.5
	// Whoever names a type and a label mostly knows that they go together.
	mostRows = 0.9
)

// maxComparisons is how many are tried for finding one element.
const maxComparisons = 32

// A predicate is one condition of a pattern.
type predicate struct {
	expr  ast.Expr
	needs []ast.Slot // of those that the pattern declares
	share float64
	label string // if it only asks for this one, of its one need
	// volatile ones wait until the whole pattern is matched.
	volatile bool
	fallible bool
}

// A comparison is a predicate read as: something of an element, an operator, a value.
type comparison struct {
	*predicate
	element  ast.Slot
	subject  ast.Expr
	property string // or else by
	by       SeekBy
	operator ast.Operator
	value    ast.Expr // nil for IS NOT NULL
	needs    []ast.Slot
}

func propertyOf(e ast.Expr) (element ast.Slot, name string, ok bool) {
	if property, ok := e.(*ast.Property); ok {
		if v, ok := property.Subject.(*ast.Variable); ok {
			return v.Slot, property.Name, true
		}
	}
	return 0, "", false
}

// argumentOf returns the variable in a call such as name(v), or 0.
func argumentOf(e ast.Expr, name string) ast.Slot {
	if call, ok := e.(*ast.Call); ok && strings.EqualFold(call.Name, name) && len(call.Arguments) == 1 {
		if v, ok := call.Arguments[0].(*ast.Variable); ok {
			return v.Slot
		}
	}
	return 0
}

func (p *pattern) needsOf(e ast.Expr) (needs []ast.Slot) {
	ast.Walk(e, func(e ast.Expr) bool {
		if v, ok := e.(*ast.Variable); ok && p.declared[v.Slot] && !slices.Contains(needs, v.Slot) {
			needs = append(needs, v.Slot)
			p.spend(len(needs))
		}
		return true
	})
	return needs
}

func hasVariable(e ast.Expr) (has bool) {
	ast.Walk(e, func(e ast.Expr) bool {
		_, isVariable := e.(*ast.Variable)
		has = has || isVariable
		return !has
	})
	return has
}

// isFallible reports whether e may fail on some rows and not on others, and can be given up half-way,
// as one with a subquery cannot.
func isFallible(e ast.Expr) bool {
	var computes, searches bool
	ast.Walk(e, func(e ast.Expr) bool {
		switch e := e.(type) {
		case *ast.Subquery:
			searches = true
		case *ast.Call, *ast.Index, *ast.Slice, *ast.Case, *ast.Comprehension, *ast.Reduce:
			computes = true
		case *ast.Property:
			_, nested := e.Subject.(*ast.Property)
			computes = computes || nested
		case *ast.Unary:
			computes = computes || e.Operator == ast.Add || e.Operator == ast.Subtract
		case *ast.Binary:
			_, inProperty := e.Right.(*ast.Property)
			computes = computes || e.Operator == ast.In && inProperty ||
				slices.Contains([]ast.Operator{ast.Add, ast.Subtract, ast.Multiply, ast.Divide, ast.Modulo, ast.Power, ast.Matches}, e.Operator)
		}
		return !searches
	})
	return computes && !searches
}

// require adds a condition, as the predicates that AND joins in it.
func (p *pattern) require(e ast.Expr) {
	switch e := e.(type) {
	case nil:
		return
	case *ast.Binary:
		if e.Operator == ast.And {
			p.require(e.Left)
			p.require(e.Right)
			return
		}
	case *ast.Chain:
		if !p.isVolatile(e) {
			for i, operator := range e.Operators {
				p.require(&ast.Binary{Pos: e.Pos, Operator: operator, Left: e.Operands[i], Right: e.Operands[i+1]})
			}
			return
		}
	case *ast.HasLabels:
		if v, ok := e.Subject.(*ast.Variable); ok && p.nodes[v.Slot] != nil {
			if names, ok := e.Labels.Names(ast.LabelAnd); ok {
				p.requireLabels(v, names)
				return
			} else if e.Labels.Operator == ast.LabelAnd { // A name among them may have an index.
				for _, operand := range e.Labels.Operands {
					p.require(&ast.HasLabels{Pos: e.Pos, Subject: v, Labels: operand})
				}
				return
			}
		}
	}
	p.addPredicate(e, someRows).volatile = p.isVolatile(e)
}

func (p *pattern) requireLabels(v *ast.Variable, names []string) {
	for _, name := range names {
		p.addPredicate(&ast.HasLabels{Pos: v.Pos, Subject: v, Labels: &ast.Labels{Name: name}}, mostRows).label = name
		p.nodes[v.Slot].labels = append(p.nodes[v.Slot].labels, name)
	}
}

func (p *pattern) addPredicate(e ast.Expr, share float64) *predicate {
	added := &predicate{expr: e, needs: p.needsOf(e), share: share, fallible: isFallible(e)}
	p.predicates = append(p.predicates, added)
	for _, slot := range added.needs {
		p.about[slot] = append(p.about[slot], added)
	}
	switch e := e.(type) {
	case *ast.Unary:
		if e.Operator == ast.IsNotNull {
			p.addComparison(added, e.Operand, e.Operator, nil)
		}
	case *ast.Binary:
		if e.Operator == ast.Equal || e.Operator == ast.In {
			added.share = fewRows
		}
		p.addComparison(added, e.Left, e.Operator, e.Right)
		if mirrored, ok := mirror(e.Operator); ok {
			p.addComparison(added, e.Right, mirrored, e.Left)
		}
	}
	return added
}

func mirror(operator ast.Operator) (ast.Operator, bool) {
	order := []ast.Operator{ast.Less, ast.LessOrEqual, ast.Equal, ast.GreaterOrEqual, ast.Greater}
	if i := slices.Index(order, operator); i >= 0 {
		return order[len(order)-1-i], true
	}
	return "", false
}

func (p *pattern) addComparison(of *predicate, subject ast.Expr, operator ast.Operator, value ast.Expr) {
	if _, orders := mirror(operator); !orders && operator != ast.In && operator != ast.StartsWith && operator != ast.IsNotNull {
		return
	}
	c := comparison{predicate: of, subject: subject, operator: operator, value: value, needs: p.needsOf(value)}
	if c.element, c.property, _ = propertyOf(subject); c.property == string(ByKey) && p.nodes[c.element] != nil {
		c.by = ByKey
	}
	for _, by := range []SeekBy{ByID, ByElementID} {
		if slot := argumentOf(subject, string(by)); slot != 0 {
			c.element, c.by = slot, by
		}
	}
	if p.declared[c.element] && !slices.Contains(c.needs, c.element) && len(p.comparisons[c.element]) < maxComparisons {
		p.comparisons[c.element] = append(p.comparisons[c.element], c)
	}
}

// each reads a predicate such as all(r IN relationships(path) WHERE …) as a condition on each
// edge, or node, of a variable-length link.
func (p *pattern) each(pr *predicate, l *link) (each Each, ofNodes, ok bool) {
	c, ok := pr.expr.(*ast.Comprehension)
	if !ok || c.Quantifier != ast.All && c.Quantifier != ast.None || c.Where == nil || pr.volatile {
		return each, false, false
	}
	each = Each{c.Variable.Slot, c.Where}
	if c.Quantifier == ast.None {
		each.Where = &ast.Unary{Pos: c.Pos, Operator: ast.Not, Operand: c.Where}
	}
	if v, isVariable := c.List.(*ast.Variable); isVariable {
		return each, false, v.Slot == l.slot
	}
	ofNodes = argumentOf(c.List, "nodes") == l.wholePath
	return each, ofNodes, l.wholePath != 0 && (ofNodes || argumentOf(c.List, "relationships") == l.wholePath)
}
