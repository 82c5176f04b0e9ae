package plan

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/syntax"
)

// Names holds the names of a statement's variables.
type Names map[ast.Slot]string

// NamesOf collects them.
func NamesOf(q *ast.Query) Names {
	names := Names{}
	ast.WalkQuery(q, func(e ast.Expr) bool {
		if v, ok := e.(*ast.Variable); ok && !v.Anonymous && names[v.Slot] == "" {
			names[v.Slot] = syntax.Quote(v.Name)
		}
		return true
	})
	for _, column := range q.Columns {
		names[column.Slot] = cmp.Or(names[column.Slot], syntax.Quote(column.Name))
	}
	return names
}

func (n Names) of(slots ...ast.Slot) string {
	return joined(slots, func(slot ast.Slot) string { return cmp.Or(n[slot], "anon_"+strconv.Itoa(int(slot))) })
}

func joined[T any](items []T, text func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return strings.Join(texts, ", ")
}

// labelled returns a label and an expression, or nothing if there is no expression.
func labelled(label string, e ast.Expr) string {
	if e == nil {
		return ""
	}
	return " " + label + " " + syntax.Format(e)
}

func (n Names) hop(h Hop, length string) string {
	var types string
	for i, name := range h.Types {
		types += [...]string{":", "|"}[min(i, 1)] + syntax.Quote(name)
	}
	left, right := "-", "-"
	switch h.Direction {
	case graph.Outgoing:
		right = "->"
	case graph.Incoming:
		left = "<-"
	}
	return fmt.Sprintf("(%s)%s[%s%s%s]%s(%s)", n.of(h.From), left, n[h.Edge], types, length, right, n.of(h.To))
}

func (n Names) walk(w Walk) string {
	length := fmt.Sprintf("*%d..", w.Min)
	if w.Max < math.MaxInt {
		length += strconv.Itoa(w.Max)
	}
	text := n.hop(w.Hop, length)
	for _, each := range append(w.EachEdge[:len(w.EachEdge):len(w.EachEdge)], w.EachNode...) {
		text += labelled("each", each.Where)
	}
	return text
}

// Describe implements Operator.
func (o *ScanNodes) Describe(n Names) (string, string, []Pipeline) {
	if o.Label == "" {
		return "ScanAllNodes", n.of(o.Node), nil
	}
	return "ScanLabel", n.of(o.Node) + ":" + syntax.Quote(o.Label), nil
}

// Describe implements Operator.
func (o *Seek) Describe(n Names) (string, string, []Pipeline) {
	if o.By == ByKey {
		return "SeekKey", n.of(o.Element) + labelled("by", o.Value), nil
	}
	return "SeekID", n.of(o.Element) + labelled("by", o.Value), nil
}

// Describe implements Operator.
func (o *SeekIndex) Describe(n Names) (string, string, []Pipeline) {
	details := fmt.Sprintf("%s:%s(%s)", n.of(o.Element), syntax.Quote(o.Scope.Name), joined(o.Properties, syntax.Quote))
	if len(o.Equal) > 0 {
		details += " by " + joined(o.Equal, syntax.Format)
	}
	if details += labelled("from", o.Lower) + labelled("to", o.Upper) + labelled("starting with", o.Prefix); o.Descending {
		details += " descending"
	}
	return "SeekIndex", details, nil
}

// Describe implements Operator.
func (o *HashJoin) Describe(n Names) (string, string, []Pipeline) {
	_, scanned, _ := o.ScanNodes.Describe(n)
	return "HashJoin", scanned + labelled("on", o.Key) + labelled("=", o.Probe), nil
}

// Describe implements Operator.
func (o *Expand) Describe(n Names) (string, string, []Pipeline) {
	if o.Into {
		return "ExpandInto", n.hop(o.Hop, ""), nil
	}
	if o.AtHub != nil {
		return "ExpandOrSeek", n.hop(o.Hop, ""), []Pipeline{o.AtHub}
	}
	return "Expand", n.hop(o.Hop, ""), nil
}

// Describe implements Operator.
func (*RaiseErrors) Describe(Names) (string, string, []Pipeline) { return "RaiseErrors", "", nil }

// Describe implements Operator.
func (o *EdgeEnds) Describe(n Names) (string, string, []Pipeline) {
	return "EdgeEnds", n.hop(o.Hop, ""), nil
}

// Describe implements Operator.
func (o *ExpandPaths) Describe(n Names) (string, string, []Pipeline) {
	return "ExpandPaths", n.walk(o.Walk), nil
}

// Describe implements Operator.
func (o *ExpandReachable) Describe(n Names) (string, string, []Pipeline) {
	return "ExpandReachable", n.walk(o.Walk), nil
}

// Describe implements Operator.
func (o *ShortestPaths) Describe(n Names) (string, string, []Pipeline) {
	details := n.walk(o.Walk)
	for _, where := range o.Where {
		details += labelled("where", where)
	}
	if o.All {
		return "AllShortestPaths", details, nil
	}
	return "ShortestPath", details, nil
}

// Describe implements Operator.
func (o *MakePath) Describe(n Names) (string, string, []Pipeline) {
	return "MakePath", n.of(o.Path), nil
}

// Describe implements Operator.
func (o *Filter) Describe(Names) (string, string, []Pipeline) {
	return "Filter", syntax.Format(o.Where), nil
}

// Describe implements Operator.
func (o *Apply) Describe(Names) (string, string, []Pipeline) {
	if o.Optional {
		return "OptionalApply", "", []Pipeline{o.Inner}
	}
	return "Apply", "", []Pipeline{o.Inner}
}

// Describe implements Operator.
func (o *ApplyInBatches) Describe(Names) (string, string, []Pipeline) {
	return "ApplyInBatches", strings.TrimSpace(labelled("of", o.Size)), []Pipeline{o.Inner}
}

// Describe implements Operator.
func (o *Union) Describe(Names) (string, string, []Pipeline) { return "Union", "", o.Parts }

// Describe implements Operator.
func (o *Unwind) Describe(n Names) (string, string, []Pipeline) {
	return "Unwind", n.of(o.Item) + labelled("in", o.List), nil
}

// Describe implements Operator.
func (o *LoadCSV) Describe(Names) (string, string, []Pipeline) {
	return "LoadCSV", syntax.Format(o.URL), nil
}

// Describe implements Operator.
func (o *CallProcedure) Describe(Names) (string, string, []Pipeline) {
	return "CallProcedure", o.Procedure.Name + "(" + joined(o.Arguments, syntax.Format) + ")", nil
}

// Describe implements Operator.
func (o *Project) Describe(Names) (string, string, []Pipeline) {
	return "Project", joined(o.Exprs, syntax.Format), nil
}

// Describe implements Operator.
func (o *Aggregate) Describe(n Names) (string, string, []Pipeline) {
	details := joined(o.Calls, func(call *ast.Call) string { return syntax.Format(call) })
	if len(o.Keys) > 0 {
		details += " by " + n.of(o.Keys...)
	}
	return "Aggregate", details, nil
}

// Describe implements Operator.
func (o *CountScope) Describe(Names) (string, string, []Pipeline) {
	if o.Scope.Edges {
		return "CountEdges", o.Scope.Name, nil
	}
	return "CountNodes", o.Scope.Name, nil
}

// Describe implements Operator.
func (o *Distinct) Describe(n Names) (string, string, []Pipeline) {
	return "Distinct", n.of(o.Keys...), nil
}

// Describe implements Operator.
func (o *Sort) Describe(Names) (string, string, []Pipeline) {
	details := joined(o.Keys, func(key *ast.SortKey) string {
		if key.Descending {
			return syntax.Format(key.Expr) + " DESC"
		}
		return syntax.Format(key.Expr)
	})
	if o.Limit != nil {
		return "Top", details, nil
	}
	return "Sort", details, nil
}

// Describe implements Operator.
func (o *Slice) Describe(Names) (string, string, []Pipeline) {
	return "Slice", strings.TrimSpace(labelled("skip", o.Skip) + labelled("limit", o.Limit)), nil
}

// Describe implements Operator.
func (o *Eager) Describe(n Names) (string, string, []Pipeline) { return "Eager", n.of(o.Keep...), nil }

// Describe implements Operator.
func (o *Create) Describe(n Names) (string, string, []Pipeline) {
	return "Create", n.of(declaredBy(o.Paths)...), nil
}

// Describe implements Operator.
func (o *Merge) Describe(n Names) (string, string, []Pipeline) {
	return "Merge", n.of(o.Slots...), []Pipeline{o.Match}
}

// Describe implements Operator.
func (o *Set) Describe(Names) (string, string, []Pipeline) {
	return "Set", joined(o.Changes, func(c *ast.Change) string { return syntax.Format(c.Subject) }), nil
}

// Describe implements Operator.
func (o *Delete) Describe(Names) (string, string, []Pipeline) {
	if o.Detach {
		return "DetachDelete", joined(o.Targets, syntax.Format), nil
	}
	return "Delete", joined(o.Targets, syntax.Format), nil
}
