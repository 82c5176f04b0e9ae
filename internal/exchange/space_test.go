package exchange_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
)

func spaceFiles() files {
	const graphML = `<graphml><graph><node id="n0"/><edge source="n0" target="n0"/></graph></graphml>`
	return files{
		"people-1.csv": "id\n1\n", "people-2.csv": "id\n2\n", "companies.csv": "id\n1\n9\n", "cities.csv": "id\noslo\n", "none.csv": "id\n",
		"jobs.csv": "source,target\n2,9\n", "vague.csv": "source,target\n1,9\n", "stray.csv": "source,target\n2,7\n", "nojobs.csv": "source,target\n",
		"jobs.txt": "2 9\n", "mixed.csv": "source,target\n2,k\n", "global.csv": "~id\nk\n",
		"g-1.graphml": graphML, "g-2.graphml": graphML,
		"a/nodes.csv": "id\n1\n", "b/nodes.csv": "id\n1\n", "c/nodes.csv": "id\n5\n",
		"cats/y=1/part-0.csv": "id\n1\n", "cats/y=2/part-0.csv": "id\n2\n", "dogs/part-0.csv": "id\n1\n",
		"x.v": "1\n", "x.e": "1 1\n", "y.v": "1\n", "y.e": "1 1\n",
	}
}

func TestIDSpaces(t *testing.T) {
	spaceFiles().enter(t)
	const clashing, apart = "people-1.csv people-2.csv companies.csv ", "people:1 people:2 companies:1 companies:9"
	for args, want := range map[string]string{
		"people-2.csv companies.csv jobs.csv": "2 1 9 2>9",
		"P=people-1.csv P=companies.csv":      "1/P 1/P 9/P",
		clashing + "none.csv nojobs.csv":      apart,
		clashing + "cities.csv jobs.csv":      apart + " cities:oslo people:2>companies:9",
		clashing + "jobs.txt":                 apart + " people:2>companies:9",
		clashing + "global.csv mixed.csv":     apart + " k people:2>k",
		"A:B=people-1.csv C=companies.csv":    "A_B:1/A/B C:1/C C:9/C",
		"g-1.graphml g-2.graphml":             "g-1:n0 g-2:n0 g-1:n0>g-1:n0 g-2:n0>g-2:n0",
		"T=g-1.graphml T=g-2.graphml":         "g-1/T:n0/T g-2/T:n0/T g-1/T:n0>g-1/T:n0/T g-2/T:n0>g-2/T:n0/T",
		"a b":                                 "a/nodes:1 b/nodes:1",
		"a c people-1.csv":                    "nodes:1 nodes:5 people:1",
		"cats dogs":                           "cats:1 cats:2 dogs:1",
		"x.e x.v y.e y.v":                     "x:1 y:1 x:1>x:1 y:1>y:1",
	} {
		t.Run(args, func(t *testing.T) { wantElements(t, open(t, exchange.ReadOptions{}, strings.Fields(args)...), want) })
	}
	inputs := open(t, exchange.ReadOptions{}, strings.Fields(clashing+"jobs.csv")...)
	foreigntest.WantLines(t, inputs.Notes(), "people-1.csv: some of its ids are also in companies.csv")
	foreigntest.WantLines(t, inputs[3].Describe().Decisions, "id spaces: from people, to companies")
	for _, input := range inputs {
		foreigntest.Equal(t, false, input.Describe().Identity.Local)
	}
}

func TestHeadingsNameSpaces(t *testing.T) {
	spaceFiles().enter(t)
	for _, header := range []string{"person_id,company_id", "Person.id,Companies.id", "fromPersonId,firmID", "PERSONID,Target Firms"} {
		foreigntest.Check(t, os.WriteFile("e.csv", []byte(header+"\n1,1\n"), 0o600))
		var opts exchange.ReadOptions
		from, to, _ := strings.Cut(header, ",")
		opts.Mapping = "m.yaml"
		foreigntest.Check(t, os.WriteFile(opts.Mapping, []byte("files: [{file: e.csv, from: "+from+", to: "+to+"}]"), 0o600))
		wantElements(t, open(t, opts, "people-1.csv", "Firm=companies.csv"), "people:1 Firm:1/Firm Firm:9/Firm people:1>Firm:1")
	}
}

func TestUnsettledEndpointsShowAMappingThatWorks(t *testing.T) {
	spaceFiles().enter(t)
	nodes := []string{"people-1.csv", "people-2.csv", "companies.csv"}
	wantRefusal(t, exchange.ReadOptions{}, append(nodes, "stray.csv"), `column "target", since none of people, companies`, "from_space: people")
	_, err := exchange.Open(t.Context(), append(nodes, "vague.csv"), exchange.ReadOptions{})
	foreigntest.WantError(t, err, graph.ErrInvalid, `column "source", since each of people, companies`)
	mapping := strings.ReplaceAll(regexp.MustCompile(`(?s)  files:.*`).FindString(err.Error()), "SPACE", "People")
	foreigntest.Check(t, os.WriteFile("m.yaml", []byte(mapping), 0o600))
	wantElements(t, open(t, exchange.ReadOptions{Mapping: "m.yaml"}, append(nodes, "vague.csv")...),
		"people:1 people:2 companies:1 companies:9 people:1>companies:9")
}

func TestGivenSpaces(t *testing.T) {
	all := spaceFiles()
	all["m.yaml"] = "files: [{file: people-2.csv, id_space: P}]"
	all["long.csv"] = "id\n" + strings.Repeat("x", graph.MaxKeyBytes) + "\n"
	all.enter(t)
	wantElements(t, open(t, exchange.ReadOptions{IDSpace: "S"}, "global.csv", "people-2.csv", "mixed.csv"), "S:k S:2 S:2>S:k")
	wantElements(t, open(t, exchange.ReadOptions{FromSpace: "A", ToSpace: "B"}, "jobs.txt"), "A:2>B:9")
	wantElements(t, open(t, exchange.ReadOptions{IDSpace: "S", ToSpace: "B"}, "jobs.csv", "g-1.graphml"), "S:n0 S:2>B:9 S:n0>S:n0")
	wantElements(t, open(t, exchange.ReadOptions{FromSpace: "people"}, "people-2.csv", "companies.csv", "jobs.csv"), "people:2 1 9 people:2>9")
	wantElements(t, open(t, exchange.ReadOptions{Mapping: "m.yaml"}, "companies.csv", "jobs.csv"), "P:2 1 9 P:2>9")
	err := open(t, exchange.ReadOptions{IDSpace: "S"}, "long.csv")[0].Read(t.Context(), format.Nodes, func(r format.Record) error { return r.Bad })
	foreigntest.WantError(t, err, graph.ErrLimit, "line 2", "with its id space")
}

func TestKeylessNodesOfNamesakesStayApart(t *testing.T) {
	const node = `{"type":"node","id":"0","labels":["A"]}` + "\n"
	files{"a/n.csv": ":LABEL,x\nA,1\n", "b/n.csv": ":LABEL,x\nA,1\n", "a/n.jsonl": node, "b/n.jsonl": node}.enter(t)
	refs := map[format.Ref]bool{}
	for _, input := range open(t, exchange.ReadOptions{}, "a/n.csv", "b/n.csv", "a/n.jsonl", "b/n.jsonl") {
		foreigntest.Check(t, input.Read(t.Context(), format.Nodes, func(r format.Record) error {
			refs[r.Node] = true
			return r.Bad
		}))
	}
	foreigntest.Equal(t, 4, len(refs))
}

func TestEndpointsOfTwoKindsStayApart(t *testing.T) {
	files{
		"ratings.csv": "userId,movieId\n1,2\n2,1\n", "tags.csv": "user_id,tag_id\n1,x\n", "movies.csv": "id\n1\n2\n",
		"staff.csv": "employee_id,manager_id\n1,2\n2,1\n", "calls.csv": "caller_id,callee_id\n1,1\n",
		"orders.csv": "orderID,customerID\n1,7\n2,7\n", "order-details.csv": "orderID,movieID\n1,2\n",
	}.enter(t)
	for args, want := range map[string]string{
		"ratings.csv tags.csv": "user:1>movie:2 user:2>movie:1 user:1>tag:x",
		"tags.csv":             "1>x",
		"staff.csv":            "1>2 2>1",
		"calls.csv":            "1>1",

		"orders.csv movies.csv order-details.csv": "orders:1 orders:2 movies:1 movies:2 orders:1>movies:2",
	} {
		t.Run(args, func(t *testing.T) { wantElements(t, open(t, exchange.ReadOptions{}, strings.Fields(args)...), want) })
	}
	_, err := exchange.Open(t.Context(), []string{"movies.csv", "ratings.csv"}, exchange.ReadOptions{})
	foreigntest.WantError(t, err, graph.ErrInvalid, `in both "userId" and "movieId"`, "--from-space")
	var apart, same exchange.ReadOptions
	apart.FromSpace, apart.ToSpace, same.FromColumn, same.ToColumn = "user", "movies", "userId", "movieId"
	wantElements(t, open(t, apart, "movies.csv", "ratings.csv"), "movies:1 movies:2 user:1>movies:2 user:2>movies:1")
	wantElements(t, open(t, same, "movies.csv", "ratings.csv"), "1 2 1>2 2>1")
}
