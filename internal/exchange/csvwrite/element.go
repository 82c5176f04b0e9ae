package csvwrite

import (
	"iter"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// An element is a node or an edge as a row has it.
type element struct {
	leading []string // under its group's headings
	cells   []cell
}

// A group is the nodes of a graph, or its edges.
type group struct {
	name     string // of its files, and of neo4j-admin's flag for them
	headings []string
	ids      iter.Seq[uint64]
	load     func(m *mapper, id uint64, into *element) error
}

func nodesOf(g storage.Reader) group {
	return group{"nodes", []string{":ID", ":LABEL"}, numbers(g.Nodes), func(m *mapper, id uint64, e *element) error {
		node, err := g.Node(graph.NodeID(id))
		if err != nil {
			return err
		}
		if looksGenerated(node.Key) {
			m.losses.Add("keys of the form __cx_1f (read back as no key)", 1)
		}
		e.leading = append(e.leading[:0], nodeID(g, node.ID), m.labels(node.Labels))
		e.cells = m.cells(e.cells[:0], node.Properties)
		return nil
	}}
}

func edgesOf(g storage.Reader) group {
	return group{"relationships", []string{":START_ID", ":END_ID", ":TYPE"}, numbers(g.Edges), func(m *mapper, id uint64, e *element) error {
		edge, err := g.Edge(graph.EdgeID(id))
		if err != nil {
			return err
		}
		e.leading = append(e.leading[:0], nodeID(g, edge.From), nodeID(g, edge.To), edge.Type)
		e.cells = m.cells(e.cells[:0], edge.Properties)
		return nil
	}}
}

func numbers[ID ~uint64](ids func() iter.Seq[ID]) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		ids()(func(id ID) bool { return yield(uint64(id)) })
	}
}

const generatedPrefix = "__cx_"

// nodeID returns a node's key, or else an id that is no node's key.
func nodeID(g storage.Reader, id graph.NodeID) string {
	if key := g.Key(id); key != "" {
		return key
	}
	for digits := strconv.FormatUint(uint64(id), 16); ; digits = "0" + digits {
		if _, taken := g.Lookup(generatedPrefix + digits); !taken {
			return generatedPrefix + digits
		}
	}
}

func looksGenerated(key string) bool {
	digits, found := strings.CutPrefix(key, generatedPrefix)
	digits = strings.TrimPrefix(digits, "merge_")
	return found && digits != "" && strings.Trim(digits, "0123456789abcdef") == ""
}
