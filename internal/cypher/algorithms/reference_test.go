package algorithms_test

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage"
)

func number(t *testing.T, text string) float64 {
	x, err := strconv.ParseFloat(text, 64)
	must(t, err)
	return x
}

func graphalyticsFile(t *testing.T, name string) (lines [][]string) {
	data, err := os.ReadFile(testkit.Shared(t, "data", "graphalytics", name))
	must(t, err)
	for line := range strings.Lines(string(data)) {
		if fields := strings.Fields(line); len(fields) > 0 {
			lines = append(lines, fields)
		}
	}
	return lines
}

// graphalyticsGraph creates vertices in ascending order, and an undirected edge once.
func graphalyticsGraph(t *testing.T, name string, weighted, directed bool) database {
	var vertices []string
	var edges [][]string
	if weighted {
		vertices, edges = slices.Concat(graphalyticsFile(t, name+".v")...), graphalyticsFile(t, name+".e")
	} else {
		for _, line := range graphalyticsFile(t, name) {
			vertices = append(vertices, line...)
			for _, to := range line[1:] {
				if directed || number(t, line[0]) < number(t, to) {
					edges = append(edges, []string{line[0], to, "1"})
				}
			}
		}
	}
	slices.SortFunc(vertices, func(a, b string) int { return cmp.Compare(number(t, a), number(t, b)) })
	return build(t, func(b *storage.Builder) {
		for _, key := range slices.Compact(vertices) {
			_, err := b.CreateNode(key)
			must(t, err)
		}
		for _, e := range edges {
			addEdge(t, b, e[0], "E", e[1], graph.Float(number(t, e[2])))
		}
	})
}

func TestGraphalytics(t *testing.T) {
	const ofGroup = " MATCH (n) WHERE id(n) = g WITH node, n._key AS result"
	for _, set := range []struct {
		name                      string
		example, directed         bool
		source, ranking, labeling int
	}{
		{"dir", false, true, 1, 14, 5}, {"undir", false, false, 1, 26, 5},
		{"example-directed", true, true, 1, 2, 2}, {"example-undirected", true, false, 2, 2, 2},
	} {
		direction := map[bool]string{true: "direction: 'out'", false: "direction: 'both'"}[set.directed]
		for _, c := range []struct {
			name, call           string
			unreached, tolerance float64
		}{
			{"bfs", fmt.Sprintf("bfs('%d', {%s}) YIELD node, depth AS result", set.source, direction), math.MaxInt64, 0},
			{"sssp", fmt.Sprintf("shortestPaths('%d', {%s, weight: 'w'}) YIELD node, cost AS result", set.source, direction), math.Inf(1), 1e-9},
			{"wcc", "wcc() YIELD node, component AS g" + ofGroup, -1, 0},
			{"pr", fmt.Sprintf("pageRank({%s, iterations: %d, tolerance: 0}) YIELD node, score AS result", direction, set.ranking), -1, 1e-4},
			{"cdlp", fmt.Sprintf("labelPropagation({iterations: %d}) YIELD node, community AS g", set.labeling) + ofGroup, -1, 0},
			{"lcc", fmt.Sprintf("triangles({%s}) YIELD node, coefficient AS result", direction), -1, 1e-6},
		} {
			t.Run(set.name+" "+c.name, func(t *testing.T) {
				input, output := c.name+"/"+set.name+"-input", c.name+"/"+set.name+"-output"
				if set.example {
					input, output = "example/"+set.name, "example/"+set.name+"-"+strings.ToUpper(c.name)
				}
				rows, err := graphalyticsGraph(t, input, set.example || c.name == "sssp", set.directed).run("CALL algo." + c.call + " RETURN node._key, result")
				must(t, err)
				results := map[string]float64{}
				for _, row := range rows {
					vertex, result, _ := strings.Cut(row, " ")
					results[vertex] = number(t, result)
				}
				for _, line := range graphalyticsFile(t, output) {
					got, reached := results[line[0]]
					if delete(results, line[0]); !reached {
						got = c.unreached
					}
					if want := number(t, line[1]); got != want && (math.IsInf(want, 1) || !(math.Abs(got-want) <= c.tolerance*want)) {
						t.Errorf("vertex %s has %v, want %v", line[0], got, want)
					}
				}
				if len(results) > 0 {
					t.Errorf("the output lacks %v", results)
				}
			})
		}
	}
}

func airRoutesFile(t *testing.T, name string, use func(field func(string) string)) {
	file, err := os.Open(testkit.Shared(t, "data", "air-routes", "air-routes-latest-"+name+".csv"))
	must(t, err)
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	must(t, err)
	for _, record := range records[1:] {
		use(func(column string) string { return record[slices.Index(records[0], column)] })
	}
}

func TestAirRoutes(t *testing.T) {
	db := build(t, func(b *storage.Builder) {
		airRoutesFile(t, "nodes", func(field func(string) string) {
			_, err := b.CreateNode(field("~id"), field("~label"))
			must(t, cmp.Or(err, b.AddProperty("code", graph.String(field("code:string")))))
		})
		airRoutesFile(t, "edges", func(field func(string) string) {
			var distance graph.Value
			if miles, err := strconv.ParseInt(field("dist:int"), 10, 64); err == nil {
				distance = graph.Int(miles)
			}
			addEdge(t, b, field("~from"), field("~label"), field("~to"), distance)
		})
	})
	const routes, austin = "labels: 'airport', types: 'route'", "MATCH (a:airport {code: 'AUS'}) "
	const sizes = " YIELD component WITH component, count(*) AS size "
	db.want("CALL algo.wcc({"+routes+"})"+sizes+"RETURN size, count(*) ORDER BY size DESC", "3463 1", "5 1", "2 4", "1 28")
	db.want("CALL algo.wcc()"+sizes+"RETURN size, count(*) ORDER BY size DESC", "3742 1", "1 7")
	db.want("CALL algo.scc({"+routes+"})"+sizes+"RETURN count(*), max(size)", "36 3462")
	db.want("CALL algo.pageRank({"+routes+"}) YIELD node, score RETURN node.code, round(score, 6) ORDER BY score DESC LIMIT 5",
		"IST 0.004735", "DFW 0.004559", "ORD 0.004311", "DEN 0.004136", "PEK 0.003919")
	db.want("CALL algo.degree({"+routes+"}) YIELD node, degree RETURN node.code, degree ORDER BY degree DESC LIMIT 2", "FRA 310", "IST 309")
	db.want(austin+"CALL algo.bfs(a, {"+routes+"}) YIELD depth WITH depth, count(*) AS n ORDER BY depth RETURN collect(n)",
		"[1, 98, 945, 1737, 579, 83, 16, 3]")
	db.want(austin+"MATCH (b:airport {code: 'AGR'}) CALL algo.shortestPath(a, b, {weight: 'w'}) YIELD path, cost RETURN [n IN nodes(path) | n.code], cost",
		"[AUS, ORD, DEL, VNS, AGR] 9176.0")
	db.want(austin+"CALL algo.shortestPaths(a, {weight: 'w'}) YIELD node, cost, previous WHERE node.code IN ['WLG', 'LHR'] RETURN previous.code, cost ORDER BY cost",
		"DTW 4893.0", "AKL 7856.0")
}
