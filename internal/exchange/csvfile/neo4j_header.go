package csvfile

import (
	"slices"
	"strings"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// A typedHeading is name:word(space){options}, where word may end in [].
type typedHeading struct {
	name, word, space string
	options           map[string]string
	isList            bool
}

// splitHeading reports whether heading has that form. The word is in lower case.
func splitHeading(heading string) (h typedHeading, ok bool) {
	rest := heading
	for {
		var before string
		rest = trim(rest)
		if inner, isFullWidth := strings.CutSuffix(rest, "）"); isFullWidth {
			rest = strings.Replace(inner, "（", "(", 1) + ")"
		}
		if before, ok = strings.CutSuffix(rest, "[]"); ok && !h.isList {
			rest, h.isList = before, true
		} else if open := strings.LastIndexByte(rest, '{'); open >= 0 && h.options == nil && strings.HasSuffix(rest, "}") {
			rest, h.options = rest[:open], parseOptions(rest[open+1:len(rest)-1])
		} else if open := strings.LastIndexByte(rest, '('); open >= 0 && h.space == "" && strings.HasSuffix(rest, ")") {
			rest, h.space = rest[:open], trim(rest[open+1:len(rest)-1])
		} else {
			break
		}
	}
	colon := strings.LastIndexByte(rest, ':')
	if colon < 0 {
		return h, false
	}
	h.name, h.word = trim(rest[:colon]), strings.ToLower(trim(rest[colon+1:]))
	return h, true
}

func parseOptions(text string) map[string]string {
	options := map[string]string{}
	for option := range strings.SplitSeq(text, ",") {
		name, value, _ := strings.Cut(option, ":")
		options[strings.ToLower(strings.Trim(name, ` '"`))] = strings.Trim(value, ` '"`)
	}
	return options
}

// hasNeo4jID is not misled by a heading such as osm:id beside a plain id.
func hasNeo4jID(headings []string) bool {
	hasPlainID := slices.ContainsFunc(headings, func(h string) bool { return strings.EqualFold(h, "id") })
	return slices.ContainsFunc(headings, func(heading string) bool {
		h, ok := splitHeading(heading)
		return ok && (h.word == "start_id" || h.word == "end_id" ||
			h.word == "id" && (!hasPlainID || h.name == "" || strings.Contains(heading, ":ID")))
	})
}

func (p *planner) parseNeo4j() error {
	if err := p.parseTyped(p.header, parseNeo4jHeading, ":ID for nodes, or both :START_ID and :END_ID"); err != nil {
		return err
	}
	for i := range p.columns {
		switch c := &p.columns[i]; {
		case c.role == roleID && p.edges:
			if c.role = roleProperty; c.name == "" {
				c.role = roleIgnored
			}
		case c.role == roleID:
			if h, _ := splitHeading(c.heading); h.options["label"] != "" {
				p.labels = slices.Compact(slices.Sorted(slices.Values(append(p.labels, h.options["label"]))))
			}
		case c.role == roleType && !p.edges, c.role == roleLabel && p.edges:
			return p.header.errorAt(i, format.Invalidf("nodes have :LABEL, and edges :TYPE; change the heading, or make it :IGNORE"))
		}
	}
	return nil
}

func parseNeo4jHeading(heading string) (column, error) {
	h, typed := splitHeading(heading)
	switch {
	case heading == "":
		return column{}, nil
	case !typed:
		return column{role: roleProperty, name: heading, kind: graph.KindString}, graph.CheckName("property name", heading)
	}
	c := column{role: roleProperty, name: h.name, isList: h.isList, crs: h.options["crs"]}
	switch h.word {
	case "start_id":
		return column{role: roleFrom, space: h.space}, nil
	case "end_id":
		return column{role: roleTo, space: h.space}, nil
	case "label":
		return column{role: roleLabel}, nil
	case "type":
		return column{role: roleType}, nil
	case "ignore":
		return column{role: roleIgnored}, nil
	case "id":
		c = column{role: roleID, space: h.space, name: h.name, kind: kindNamed(strings.ToLower(h.options["id-type"]))}
		if c.name == "" {
			return c, nil
		}
	default:
		if c.kind = kindNamed(h.word); c.kind == graph.KindNull || h.space != "" {
			return column{}, unknownType(h.word)
		}
		if h.word == "byte" && h.isList {
			c.kind = graph.KindBytes
		}
	}
	if zone := h.options["timezone"]; zone != "" {
		if c.zone = zoneNamed(zone); c.zone == nil {
			return column{}, format.Invalidf("the time zone %s is unknown; write it as Europe/Oslo or +01:00", format.Excerpt(zone))
		}
	}
	return c, graph.CheckName("property name", c.name)
}

func kindNamed(word string) graph.Kind {
	switch word {
	case "string", "char":
		return graph.KindString
	case "bool", "boolean":
		return graph.KindBool
	case "byte", "short", "int", "integer", "long":
		return graph.KindInt
	case "float", "double":
		return graph.KindFloat
	case "date":
		return graph.KindDate
	case "localtime":
		return graph.KindLocalTime
	case "time":
		return graph.KindTime
	case "localdatetime":
		return graph.KindLocalDateTime
	case "datetime":
		return graph.KindDateTime
	case "duration":
		return graph.KindDuration
	case "point":
		return graph.KindPoint
	default:
		return graph.KindNull
	}
}

func unknownType(written string) error {
	return format.Invalidf("the type %s is unknown; use string, char, boolean, byte, short, int, long, float, double, "+
		"date, localtime, time, localdatetime, datetime, duration, point or ignore, with [] for a list", format.Excerpt(written))
}

// zoneNamed returns nil if name is neither a zone nor an offset.
func zoneNamed(name string) *time.Location {
	if t, ok := parseAny(name, "Z07:00", "Z0700", "Z07"); ok {
		return t.Location()
	}
	if zone, err := time.LoadLocation(name); err == nil && name != "Local" {
		return zone
	}
	return nil
}
