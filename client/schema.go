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
// names an element. Defining the same again succeeds, so it is safe to repeat.
func (c *Client) Define(ctx context.Context, d graph.Definition) error {
	if err := d.Check(); err != nil {
		return wrapError(err)
	}
	response, err := unary(ctx, c, toLeader, func(ctx context.Context, rpc graftv1.GraftClient) (*graftv1.DefineResponse, error) {
		return rpc.Define(ctx, &graftv1.DefineRequest{Definition: wire.FromDefinition(d)})
	})
	c.session.observe(response.GetPosition())
	return err
}

// Drop removes an index or a constraint. A missing one is no error, so it is
// safe to repeat.
func (c *Client) Drop(ctx context.Context, name string) error {
	if err := graph.CheckName("name of the index or constraint", name); err != nil {
		return wrapError(err)
	}
	response, err := unary(ctx, c, toLeader, func(ctx context.Context, rpc graftv1.GraftClient) (*graftv1.DropResponse, error) {
		return rpc.Drop(ctx, &graftv1.DropRequest{Name: name})
	})
	c.session.observe(response.GetPosition())
	return err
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
