package heading

import (
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
)

// A pair is the folded headings of two endpoints.
type pair struct {
	from, to string
	// doubtful is set if a table of nodes may well have both, as dates or places.
	doubtful bool
}

func endpointPairs() []pair {
	stems := []pair{
		{"source", "target", false}, {"src", "dst", false}, {"src", "dest", false}, {"src", "tgt", false}, {"src", "trg", false},
		{"source", "destination", false}, {"source", "dest", false},
		{"from", "to", true}, {"start", "end", true}, {"origin", "destination", true}, {"origin", "dest", true},
	}
	var pairs []pair
	for _, suffix := range []string{"id", "key", "nodeid", "node", "vertex"} {
		for _, s := range stems {
			pairs = append(pairs, pair{s.from + suffix, s.to + suffix, false})
		}
	}
	return slices.Concat(pairs, stems, []pair{
		{":startid", ":endid", false}, {"node1", "node2", false}, {"nodea", "nodeb", false}, {"node1id", "node2id", false},
		{"vertex1", "vertex2", false}, {"id1", "id2", false}, {"idfrom", "idto", false}, {"outv", "inv", false},
		{"u", "v", true}, {"head", "tail", true}, {"subject", "object", true}, {"parent", "child", true},
		{"sender", "receiver", true}, {"sender", "recipient", true}, {"follower", "followee", true},
	})
}

// completeEndpoints finds the partner of the one endpoint that the user may have named.
func (t table) completeEndpoints(l *Layout) error {
	for _, p := range endpointPairs() {
		if l.From == None {
			l.From = t.first([]int{l.To}, p.from)
		}
		if l.To == None {
			l.To = t.first([]int{l.From}, p.to)
		}
	}
	switch {
	case l.From == None || l.To == None:
		return format.Invalidf("an edge has two ends; name their columns with both --from-column and --to-column")
	case l.From == l.To:
		return format.Invalidf("--from-column and --to-column both name %s; name two columns", format.Excerpt(t.headings[l.From]))
	default:
		return nil
	}
}

func (t table) guessEndpoints(l *Layout) {
	lead, key := t.leading(), t.guessKey()
	for _, p := range endpointPairs() {
		from, to := t.first(nil, p.from), t.first(nil, p.to)
		switch {
		case from == None || to == None:
		case p.doubtful && !t.hasEdgeShape(from, to, key):
			l.Notes = []string{fmt.Sprintf("the rows are read as nodes; if they are edges, pass --from-column %s --to-column %s",
				format.Excerpt(t.headings[from]), format.Excerpt(t.headings[to]))}
		default:
			if l.From, l.To, l.Doubtful, l.Notes = from, to, p.doubtful, nil; key == lead && key != None && t.hasNames("") {
				l.Notes = []string{"the rows have ids and names, but also endpoints, so they are read as edges; if they are nodes, pass --key " +
					format.Excerpt(t.headings[key])}
			}
			return
		}
	}
	if lead == None || lead+1 == len(t.headings) || t.namedKey() != None {
		return
	}
	first, second := t.folded[lead], t.folded[lead+1]
	bothIDs := endsInID(t.headings[lead]) && endsInID(t.headings[lead+1])
	switch {
	case areTwins(first, second) && (bothIDs || key == None):
		l.From, l.To, l.Doubtful, l.Notes = lead, lead+1, true, nil
	case bothIDs && t.hasNames(strings.TrimSuffix(first, "id")):
		l.Notes = append(l.Notes, t.asNodesNote(lead))
	case bothIDs:
		l.From, l.To, l.Doubtful = lead, lead+1, true
		l.Notes = []string{fmt.Sprintf("the first two columns are ids, so the rows are read as edges from %[1]s to %[2]s; "+
			"if they are nodes, pass --key %[1]s; --from-column and --to-column choose other ends",
			format.Excerpt(t.headings[lead]), format.Excerpt(t.headings[lead+1]))}
	}
}

// hasNames reports whether the rows have names, as things do and links do not.
func (t table) hasNames(thing string) bool {
	return t.first(nil, "name", "title", "firstname", "fullname", thing+"name") != None
}

func (t table) asNodesNote(lead int) string {
	return fmt.Sprintf("the rows have names, so they are read as nodes with the key %[1]s (--key); if they are edges, pass --from-column %[1]s --to-column %[2]s",
		format.Excerpt(t.headings[lead]), format.Excerpt(t.headings[lead+1]))
}

// hasEdgeShape decides for endpoints whose names may mean something else.
func (t table) hasEdgeShape(from, to, key int) bool {
	switch {
	case min(from, to) == t.leading():
		return true
	case t.hasNames(""):
		return false
	case key == None:
		return t.folded[from] != "start" || t.first(nil, typeNames()...) != None
	default:
		return slices.Contains([]string{"edgeid", "relid", "relationshipid", "linkid"}, t.folded[key])
	}
}

// areTwins is true of user1 and user2, person1id and person2id, or fromairport and toairport.
func areTwins(first, second string) bool {
	for _, p := range [][2]string{{"1", "2"}, {"from", "to"}, {"source", "target"}, {"src", "dst"}} {
		if strings.Contains(first, p[0]) && strings.Replace(first, p[0], p[1], 1) == second {
			stem := strings.Replace(first, p[0], "", 1)
			return len(stem) > 1 && !slices.Contains(strings.Fields(
				"address answer choice col column date email feature field line name option phone score test time unnamed: valid value var year"), stem)
		}
	}
	return false
}
