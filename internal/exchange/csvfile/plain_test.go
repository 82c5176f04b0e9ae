package csvfile_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// show writes records as: key:Label name=value; from-TYPE->to name=value.
func show(records []format.Record) string {
	var all []string
	for _, r := range records {
		text := strings.Join(append([]string{r.Node.Key()}, r.Labels...), ":")
		if r.IsEdge {
			text = fmt.Sprintf("%s-%s->%s", r.From.Key(), r.Type, r.To.Key())
		}
		for _, name := range slices.Sorted(maps.Keys(r.Properties)) {
			text += fmt.Sprintf(" %s=%v", name, r.Properties[name])
		}
		all = append(all, text)
	}
	return strings.Join(all, "; ")
}

type example struct {
	contents, want, note string
	opts                 format.ReadOptions
}

func checkExamples(t *testing.T, examples map[string]example) {
	t.Helper()
	for name, c := range examples {
		t.Run(name, func(t *testing.T) {
			records, notes := mustRead(t, c.contents, c.opts)
			if got := show(records); got != c.want {
				t.Errorf("got  %s\nwant %s\nwith the notes %q", got, c.want, notes)
			}
			if c.note != "" {
				wantNote(t, notes, c.note)
			}
		})
	}
}

func table(o format.TableOptions) format.ReadOptions { return format.ReadOptions{TableOptions: o} }

func TestFindingTheTable(t *testing.T) {
	const people, keyless = `1 id=1 name="a"; 2 id=2 name="b"`, ` city="x" who="a";  city="y" who="b"`
	checkExamples(t, map[string]example{
		"title":                 {contents: "People, 2025\n\nid;name\n1;a\n2;b\n", want: people, note: "line 3"},
		"title with a comma":    {contents: "People, by name\n\nid,name\n1,a\n2,b\n", want: people},
		"details":               {contents: "Source,SAP\nReport ID,17\n\nid,name\n1,a\n2,b\n", want: people},
		"comments":              {contents: "# made by x, y\n# on Monday\nid,name\n1,a\n2,b\n", want: people},
		"commented header":      {contents: "# source, target\n1,2\n", want: "1-RELATED->2"},
		"groups":                {contents: "Key,\nid,name\n1,a\n2,b\n", want: people},
		"Markdown":              {contents: "```csv\nid|name\n1|a\n2|b\n```\n", want: people},
		"unknown headings":      {contents: "Our people\t\n\nwho\tcity\na\tx\nb\ty\n", want: keyless, note: "--key"},
		"spare delimiters":      {contents: "who;city;\na;x;\nb;y;\n", want: keyless},
		"header has spare ones": {contents: "who,city,,\na,x\nb,y\n", want: keyless},
		"data like a header":    {contents: "who,city\nDavid,x\nsource,target\n", want: ` city="x" who="David";  city="target" who="source"`},
		"data like neo4j's":     {contents: "id,p\na,osm:id\n", want: `a id="a" p="osm:id"`},
		"one column":            {contents: "id\na;b\nc;d\n", want: `a;b id="a;b"; c;d id="c;d"`},
		"one column, titled":    {contents: "Our ids\n\nid\n1\n", want: "1 id=1"},
		"commas in cells":       {contents: "who;city\na,b,c;x\nd,e,f;y\n", want: ` city="x" who="a,b,c";  city="y" who="d,e,f"`},
		"given delimiter":       {contents: "id name\n1 a\n2 b\n", opts: table(format.TableOptions{Delimiter: " "}), want: people},
		"given columns":         {contents: "1|a\n2|b\n", opts: table(format.TableOptions{Columns: []string{"id", "name:string"}}), want: people},
		"no header":             {contents: "# c\n1;2;0,5\n2;3;1\n", want: "1-RELATED->2 weight=0.5; 2-RELATED->3 weight=1.0", note: "--columns"},
		"years":                 {contents: "land,2019,2020\nNA,1,2\n", want: ` 2019=1 2020=2 land="NA"`},
		"total":                 {contents: "id,n\n1,2\nTotal,2\n,\n", want: "1 id=1 n=2", note: "sum"},
		"a firm called Total":   {contents: "id,name,n\n1,Total,2\n", want: `1 id=1 n=2 name="Total"`},
		"Windows-1252":          {contents: "id\nZo\xeb\n", want: `Zoë id="Zoë"`, note: "--encoding"},
		"backslashes":           {contents: "id,s\n1,\"a \\\"b\\\", c\\\\\"\n", want: `1 id=1 s="a \"b\", c\\"`},
		"a path":                {contents: "id,s\n1,\"C:\\\"\n2,\"D:\\\"\n", want: `1 id=1 s="C:\\"; 2 id=2 s="D:\\"`},
		"tabs and no quoting":   {contents: "id\ts\n1\t\"Al\" Y\n", want: `1 id=1 s="\"Al\" Y"`},
	})
}

func TestPlainColumns(t *testing.T) {
	checkExamples(t, map[string]example{
		"labels":       {contents: "_key,Labels\na,X;Y\nb,:Z:X\n", opts: format.ReadOptions{Name: "X:W"}, want: "a:W:X:Y; b:W:X:Z"},
		"classes":      {contents: "_key,label\na,X\nb,X\nc,Y\n", want: "a:X; b:X; c:Y"},
		"captions":     {contents: "Id,Label\n0,Ann\n1,Bob\n", want: `0 Id=0 Label="Ann"; 1 Id=1 Label="Bob"`, note: "--label-column"},
		"named labels": {contents: "_key,Label\n0,A\n1,B\n", opts: table(format.TableOptions{LabelColumn: "label"}), want: "0:A; 1:B"},
		"Gephi's edges": {
			contents: "Source,Target,Type,Id,Label,Weight\n1,0,Undirected,0,,1.0\n",
			want:     `1-RELATED->0 Id=0 Type="Undirected" Weight=1.0`, note: "undirected",
		},
		"given type":     {contents: "from,to,type\na,b,X\nb,a,\n", opts: format.ReadOptions{Type: "Y"}, want: "a-X->b; b-Y->a"},
		"index":          {contents: ",id\n0,a\n1,b\n", want: `a id="a"; b id="b"`, note: "left out"},
		"index as key":   {contents: "\"\",\"mpg\"\n\"Fiat\",32\n", want: "Fiat mpg=32", note: "--key"},
		"index of edges": {contents: "Unnamed: 0,src,dst\n0,a,b\n", want: "a-RELATED->b"},
		"repeats":        {contents: "_key,a,,a,a_2\nk,1,2,3,4\n", want: "k a=1 a_2=4 a_3=3 column_3=2", note: "a_3"},
		"colons":         {contents: "id,dc:title,osm:id,n:string\n1,t,2,3\n", want: `1 dc:title="t" id=1 n="3" osm:id=2`},
		"another key":    {contents: "_key,n\na,1\n", opts: table(format.TableOptions{KeyColumn: "N"}), want: `1 _key_="a" n=1`},
		"1.0":            {contents: "src,dst\n1,2.0\n2,1.0\n", want: "1-RELATED->2; 2-RELATED->1", note: "1.0"},
		"versions":       {contents: "src,dst\n1.0,2.0\n2.0,2.1\n", want: "1.0-RELATED->2.0; 2.0-RELATED->2.1"},
		"GoGraph's ids":  {contents: "id\n7\n__cx_1\n", want: `7 id="7"; __cx_1 id="__cx_1"`},
		"ids as written": {contents: "id\n7\n007\n", want: `7 id="7"; 007 id="007"`},
		"overrides": {
			contents: "id,zip,junk,l,s\n1,1234,x,1/2,?\n",
			opts: table(format.TableOptions{
				Types: map[string]string{"ZIP": "string", "junk": "ignore", "l": "int[]"}, ArrayDelimiter: "/", Null: []string{"?"},
			}),
			want: `1 id=1 l=[1, 2] zip="1234"`,
		},
	})
}

func TestPlainFilesAreRefused(t *testing.T) {
	for _, c := range []example{
		{contents: "alice,bob\nbob,carol\n", want: "--columns"},
		{contents: "p1,Ann\np2,Bob\n", want: "--columns"},
		{contents: "src,dst\na,\\N\n", want: "stands for no value"},
		{contents: "src,dst\na,NULL\n", want: "stands for no value"},
		{contents: "src,dst\n1,2\n2,NA\n", want: `line 3, column 2 ("dst"), value "NA"`},
		{contents: "src,dst\n\"a\",\"b\"\n\"b\",NA\n", want: "stands for no value"},
		{contents: "Person\nSmith, Ann\nJones, Bob\n", want: "put quotes around"},
		{contents: "_id,_labels,_start,_end,_type\n", want: "bulkImport"},
		{contents: "1,2,3,4\n", want: "--columns"},
		{contents: "Ann,1990-01-02\n", want: "--columns"},
		{contents: "src,dst,w\n-,-,kg\n1,2,3\n", want: "units"},
		{contents: "id,name\n1,Smith, Bob\n2,Ann\n", want: `line 2, column 3, value " Bob"`},
		{contents: "a,b\n", opts: table(format.TableOptions{KeyColumn: "c"}), want: `--key names the column "c", but the columns are "a", "b"`},
		{contents: "id\n", opts: table(format.TableOptions{Types: map[string]string{"x": "int"}}), want: "--column-type names"},
		{contents: "id\n", opts: table(format.TableOptions{Types: map[string]string{"id": "big"}}), want: `"big" is unknown`},
		{contents: "id\n", opts: table(format.TableOptions{Delimiter: "ab"}), want: "--delimiter"},
		{contents: "id\n", opts: table(format.TableOptions{DateOrder: "ydm"}), want: "--date-order"},
	} {
		_, _, err := readFile(writeFile(t, c.contents), c.opts)
		t.Run(c.contents, func(t *testing.T) { wantError(t, err, graph.ErrInvalid, c.want) })
	}
}

func TestDescription(t *testing.T) {
	_, d, err := readAll(writeFile(t, "Trips\nFrom;To;type;km;day;n\na;b;X;1,5;14/03/2024;1\n"), format.ReadOptions{})
	want := []string{
		`a plain table, encoding UTF-8, delimiter ";", header on line 2`,
		`edges: from column "From", to column "To", type column "type"`,
		`properties: "km" (float); "day" (date, day first); "n" (integer)`,
	}
	identity := format.Identity{Local: true, FromHeading: "From", ToHeading: "To", Endpoints: format.ImpliedIfAlone}
	if err != nil || !slices.Equal(d.Decisions, want) || d.Identity != identity {
		t.Errorf("got %+v, %v", d, err)
	}
}

func TestWhatOtherToolsWrite(t *testing.T) {
	const people = `1 id=1 name="a"; 2 id=2 name="b"`
	checkExamples(t, map[string]example{
		"Markdown's rule": {contents: "| id | name |\n|:---|---|\n| 1 | a |\n| 2 | b |\n", want: people, note: "line 2"},
		"psql":            {contents: " id | name\n----+-----\n  1 | a\n  2 | b\n(2 rows)\n\n", want: people, note: "(2 rows)"},
		"write.table":     {contents: "\"id\"\t\"name\"\n\"1\"\t1\t\"a\"\n\"2\"\t2\t\"b\"\n", want: people, note: "row numbers"},
		"stray quotes":    {contents: "_key\ts\tn\na\t\"x\t1\nb\ty\t2\nc\t12\"\t3\n", want: `a n=1 s="\"x"; b n=2 s="y"; c n=3 s="12\""`},
		"quoted break":    {contents: "_key\ts\tn\na\t\"x\ny\"\t1\n", want: `a n=1 s="x\ny"`},
		"single quotes":   {contents: ":ID;s\na;'x'\n", want: `a s="'x'"`, note: "single quotes"},
		"lists of labels": {contents: "_key;labels\na;['X', 'Y']\nb;\"[\"\"X\"\"]\"\nc;[]\n", want: "a:X:Y; b:X; c"},
		"NULL in text":    {contents: "_key,s\na,x\nb,NULL\n", want: `a s="x"; b s="NULL"`, note: "--null 'NULL'"},
		"NA as an id":     {contents: "src,dst\nNA,NO\nNA,\"NULL\"\n", want: "NA-RELATED->NO; NA-RELATED->NULL"},
		"codes with an E": {contents: "_key,a,b\nk,2310009E13,1e+05\n", want: `k a="2310009E13" b=100000.0`},
		"declared dates":  {contents: "~id,d:date\na,03/04/2025\nb,03/14/2025\n", want: "a d=2025-03-04; b d=2025-03-14"},
		"serial dates":    {contents: "_key,born\na,32946\n", want: "a born=32946", note: "format them as dates"},
		"a year":          {contents: "Name,2024\na,1\n", want: ` 2024=1 Name="a"`},
		"only text":       {contents: "Madrid,Spain\nParis,France\n", want: ` Madrid="Paris" Spain="France"`, note: "if it is data"},
		"periods":         {contents: "start,end\n2024-01-02,2024-01-03\n", want: " end=2024-01-03 start=2024-01-02", note: "dates"},
		"measures":        {contents: "dim1,dim2\n0.5,1.5\n", want: " dim1=0.5 dim2=1.5", note: "fractions"},
		"named edges":     {contents: "id,name,source,target\n1,n,a,b\n", want: `a-RELATED->b id=1 name="n"`, note: `--key "id"`},
		"NULL as an id": {
			contents: "src,dst\na,NULL\n", opts: table(format.TableOptions{Types: map[string]string{"dst": "string"}}), want: "a-RELATED->NULL",
		},
	})
}
