package client

import (
	"context"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
)

// Define adds an index or a constraint. An index is built in the background. A
// constraint is in force when Define returns, which on a large graph can take
// minutes; if the graph breaks it, the error matches graph.ErrConstraint and
// names an element. Defining the same again succeeds. Like a Write it applies
// once, and an error matches either ErrNotCommitted or ErrOutcomeUnknown.
func (c *Client) Define(ctx context.Context, d graph.Definition) error {
	return c.changeSchema(ctx, d.Check(), func(ctx context.Context, m *member, id *graftv1.RequestId) (*graftv1.Position, error) {
		response, err := m.rpc.Define(ctx, &graftv1.DefineRequest{Definition: wire.FromDefinition(d), Id: id})
		return response.GetPosition(), err
	})
}

// Drop removes an index or a constraint. A missing one is no error.
func (c *Client) Drop(ctx context.Context, name string) error {
	mistake := graph.CheckName("name of the index or constraint", name)
	return c.changeSchema(ctx, mistake, func(ctx context.Context, m *member, id *graftv1.RequestId) (*graftv1.Position, error) {
		response, err := m.rpc.Drop(ctx, &graftv1.DropRequest{Name: name, Id: id})
		return response.GetPosition(), err
	})
}

func (c *Client) changeSchema(
	ctx context.Context, mistake error, call func(context.Context, *member, *graftv1.RequestId) (*graftv1.Position, error),
) error {
	if mistake != nil {
		return wrapError(mistake).withOutcome(false)
	}
	failed := c.applyOnce(ctx, func(m *member, id *graftv1.RequestId) *failure {
		return m.attempt(ctx, func(ctx context.Context) error {
			position, err := call(ctx, m, id)
			c.session.observe(position)
			return err
		})
	})
	if failed != nil {
		return failed
	}
	return nil
}

// A DefinitionStatus describes an index or a constraint.
type DefinitionStatus struct {
	graph.Definition
	// Built is false while the member that answered is still building the index,
	// and scans instead.
	Built bool
}

// Schema returns the indexes and constraints, sorted by name.
func (c *Client) Schema(ctx context.Context, options ...ReadOption) ([]DefinitionStatus, error) {
	var a arguments
	level := c.level(&a, options)
	if a.err != nil {
		return nil, wrapError(a.err)
	}
	response, err := unary(ctx, c, toFollower, func(ctx context.Context, rpc graftv1.GraftClient) (*graftv1.GetSchemaResponse, error) {
		return rpc.GetSchema(ctx, &graftv1.GetSchemaRequest{Options: c.readOptions(level)})
	})
	if err != nil {
		return nil, err
	}
	c.saw(level, response.GetPosition())
	var schema []DefinitionStatus
	for _, d := range response.GetDefinitions() {
		schema = append(schema, DefinitionStatus{wire.ToDefinition(d.GetDefinition()), d.GetBuilt()})
	}
	return schema, nil
}
