package topology

import (
	"context"
	"errors"
	"iter"
	"math/rand/v2"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
)

// A dump is one revision of the graph, as each way of reading it gave it.
type dump struct {
	Nodes   []node   `json:"nodes"` // by a scan
	Edges   []edge   `json:"edges"` // by a scan of each type
	Lookups []lookup `json:"lookups"`
	Counts  []count  `json:"counts"`
	// Only a final audit has the kept edges, which grow with the run.
	Final bool     `json:"final,omitempty"`
	Kept  []serial `json:"kept,omitempty"`
}

type node struct {
	ID     graph.NodeID `json:"id"`
	Key    string       `json:"key,omitempty"`
	Labels []string     `json:"labels,omitempty"`
	Email  string       `json:"email,omitempty"`
	City   string       `json:"city,omitempty"`
	Name   string       `json:"name,omitempty"`
	Out    []edge       `json:"out,omitempty"`
	In     []edge       `json:"in,omitempty"`
	// NotFound: the scan gave it, but reading its edges said that it does not exist.
	NotFound bool `json:"not_found,omitempty"`
}

type edge struct {
	ID   graph.EdgeID `json:"id"`
	From graph.NodeID `json:"from"`
	Type string       `json:"type"`
	To   graph.NodeID `json:"to"`
}

// A lookup finds the people with a value from Low to High: by equality, if those are the same.
type lookup struct {
	Property string         `json:"property"`
	Low      string         `json:"low"`
	High     string         `json:"high"`
	Found    []graph.NodeID `json:"found"`
}

type count struct {
	Scope graph.Scope `json:"scope"`
	N     uint64      `json:"n"`
}

func audit(ctx context.Context, p *workload.Process, target workload.Target, level client.Level, final bool) history.Op {
	levels := map[client.Level]string{client.Linearizable: "linearizable", client.Session: "session", client.Stale: "stale"}
	op := history.Op{Process: p.ID, Member: target.Name, Kind: "audit", Input: levels[level]}
	return p.Recorder.Do(op, func() (any, error) {
		var d dump
		err := target.View(ctx, func(tx *client.Tx) error {
			d = dump{Final: final, Lookups: pickLookups(p.Rand)}
			if err := d.readElements(tx); err != nil {
				return err
			}
			return d.readIndexes(tx)
		}, level)
		if err != nil {
			return nil, err
		}
		return d, nil
	})
}

// pickLookups covers each index whole, by one value, and by a range.
func pickLookups(r *rand.Rand) (lookups []lookup) {
	add := func(property string, value func(int) string, n int) {
		one, low := value(r.IntN(n)), r.IntN(n-1)
		lookups = append(lookups,
			lookup{Property: property, Low: value(0), High: value(n - 1)},
			lookup{Property: property, Low: one, High: one},
			lookup{Property: property, Low: value(low), High: value(low + 1 + r.IntN(n-1-low))})
	}
	add(emailProperty, email, emails)
	add(cityProperty, city, cities)
	return lookups
}

func (d *dump) readElements(tx *client.Tx) (err error) {
	if d.Nodes, err = collect(tx.Nodes(""), toNode); err != nil {
		return err
	}
	for i := range d.Nodes {
		n := &d.Nodes[i]
		if n.has(anchorLabel) && !d.Final {
			continue
		}
		if n.Out, err = collect(tx.EdgesOf(client.NodeID(n.ID), client.Follow{}), toEdge); err == nil {
			n.In, err = collect(tx.EdgesOf(client.NodeID(n.ID), client.Follow{Direction: graph.Incoming}), toEdge)
		}
		if n.NotFound = errors.Is(err, graph.ErrNotFound); err != nil && !n.NotFound {
			return err
		}
	}
	for _, edgeType := range []string{addedType, mergedType, checkedType} {
		edges, err := collect(tx.FindEdges(edgeType, client.Criteria{}), toEdge)
		if err != nil {
			return err
		}
		d.Edges = append(d.Edges, edges...)
	}
	if d.Final {
		return d.readKeptEdges(tx)
	}
	return nil
}

func (d *dump) readIndexes(tx *client.Tx) (err error) {
	for i, l := range d.Lookups {
		q := client.Where(l.Property, l.Low)
		if l.Low != l.High {
			q = client.Criteria{Properties: []string{l.Property}, Lower: &client.Bound{Value: l.Low}, Upper: &client.Bound{Value: l.High}}
		}
		if d.Lookups[i].Found, err = collect(tx.FindNodes(personLabel, q), func(n graph.Node) graph.NodeID { return n.ID }); err != nil {
			return err
		}
	}
	var leftOut uint64
	if !d.Final {
		if leftOut, err = tx.Count(graph.EdgeType(keptType)); err != nil {
			return err
		}
	}
	for _, scope := range []graph.Scope{
		graph.Label(""), graph.Label(personLabel), graph.Label(tagLabel),
		graph.EdgeType(""), graph.EdgeType(addedType), graph.EdgeType(mergedType), graph.EdgeType(checkedType),
	} {
		n, err := tx.Count(scope)
		if err != nil {
			return err
		}
		if scope == graph.EdgeType("") {
			n -= leftOut
		}
		d.Counts = append(d.Counts, count{scope, n})
	}
	return nil
}

func collect[E, T any](elements iter.Seq2[E, error], convert func(E) T) (all []T, _ error) {
	for e, err := range elements {
		if err != nil {
			return nil, err
		}
		all = append(all, convert(e))
	}
	return all, nil
}

func toNode(n graph.Node) node {
	text := func(property string) string {
		s, _ := n.Properties[property].AsString()
		return s
	}
	return node{ID: n.ID, Key: n.Key, Labels: n.Labels, Email: text(emailProperty), City: text(cityProperty), Name: text(nameProperty)}
}

func toEdge(e graph.Edge) edge { return edge{e.ID, e.From, e.Type, e.To} }
