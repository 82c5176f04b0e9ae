// Package ast is the syntax tree of a query. Package syntax makes it, and package
// check completes it with the fields marked "checked"; after that it never changes.
// No node has two parents.
package ast

import "github.com/graftdb/graft/internal/cypher/value"

// A Pos is where a node starts, in bytes from the start of the query.
type Pos int

// At returns the offset.
func (p Pos) At() int { return int(p) }

// An Expr is a pointer to one of the expression types of this file.
type Expr interface{ At() int }

// A Slot is the place of a variable in a row. Each declaration in a statement has
// its own, counted from 1.
type Slot int

// A Variable declares or uses a name.
type Variable struct {
	Pos
	Name string
	// Anonymous marks one that package check made up. It has no name.
	Anonymous bool
	Slot      Slot // checked
}

// A Literal is null, a boolean, a number or a string.
type Literal struct {
	Pos
	Value value.Value
}

// A Parameter is $Name.
type Parameter struct {
	Pos
	Name string
}

// A List is [a, b].
type List struct {
	Pos
	Items []Expr
}

// A Map is {a: 1}, or with a Subject the projection n {.*, .a, b, c: 1}. There .a
// is given as a: n.a, and b as b: b.
type Map struct {
	Pos
	Subject *Variable
	All     bool // .*
	Keys    []string
	Values  []Expr
}

// A Property is Subject.Name.
type Property struct {
	Pos
	Subject Expr
	Name    string
}

// An Index is Subject[Index].
type Index struct {
	Pos
	Subject, Index Expr
}

// A Slice is Subject[From..To]. Either bound may be nil.
type Slice struct {
	Pos
	Subject, From, To Expr
}

// An Operator is spelt as in a query.
type Operator string

// The operators. Add and Subtract are also unary.
const (
	Not       Operator = "NOT"
	IsNull    Operator = "IS NULL"
	IsNotNull Operator = "IS NOT NULL"

	Or  Operator = "OR"
	Xor Operator = "XOR"
	And Operator = "AND"

	Equal          Operator = "="
	NotEqual       Operator = "<>"
	Less           Operator = "<"
	LessOrEqual    Operator = "<="
	Greater        Operator = ">"
	GreaterOrEqual Operator = ">="

	In         Operator = "IN"
	StartsWith Operator = "STARTS WITH"
	EndsWith   Operator = "ENDS WITH"
	Contains   Operator = "CONTAINS"
	Matches    Operator = "=~"

	Add      Operator = "+" // also written ||
	Subtract Operator = "-"
	Multiply Operator = "*"
	Divide   Operator = "/"
	Modulo   Operator = "%"
	Power    Operator = "^"
)

// A Unary has one operand.
type Unary struct {
	Pos
	Operator Operator
	Operand  Expr
}

// A Binary has two.
type Binary struct {
	Pos
	Operator    Operator
	Left, Right Expr
}

// A Chain is two or more comparisons in a row, as in a < b <= c.
type Chain struct {
	Pos
	Operands  []Expr
	Operators []Operator
}

// HasLabels is Subject:Labels, on a node's labels or an edge's type.
type HasLabels struct {
	Pos
	Subject Expr
	Labels  *Labels
}

// IsType is Subject IS :: Type. IS NOT :: is given as its negation.
type IsType struct {
	Pos
	Subject Expr
	Type    value.Type
	NotNull bool
}

// A Call is of a function. count(*) has no arguments.
type Call struct {
	Pos
	Name      string // as written, with dots
	Distinct  bool
	Star      bool
	Arguments []Expr
}

// A Case has a Subject if it is of the simple form. Else may be nil.
type Case struct {
	Pos
	Subject      Expr
	Whens, Thens []Expr
	Else         Expr
}

// Tests stands only after the WHEN of a simple Case, as in WHEN 1, > 5, IS NULL. One of them
// must hold. The first operand of each is a CaseSubject.
type Tests struct {
	Pos
	Tests []Expr
}

// A CaseSubject stands for the value of the nearest Case's Subject.
type CaseSubject struct{ Pos }

// A Quantifier says what a Comprehension gives.
type Quantifier string

// The quantifiers. With none, the result is a list.
const (
	All    Quantifier = "all"
	Any    Quantifier = "any"
	None   Quantifier = "none"
	Single Quantifier = "single"
)

// A Comprehension is [Variable IN List WHERE Where | Result], in which Where and
// Result may be nil, or Quantifier(Variable IN List WHERE Where).
type Comprehension struct {
	Pos
	Quantifier          Quantifier
	Variable            *Variable
	List, Where, Result Expr
}

// A Reduce is reduce(Accumulator = Initial, Variable IN List | Step).
type Reduce struct {
	Pos
	Accumulator, Variable *Variable
	Initial, List, Step   Expr
}

// A SubqueryForm is how a Subquery was written.
type SubqueryForm uint8

// The forms, with the Query that each is given as. Where a form in braces holds
// only a pattern, that is given as MATCH pattern WHERE ….
const (
	Exists               SubqueryForm = iota // EXISTS { … }
	Count                                    // COUNT { … }
	Collect                                  // COLLECT { … }
	PatternPredicate                         // (a)-->(b), or exists((a)-->(b)): MATCH pattern
	PatternComprehension                     // [p = (a)-->(b) WHERE w | e]: MATCH p = pattern WHERE w RETURN e
	ShortestPathValue                        // shortestPath(…), or null: MATCH p = shortestPath(…) RETURN p. allShortestPaths is a PatternComprehension
)

// A Subquery is a query inside an expression. It sees the variables around it.
type Subquery struct {
	Pos
	Form  SubqueryForm
	Query *Query
}
