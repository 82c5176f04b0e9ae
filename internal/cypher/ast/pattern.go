package ast

import "github.com/graftdb/graft/graph"

// A Path is a pattern: Edges[i] joins Nodes[i] and Nodes[i+1].
type Path struct {
	Pos
	Variable *Variable // nil if it has none
	Search   Search
	Nodes    []*Node
	Edges    []*Edge
}

// A Search says which of the paths between two nodes a pattern matches.
type Search uint8

// The searches. A checked shortest path has one edge, with a Length whose Min is at most 1.
const (
	EveryPath Search = iota
	ShortestPath
	AllShortestPaths
)

// An Element is what node and edge patterns have in common.
type Element struct {
	Pos
	Variable *Variable // nil if it has none, until checked
	// Declares is checked: the variable is new here, and not from an earlier element or clause.
	Declares   bool
	Labels     *Labels // or types; may be nil
	Properties Expr    // nil, a *Map or a *Parameter
	Where      Expr    // may be nil
}

// A Node is (n:Label {…} WHERE …).
type Node struct{ Element }

// An Edge is -[r:TYPE*1..2 {…} WHERE …]->.
type Edge struct {
	Element
	Direction graph.Direction // from the left; Both for no arrow, or two
	// Length is nil for a single edge. Otherwise the variable is a list, and Where is
	// about each of its edges until it is checked, and then about the list.
	Length *Length
}

// A Length is how many edges a pattern stands for. Max is math.MaxInt if it has no bound.
type Length struct{ Min, Max int }

// A LabelOperator is the kind of a Labels.
type LabelOperator uint8

// The label operators.
const (
	LabelName   LabelOperator = iota // Name
	LabelsAllOf                      // $(Computed), or $all(Computed)
	LabelsAnyOf                      // $any(Computed)
	LabelAny                         // %
	LabelNot                         // !A
	LabelAnd                         // A&B, or A:B
	LabelOr                          // A|B
)

// Labels is a label expression.
type Labels struct {
	Operator LabelOperator
	Name     string
	Computed Expr // a name, or a list of names
	Operands []*Labels
}

// Exprs calls visit with the place of each expression in l, which may be nil.
func (l *Labels) Exprs(visit func(*Expr)) {
	if l == nil {
		return
	}
	visitPresent(visit, &l.Computed)
	for _, operand := range l.Operands {
		operand.Exprs(visit)
	}
}

// Required returns the labels that l joins by LabelAnd, named and computed, if it has nothing else.
func (l *Labels) Required() (names []string, computed []Expr, ok bool) {
	switch {
	case l == nil:
		return nil, nil, true
	case l.Operator == LabelName:
		return []string{l.Name}, nil, true
	case l.Operator == LabelsAllOf:
		return nil, []Expr{l.Computed}, true
	case l.Operator != LabelAnd:
		return nil, nil, false
	}
	for _, operand := range l.Operands {
		moreNames, moreComputed, ok := operand.Required()
		if !ok {
			return nil, nil, false
		}
		names, computed = append(names, moreNames...), append(computed, moreComputed...)
	}
	return names, computed, true
}

// Names returns the names that l joins, if it has nothing but names and that operator.
func (l *Labels) Names(operator LabelOperator) (names []string, ok bool) {
	switch {
	case l == nil:
		return nil, true
	case l.Operator == LabelName:
		return []string{l.Name}, true
	case l.Operator != operator:
		return nil, false
	}
	for _, operand := range l.Operands {
		more, ok := operand.Names(operator)
		if !ok {
			return nil, false
		}
		names = append(names, more...)
	}
	return names, true
}
