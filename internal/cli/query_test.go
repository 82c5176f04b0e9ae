package cli

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/graftdb/graft/internal/testcluster"
)

func pipeAt(t *testing.T, addr, input string, args ...string) outcome {
	var stdout, stderr strings.Builder
	status := Run(t.Context(), append(args, "--addr", addr), strings.NewReader(input), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

func TestQueryFormats(t *testing.T) {
	addr := startMember(t)
	runAt(t, addr, "query", "CREATE (:Person {_key: 'ada', name: 'Ada'})-[:KNOWS {w: 1.0}]->(:`A b`)").
		wantError(t, exitDone, ": 2 nodes created, 1 edge created, 2 labels added, 3 properties set\n")
	node := strings.TrimSpace(runAt(t, addr, "node", "get", "ada", "--json").stdout)
	edge := strings.Trim(runAt(t, addr, "edge", "list", "ada", "--json").stdout, "[]\n")
	const cells = `RETURN '=1' AS ` + "`@a`" + `, -1 AS b, '' AS c, null AS d, 'x"\r\ny,' AS e, [1.0, 'z'] AS f, date('2020-02-29') AS g`
	for _, c := range []struct{ flags, query, want string }{
		{"", "MATCH p = ()<--() RETURN p", "p\n" + strings.Repeat("-", 64) + "\n(:`A b`)<-[:KNOWS {w: 1.0}]-(:Person {_key: \"ada\", name: \"Ada\"})\n"},
		{"", "UNWIND ['日本', '\x1b[2J', null] AS `s\x1b` RETURN `s\x1b`, {d: duration('P1D')} AS m", "" +
			`s\x1b        m` + "\n-----------  --------------------\n" +
			`"日本"       {d: duration("P1D")}` + "\n" + `"\u001B[2J"  {d: duration("P1D")}` + "\n" + `null         {d: duration("P1D")}` + "\n"},
		{"--format json", "MATCH (a)-[r]->() RETURN a, {r: [r]} AS m", `{"columns":["a","m"],"rows":[[` + node + `,{"r":[` + edge + "]}]]}\n"},
		{`--format json --param i=9007199254740993 --param f=1.0 --param m={"a":[3]}`, "RETURN $i AS i, $f AS f, $m.a[0] / 2 AS h, 0.0 / 0.0 AS n",
			`{"columns":["i","f","h","n"],"rows":[[9007199254740993,1.0,1,"NaN"]]}` + "\n"},
		{"--format json", "UNWIND [] AS x RETURN x; UNWIND [1, 2] AS y RETURN y", `{"columns":["x"],"rows":[]}` + "\n" + `{"columns":["y"],"rows":[[1],[2]]}` + "\n"},
		{"--format csv", cells, "@a,b,c,d,e,f,g\r\n" + `=1,-1,"",,"x""` + "\r\n" + `y,","[1.0,""z""]",2020-02-29` + "\r\n"},
		{"--format csv --spreadsheet", cells, "\ufeff'@a,b,c,d,e,f,g\r\n" + `'=1,-1,"",,"x""` + "\r\n" + `y,","[1.0,""z""]",2020-02-29` + "\r\n"},
	} {
		runAt(t, addr, append([]string{"query", c.query}, strings.Fields(c.flags)...)...).wantOutput(t, c.want)
	}
	records, err := csv.NewReader(strings.NewReader(runAt(t, addr, "query", "UNWIND [null, 1] AS x RETURN x", "--format", "csv").stdout)).ReadAll()
	if got := slices.Concat(records...); err != nil || !slices.Equal(got, []string{"x", "", "1"}) {
		t.Errorf("a row of one null: %q, %v", got, err)
	}
}

func TestQueryPlans(t *testing.T) {
	addr := startMember(t)
	const query = " UNWIND range(1, 7) AS x RETURN x"
	if o := runAt(t, addr, "query", "EXPLAIN"+query); !strings.HasPrefix(o.stdout, "OPERATOR") || !strings.Contains(o.stdout, "Unwind") {
		t.Errorf("EXPLAIN gave %+v", o)
	}
	var result struct {
		Rows [][]int
		Plan struct{ Rows int }
	}
	check(t, json.Unmarshal([]byte(runAt(t, addr, "query", "PROFILE"+query, "--format", "json").stdout), &result))
	if len(result.Rows) != 7 || result.Plan.Rows != 7 {
		t.Errorf("PROFILE gave %+v", result)
	}
}

func TestQueryTableHoldsBackOnlyItsFirstRows(t *testing.T) {
	var text strings.Builder
	out := bufio.NewWriter(&text)
	g := newGrid(out, []string{"a", "b"})
	for range gridRows {
		check(t, g.add("1", "2"))
	}
	check(t, g.add("wider", "2"))
	check(t, out.Flush())
	if want := "a  b\n-  -\n" + strings.Repeat("1  2\n", gridRows) + "wider  2\n"; text.String() != want {
		t.Errorf("got %.100q…", text.String())
	}
}

func TestQueryUsage(t *testing.T) {
	addr := testcluster.Address(t)
	for want, args := range map[string][]string{
		`--param 'name="Ada L"'`: {"RETURN 1", "--param", "name=Ada L"},
		"does not fit 64 bits":   {"RETURN 1", "--param", "n=[9223372036854775808]"},
		"is given twice":         {"RETURN 1", "--param", "n=1", "--param", "n=2"},
		"is not NAME=JSON":       {"RETURN 1", "--param", "n"},
		"add --format csv":       {"RETURN 1", "--spreadsheet"},
		"not both":               {"RETURN 1", "--file", "x"},
		"the whole query in":     {"RETURN", "1"},
		"the query is missing":   {},
	} {
		runAt(t, addr, append([]string{"query"}, args...)...).wantError(t, exitUsage, want)
	}
}

func TestQueryScripts(t *testing.T) {
	addr := startMember(t)
	const script = ":use neo4j\r\n// one; two\r\n:param who => 'Zo' + 'ë;'\r\n:param {n: 1 + 1,\r\n `a b`: size($who)};\r\n" +
		":begin\r\nCREATE (:Gone);\r\n:rollback\r\n:BEGIN\r\nMERGE (:P {who: $who}); /* ; */\r\n:commit\r\n" +
		"MATCH (p)\r\nRETURN p.who AS who, $n + $`a b` AS n"
	for _, e := range []encoding.Encoding{unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), charmap.Windows1252} {
		encoded, err := e.NewEncoder().String(script)
		check(t, err)
		for _, command := range []string{"shell", "query -", "query --file -"} {
			pipeAt(t, addr, encoded, strings.Fields(command)...).wantOutput(t, "who     n\n------  -\n\"Zoë;\"  6\n")
		}
	}
	pipeAt(t, addr, "RETURN '\xe6' AS s", "query", "-", "--encoding", "windows-1251", "--format", "csv").wantOutput(t, "s\r\nж\r\n")
}

func TestQueryScriptStopsAtItsFirstError(t *testing.T) {
	addr := startMember(t)
	inFolder(t, "bad.cypher", "CREATE (:Kept);\n:begin\nCREATE (:Lost);\n\n  RETURN '日\x1b', nope;\n:commit\nCREATE (:Lost);", "loop.cypher", ":source loop.cypher")
	runAt(t, addr, "query", "--file", "bad.cypher").wantError(t, exitFailed,
		"statement 3, at line 5 of bad.cypher, failed: SyntaxError", "(line 5, column 16)",
		"\nRETURN '日\\x1b', nope\n"+strings.Repeat(" ", 17)+"^\n", "was rolled back\n1 earlier statement stays committed\n")
	for script, want := range map[string]string{
		":begin\nCREATE (:Lost);":     "ended inside a transaction",
		":begin\n:begin":              ":begin, at line 2, failed: a transaction is open",
		":commit":                     "graft: no transaction is open",
		":use system\nCREATE (:Lost)": `no database "system"`,
		"RETURN $x":                   "--param NAME=JSON",
		":comit":                      "use one of :begin, :commit",
		":param x => 1, 2":            "write :param NAME",
		":source loop.cypher":         "nested more than 16 deep",
		"RETURN 1;\nRETURN 'open":     "(line 2, column 8)",
	} {
		runAt(t, addr, "query", script).wantError(t, exitFailed, want)
	}
	const endless = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN sum(a % b)"
	for _, script := range []string{endless, ":begin\nCREATE (:Lost);" + endless} {
		runAt(t, addr, "query", script, "--timeout", "300ms").wantError(t, exitFailed, "--timeout 300ms ran out")
	}
	runAt(t, addr, "query", "MATCH (n) RETURN n").wantOutput(t, "n\n-------\n(:Kept)\n")

	check(t, os.WriteFile("g.cypher", []byte("CREATE ()"), 0o600))
	runAt(t, addr, "import", "g.cypher").wantError(t, exitFailed, "'graft query --file'")
	runAt(t, addr, "query", "g.cypher").wantError(t, exitUsage, "run it with --file")
}

func TestVirtualElementsHaveNegativeIDsInJSON(t *testing.T) {
	addr := startMember(t)
	runAt(t, addr, "query", "CREATE (:A)")
	got := runAt(t, addr, "query", "CALL db.schema.visualization() YIELD nodes RETURN nodes", "--format", "json")
	if !strings.Contains(got.stdout, `{"id":-1,`) {
		t.Errorf("got %+v", got)
	}
}
