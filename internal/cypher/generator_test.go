package cypher_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A generator makes small graphs, and queries on them that cannot fail.
type generator struct {
	*rand.Rand
	nodes, edges, lists, paths []string // the variables in scope
	declared                   int
}

func (g *generator) oneOf(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) sometimes(n int, text func() string) string {
	if g.IntN(n) > 0 {
		return ""
	}
	return text()
}

func (g *generator) literal() string {
	if g.IntN(4) > 0 {
		return g.oneOf("0", "1", "2", "1.0")
	}
	return g.oneOf("1.5", "'a'", "'ab'", "''", "true", "null", "0.0/0", "[1]", "[1.0, 'a']", "date('2020-01-01')",
		"datetime('2020-01-01T01:00+01:00')", "datetime('2020-01-01T00:00Z')", "duration('P1D')", "point({x: 1, y: 2})")
}

func (g *generator) graph() string {
	var parts []string
	nodes := 1 + g.IntN(6)
	for i := range nodes {
		parts = append(parts, fmt.Sprintf("(n%d%s {_key: %s, p: %s, q: %s})",
			i, g.oneOf("", ":A", ":A", ":B", ":A:B"), g.oneOf(fmt.Sprintf("'k%d'", i), "null"), g.literal(), g.literal()))
	}
	for range g.IntN(8) {
		parts = append(parts, fmt.Sprintf("(n%d)-[:%s {p: %s}]->(n%d)", g.IntN(nodes), g.oneOf("R", "R", "S"), g.literal(), g.IntN(nodes)))
	}
	return "CREATE " + strings.Join(parts, ", ")
}

func (g *generator) declare(scope *[]string) string {
	g.declared++
	*scope = append(*scope, fmt.Sprint("v", g.declared))
	return (*scope)[len(*scope)-1]
}

func (g *generator) node() string {
	name := ""
	if len(g.nodes) > 0 && g.IntN(3) == 0 {
		name = g.oneOf(g.nodes...)
	} else if len(g.nodes) == 0 || g.IntN(4) > 0 {
		name = g.declare(&g.nodes)
	}
	return "(" + name + g.oneOf("", "", "", ":A", ":A", ":B", ":A:B", ":A|B", ":!A") + g.sometimes(8, func() string { return " {p: " + g.literal() + "}" }) + ")"
}

// edge may use again one of the edges from an earlier clause.
func (g *generator) edge(earlier *[]string) string {
	name, length := "", g.oneOf("", "", "", "", "", "*", "*0..1", "*..2", "*2..3", "*0..", "*1..3")
	switch {
	case length == "" && len(*earlier) > 0 && g.IntN(3) == 0:
		name, *earlier = (*earlier)[0], (*earlier)[1:]
	case length == "" && g.IntN(2) == 0:
		name = g.declare(&g.edges)
	case length != "" && g.IntN(4) == 0:
		name = g.declare(&g.lists)
	}
	inside := name + g.oneOf("", "", ":R", ":R", ":S", ":R|S", ":T") + length + g.sometimes(8, func() string { return " {p: " + g.literal() + "}" })
	return fmt.Sprintf(g.oneOf("-[%s]->", "<-[%s]-", "-[%s]-"), inside)
}

func (g *generator) property() string {
	return g.oneOf(slices.Concat(g.nodes, g.edges)...) + g.oneOf(".p", ".p", ".q")
}

func (g *generator) predicate() string {
	switch n := g.IntN(16); {
	case n < 5:
		return g.property() + g.oneOf(" = ", " = ", " < ", " <= ", " > ", " >= ", " <> ") + g.literal()
	case n < 8:
		return g.property() + g.oneOf(" = ", " = ", " < ") + g.property()
	case n == 8:
		return g.property() + " IN [" + g.literal() + ", " + g.literal() + ", " + g.literal() + "]"
	case n == 9:
		return g.property() + g.oneOf(" IS NOT NULL", " IS NULL", " STARTS WITH 'a'", " STARTS WITH 1")
	case n == 10:
		return g.oneOf(g.nodes...) + g.oneOf("._key = 'k1'", "._key IN ['k0', 'k2', 'k0', 1]", ":A", "._key = ''")
	case n == 11:
		return "id(" + g.oneOf(slices.Concat(g.nodes, g.edges)...) + g.oneOf(") = 1", ") IN [1, 2.0, 2, 99]")
	case n == 12:
		return g.oneOf("", "NOT ") + "(" + g.oneOf(g.nodes...) + g.oneOf(")-[:R]->(:A)", ")-[*..2]-(:B)", ")-[*]-("+g.oneOf(g.nodes...)+")")
	case n == 13 && len(g.lists) > 0:
		return g.oneOf("all", "none", "any") + "(x IN " + g.oneOf(g.lists...) + " WHERE x.p >= " + g.oneOf("1", g.property()) + ")"
	case n == 14 && len(g.paths) > 0:
		return g.oneOf("all", "none") + "(x IN " + g.oneOf("nodes(", "relationships(") + g.oneOf(g.paths...) + ") WHERE x.p < 2)"
	default:
		return g.literal() + " <= " + g.property() + " < " + g.literal()
	}
}

func (g *generator) match() string {
	earlier := slices.Clone(g.edges)
	var paths []string
	for budget := 1 + g.IntN(3); budget > 0; budget-- {
		path := g.sometimes(5, func() string { return g.declare(&g.paths) + " = " }) + g.node()
		for ; budget > 0 && g.IntN(4) > 0; budget-- {
			path += g.edge(&earlier) + g.node()
		}
		paths = append(paths, path)
	}
	clause := g.oneOf("", "", "", "OPTIONAL ") + "MATCH " + strings.Join(paths, ", ")
	for word := " WHERE "; g.IntN(2) == 0; word = g.oneOf(" AND ", " AND ", " AND ", " OR ") {
		clause += word + g.predicate()
	}
	return clause + "\n"
}

// query reports whether the order of the rows counts. Then only their order's keys are returned,
// in a form that is the same for values that tie.
func (g *generator) query() (query string, ordered bool) {
	g.nodes, g.edges, g.lists, g.paths = nil, nil, nil, nil
	query = g.match() + g.sometimes(3, g.match)
	switch g.IntN(6) {
	case 0:
		return query + "RETURN DISTINCT " + g.oneOf(g.nodes...) + " AS a, " + g.oneOf(g.nodes...) + " AS b", false
	case 1:
		return query + "RETURN " + g.oneOf("count(*)", "count(DISTINCT "+g.oneOf(g.nodes...)+")", "count("+g.oneOf(g.nodes...)+")"), false
	case 2:
		return query + "WITH " + g.property() + " AS k ORDER BY k" + g.oneOf("", " DESC") + g.oneOf("", " LIMIT 2", " SKIP 1 LIMIT 1") +
			" RETURN CASE WHEN k IS :: INTEGER NOT NULL THEN k * 1.0 ELSE k END", true
	default:
		return query + "RETURN *", false
	}
}
