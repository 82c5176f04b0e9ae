package heading_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/heading"
)

// guess writes the layout as key:label or from-type->to.
func guess(header string, opts format.ReadOptions) (string, []string, error) {
	headings := strings.Split(header, ",")
	l, err := heading.Guess(headings, opts)
	name := func(column int) string { return append([]string{""}, headings...)[column+1] }
	if l.Edges {
		return name(l.From) + "-" + name(l.Type) + "->" + name(l.To), l.Notes, err
	}
	return name(l.Key) + ":" + name(l.Label), l.Notes, err
}

func TestGuesses(t *testing.T) {
	for header, c := range map[string]struct{ want, note string }{
		"name, ID ,Labels":                   {" ID :Labels", ""},
		"id,_key":                            {"_key:", ""},
		",personId,name,team_id":             {"personId:", ""},
		"id,source":                          {"id:", ""},
		"id,start,end":                       {"id:", "--from-column"},
		"event_id,from,to":                   {"event_id:", "--from-column"},
		"name,start,end":                     {":", "--key"},
		"paid,valid":                         {":", "--key"},
		"David,Astrid":                       {":", "--key"},
		"address1,address2":                  {":", "--key"},
		"product_id,maker_id,product_name":   {"product_id:", "--from-column"},
		"Source,Target,Type,Id,Label,Weight": {"Source-Type->Target", ""},
		"weight,to,from":                     {"from-->to", ""},
		"from,to,id,label":                   {"from-label->to", ""},
		"id,From ID,To ID,from,to":           {"From ID-->To ID", ""},
		"subject,predicate,object":           {"subject-predicate->object", ""},
		"user1,user2":                        {"user1-->user2", ""},
		"from_airport,to_airport":            {"from_airport-->to_airport", ""},
		"person_id,company_id":               {"person_id-->company_id", "--key"},
		"order_id,customer_id,total":         {"order_id-->customer_id", `--key "order_id"`},
	} {
		got, notes, err := guess(header, format.ReadOptions{})
		if note := strings.Join(notes, "\n"); err != nil || got != c.want || !strings.Contains(note, c.note) || c.note == "" && note != "" {
			t.Errorf("%s: got %s, %q, %v", header, got, notes, err)
		}
	}
}

func TestOptions(t *testing.T) {
	all := format.TableOptions{KeyColumn: "code", FromColumn: "a", ToColumn: "b", LabelColumn: "kind", TypeColumn: "how"}
	for _, c := range []struct {
		header, space string
		opts          format.TableOptions
		want, refusal string
	}{
		{"order_id,customer_id", "", format.TableOptions{KeyColumn: "Order ID"}, "order_id:", ""},
		{"id,boss,target", "", format.TableOptions{FromColumn: "BOSS"}, "boss-->target", ""},
		{"code,kind", "file", all, "code:kind", ""},
		{"a,b,how", "file", all, "a-how->b", ""},
		{"id,source,target", "file", format.TableOptions{KeyColumn: "id"}, "source-->target", ""},
		{"id,name", "file", format.TableOptions{KeyColumn: "cod"}, "", `--key names the column "cod", but the columns are "id", "name"`},
		{"code,kind", "", all, "", "--from-column names"},
		{"a,b", "", format.TableOptions{FromColumn: "a"}, "", "--to-column"},
		{"a,b", "", format.TableOptions{FromColumn: "a", ToColumn: "A"}, "", "name two columns"},
	} {
		got, _, err := guess(c.header, format.ReadOptions{TableOptions: c.opts, Space: c.space})
		if c.refusal == "" && (err != nil || got != c.want) ||
			c.refusal != "" && (!errors.Is(err, graph.ErrInvalid) || !strings.Contains(err.Error(), c.refusal)) {
			t.Errorf("%s: got %s, %v", c.header, got, err)
		}
	}
}

func TestAKeyThatOverridesEndpointsIsNoted(t *testing.T) {
	got, notes, err := guess("id,name,source,target", format.ReadOptions{TableOptions: format.TableOptions{KeyColumn: "id"}, Space: "file"})
	if err != nil || got != "id:" || len(notes) != 1 || !strings.Contains(notes[0], "--key makes the rows nodes") {
		t.Errorf("got %s, %q, %v", got, notes, err)
	}
}
