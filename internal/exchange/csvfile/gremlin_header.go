package csvfile

import (
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// gremlinRole returns roleUnnamed unless heading is one of the four with a tilde.
func gremlinRole(heading string) role {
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

func isGremlinHeading(heading string) bool { return gremlinRole(heading) != roleUnnamed }

// parseGremlinHeading reads a system column's name, or name[:type[(cardinality)][[]]].
func parseGremlinHeading(heading string) (column, error) {
	switch r := gremlinRole(heading); {
	case heading == "" || r != roleUnnamed:
		return column{role: r}, nil
	case heading[0] == '~':
		return column{}, format.Invalidf("only ~id, ~label, ~from and ~to start with a tilde; correct or rename the column")
	}
	c := column{role: roleProperty, name: heading, kind: graph.KindString}
	if colon := strings.LastIndexByte(heading, ':'); colon >= 0 && !strings.HasSuffix(heading[:colon], `\`) {
		c.name = trim(heading[:colon])
		if err := c.parseGremlinType(heading[colon+1:]); err != nil {
			return column{}, err
		}
	}
	c.name = strings.ReplaceAll(c.name, `\:`, ":")
	return c, graph.CheckName("property name", c.name)
}

func (c *column) parseGremlinType(written string) error {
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
		return format.Invalidf("a column cannot be both (single) and an array; remove one of the two")
	}
	switch name {
	case "string":
		c.kind = graph.KindString
	case "bool", "boolean":
		c.kind = graph.KindBool
	case "byte", "short", "int", "integer", "long":
		c.kind = graph.KindInt
	case "float", "double":
		c.kind = graph.KindFloat
	case "date":
		c.kind = graph.KindDate
	case "datetime":
		c.kind = graph.KindDateTime
	default:
		return format.Invalidf(`the type %s is unknown; use bool, byte, short, int, long, float, double, string, date or datetime, `+
			`or write a colon in a name as \:`, format.Excerpt(written))
	}
	return nil
}
