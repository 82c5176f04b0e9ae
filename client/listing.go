package client

import (
	"context"
	"fmt"
	"math"

	"google.golang.org/grpc"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
)

// A listing is a read that is answered in pages R, whose messages M become
// elements E. It can be a call of its own, or a statement of a transaction.
type listing[R, M, E any] struct {
	arguments

	open     func(context.Context, graftv1.GraftClient, *graftv1.ReadOptions) (grpc.ServerStreamingClient[R], error)
	position func(*R) *graftv1.Position

	statement *graftv1.TransactRequest
	page      func(*graftv1.TransactResponse) *R

	elements func(*R) []M
	convert  func(M) (E, error)
}

// yieldPage reports whether the iteration goes on.
func (l listing[R, M, E]) yieldPage(page *R, yield func(E, error) bool) bool {
	for _, message := range l.elements(page) {
		if element, err := l.convert(message); !yield(element, err) || err != nil {
			return false
		}
	}
	return true
}

func listNodes(label string) (l listing[graftv1.ScanNodesResponse, *graftv1.Node, graph.Node]) {
	l.optionalName("label", label)
	request := func(o *graftv1.ReadOptions) *graftv1.ScanNodesRequest {
		return &graftv1.ScanNodesRequest{Options: o, Label: label}
	}
	l.open = func(ctx context.Context, rpc graftv1.GraftClient, o *graftv1.ReadOptions) (graftv1.Graft_ScanNodesClient, error) {
		return rpc.ScanNodes(ctx, request(o))
	}
	l.statement = &graftv1.TransactRequest{Step: &graftv1.TransactRequest_ScanNodes{ScanNodes: request(nil)}}
	l.position, l.page = (*graftv1.ScanNodesResponse).GetPosition, (*graftv1.TransactResponse).GetScanNodes
	l.elements, l.convert = (*graftv1.ScanNodesResponse).GetNodes, wire.ToNode
	return l
}

func listEdges(node NodeRef, follow Follow) (l listing[graftv1.EdgesOfResponse, *graftv1.Edge, graph.Edge]) {
	start, filter := l.node(node), l.filter(follow)
	request := func(o *graftv1.ReadOptions) *graftv1.EdgesOfRequest {
		return &graftv1.EdgesOfRequest{Options: o, Node: start, Filter: filter}
	}
	l.open = func(ctx context.Context, rpc graftv1.GraftClient, o *graftv1.ReadOptions) (graftv1.Graft_EdgesOfClient, error) {
		return rpc.EdgesOf(ctx, request(o))
	}
	l.statement = &graftv1.TransactRequest{Step: &graftv1.TransactRequest_EdgesOf{EdgesOf: request(nil)}}
	l.position, l.page = (*graftv1.EdgesOfResponse).GetPosition, (*graftv1.TransactResponse).GetEdgesOf
	l.elements, l.convert = (*graftv1.EdgesOfResponse).GetEdges, wire.ToEdge
	return l
}

func listNeighbors(node NodeRef, follow Follow, depth int) (l listing[graftv1.NeighborsResponse, *graftv1.Node, graph.Node]) {
	if depth < 1 {
		l.check(fmt.Errorf("%w: the depth is %d; make it at least 1", graph.ErrInvalid, depth))
	}
	start, filter, hops := l.node(node), l.filter(follow), uint32(min(uint64(depth), math.MaxUint32))
	request := func(o *graftv1.ReadOptions) *graftv1.NeighborsRequest {
		return &graftv1.NeighborsRequest{Options: o, Node: start, Filter: filter, Depth: hops}
	}
	l.open = func(ctx context.Context, rpc graftv1.GraftClient, o *graftv1.ReadOptions) (graftv1.Graft_NeighborsClient, error) {
		return rpc.Neighbors(ctx, request(o))
	}
	l.statement = &graftv1.TransactRequest{Step: &graftv1.TransactRequest_Neighbors{Neighbors: request(nil)}}
	l.position, l.page = (*graftv1.NeighborsResponse).GetPosition, (*graftv1.TransactResponse).GetNeighbors
	l.elements, l.convert = (*graftv1.NeighborsResponse).GetNodes, wire.ToNode
	return l
}
