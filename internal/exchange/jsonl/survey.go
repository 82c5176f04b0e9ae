package jsonl

import (
	"cmp"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/heading"
)

// A survey learns from a file's flat objects what their members are for.
type survey struct {
	opts         format.ReadOptions
	nodes, edges census
	networkX     networkX
	numbers      numbering

	lastNames []string // and their group, since neighbours mostly have the same members
	lastGroup group
}

// A census is what the nodes have, or the edges.
type census struct {
	count   int
	names   []string
	members map[string]*habits
}

// habits is what one member holds.
type habits struct {
	filled, integers, words int
	unlikeNames             int      // values other than a string or a list of them
	sample                  []string // its first strings
}

const (
	maxSurveyedNames = 1024
	sampleSize       = 1000
)

func (s *survey) add(o object, g group) {
	if g == unknown {
		g = s.guessGroup(o)
	} else {
		s.numbers.add(o, g)
	}
	c := &s.nodes
	if g == edges {
		c = &s.edges
	}
	if c.count++; c.members == nil {
		c.members = map[string]*habits{}
	}
	for _, m := range o {
		if c.members[m.name] == nil && len(c.names) < maxSurveyedNames && len(m.name) <= graph.MaxNameBytes {
			name := strings.Clone(m.name)
			c.names, c.members[name] = append(c.names, name), &habits{}
		}
		if h := c.members[m.name]; h != nil && !m.value.IsNull() {
			h.add(m.value)
		}
	}
}

func (h *habits) add(v graph.Value) {
	const longestSampled = 64
	if h.filled++; !isNames(v) {
		h.unlikeNames++
	}
	if v.Kind() == graph.KindInt {
		h.integers++
	} else if text := exact.Text(v); strings.Trim(text, "-.0123456789") != "" {
		h.words++
	}
	if text, ok := v.AsString(); ok && len(h.sample) < sampleSize {
		h.sample = append(h.sample, strings.Clone(text[:min(len(text), longestSampled)]))
	}
}

func isNames(v graph.Value) bool {
	items, isList := v.AsList()
	return v.Kind() == graph.KindString || isList && !slices.ContainsFunc(items, func(item graph.Value) bool { return item.Kind() != graph.KindString })
}

// holdsData reports whether a member that is called label or type is no such thing.
func (h *habits) holdsData() bool { return h.unlikeNames*2 > h.filled }

func notNames(name, flag string) string {
	return format.Excerpt(name) + " does not hold names, so it is a property; " + flag + " says otherwise"
}

func (s *survey) guessGroup(o object) group {
	if s.lastGroup != unknown && slices.EqualFunc(o, s.lastNames, func(m member, name string) bool { return m.name == name }) {
		return s.lastGroup
	}
	s.lastNames, s.lastGroup = s.lastNames[:0], nodes
	for _, m := range o {
		s.lastNames = append(s.lastNames, m.name)
	}
	flags := s.edgeFlags()
	flags.TypeColumn = ""
	if heading.Find(s.lastNames, s.opts.KeyColumn) != heading.None {
		flags.KeyColumn = s.opts.KeyColumn
	}
	if l, err := heading.Guess(s.lastNames, flags); err == nil && l.Edges {
		s.lastGroup = edges
	}
	return s.lastGroup
}

func (s *survey) edgeFlags() (flags format.ReadOptions) {
	flags.FromColumn, flags.ToColumn, flags.TypeColumn = s.opts.FromColumn, s.opts.ToColumn, s.opts.TypeColumn
	return flags
}

// conclude returns the mapping, and notes on what was in doubt.
func (s *survey) conclude(l layout) (f flat, notes []string, err error) {
	endpointsGiven := s.opts.FromColumn != "" || s.opts.ToColumn != ""
	f.keyGiven = s.opts.KeyColumn != "" && !endpointsGiven
	if s.edges.count == 0 && s.nodes.count > 0 && endpointsGiven && l != document {
		s.nodes, s.edges = s.edges, s.nodes // for Guess to say which member is missing
	}
	if s.edges.count > 0 {
		if notes, err = s.chooseForEdges(&f); err != nil {
			return flat{}, nil, err
		}
	}
	if s.nodes.count == 0 {
		return f, notes, nil
	}
	nodeNotes, err := s.chooseForNodes(&f)
	if err != nil {
		return flat{}, nil, err
	}
	if l == document && s.edges.count > 0 {
		from := cmp.Or(s.edges.members[f.from], &habits{})
		numbered := from.integers > 0 && from.integers == from.filled
		if name := s.nodes.name(heading.Find(s.nodes.names, "name")); f.key == "" && !numbered {
			f.key = name
		}
		key := s.nodes.members[f.key]
		f.byPosition = numbered && (key == nil || key.words == key.filled || f.key == "id" && s.countsNodes())
	}
	if f.key == "" && !f.byPosition {
		nodeNotes = append(nodeNotes, "no member looks like an id, so the nodes have no keys; "+
			"choose one with --key, or, if the objects are edges, two with --from-column and --to-column")
	}
	return f, append(notes, nodeNotes...), nil
}

func (c census) name(i int) string {
	if i == heading.None {
		return ""
	}
	return c.names[i]
}

func (s *survey) chooseForEdges(f *flat) (notes []string, err error) {
	flags := s.edgeFlags()
	if flags.FromColumn == "" && flags.ToColumn == "" && s.edges.members["source"] != nil && s.edges.members["target"] != nil {
		flags.FromColumn, flags.ToColumn = "source", "target"
	}
	l, err := heading.Guess(s.edges.names, flags)
	if err != nil {
		return nil, err
	}
	if !l.Edges {
		return nil, format.Invalidf("the edges have no source and target; name the members that hold their endpoints with --from-column and --to-column")
	}
	f.from, f.to, f.edgeType = s.edges.name(l.From), s.edges.name(l.To), s.edges.name(l.Type)
	if f.edgeType != "" && flags.TypeColumn == "" {
		if h := s.edges.members[f.edgeType]; h.holdsData() {
			l.Notes, f.edgeType = append(l.Notes, notNames(f.edgeType, "--type-column")), ""
		} else if len(h.sample) > 0 && heading.IsDirection(h.sample[0]) {
			f.edgeType = ""
		}
	}
	return l.Notes, nil
}

func (s *survey) chooseForNodes(f *flat) (notes []string, err error) {
	var flags format.ReadOptions
	flags.KeyColumn, flags.LabelColumn = s.opts.KeyColumn, s.opts.LabelColumn
	names := slices.Clone(s.nodes.names)
	l, err := heading.Guess(names, flags)
	for ; err == nil && l.Edges; l, err = heading.Guess(names, flags) {
		names[l.From], names[l.To] = "", "" // these are known to be nodes
	}
	if err != nil {
		return nil, err
	}
	f.key, f.label = s.nodes.name(l.Key), s.nodes.name(l.Label)
	if f.label != "" && flags.LabelColumn == "" && s.nodes.members[f.label].holdsData() {
		notes, f.label = []string{notNames(f.label, "--label-column")}, ""
	}
	if strings.EqualFold(f.label, "label") && flags.LabelColumn == "" {
		sample := slices.Sorted(slices.Values(s.nodes.members[f.label].sample))
		if heading.IsCaption(len(slices.Compact(sample)), len(sample)) {
			notes, f.label = []string{format.Excerpt(f.label) + " mostly differs from node to node, so it is a property; --label-column makes labels of it"}, ""
		}
	}
	return notes, nil
}

// decisions says what each chosen member is.
func (f flat) decisions() (lines []string) {
	for _, job := range [][2]string{
		{f.key, "a node's key"}, {f.label, "a node's labels"},
		{f.from, "where an edge starts"}, {f.to, "where an edge ends"}, {f.edgeType, "an edge's type"},
	} {
		if job[0] != "" {
			lines = append(lines, "member "+format.Excerpt(job[0])+": "+job[1])
		}
	}
	if f.byPosition {
		lines = append(lines, "endpoints: positions in the list of nodes, from 0")
	}
	return lines
}
