package csvfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

func (s *source) Describe() format.Description {
	p := &s.plan
	d := format.Description{Notes: slices.Clone(s.notes), Decisions: []string{s.describeText(), p.describeRoles()}}
	if properties := p.describeProperties(); properties != "" {
		d.Decisions = append(d.Decisions, "properties: "+properties)
	}
	if p.edges {
		d.Identity.FromHeading, d.Identity.ToHeading = p.columns[p.find(roleFrom)].heading, p.columns[p.find(roleTo)].heading
	}
	if p.dialect == plain {
		d.Identity.Local, d.Identity.Endpoints = true, format.ImpliedIfAlone
	}
	return d
}

func (s *source) describeText() string {
	at := s.plan.start
	parts := []string{s.plan.dialect.String(), "encoding " + s.encoding, fmt.Sprintf("delimiter %q", string(at.delimiter))}
	if at.backslash {
		parts = append(parts, `quotes escaped as \"`)
	}
	switch {
	case at.isHeader:
		parts = append(parts, fmt.Sprintf("header on line %d", at.line))
	case len(s.opts.Columns) == 0 && s.opts.HeaderFile != "":
		parts = append(parts, "header in "+s.opts.HeaderFile)
	default:
		parts = append(parts, "no header")
	}
	return strings.Join(parts, ", ")
}

func (p *plan) describeRoles() string {
	var parts []string
	for i, c := range p.columns {
		what := map[role]string{roleID: "key", roleLabel: "labels", roleType: "type", roleFrom: "from", roleTo: "to", roleIgnored: "without"}[c.role]
		if p.edges && c.role == roleLabel {
			what = "type"
		}
		if what == "" || p.edges && c.role == roleID {
			continue
		}
		part := what + " column " + format.Excerpt(c.heading)
		if c.heading == "" {
			part = fmt.Sprintf("%s column %d", what, i+1)
		}
		if c.space != "" {
			part += " as " + format.Excerpt(c.space+":id")
		}
		parts = append(parts, part)
	}
	if p.edges {
		if p.edgeType != "" {
			parts = append(parts, "type "+format.Excerpt(p.edgeType))
		}
		return "edges: " + abridge(parts)
	}
	if p.find(roleID) < 0 {
		parts = append(parts, "no keys")
	}
	for _, label := range p.labels {
		parts = append(parts, "label "+format.Excerpt(label))
	}
	return "nodes: " + abridge(parts)
}

// describeProperties groups the names by type.
func (p *plan) describeProperties() string {
	var types []string
	names := map[string][]string{}
	for _, c := range p.columns {
		if c.name == "" {
			continue
		}
		kind := c.kind.String()
		switch {
		case c.kind == graph.KindNull:
			kind = "not yet inferred"
		case c.isList && c.kind != graph.KindBytes:
			kind = "list of " + kind
		case c.dateOrder != eitherOrder && isTemporal(c.kind):
			kind += map[dateOrder]string{dayFirst: ", day first", monthFirst: ", month first"}[c.dateOrder]
		}
		if names[kind] == nil {
			types = append(types, kind)
		}
		names[kind] = append(names[kind], format.Excerpt(c.name))
	}
	for i, kind := range types {
		types[i] = abridge(names[kind]) + " (" + kind + ")"
	}
	return strings.Join(types, "; ")
}

func abridge(items []string) string {
	const most = 40
	if len(items) <= most {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
}
