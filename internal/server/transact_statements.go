package server

import (
	"errors"
	"fmt"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/batch"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

// statement answers one. It returns only an error that ends the transaction.
func (t *transaction) statement(req *graftv1.TransactRequest) error {
	resp, err := t.answer(req)
	switch {
	case t.ctx.Err() != nil:
		return t.ctx.Err()
	case errors.Is(err, storage.ErrTooLarge), errors.Is(err, replication.ErrNotLeader):
		return err
	case err != nil && req.GetWrite() != nil:
		resp.Answer = &graftv1.TransactResponse_Failure{Failure: writeFailure(err, graftv1.Outcome_OUTCOME_NOT_COMMITTED).Failure}
	case err != nil:
		resp.Answer = &graftv1.TransactResponse_Failure{Failure: toFailure(err).Failure}
	}
	return t.stream.Send(resp)
}

func (t *transaction) answer(req *graftv1.TransactRequest) (_ *graftv1.TransactResponse, err error) {
	resp := &graftv1.TransactResponse{}
	switch step := req.GetStep().(type) {
	case *graftv1.TransactRequest_Write:
		a := &graftv1.TransactResponse_Write{Write: &graftv1.WriteResponse{}}
		a.Write.Results, err = t.write(step.Write)
		resp.Answer = a
	case *graftv1.TransactRequest_GetNode:
		a := &graftv1.TransactResponse_GetNode{}
		a.GetNode, err = readIn(t, reading.getNode, step.GetNode)
		resp.Answer = a
	case *graftv1.TransactRequest_GetEdge:
		a := &graftv1.TransactResponse_GetEdge{}
		a.GetEdge, err = readIn(t, reading.getEdge, step.GetEdge)
		resp.Answer = a
	case *graftv1.TransactRequest_GetProperty:
		a := &graftv1.TransactResponse_GetProperty{}
		a.GetProperty, err = readIn(t, reading.getProperty, step.GetProperty)
		resp.Answer = a
	case *graftv1.TransactRequest_ShortestPath:
		a := &graftv1.TransactResponse_ShortestPath{}
		a.ShortestPath, err = readIn(t, reading.shortestPath, step.ShortestPath)
		resp.Answer = a
	case *graftv1.TransactRequest_Count:
		a := &graftv1.TransactResponse_Count{}
		a.Count, err = readIn(t, reading.count, step.Count)
		resp.Answer = a
	case *graftv1.TransactRequest_Query:
		resp.Answer, err = &graftv1.TransactResponse_End{End: &graftv1.EndOfPages{}}, t.query(step.Query)
	default:
		resp.Answer, err = &graftv1.TransactResponse_End{End: &graftv1.EndOfPages{}}, t.sendPages(req)
	}
	return resp, err
}

func (t *transaction) write(req *graftv1.WriteRequest) (results []*graftv1.OperationResult, err error) {
	if t.txn == nil {
		return nil, fmt.Errorf("%w: a read-only transaction cannot write", graph.ErrInvalid)
	}
	if err := checkSize(req); err != nil {
		return nil, err
	}
	err = t.txn.Run(t.ctx, func(tx *storage.Tx) (seen bool, err error) {
		results, err = batch.Run(tx, req)
		return false, err
	})
	return results, err
}

func readIn[Request, Response any](t *transaction, read func(reading, Request) (Response, error), req Request) (resp Response, err error) {
	if t.txn == nil {
		return read(reading{Reader: t.view.Reader, ctx: t.ctx}, req)
	}
	err = t.txn.Run(t.ctx, func(tx *storage.Tx) (seen bool, err error) {
		resp, err = read(reading{Reader: tx.Reader, ctx: t.ctx}, req)
		return false, err
	})
	return resp, err
}

// sendPages holds back each page until the next exists, so that a statement with
// only one can still be run again.
func (t *transaction) sendPages(req *graftv1.TransactRequest) error {
	if t.txn == nil {
		return readPagesIn(reading{Reader: t.view.Reader, ctx: t.ctx}, req, t.sendPage)
	}
	var held *graftv1.TransactResponse
	err := t.txn.Run(t.ctx, func(tx *storage.Tx) (seen bool, err error) {
		held = nil
		err = readPagesIn(reading{Reader: tx.Reader, ctx: t.ctx}, req, func(page *graftv1.TransactResponse) error {
			if held, page = page, held; page == nil {
				return nil
			}
			seen = true
			return t.sendPage(page)
		})
		return seen, err
	})
	if err != nil {
		return err
	}
	return t.sendPage(held)
}

func (t *transaction) sendPage(page *graftv1.TransactResponse) error {
	if err := t.authorize(); err != nil {
		return err
	}
	return t.stream.Send(page)
}

func readPagesIn(r reading, req *graftv1.TransactRequest, send func(*graftv1.TransactResponse) error) error {
	switch step := req.GetStep().(type) {
	case *graftv1.TransactRequest_ScanNodes:
		return r.scanNodes(step.ScanNodes, func(page *graftv1.ScanNodesResponse) error {
			return send(&graftv1.TransactResponse{Answer: &graftv1.TransactResponse_ScanNodes{ScanNodes: page}})
		})
	case *graftv1.TransactRequest_EdgesOf:
		return r.edgesOf(step.EdgesOf, func(page *graftv1.EdgesOfResponse) error {
			return send(&graftv1.TransactResponse{Answer: &graftv1.TransactResponse_EdgesOf{EdgesOf: page}})
		})
	case *graftv1.TransactRequest_Neighbors:
		return r.neighbors(step.Neighbors, func(page *graftv1.NeighborsResponse) error {
			return send(&graftv1.TransactResponse{Answer: &graftv1.TransactResponse_Neighbors{Neighbors: page}})
		})
	case *graftv1.TransactRequest_Find:
		return r.find(step.Find, func(page *graftv1.FindResponse) error {
			return send(&graftv1.TransactResponse{Answer: &graftv1.TransactResponse_Find{Find: page}})
		})
	default:
		return fmt.Errorf("%w: the step is empty, a second begin, or of a kind that this member does not know", graph.ErrInvalid)
	}
}
