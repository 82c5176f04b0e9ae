package state

import (
	"cmp"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/cowtree"
	"github.com/graftdb/graft/storage/internal/ident"
)

// counts holds the number of elements that have each label, or each type.
type counts struct{ entries cowtree.Tree[countEntry] }

type countEntry struct {
	token ident.Token
	count int
}

func (a countEntry) Compare(b countEntry) int { return cmp.Compare(a.token, b.token) }

func (a countEntry) Rank() uint64 { return uint64(a.token) }

func newCounts(byToken []int) (c counts) {
	owner := &cowtree.Owner{}
	for token, count := range byToken {
		c.add(owner, ident.Token(token), count)
	}
	return c
}

func (c *counts) of(token ident.Token) int {
	entry, _ := c.entries.Get(countEntry{token: token})
	return entry.count
}

func (c *counts) add(owner *cowtree.Owner, token ident.Token, change int) {
	if change != 0 {
		c.entries.Set(owner, countEntry{token, c.of(token) + change})
	}
}

// Count returns the number of elements in a scope. An empty name stands for all.
func (g *Graph) Count(scope graph.Scope) int {
	switch {
	case scope.Name == "" && scope.Edges:
		return g.EdgeSlots.Live()
	case scope.Name == "":
		return g.NodeSlots.Live()
	case scope.Edges:
		return g.typeCounts.of(g.Types.Token(scope.Name))
	default:
		return g.labelCounts.of(g.Labels.Token(scope.Name))
	}
}

// countLabel must precede the change to the cell.
func (g *Graph) countLabel(owner *cowtree.Owner, label labelEntry) {
	switch had := !g.Cell(base.Labels, label.slot, label.column).IsNull(); {
	case label.present && !had:
		g.labelCounts.add(owner, label.column, 1)
	case had && !label.present:
		g.labelCounts.add(owner, label.column, -1)
	}
}
