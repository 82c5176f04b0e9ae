package csvfile

import (
	"slices"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// A dialect is a convention for headings and cells.
type dialect uint8

const (
	plain dialect = iota
	gremlin
	neo4j
	ldbc
)

func (d dialect) String() string {
	return [...]string{"a plain table", "Gremlin headings", "neo4j-admin headings", "an LDBC SNB file"}[d]
}

// A role is what a column contributes to a record, besides any property.
type role uint8

const (
	roleUnnamed role = iota // must stay empty
	roleIgnored
	roleProperty
	roleID
	roleLabel
	roleType
	roleFrom
	roleTo
)

type column struct {
	heading string // as written, without padding
	role    role

	// These are for an id or an endpoint.
	space     string
	pointZero bool // its whole numbers are written as 1.0
	wordless  bool // its first ids are numbers or have quotes, so a bare NA is none

	// The rest describes a property, which a column with a name gives.
	name          string
	kind          graph.Kind // null until it is inferred
	isList, isSet bool
	inferred      bool
	marker        string         // such as NULL, if its first rows have one
	decimalMark   byte           // of inferred numbers
	dateOrder     dateOrder      // of dates such as 03/04/2025
	zone          *time.Location // of times that have no offset
	crs           string         // of points that have none
}

func (c *column) namesNode() bool { return c.role == roleID || c.role == roleFrom || c.role == roleTo }

// lacksID reports whether a cell of a column that names nodes names none.
func (p *plan) lacksID(col *column, c cell) bool {
	if mayBeMarker(c.text) && !c.quoted && p.dialect == plain && col.kind != graph.KindString {
		if text := trim(c.text); text == "NULL" || text == `\N` || col.wordless && isNullMarker(text, true) {
			return true
		}
	}
	return !isBare(c.text) && c.isEmpty()
}

// A plan is how to read one file.
type plan struct {
	start   start
	dialect dialect
	columns []column
	width   int // up to the last column with a name
	edges   bool
	padded  bool // the header shows that the writer pads its cells

	labels         []string // of every node
	edgeType       string   // of edges that have none
	arrayDelimiter string
	// numbers is what the file has shown of its decimal mark before its rows are read.
	numbers numberParser
}

// find returns the first column with a role, or -1.
func (p *plan) find(r role) int {
	return slices.IndexFunc(p.columns, func(c column) bool { return c.role == r })
}

// A header is the headings of a file, from wherever they come.
type header struct {
	cells  []cell
	line   int
	origin string // names the flag or the file that gave it, if the file itself did not
}

func (h header) errorAt(column int, err error) error {
	return h.named(cellError(h.line, h.cells, column, "", err))
}

func (h header) named(err error) error {
	if h.origin == "" {
		return err
	}
	return named(h.origin, err)
}

// parseTyped reads a header in which each heading says what its column is.
func (p *plan) parseTyped(h header, parse func(string) (column, error), idHeadings string) error {
	type identity struct {
		role role
		name string
	}
	seen := map[identity]int{}
	for i, heading := range trimmed(h.cells) {
		c, err := parse(heading)
		if err != nil {
			return h.errorAt(i, err)
		}
		var identities []identity
		if c.name != "" {
			identities = append(identities, identity{name: c.name})
		}
		if c.namesNode() || c.role == roleType || c.role == roleLabel && p.dialect == gremlin {
			identities = append(identities, identity{role: c.role})
		}
		for _, id := range identities {
			if earlier, repeated := seen[id]; repeated {
				return h.errorAt(i, format.Invalidf("column %d has the same name or purpose; rename or remove one of them", earlier+1))
			}
			seen[id] = i
		}
		c.heading = heading
		p.columns = append(p.columns, c)
	}
	from, to := p.find(roleFrom) >= 0, p.find(roleTo) >= 0
	if p.edges = from && to; !p.edges && (from || to || p.find(roleID) < 0) {
		return h.named(format.Invalidf("line %d: the header needs %s for edges; add what is missing", h.line, idHeadings))
	}
	if i, ok := seen[identity{name: graph.KeyProperty}]; ok && !p.edges {
		if p.columns[i].role != roleID {
			return h.errorAt(i, format.Invalidf("%s stands for a node's key, which the id gives; rename or remove the column", graph.KeyProperty))
		}
		p.columns[i].name = ""
	}
	return nil
}
