// Package heading tells from the headings of a plain table whether it holds
// nodes or edges, and which columns say how they connect.
package heading

import (
	"slices"
	"strings"
	"unicode"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// None is the number of a column that a table does not have.
const None = -1

// A Layout says what a table's columns are for.
type Layout struct {
	Edges                      bool
	Key, From, To, Label, Type int // column numbers from 0, or None
	// Doubtful is set if From and To were guessed from headings that a table of nodes may have too.
	Doubtful bool
	// Notes says what was decided where the headings leave doubt, and names the flags.
	Notes []string
}

// Guess takes the columns that opts names, and guesses the others. Edges have
// no Key or Label, and nodes no From, To or Type. Among several inputs, options
// for edges do not apply to an evident table of nodes, nor the reverse.
//
// A guessed Label or Type may turn out to hold captions, or Gephi's Directed and
// Undirected. Only the values show that: see IsCaption and IsDirection.
func Guess(headings []string, opts format.ReadOptions) (Layout, error) {
	t := newTable(headings)
	if opts.Space != "" {
		opts.TableOptions = t.applicable(opts.TableOptions)
	}
	var l Layout
	for _, given := range []struct {
		column     *int
		flag, name string
	}{
		{&l.Key, "--key", opts.KeyColumn}, {&l.From, "--from-column", opts.FromColumn}, {&l.To, "--to-column", opts.ToColumn},
		{&l.Label, "--label-column", opts.LabelColumn}, {&l.Type, "--type-column", opts.TypeColumn},
	} {
		if *given.column = Find(headings, given.name); *given.column == None && given.name != "" {
			return Layout{}, Missing(given.flag, given.name, headings)
		}
	}
	switch {
	case l.From != None || l.To != None:
		if err := t.completeEndpoints(&l); err != nil {
			return Layout{}, err
		}
	case l.Key == None:
		t.guessEndpoints(&l)
	case opts.Space != "": // The key may be meant for the other inputs.
		guessed := Layout{From: None}
		if t.guessEndpoints(&guessed); guessed.From != None && !guessed.Doubtful {
			l.Notes = []string{"it has endpoints, but --key makes the rows nodes; if they are edges, give the keys in a mapping file"}
		}
	}
	if l.Edges = l.From != None; l.Edges {
		if l.Key, l.Label = None, None; l.Type == None {
			l.Type = t.first([]int{l.From, l.To}, typeNames()...)
		}
		return l, nil
	}
	if l.Type = None; l.Key == None {
		l.Key = t.guessKey()
	}
	if l.Label == None {
		l.Label = t.first([]int{l.Key}, ":label", "labels", "label", "nodelabels", "nodelabel")
	}
	if l.Key == None {
		l.Notes = append(l.Notes, "no column looks like an id, so the nodes have no keys and no edge can name them; "+
			"choose a column with --key, or, if the rows are edges, two with --from-column and --to-column")
	}
	return l, nil
}

// applicable leaves out the options that are meant for the other kind of table.
func (t table) applicable(o format.TableOptions) format.TableOptions {
	has := func(name string) bool { return Find(t.headings, name) != None }
	guessed := Layout{From: None}
	t.guessEndpoints(&guessed)
	switch {
	case has(o.FromColumn) || has(o.ToColumn), guessed.From != None && (len(guessed.Notes) == 0 || !has(o.KeyColumn)):
		o.KeyColumn, o.LabelColumn = "", ""
	case has(o.KeyColumn) || t.guessKey() != None:
		o.FromColumn, o.ToColumn, o.TypeColumn = "", "", ""
	}
	return o
}

// Find returns the column with a name, or None. The exact spelling comes first;
// otherwise case, spaces and underscores do not count.
func Find(headings []string, name string) int {
	if name == "" {
		return None
	}
	if i := slices.Index(headings, name); i >= 0 {
		return i
	}
	if i := slices.IndexFunc(headings, func(h string) bool { return strings.EqualFold(strings.TrimSpace(h), name) }); i >= 0 {
		return i
	}
	folded := fold(name)
	return slices.IndexFunc(headings, func(h string) bool { return folded != "" && fold(h) == folded })
}

// Missing returns the error for a flag that names a column that is not there.
func Missing(flag, name string, headings []string) error {
	const most = 30
	var shown []string
	for _, h := range headings[:min(len(headings), most)] {
		shown = append(shown, format.Excerpt(h))
	}
	if len(headings) > most {
		shown = append(shown, "…")
	}
	return format.Invalidf("%s names the column %s, but the columns are %s", flag, format.Excerpt(name), strings.Join(shown, ", "))
}

// IsKnown reports whether a heading is a usual one for a key, an endpoint, a label or a type.
func IsKnown(heading string) bool {
	name := fold(heading)
	return endsInID(heading) || name == "key" || name == "labels" || slices.Contains(typeNames(), name) ||
		slices.ContainsFunc(endpointPairs(), func(p pair) bool { return name == p.from || name == p.to })
}

// IsCaption reports whether a column called label names single elements, as in
// Gephi, and not classes of them: most of its filled cells are distinct.
func IsCaption(distinct, filled int) bool { return distinct > 1 && distinct*4 > filled*3 }

// IsDirection reports whether a value is one of those in Gephi's Type column.
func IsDirection(value string) bool {
	return strings.EqualFold(value, "directed") || strings.EqualFold(value, "undirected") || strings.EqualFold(value, "mutual")
}

func typeNames() []string {
	return []string{":type", "relationshiptype", "reltype", "edgetype", "relationtype", "relationship", "relation", "type", "predicate", "rel", "label"}
}

func fold(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || r == '-' || r == '.' {
			return -1
		}
		return unicode.ToLower(r)
	}, heading)
}

// endsInID is true of id, person_id, personId and userid, but not of paid or David.
func endsInID(heading string) bool {
	heading = strings.TrimSpace(heading)
	if len(heading) < 2 || !strings.EqualFold(heading[len(heading)-2:], "id") {
		return false
	}
	word := lastWord(heading)
	if len(word) > 2 && strings.HasSuffix(heading, "id") && unicode.IsUpper(rune(heading[len(heading)-len(word)])) &&
		!strings.EqualFold(word, "userid") && !strings.EqualFold(word, "nodeid") {
		return false // David
	}
	return !slices.Contains(strings.Fields("acid aid avoid bid covid fluid grid hybrid invalid kid lid lipid liquid "+
		"mid overpaid paid prepaid raid rapid said solid unpaid valid void"), strings.ToLower(word))
}

func lastWord(heading string) string {
	start := strings.LastIndexAny(heading, " _-.") + 1
	for i := start + 1; i < len(heading); i++ {
		if unicode.IsUpper(rune(heading[i])) && unicode.IsLower(rune(heading[i-1])) {
			start = i
		}
	}
	return heading[start:]
}

type table struct {
	headings []string
	folded   []string
}

func newTable(headings []string) table {
	t := table{headings: headings}
	for _, h := range headings {
		t.folded = append(t.folded, fold(h))
	}
	return t
}

// first returns the column with the earliest of the folded names, apart from those taken.
func (t table) first(taken []int, names ...string) int {
	for _, name := range names {
		if i := slices.Index(t.folded, name); i >= 0 && !slices.Contains(taken, i) {
			return i
		}
	}
	return None
}

// leading is the first column with a name, since pandas writes its index before it.
func (t table) leading() int {
	return slices.IndexFunc(t.folded, func(name string) bool { return name != "" && name != "unnamed:0" })
}

func (t table) namedKey() int {
	if i := slices.IndexFunc(t.headings, func(h string) bool { return strings.TrimSpace(h) == graph.KeyProperty }); i >= 0 {
		return i
	}
	return t.first(nil, "id", ":id", "nodeid", "vertexid")
}

func (t table) guessKey() int {
	if i := t.namedKey(); i != None {
		return i
	}
	if i := t.leading(); i != None && endsInID(t.headings[i]) {
		return i
	}
	return t.first(nil, "key", "nodekey", "uuid", "guid", "uid", "identifier", "node", "vertex")
}
