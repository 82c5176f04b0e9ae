package ast

import "github.com/graftdb/graft/graph"

// A Statement has either a Query or a Schema.
type Statement struct {
	Mode   Mode
	Query  *Query
	Schema *SchemaCommand

	// The rest is checked.
	Slots      int      // one more than the highest
	Parameters []string // sorted and distinct
	Writes     bool     // it has a clause, at any depth, or a procedure that may
	Batched    bool     // it has CALL { } IN TRANSACTIONS
}

// A Mode says whether a statement starts with EXPLAIN or PROFILE.
type Mode uint8

// The modes.
const (
	Run Mode = iota
	Explain
	Profile
)

// A SchemaCommand creates or drops an index or a constraint.
type SchemaCommand struct {
	Drop       bool
	Constraint bool // and not INDEX
	Lenient    bool // IF NOT EXISTS, or IF EXISTS
	// Definition has only its name if it is to be dropped, and may have none if it is to be created.
	Definition graph.Definition
	// Key is a NODE KEY or RELATIONSHIP KEY: a Unique whose properties are also required.
	Key bool
}

// A Query is one or more parts, joined by UNION.
type Query struct {
	Pos
	Parts    [][]Clause
	UnionAll bool

	// Columns is checked, and empty if the query returns nothing. With one part they
	// are the variables of its RETURN's items. With more they have slots of their
	// own, and each part's items are in their order.
	Columns []*Variable
}

// A Clause is a pointer to one of the clause types of this file.
type Clause interface{ At() int }

// IsUpdating reports whether a clause is of a kind that is there only to write.
func IsUpdating(clause Clause) bool {
	switch clause.(type) {
	case *Create, *Merge, *Set, *Delete, *Foreach:
		return true
	default:
		return false
	}
}

// A Match is [OPTIONAL] MATCH. Where may be nil.
type Match struct {
	Pos
	Optional bool
	Paths    []*Path
	Where    Expr
}

// An Unwind is UNWIND List AS Variable.
type Unwind struct {
	Pos
	List     Expr
	Variable *Variable
}

// A Projection is WITH or RETURN. Its steps are, in order: items, DISTINCT, ORDER BY,
// SKIP, LIMIT, WHERE.
//
// Once it is checked, * has been replaced by items, and every item has a Variable
// with the column's name. An item that is just a variable has that one's slot, even
// under another name. Any other has a new slot. If there is DISTINCT or an aggregate:
//
//   - outside the arguments of its aggregates, an item that has some uses only the
//     slots of the items that have none, of its own local variables, and of those
//     that the enclosing query gives to a subquery;
//   - Order and Where have no aggregate, and use only the items' slots and those others.
//
// Otherwise Order and Where may also use the variables from before the clause.
type Projection struct {
	Pos
	Return      bool
	Distinct    bool
	Star        bool
	Items       []*Item
	Order       []*SortKey
	Skip, Limit Expr // may be nil
	Where       Expr // may be nil
}

// An Item is one column of a Projection.
type Item struct {
	Expr     Expr
	Text     string    // of Expr, as written
	Variable *Variable // the alias; nil if there is none, until checked
}

// A SortKey is one expression of ORDER BY.
type SortKey struct {
	Expr       Expr
	Descending bool
}

// A Create is CREATE. Once checked, its labels are all Required,
// and each edge has one type and a direction.
type Create struct {
	Pos
	Paths []*Path
}

// A Merge is MERGE. Its path is checked as a Create's is, but edges may lack a direction.
type Merge struct {
	Pos
	Path              *Path
	OnCreate, OnMatch []*Change
}

// A Set is SET or REMOVE.
type Set struct {
	Pos
	Changes []*Change
}

// A ChangeKind is the form of a Change.
type ChangeKind uint8

// The forms.
const (
	SetProperty       ChangeKind = iota // Subject.key = Value, or Subject[Key] = Value. REMOVE has a null Literal
	ReplaceProperties                   // Subject = Value
	AddProperties                       // Subject += Value
	AddLabels                           // Subject:A:B
	RemoveLabels
)

// A Change is one item of SET or REMOVE.
type Change struct {
	Pos
	Kind    ChangeKind
	Subject Expr
	Key     Expr // a string Literal for Subject.key
	Value   Expr
	Labels  []string
	Dynamic []Expr // labels written $(…): each a name, or a list of names
}

// A Delete is [DETACH] DELETE.
type Delete struct {
	Pos
	Detach  bool
	Targets []Expr
}

// A Finish is FINISH, after anything but an updating clause, where it says nothing new.
type Finish struct{ Pos }

// A Foreach is FOREACH (Variable IN List | Clauses).
type Foreach struct {
	Pos
	Variable *Variable
	List     Expr
	Clauses  []Clause
}

// A CallProcedure is CALL name(…) YIELD … WHERE …. Commands such as SHOW INDEXES are
// given as a call of a procedure whose name is the command's, with its space.
//
// Once it is checked, its arguments are explicit and its yields listed, and one that
// stood alone is followed by a RETURN of them, if there are any.
type CallProcedure struct {
	Pos
	Optional  bool
	Name      string
	Implicit  bool // it has no parentheses, so its arguments are the parameters of their names
	Arguments []Expr
	YieldAll  bool
	Brief     bool // a command with no YIELD, whose YieldAll leaves out the details
	Yields    []*Yield
	Where     Expr // may be nil
}

// A Yield is Field AS Variable.
type Yield struct {
	Field    string
	Variable *Variable
}

// A CallSubquery is CALL (Imports) { Query } IN TRANSACTIONS OF Rows ROWS. Once
// checked, the query refers to what it imports by the same slots as outside. Its
// Columns are new variables for the clauses that follow.
type CallSubquery struct {
	Pos
	Optional  bool
	Scoped    bool // it has parentheses; otherwise a leading WITH imports
	ImportAll bool
	Imports   []*Variable
	Query     *Query
	Batched   bool
	Rows      Expr // may be nil
	OnError   OnError
}

// An OnError says what follows a batch that has failed. With none the query ends.
type OnError string

// After either, a row that no committed batch has taken goes on with nulls.
const (
	Continue OnError = "CONTINUE" // with the next batch
	Break    OnError = "BREAK"    // and run no more batches
)

// A LoadCSV is LOAD CSV [WITH HEADERS] FROM URL AS Variable [FIELDTERMINATOR Delimiter].
type LoadCSV struct {
	Pos
	Headers   bool
	URL       Expr
	Variable  *Variable
	Delimiter string // empty for the default
}
