package edgelist

import (
	"cmp"
	"context"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/foreign"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
)

type writer struct {
	g       storage.Reader
	weight  string
	weights column // as a reader would see them
	losses  format.Losses
	remarks format.Tally
	// misleading means that a reader might guess another separator, or a heading.
	misleading  bool
	textWeights bool
}

// Write writes a line for each edge: the keys of its ends, and its weight if it
// has one. All else is a loss, but for the type RELATED. It is a format.StreamWriter.
func Write(ctx context.Context, out io.Writer, g storage.Reader, opts format.WriteOptions) (notes []string, err error) {
	w := &writer{g: g, weight: cmp.Or(opts.Weight, format.WeightProperty)}
	if err := cmp.Or(w.surveyNodes(ctx), w.surveyEdges(ctx)); err != nil {
		return nil, err
	}
	if notes, err = foreign.Settle(g, &w.losses, "an edge list", opts); err != nil {
		return nil, err
	}
	if w.misleading || w.textWeights || g.EdgeCount() == 0 {
		if _, err := io.WriteString(out, plainMark+"\n"); err != nil {
			return nil, err
		}
	}
	var line []byte
	for id := range g.Edges() {
		edge, err := g.Edge(id)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		line = append(append(append(line[:0], w.name(edge.From)...), ' '), w.name(edge.To)...)
		if weight := weightText(edge.Properties[w.weight]); weight != "" {
			line = append(append(line, ' '), weight...)
		}
		line = append(line, '\n')
		if _, err := out.Write(line); err != nil {
			return nil, err
		}
	}
	return append(notes, w.remarks.Lines()...), ctx.Err()
}

// isWord reports whether text reads back as one field, here and in NetworkX.
func isWord(text string) bool {
	return text != "" && !strings.ContainsAny(text[:1], `%"{`) && (text[0] != '(' || tupleLength(text) > 0) &&
		!strings.ContainsFunc(text, func(r rune) bool { return r == '#' || r == '\ufeff' || unicode.IsSpace(r) || unicode.IsControl(r) })
}

// name returns a node's key, or else a word that is no node's key.
func (w *writer) name(id graph.NodeID) string {
	if key := w.g.Key(id); isWord(key) {
		return key
	}
	for name := "_" + strconv.FormatUint(uint64(id), 10); ; name = "_" + name {
		if _, taken := w.g.Lookup(name); !taken {
			return name
		}
	}
}

// weightText returns "" for a value that cannot be written.
func weightText(value graph.Value) string {
	if n, ok := value.AsInt(); ok {
		return strconv.FormatInt(n, 10)
	}
	if f, ok := value.AsFloat(); ok {
		return formatFloat(f)
	}
	if text, _ := value.AsString(); isWord(text) {
		return text
	}
	return ""
}

func (w *writer) surveyNodes(ctx context.Context) error {
	for id := range w.g.Nodes() {
		node, err := w.g.Node(id)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		w.losses.Add("labels", len(node.Labels))
		w.losses.Add("node properties", len(node.Properties))
		switch {
		case w.isIsolated(id):
			w.losses.Add("nodes with no edge", 1)
		case node.Key == "":
			w.losses.Add("nodes with no key (written as _ and a number)", 1)
		case !isWord(node.Key):
			w.losses.Add("keys with spaces, # or other marks of the format (written as _ and a number)", 1)
		default:
			w.misleading = w.misleading || strings.ContainsAny(node.Key, ",;|")
		}
	}
	return nil
}

func (w *writer) isIsolated(id graph.NodeID) bool {
	for range w.g.Links(id, graph.Both, storage.AnyType) {
		return false
	}
	return true
}

func (w *writer) surveyEdges(ctx context.Context) error {
	var top [][]string // the ends of the first two edges
	for id := range w.g.Edges() {
		edge, err := w.g.Edge(id)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if edge.Type != format.DefaultEdgeType {
			w.losses.Add("edge types", 1)
		}
		weight, weighted := edge.Properties[w.weight]
		delete(edge.Properties, w.weight)
		w.losses.Add("edge properties other than the weight", len(edge.Properties))
		if text := weightText(weight); text != "" {
			w.weights.observe(text, 0)
			w.textWeights = w.textWeights || weight.Kind() == graph.KindString
		} else if weighted {
			w.losses.Add("weights that are neither numbers nor single words", 1)
		}
		if len(top) < 2 {
			top = append(top, []string{w.name(edge.From), w.name(edge.To)})
		}
	}
	w.misleading = w.misleading || len(top) > 0 && (isHeading(top[0]) || standsOverNumbers(top[0], top[1:]))
	if w.weights.notInt || w.textWeights {
		return w.surveyWeights(ctx)
	}
	return nil
}

// surveyWeights counts the weights that the type of their column would change.
func (w *writer) surveyWeights(ctx context.Context) error {
	for id := range w.g.Edges() {
		if err := ctx.Err(); err != nil {
			return err
		}
		weight := w.g.EdgeProperty(id, w.weight)
		switch kind := w.weights.kind(); {
		case weight.Kind() == kind || weightText(weight) == "":
		case weight.Kind() == graph.KindInt && kind == graph.KindFloat:
			w.remarks.Add("integer weights that read back as equal floats", 1)
		default:
			w.losses.Add("types of weights, in a column that mixes numbers and text", 1)
		}
	}
	return nil
}
