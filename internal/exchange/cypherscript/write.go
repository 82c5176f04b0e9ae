// Package cypherscript writes a graph as a script for cypher-shell or graft query.
//
// Edges find their nodes through a helper label and property with a unique
// constraint, which unlike an index is ready as soon as it is made. The script
// removes all three, and then makes the graph's own indexes and constraints.
package cypherscript

import (
	"context"
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
)

// Write is the format.StreamWriter. It goes through the graph twice, so that it
// writes nothing if it refuses a loss.
func Write(ctx context.Context, w io.Writer, g storage.Reader, opts format.WriteOptions) (notes []string, err error) {
	trial := newScript(io.Discard, g)
	if err := trial.write(ctx); err != nil {
		return nil, err
	}
	if notes, err = trial.losses.Settle("a Cypher script", opts); err != nil {
		return nil, err
	}
	return append(notes, trial.remarks.Lines()...), newScript(w, g).write(ctx)
}

type script struct {
	speller
	batcher
	g           storage.Reader
	definitions []graph.Definition
	// helper names the label, the property and the constraint, and nothing in the graph.
	helper string
}

func newScript(w io.Writer, g storage.Reader) *script {
	s := &script{batcher: batcher{w: w, pending: map[string]*batch{}}, g: g}
	taken := map[string]bool{}
	for _, name := range g.PropertyNames() {
		taken[name] = true
	}
	for scope := range g.Scopes() {
		taken[scope.Name] = true
	}
	for _, d := range g.Schema() {
		s.definitions = append(s.definitions, d.Definition)
	}
	s.helper = unused("_graft_import", taken)
	return s
}

func (s *script) write(ctx context.Context) error {
	setUp := "// Run this with 'graft query --file' or 'cypher-shell --file'.\n"
	tearDown := ""
	if s.g.EdgeCount() > 0 {
		setUp += fmt.Sprintf("CREATE CONSTRAINT %[1]s FOR (n:%[1]s) REQUIRE n.%[1]s IS UNIQUE;\n", s.helper)
		tearDown = fmt.Sprintf("DROP CONSTRAINT %s;\n", s.helper)
	}
	if _, err := io.WriteString(s.w, setUp); err != nil {
		return err
	}
	if err := addAll(ctx, s, s.g.Nodes(), s.createNode); err != nil {
		return err
	}
	if err := addAll(ctx, s, s.g.Edges(), s.createEdge); err != nil {
		return err
	}
	if err := addAll(ctx, s, s.g.Nodes(), s.removeHelper); err != nil {
		return err
	}
	_, err := io.WriteString(s.w, tearDown+s.schema(s.definitions))
	return err
}

func addAll[ID any](ctx context.Context, s *script, ids iter.Seq[ID], add func(ID) error) error {
	for id := range ids {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := add(id); err != nil {
			return err
		}
	}
	return s.flush()
}

func (s *script) hasEdges(id graph.NodeID) bool {
	for range s.g.Links(id, graph.Both, storage.AnyType) {
		return true
	}
	return false
}

func (s *script) createNode(id graph.NodeID) error {
	node, err := s.g.Node(id)
	if err != nil {
		return err
	}
	var labels strings.Builder
	var members []string
	for _, label := range node.Labels {
		labels.WriteString(":" + s.name(label))
	}
	if s.hasEdges(id) {
		labels.WriteString(":" + s.helper)
		members = append(members, fmt.Sprintf("%s: %d", s.helper, id))
	}
	if node.Key != "" {
		members = append(members, graph.KeyProperty+": "+quoteText(node.Key))
	}
	members = append(members, s.members(node.Properties)...)
	return s.add("CREATE (n"+labels.String()+") SET n = row", "{"+strings.Join(members, ", ")+"}")
}

func (s *script) createEdge(id graph.EdgeID) error {
	edge, err := s.g.Edge(id)
	if err != nil {
		return err
	}
	return s.add(
		fmt.Sprintf("MATCH (a:%[1]s {%[1]s: row.a})\nMATCH (b:%[1]s {%[1]s: row.b})\nCREATE (a)-[r:%s]->(b) SET r = row.r", s.helper, s.name(edge.Type)),
		fmt.Sprintf("{a: %d, b: %d, r: {%s}}", edge.From, edge.To, strings.Join(s.members(edge.Properties), ", ")))
}

func (s *script) removeHelper(id graph.NodeID) error {
	if !s.hasEdges(id) {
		return nil
	}
	return s.add(fmt.Sprintf("MATCH (n:%[1]s {%[1]s: row}) REMOVE n:%[1]s, n.%[1]s", s.helper), fmt.Sprint(uint64(id)))
}
