package csvfile

import (
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
)

// A role is what a column contributes to a record.
type role uint8

const (
	roleUnnamed role = iota // must stay empty
	roleProperty
	roleID
	roleLabel
	roleFrom
	roleTo
)

type column struct {
	role role
	// The rest describes a property.
	name          string
	kind          cellKind
	isList, isSet bool
}

// systemRole returns roleUnnamed unless heading is one of the four with a tilde.
func systemRole(heading string) role {
	switch strings.ToLower(heading) {
	case "~id":
		return roleID
	case "~label":
		return roleLabel
	case "~from":
		return roleFrom
	case "~to":
		return roleTo
	default:
		return roleUnnamed
	}
}

func isSystemHeading(heading string) bool { return systemRole(heading) != roleUnnamed }

func (g *gremlin) parseHeader() error {
	header := g.table.header
	has := func(r role) bool { return slices.ContainsFunc(g.columns, func(c column) bool { return c.role == r }) }
	seen := map[column]int{}
	for i, heading := range header {
		c, err := parseHeading(trim(heading.text))
		if err != nil {
			return g.table.errorAt(header, i, err)
		}
		if c.role != roleUnnamed {
			identity := column{role: c.role, name: c.name}
			if earlier, repeated := seen[identity]; repeated {
				return g.table.errorAt(header, i, invalidf("column %d has the same name; rename or remove one of them", earlier+1))
			}
			seen[identity], g.width = i, i+1
		}
		g.columns = append(g.columns, c)
	}

	g.edges = has(roleFrom) && has(roleTo)
	if !g.edges && (has(roleFrom) || has(roleTo) || !has(roleID)) {
		return invalidf("line %d: the header needs ~id for nodes, or both ~from and ~to for edges; add what is missing", header[0].line)
	}
	if i, ok := seen[column{role: roleProperty, name: graph.KeyProperty}]; ok && !g.edges {
		return g.table.errorAt(header, i, invalidf("%s stands for a node's key, which ~id gives; rename or remove the column", graph.KeyProperty))
	}
	return nil
}

// parseHeading reads a system column's name, or name[:type[(cardinality)][[]]].
func parseHeading(heading string) (column, error) {
	switch r := systemRole(heading); {
	case heading == "" || r != roleUnnamed:
		return column{role: r}, nil
	case heading[0] == '~':
		return column{}, invalidf("only ~id, ~label, ~from and ~to start with a tilde; correct or rename the column")
	}
	c := column{role: roleProperty, name: heading}
	if colon := strings.LastIndexByte(heading, ':'); colon >= 0 && !strings.HasSuffix(heading[:colon], `\`) {
		c.name = trim(heading[:colon])
		if err := c.parseType(heading[colon+1:]); err != nil {
			return column{}, err
		}
	}
	c.name = strings.ReplaceAll(c.name, `\:`, ":")
	return c, graph.CheckName("property name", c.name)
}

func (c *column) parseType(written string) error {
	name := strings.ToLower(strings.Join(strings.Fields(written), ""))
	var isSingle bool
	name, c.isList = strings.CutSuffix(name, "[]")
	if name, c.isSet = strings.CutSuffix(name, "(set)"); !c.isSet {
		name, isSingle = strings.CutSuffix(name, "(single)")
	}
	if !c.isList {
		name, c.isList = strings.CutSuffix(name, "[]")
	}
	if isSingle && c.isList {
		return invalidf("a column cannot be both (single) and an array; remove one of the two")
	}
	switch name {
	case "string":
		c.kind = kindString
	case "bool", "boolean":
		c.kind = kindBool
	case "byte", "short", "int", "integer", "long":
		c.kind = kindInt
	case "float", "double":
		c.kind = kindFloat
	case "date":
		c.kind = kindDate
	case "datetime":
		c.kind = kindDateTime
	default:
		return invalidf(`the type %s is unknown; use bool, byte, short, int, long, float, double, string, date or datetime, `+
			`or write a colon in a name as \:`, excerpt(written))
	}
	return nil
}
