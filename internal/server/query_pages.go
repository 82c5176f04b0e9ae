package server

import (
	"context"
	"fmt"

	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/internal/query"
	"github.com/graftdb/graft/replication"
)

// maxRecordedBytes bounds what the request table keeps of a query's answer.
const maxRecordedBytes = 16 << 10

type pageSender func(context.Context, *graftv1.QueryResponse) error

// queryPages is the query.Output of gRPC. It keeps rows encoded, which takes a
// fraction of the memory that messages would.
type queryPages struct {
	send    pageSender
	discard bool

	// For the first page, and nil after it.
	columns  []string
	position *graftv1.Position

	full  [][]byte // each has the rows of one QueryResponse
	last  []byte
	bytes int
}

func (p *queryPages) Add(row cypher.Row) (kept int, err error) {
	if p.discard {
		return 0, nil
	}
	if len(p.last) >= pageBytes {
		p.full, p.last = append(p.full, p.last), make([]byte, 0, pageBytes+pageBytes/16)
	}
	grown, err := appendRow(p.last, row)
	if err == nil {
		p.last, p.bytes = grown, p.bytes+len(grown)-len(p.last)
	}
	return p.bytes, err
}

func (p *queryPages) Reset() { p.full, p.last, p.bytes = nil, nil, 0 }

func (p *queryPages) Flush(ctx context.Context) error { return p.sendAll(ctx, nil) }

// finish sends the rest of the rows, and the summary.
func (p *queryPages) finish(ctx context.Context, result query.Result) error {
	return p.sendAll(ctx, toSummary(result))
}

func (p *queryPages) sendAll(ctx context.Context, summary *graftv1.QuerySummary) error {
	pages := append(p.full, p.last)
	p.Reset()
	for i := range pages {
		page := p.page(pages[i])
		if pages[i], p.columns, p.position = nil, nil, nil; i == len(pages)-1 {
			page.Summary = summary
		}
		if err := p.send(ctx, page); err != nil {
			return err
		}
	}
	return nil
}

func (p *queryPages) page(rows []byte) *graftv1.QueryResponse {
	page := &graftv1.QueryResponse{Columns: p.columns, Position: p.position}
	page.ProtoReflect().SetUnknown(rows) // marshalled as they are
	return page
}

// record is query.Once.Answer. It takes the form of a batch's answer, so that a Write
// can abandon a query's id too. Its one result, if that fits, is the query's only page.
func (p *queryPages) record(result query.Result, err error) []byte {
	if err != nil || p.bytes > maxRecordedBytes {
		return encodeAnswer(toReply(nil, err))
	}
	page := p.page(p.last)
	page.Summary = toSummary(result)
	encoded, err := proto.Marshal(page)
	if err != nil || len(encoded) > maxRecordedBytes {
		return encodeAnswer(toReply(nil, nil))
	}
	return encodeAnswer(toReply([]*graftv1.OperationResult{{Value: &graftv1.Value{Kind: &graftv1.Value_BytesValue{BytesValue: encoded}}}}, nil))
}

// replay answers with what record has made.
func (p *queryPages) replay(ctx context.Context, outcome replication.Outcome) error {
	resp, err := fromOutcome(outcome, nil)
	if err != nil {
		return err
	}
	page := &graftv1.QueryResponse{}
	if results := resp.GetResults(); len(results) != 1 || proto.Unmarshal(results[0].GetValue().GetBytesValue(), page) != nil || page.GetSummary() == nil {
		return afterCommit(fmt.Errorf("%w: an earlier attempt committed the query, and its answer was lost; one of over %d KiB is not kept, so read what you need",
			graph.ErrLimit, maxRecordedBytes>>10), resp.GetPosition())
	}
	page.Position = resp.GetPosition()
	return afterCommit(p.send(ctx, page), resp.GetPosition())
}

func toSummary(r query.Result) *graftv1.QuerySummary {
	return &graftv1.QuerySummary{
		NodesCreated: r.NodesCreated, NodesDeleted: r.NodesDeleted, EdgesCreated: r.EdgesCreated, EdgesDeleted: r.EdgesDeleted,
		LabelsAdded: r.LabelsAdded, LabelsRemoved: r.LabelsRemoved, PropertiesSet: r.PropertiesSet,
		IndexesAdded: r.IndexesAdded, IndexesRemoved: r.IndexesRemoved, ConstraintsAdded: r.ConstraintsAdded, ConstraintsRemoved: r.ConstraintsRemoved,
		Plan: appendPlan(nil, r.Plan), Profiled: r.Profiled, Warnings: fromWarnings(r.Warnings),
	}
}

func appendPlan(steps []*graftv1.PlanStep, o *cypher.PlanStep) []*graftv1.PlanStep {
	if o == nil {
		return steps
	}
	steps = append(steps, &graftv1.PlanStep{
		Operator: o.Operator, Details: validText(o.Details), EstimatedRows: o.EstimatedRows, Rows: o.Rows, Children: uint32(len(o.Children)),
	})
	for _, child := range o.Children {
		steps = appendPlan(steps, child)
	}
	return steps
}

func fromWarnings(warnings []cypher.Warning) (messages []*graftv1.Warning) {
	for _, w := range warnings {
		messages = append(messages, &graftv1.Warning{Code: w.Code, Message: w.Message})
	}
	return messages
}
