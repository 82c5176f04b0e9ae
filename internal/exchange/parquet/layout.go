package parquet

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/heading"
)

// A column is a top-level field, and what becomes of it.
type column struct {
	field    *field
	heading  string     // its name without what a convention adds
	property string     // "" if it gives none
	space    string     // of its ids, as in :ID(Person)
	textOf   graph.Kind // if it holds the exact text of such values
	ignored  bool
}

// A layout is what the columns are for. A role that no column has is heading.None.
type layout struct {
	columns                        []column
	key, label, from, to, edgeType int
	labelSeparator                 string

	// Only Graft's own files have these.
	kind, rest    int
	keylessPrefix string
}

func newLayout(fields []*field) layout {
	const none = heading.None
	l := layout{key: none, label: none, from: none, to: none, edgeType: none, kind: none, rest: none}
	for _, f := range fields {
		l.columns = append(l.columns, column{field: f, heading: f.name, property: f.name})
	}
	return l
}

func (l *layout) named(name string) int {
	return slices.IndexFunc(l.columns, func(c column) bool { return c.field.name == name })
}

func (l *layout) headings() (headings []string) {
	for _, c := range l.columns {
		if c.ignored {
			c.heading = ""
		}
		headings = append(headings, c.heading)
	}
	return headings
}

// applyTypes leaves out the columns that the user says to.
func (s *source) applyTypes() error {
	var names []string
	for _, c := range s.columns {
		names = append(names, c.field.name)
	}
	for _, name := range slices.Sorted(maps.Keys(s.opts.Types)) {
		i := heading.Find(names, name)
		if i == heading.None {
			i = heading.Find(s.headings(), name)
		}
		if i == heading.None {
			continue // it may be meant for another input
		}
		if !strings.EqualFold(s.opts.Types[name], "ignore") {
			s.openNotes.Add("types from --column-type not applied, since Parquet has its own", 1)
			continue
		}
		if s.kind != heading.None && slices.Contains([]int{s.kind, s.key, s.from, s.to}, i) {
			return format.Invalidf("--column-type leaves out %s, which the graph cannot do without", format.Excerpt(name))
		}
		s.columns[i].ignored, s.columns[i].property = true, ""
	}
	return nil
}

// guessLayout lays out a table of nodes or of edges that another program wrote.
func (s *source) guessLayout(ctx context.Context, rangeIndex string) error {
	if !s.readTypedNames() {
		s.readKuzuNames()
	}
	index := s.hidePandasIndex(rangeIndex)
	if err := s.applyTypes(); err != nil {
		return err
	}
	opts, headings := s.opts, s.headings()
	for _, role := range []struct {
		flag   *string
		column int
	}{{&opts.KeyColumn, s.key}, {&opts.FromColumn, s.from}, {&opts.ToColumn, s.to}, {&opts.LabelColumn, s.label}, {&opts.TypeColumn, s.edgeType}} {
		if i := s.named(*role.flag); *role.flag != "" && i >= 0 {
			headings[i] = *role.flag
		} else if *role.flag == "" && role.column != heading.None {
			*role.flag = headings[role.column]
		}
	}
	guess, err := heading.Guess(headings, opts)
	if err != nil {
		return err
	}
	s.key, s.label, s.from, s.to, s.edgeType = guess.Key, guess.Label, guess.From, guess.To, guess.Type
	if !guess.Edges && s.key == heading.None && index != heading.None && !s.columns[index].ignored {
		s.key, guess.Notes = index, []string{"no column looks like an id, so pandas' index is the key; --key chooses another"}
	}
	s.description.Notes = guess.Notes
	if err := s.doubtGuesses(ctx, opts); err != nil {
		return err
	}
	s.settleProperties(index)
	s.description.Identity = format.Identity{Endpoints: format.ImpliedIfAlone}
	// Ids that name their space need no other.
	s.description.Identity.Local = !slices.ContainsFunc(s.columns, func(c column) bool { return c.space != "" })
	if guess.Edges {
		s.description.Identity.FromHeading, s.description.Identity.ToHeading = s.columns[s.from].field.name, s.columns[s.to].field.name
	}
	return nil
}

// readTypedNames reads names as Gremlin's and neo4j-admin's headers have them, if any is.
func (s *source) readTypedNames() bool {
	special := regexp.MustCompile(`(?i)^(?:~(id|label|from|to)|(.*):(id|start_id|end_id|label|type|ignore)(?:\((.*)\))?(?:\{.*\})?)$`)
	if !slices.ContainsFunc(s.columns, func(c column) bool { return special.MatchString(c.heading) }) {
		return false
	}
	typed := regexp.MustCompile(`(?i)^(.+):(?:bool|boolean|byte|short|int|long|float|double|char|string|point|duration|date|(?:local)?(?:date)?time)(?:\[\]|\(\w+\))*$`)
	s.labelSeparator = ";"
	for i := range s.columns {
		c := &s.columns[i]
		match := special.FindStringSubmatch(c.heading)
		if match == nil {
			c.heading = typed.ReplaceAllString(c.heading, "$1")
			c.property = c.heading
			continue
		}
		c.property, c.space = "", match[4]
		switch strings.ToLower(match[1] + match[3]) {
		case "id":
			s.key, c.property = i, match[2]
		case "from", "start_id":
			s.from = i
		case "to", "end_id":
			s.to = i
		case "label":
			s.label = i
		case "type":
			s.edgeType = i
		default:
			c.ignored = true
		}
	}
	if s.from != heading.None && s.edgeType == heading.None {
		s.edgeType = s.label
	}
	return true
}

// readKuzuNames reads the names that Kuzu exports: a.id and a.name for nodes,
// and a.id, b.id and r.since for edges. A table's first column is taken for its key.
func (s *source) readKuzuNames() {
	if !strings.EqualFold(s.parquet.Metadata().CreatedBy, "kuzu") || len(s.columns) == 0 {
		return
	}
	variable := func(c column) string { before, _, _ := strings.Cut(c.field.name, "."); return before + "." }
	properties := s.columns
	if len(s.columns) > 1 && variable(s.columns[0]) == "a." && variable(s.columns[1]) == "b." {
		s.from, s.to, properties = 0, 1, s.columns[2:]
	}
	if slices.ContainsFunc(properties, func(c column) bool { return !strings.HasPrefix(c.field.name, variable(properties[0])) }) {
		return
	}
	for i, c := range properties {
		name := strings.TrimPrefix(c.field.name, variable(c))
		properties[i].heading, properties[i].property = name, name
	}
	if guess, err := heading.Guess(s.headings(), s.opts); err == nil && s.from == heading.None && !guess.Edges && guess.Key == heading.None {
		s.key = 0
	}
}

// pandasIndex is pandas' name for an index that has none.
const pandasIndex = "__index_level_0__"

// hidePandasIndex returns the column of pandas' index, and keeps the guessing
// from one that has no name.
func (s *source) hidePandasIndex(rangeIndex string) int {
	var pandas struct {
		Index []any `json:"index_columns"`
	}
	name := pandasIndex
	if encoded, _ := s.parquet.Lookup("pandas"); json.Unmarshal([]byte(encoded), &pandas) == nil && len(pandas.Index) == 1 {
		name, _ = pandas.Index[0].(string)
		name = cmp.Or(name, rangeIndex)
	}
	if name == "" {
		return heading.None
	}
	i := s.named(name)
	if i != heading.None && name == pandasIndex {
		s.columns[i].heading, s.columns[i].property = "", "index"
	}
	return i
}

// doubtGuesses makes a property of a guessed label or type whose values say otherwise.
func (s *source) doubtGuesses(ctx context.Context, given format.ReadOptions) error {
	role, guessed := &s.label, given.LabelColumn == ""
	if s.from != heading.None {
		role, guessed = &s.edgeType, given.TypeColumn == ""
	}
	if *role == heading.None || !guessed {
		return nil
	}
	const sampleRows = 1000
	c, enough := s.columns[*role], errors.New("enough rows")
	distinct, filled, directions, numbers := map[graph.Value]bool{}, 0, 0, 0
	err := s.eachRow(ctx, s.parquet.RowGroups(), 0, []*field{c.field}, &converter{}, func(number int, values []graph.Value, _ bool) error {
		if text, _ := values[0].AsString(); heading.IsDirection(text) {
			directions++
		} else if kind := values[0].Kind(); kind != graph.KindString && kind != graph.KindList && kind != graph.KindNull {
			numbers++
		}
		if !values[0].IsNull() {
			distinct[values[0]], filled = true, filled+1
		}
		if number == sampleRows {
			return enough
		}
		return nil
	})
	if err != nil && !errors.Is(err, enough) {
		return err
	}
	isCaption := role == &s.label && strings.EqualFold(c.heading, "label") && heading.IsCaption(len(distinct), filled)
	if isCaption || numbers > 0 || directions > 0 && directions == filled {
		*role = heading.None
		s.description.Notes = append(s.description.Notes,
			fmt.Sprintf("by its values the column %s is a property; --label-column or --type-column says otherwise", format.Excerpt(c.field.name)))
	}
	return nil
}

// settleProperties gives each column that is a property a name of its own.
func (s *source) settleProperties(index int) {
	taken := map[string]bool{graph.KeyProperty: s.from == heading.None}
	for i := range s.columns {
		c := &s.columns[i]
		isRowNumber := i == index && c.field.name == pandasIndex && (i == s.key || s.describe(c.field) == graph.KindInt.String())
		switch {
		case isRowNumber || slices.Contains([]int{s.label, s.from, s.to, s.edgeType}, i) || i == s.key && c.property == graph.KeyProperty:
			c.property = ""
		case c.field.name == "" && !c.ignored:
			c.property = fmt.Sprint("column", i+1)
		}
		if c.property == "" {
			continue
		}
		if taken[c.property] {
			s.openNotes.Add("columns whose name was taken, read with _ added to it", 1)
		}
		for taken[c.property] {
			c.property += "_"
		}
		taken[c.property] = true
	}
}

func (l *layout) roleOf(i int) string {
	switch i {
	case l.key:
		return "the key"
	case l.label:
		return "the labels"
	case l.from:
		return "the edge's source"
	case l.to:
		return "the edge's target"
	case l.edgeType:
		return "the edge's type"
	case l.kind:
		return "whether the row is a node or an edge"
	case l.rest:
		return "further properties"
	default:
		return ""
	}
}

func (s *source) decisions() (decisions []string) {
	for i, c := range s.columns {
		var uses []string
		if role := s.roleOf(i); role != "" && !c.ignored {
			uses = append(uses, role)
		}
		if c.property != "" {
			kind := s.describe(c.field)
			if c.textOf != graph.KindNull {
				kind = c.textOf.String()
			}
			uses = append(uses, fmt.Sprintf("the property %s, %s", format.Excerpt(c.property), kind))
		}
		if uses == nil {
			uses = []string{"left out"}
		}
		decisions = append(decisions, fmt.Sprintf("column %s: %s", format.Excerpt(c.field.name), strings.Join(uses, ", and ")))
	}
	return decisions
}
