package csvfile

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/graftdb/graft/graph"
)

// parseLDBC reports whether the file is one of LDBC's Social Network Benchmark,
// and if so gives its columns their roles. Such a file is named as
// person_knows_person_0_0.csv, or Person_knows_Person/part-00000.csv.
func (p *planner) parseLDBC(path string) bool {
	if p.start.delimiter != '|' {
		return false
	}
	var ids []int
	for i, c := range p.columns {
		if c.name == "id" || strings.HasSuffix(c.name, ".id") || strings.HasSuffix(c.name, "Id") {
			ids = append(ids, i)
		}
	}
	switch words := ldbcWords(path); {
	case len(words) == 1 && ldbcSpace(words[0]) != "" && len(ids) > 0 && p.columns[ids[0]].name == "id":
		space := ldbcSpace(words[0])
		p.columns[ids[0]].role, p.columns[ids[0]].space = roleID, space
		if len(p.labels) == 0 {
			p.labels = []string{space}
		}
		for i := range p.columns {
			if c := &p.columns[i]; space == "Person" && slices.Contains([]string{"language", "speaks", "email"}, c.name) {
				c.kind, c.isList = graph.KindString, true
			}
		}
	case len(words) == 3 && ldbcSpace(words[0]) != "" && ldbcSpace(words[2]) != "" && len(ids) == 2:
		p.edges, p.edgeType = true, cmp.Or(p.edgeType, upperSnakeCase(words[1]))
		from, to := &p.columns[ids[0]], &p.columns[ids[1]]
		from.role, from.name, from.space = roleFrom, "", ldbcSpace(words[0])
		to.role, to.name, to.space = roleTo, "", ldbcSpace(words[2])
	default:
		return false
	}
	p.dialect = ldbc
	return true
}

// ldbcWords returns an entity, or two with a relation between them, if path is named for those.
func ldbcWords(path string) []string {
	stem, _, _ := strings.Cut(filepath.Base(path), ".")
	if strings.HasPrefix(stem, "part-") {
		if absolute, err := filepath.Abs(path); err == nil {
			return strings.Split(filepath.Base(filepath.Dir(absolute)), "_")
		}
	}
	words := strings.Split(stem, "_")
	if n := len(words) - 2; n > 0 && isDigits(words[n]+words[n+1]) {
		return words[:n]
	}
	return nil
}

// ldbcSpace returns the entity within which a word's ids are unique, or "".
func ldbcSpace(word string) string {
	switch word = strings.ToLower(word); word {
	case "person", "post", "comment", "forum", "tag", "place", "organisation":
		return strings.ToUpper(word[:1]) + word[1:]
	case "tagclass":
		return "TagClass"
	case "city", "country", "continent":
		return "Place"
	case "company", "university":
		return "Organisation"
	default:
		return ""
	}
}

func upperSnakeCase(camelCase string) string {
	var out strings.Builder
	for i, r := range camelCase {
		if i > 0 && unicode.IsUpper(r) {
			out.WriteByte('_')
		}
		out.WriteRune(unicode.ToUpper(r))
	}
	return out.String()
}
