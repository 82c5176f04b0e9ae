package storage

import (
	"fmt"
	"iter"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/codec"
)

// A Commit is one transaction of a log record, whose memory it shares.
type Commit struct {
	Revision uint64
	Time     int64 // in Unix nanoseconds

	steps string
	end   int // in the record's body
}

// Commits yields the transactions in the body of a log record. If that is
// malformed, ErrDamaged is the last thing that it yields.
func Commits(body []byte) iter.Seq2[Commit, error] {
	return func(yield func(Commit, error) bool) {
		text, start := codec.Borrow(body), 0
		r := codec.NewReader(text)
		for r.Len() > 0 {
			at := len(text) - r.Len()
			if step := r.Byte(); step == stepCommit {
				c := Commit{Revision: r.Uvarint(), Time: r.Varint(), steps: text[start:at]}
				c.end = len(text) - r.Len()
				if start = c.end; r.Err() == nil && !yield(c, nil) {
					return
				}
			} else if !skipStep(&r, step) {
				readChange(&r, graph.ChangeKind(step), &graph.Change{})
			}
		}
		if err := r.Err(); err != nil {
			yield(Commit{}, fmt.Errorf("%w: a log record: %w", ErrDamaged, err))
		}
	}
}

// A Filter selects changes: those to a node that has one of its labels at any
// point of the transaction, to an edge of one of its types, and to a definition
// on either. An empty one selects all.
type Filter map[graph.Scope]bool

// Changes yields what the transaction did that f selects, in order. Each is
// valid until the next, and its fields as long as the record is.
func (c Commit) Changes(f Filter) iter.Seq[*graph.Change] {
	return func(yield func(*graph.Change) bool) {
		subjects := c.subjects(f)
		for step, change := range c.eachStep {
			var selected bool
			switch step {
			case stepNode, stepEdge:
				continue
			case stepDefine, stepDrop:
				selected = f[change.Definition.Scope]
			default:
				s := subjects[elementOf(change)]
				if change.Kind == graph.KeySet {
					s.name = change.Key
					subjects[elementOf(change)] = s
				}
				if selected = s.selected; change.Edge != 0 {
					change.Type, change.From, change.To = s.name, s.from, s.to
				} else {
					change.Key, change.Labels = s.name, s.labels
				}
			}
			if (selected || len(f) == 0) && !yield(change) {
				return
			}
		}
	}
}

// eachStep yields the changes and the descriptions, with the fields that they hold.
func (c Commit) eachStep(yield func(step byte, change *graph.Change) bool) {
	var change graph.Change
	for r := codec.NewReader(c.steps); r.Len() > 0; {
		step := r.Byte()
		switch change = (graph.Change{}); step {
		case stepNode:
			readNode(&r, &change)
		case stepEdge:
			readEdge(&r, &change)
		case stepDefine:
			change.Kind, change.Definition = graph.Defined, new(readDefinition(&r))
		case stepDrop:
			change.Kind, change.Definition = graph.Dropped, new(readDefinition(&r))
		default:
			if skipStep(&r, step) {
				continue
			}
			readChange(&r, graph.ChangeKind(step), &change)
		}
		if !yield(step, &change) {
			return
		}
	}
}

// A description is what a transaction says of an element that it changed.
type description struct {
	name     string // a node's first key in the transaction, or an edge's type
	named    bool   // an earlier step has given that key
	labels   []string
	from, to graph.NodeID
	selected bool
}

// subjects follows the labels of a node from its creation. For an older one that
// is guesswork, which its description or deletion, coming last, overwrites.
func (c Commit) subjects(f Filter) map[element]description {
	subjects := map[element]description{}
	for step, change := range c.eachStep {
		e := elementOf(change)
		s := subjects[e]
		switch step {
		case byte(graph.NodeCreated), byte(graph.NodeDeleted), stepNode:
			if s.labels = change.Labels; !s.named {
				s.name, s.named = change.Key, true
			}
			s.selected = s.selected || slices.ContainsFunc(s.labels, func(label string) bool { return f[graph.Label(label)] })
		case byte(graph.KeySet):
			if !s.named {
				s.name, s.named = change.OldKey, true
			}
		case byte(graph.LabelAdded), byte(graph.LabelRemoved):
			s.selected = s.selected || f[graph.Label(change.Name)]
			if i, has := slices.BinarySearch(s.labels, change.Name); has && change.Kind == graph.LabelRemoved {
				s.labels = slices.Delete(s.labels, i, i+1)
			} else if !has && change.Kind == graph.LabelAdded {
				s.labels = slices.Insert(s.labels, i, change.Name)
			}
		case byte(graph.EdgeCreated), byte(graph.EdgeDeleted), stepEdge:
			s = description{name: change.Type, from: change.From, to: change.To, selected: f[graph.EdgeType(change.Type)]}
		default:
			continue
		}
		subjects[e] = s
	}
	return subjects
}
