// Package reads holds the read queries, and times them on several systems in turns.
package reads

import (
	"cmp"
	"embed"
	"fmt"
	"maps"
	"strconv"
	"strings"

	"github.com/graftdb/graft/bench/internal/dataset"
)

//go:embed queries/*.cypher
var files embed.FS

// A Query is a text with the parameters of one pass.
type Query struct {
	Name       string
	WholeGraph bool
	Bindings   []dataset.Parameters

	texts map[string]string // by system; "" is for all others
}

// Text returns the query as it is written for a system.
func (q Query) Text(system string) string {
	return strings.TrimSpace(cmp.Or(q.texts[system], q.texts[""]))
}

func (q Query) ordered() bool {
	text := q.Text("")
	return strings.LastIndex(text, "ORDER BY") > strings.LastIndex(text, "RETURN")
}

// Queries returns those in the file that is named after a dataset.
func Queries(d *dataset.Dataset) (queries []Query, err error) {
	file, err := files.ReadFile("queries/" + d.Name + ".cypher")
	if err != nil {
		return nil, err
	}
	for _, block := range strings.Split(string(file), "// @query ")[1:] {
		name, body, _ := strings.Cut(block, "\n")
		parsed, err := parse(name, body, d.Bindings)
		if err != nil {
			return nil, fmt.Errorf("query %s of %s.cypher: %w", name, d.Name, err)
		}
		queries = append(queries, parsed...)
	}
	return queries, nil
}

// parse makes a query for each @bind, or one without parameters.
func parse(name, body string, bindings map[string][]dataset.Parameters) (queries []Query, err error) {
	q, system := Query{Name: name, Bindings: []dataset.Parameters{{}}, texts: map[string]string{}}, ""
	var binds [][]string
	for line := range strings.Lines(body) {
		mark, marked := strings.CutPrefix(line, "// @")
		switch words := strings.Fields(mark); {
		case !marked && strings.HasPrefix(line, "//"):
		case !marked:
			q.texts[system] += line
		case len(words) == 1 && words[0] == "whole-graph":
			q.WholeGraph = true
		case len(words) == 2 && words[0] == "for":
			system = words[1]
		case len(words) == 3 && words[0] == "bind":
			binds = append(binds, words[1:])
		default:
			return nil, fmt.Errorf("%q is not @bind LIST COUNT, @for SYSTEM or @whole-graph", strings.TrimSpace(line))
		}
	}
	if len(binds) == 0 {
		return []Query{q}, nil
	}
	for _, bind := range binds {
		list := bindings[bind[0]]
		count, err := strconv.Atoi(bind[1])
		if err != nil || count < 1 || count > len(list) {
			return nil, fmt.Errorf("cannot bind %s of the %d in the list %s", bind[1], len(list), bind[0])
		}
		if len(binds) > 1 {
			q.Name = name + "-" + bind[0]
		}
		q.Bindings = used(list[:count], q.Text(""))
		queries = append(queries, q)
	}
	return queries, nil
}

// used leaves out the parameters that a text does not mention, so that no system spends time on them.
func used(list []dataset.Parameters, text string) (trimmed []dataset.Parameters) {
	for _, parameters := range list {
		parameters = maps.Clone(parameters)
		maps.DeleteFunc(parameters, func(name string, _ any) bool { return !strings.Contains(text, "$"+name) })
		trimmed = append(trimmed, parameters)
	}
	return trimmed
}
