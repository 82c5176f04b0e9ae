// Package gather joins the records of an import's inputs into one graph. It is
// where they are checked against each other: for repeated nodes, and for edges
// whose endpoints are missing.
package gather

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
)

// An Input is a source, and its name for messages.
type Input struct {
	Name string
	format.Source
}

// Options adjusts Read. Errors call each option by its flag.
type Options struct {
	// Undirected (--undirected) keeps one edge of each mirrored pair.
	Undirected bool
	// CreateMissing (--create-missing) makes a node of every endpoint that has none.
	CreateMissing bool
	// Labels (--label) are those of the nodes that only edges name.
	Labels []string
	// Reject (--skip-bad-rows), if set, takes the bad records, which then fail nothing.
	Reject func(Rejection) error
	// Target, if set, is a graph that the inputs will be added to.
	Target Target
	// EdgesAlone accepts any endpoint if no input has nodes.
	EdgesAlone bool
	// Progress, if set, is told how many records have been read.
	Progress func(records int)
}

// A Target is a graph whose nodes an edge may name.
type Target interface {
	// Find returns the id of the node that has each key, or 0.
	Find(ctx context.Context, keys []string) ([]graph.NodeID, error)
	// CheckLarge reports whether the target can take a row of more than LargeRowBytes.
	CheckLarge(*format.Row) error
}

// LargeRowBytes is the size up to which a row needs no checking by a Target.
const LargeRowBytes = 256 << 10

// A Graph is what the inputs hold. Its nodes have the ids 1, 2, 3 and so on, as do its edges.
type Graph struct {
	*storage.Export
	// Foreign has the nodes that only stand for one elsewhere, with its id in the Target, if any.
	Foreign  map[graph.NodeID]graph.NodeID
	Keyless  int // nodes
	Rejected int // records
	Notes    []string

	origins []origin // by node id
}

// A Place is where a record starts.
type Place struct {
	Input *Input
	Line  int // 0 if the input has no lines
}

func (p Place) String() string {
	if p.Line == 0 {
		return p.Input.Name
	}
	return fmt.Sprintf("%s: line %d", p.Input.Name, p.Line)
}

type origin struct {
	Place
	local bool
}

// Origin returns where a node was first named, and whether by an id that may be
// unique only within that input.
func (g *Graph) Origin(id graph.NodeID) (at Place, local bool) {
	return g.origins[id].Place, g.origins[id].local
}

type gatherer struct {
	Options
	builder *storage.Builder
	graph   Graph
	keyless map[format.Ref]graph.NodeID
	missing map[format.Ref]bool
	mirrors mirrors
	faults  faults
	notes   format.Tally

	records, declared int // all read so far; the nodes that have a record
	// Two for each row of a block of edges.
	endKeys []string
	ends    []graph.NodeID
}

// Read reads every input once, nodes before edges. The graph must be closed.
func Read(ctx context.Context, inputs []Input, opts Options) (_ *Graph, err error) {
	g := &gatherer{
		Options: opts, keyless: map[format.Ref]graph.NodeID{}, missing: map[format.Ref]bool{}, mirrors: newMirrors(),
		graph: Graph{Foreign: map[graph.NodeID]graph.NodeID{}, origins: make([]origin, 1)},
	}
	if g.builder, err = storage.NewBuilder(); err != nil {
		return nil, err
	}
	defer func() { _ = g.builder.Close() }() // only removes temporary files
	if err := eachBlock(ctx, inputs, g.addBlock); err != nil {
		return nil, errors.Join(g.faults.unlessRejected(opts, len(g.missing)), err)
	}
	if err := g.faults.unlessRejected(opts, len(g.missing)); err != nil {
		return nil, err
	}
	var schema []graph.Definition
	for _, input := range inputs {
		schema = append(schema, input.Describe().Schema...)
	}
	if g.graph.Export, err = g.builder.Finish(ctx, schema...); err != nil {
		return nil, err
	}
	g.graph.Keyless, g.graph.Rejected = len(g.keyless), g.faults.total()
	for _, line := range g.faults.lines(len(g.missing)) {
		g.graph.Notes = append(g.graph.Notes, "skipped "+line)
	}
	g.graph.Notes = append(g.graph.Notes, g.notes.Lines()...)
	return &g.graph, nil
}

func (g *gatherer) addBlock(ctx context.Context, b *block) error {
	if g.records += len(b.rows); g.Progress != nil {
		g.Progress(g.records)
	}
	add := g.addNode
	if b.part == format.Edges {
		if err := g.findEnds(ctx, b); err != nil {
			return err
		}
		add = g.addEdge
	}
	for i := range b.rows {
		row := &b.rows[i]
		at := Place{b.input, row.Line}
		var err error
		if row.Bad != nil {
			err = g.reject(unreadable, row, at, fmt.Errorf("%s: %w", b.input.Name, row.Bad))
		} else if tooLarge := g.checkSize(row); tooLarge != nil {
			err = g.reject(unreadable, row, at, fmt.Errorf("%v: %w", at, tooLarge))
		} else if err = add(b, i); err != nil {
			err = fmt.Errorf("%v: %w", at, err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (g *gatherer) checkSize(row *format.Row) error {
	if g.Target == nil || sizeOf(row) <= LargeRowBytes {
		return nil
	}
	return g.Target.CheckLarge(row)
}

func (g *gatherer) lookup(ref format.Ref) graph.NodeID {
	if key := ref.Key(); key != "" {
		id, _ := g.builder.Lookup(key)
		return id
	}
	return g.keyless[ref]
}

func (g *gatherer) createNode(ref format.Ref, labels []string, from origin) (graph.NodeID, error) {
	id, err := g.builder.CreateNode(ref.Key(), labels...)
	if err != nil {
		return 0, err
	}
	if g.graph.origins = append(g.graph.origins, from); ref.Key() == "" {
		g.keyless[format.Ref(strings.Clone(string(ref)))] = id
	}
	return id, nil
}

func (g *gatherer) addNode(b *block, i int) error {
	row := &b.rows[i]
	at := Place{b.input, row.Line}
	if earlier := g.lookup(row.Node); earlier != 0 {
		return g.reject(repeated, row, at, fmt.Errorf("%v: %w", at, format.RepeatedNode(row.Node, "at "+g.graph.origins[earlier].String())))
	}
	if _, err := g.createNode(row.Node, row.Labels, origin{at, b.identity.Local}); err != nil {
		return err
	}
	g.declared++
	return g.addProperties(row)
}

func (g *gatherer) addProperties(row *format.Row) error {
	for _, field := range row.Fields {
		if err := g.builder.AddProperty(field.Name, field.Value); err != nil {
			return err
		}
	}
	return nil
}
