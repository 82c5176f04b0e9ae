package client

import (
	"context"
	"fmt"
	"iter"

	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
)

// Criteria select the elements that have all of Properties and whose values
// match, ordered by those values. An index on exactly those properties makes it
// fast, and changes no answer.
//
// Values are anything that graph.ValueOf takes, and compare as in openCypher: 1
// equals 1.0, true does not equal 1, NaN and nil equal nothing, and a bound
// matches only values of its own kind.
type Criteria struct {
	// With no Properties, every element is selected, in no particular order.
	Properties []string
	// Equal gives values for the first so many properties.
	Equal []any
	// Lower and Upper, or else Prefix, restrict the property after those.
	Lower, Upper *Bound
	Prefix       *string
	Descending   bool
	// Limit is the most elements to yield, or 0 for all.
	Limit int
}

// A Bound is one end of a range.
type Bound struct {
	Value     any
	Exclusive bool
}

// Where returns the criteria for elements whose property equals the value.
func Where(property string, value any) Criteria {
	return Criteria{Properties: []string{property}, Equal: []any{value}}
}

// FindNodes yields the nodes with the label that match the criteria.
func (c *Client) FindNodes(ctx context.Context, label string, q Criteria, options ...ReadOption) iter.Seq2[graph.Node, error] {
	return findNodes(label, q).from(ctx, c, options)
}

// FindEdges yields the edges of the type that match the criteria.
func (c *Client) FindEdges(ctx context.Context, edgeType string, q Criteria, options ...ReadOption) iter.Seq2[graph.Edge, error] {
	return findEdges(edgeType, q).from(ctx, c, options)
}

func findNodes(label string, q Criteria) listing[graftv1.FindResponse, *graftv1.Node, graph.Node] {
	return find(graph.Label(label), q, (*graftv1.FindResponse).GetNodes, wire.ToNode)
}

func findEdges(edgeType string, q Criteria) listing[graftv1.FindResponse, *graftv1.Edge, graph.Edge] {
	return find(graph.EdgeType(edgeType), q, (*graftv1.FindResponse).GetEdges, wire.ToEdge)
}

func find[M, E any](scope graph.Scope, q Criteria, elements func(*graftv1.FindResponse) []M, convert func(M) (E, error)) (l listing[graftv1.FindResponse, M, E]) {
	request := l.findRequest(scope, q)
	l.open = func(ctx context.Context, rpc graftv1.GraftClient, o *graftv1.ReadOptions) (graftv1.Graft_FindClient, error) {
		own := proto.CloneOf(request)
		own.Options = o
		return rpc.Find(ctx, own)
	}
	l.statement = &graftv1.TransactRequest{Step: &graftv1.TransactRequest_Find{Find: request}}
	l.position, l.page = (*graftv1.FindResponse).GetPosition, (*graftv1.TransactResponse).GetFind
	l.elements, l.convert = elements, convert
	return l
}

func (a *arguments) findRequest(scope graph.Scope, q Criteria) *graftv1.FindRequest {
	value := func(x any) graph.Value {
		v, err := graph.ValueOf(x)
		a.check(err)
		return v
	}
	bound := func(b *Bound) *graph.Bound {
		if b == nil {
			return nil
		}
		return &graph.Bound{Value: value(b.Value), Exclusive: b.Exclusive}
	}
	query := graph.Criteria{Scope: scope, Properties: q.Properties, Lower: bound(q.Lower), Upper: bound(q.Upper), Prefix: q.Prefix, Descending: q.Descending}
	for _, x := range q.Equal {
		query.Equal = append(query.Equal, value(x))
	}
	if q.Limit < 0 {
		a.check(fmt.Errorf("%w: the limit is %d; make it positive, or 0 for none", graph.ErrInvalid, q.Limit))
	}
	if a.check(query.Check()); a.err != nil {
		return nil
	}
	request := wire.FromQuery(query)
	request.Limit = uint64(q.Limit)
	if proto.Size(request) > wire.MaxWriteBytes {
		a.check(fmt.Errorf("%w: the query's values have over %d MiB; compare fewer", graph.ErrLimit, wire.MaxWriteBytes>>20))
	}
	return request
}
