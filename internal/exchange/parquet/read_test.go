package parquet_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	meta "github.com/parquet-go/parquet-go/format"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/parquet"
)

// read shows each record as a line.
func read(t *testing.T, path string, opts format.ReadOptions) (lines []string, d format.Description, err error) {
	source, err := parquet.Open(t.Context(), path, opts)
	if err != nil {
		return nil, d, err
	}
	defer source.Close()
	for _, part := range []format.Part{format.Nodes, format.Edges} {
		err = errors.Join(err, source.Read(t.Context(), part, func(r format.Record) error {
			line := fmt.Sprintf("%s%v %v", r.Node.Key(), r.Labels, graph.Map(r.Properties))
			if r.Bad != nil {
				line = fmt.Sprintf("bad %d %s: %v", r.Line, r.Raw, r.Bad)
			} else if r.IsEdge {
				line = fmt.Sprintf("%s>%s %s %v", r.From, r.To, r.Type, graph.Map(r.Properties))
			}
			lines = append(lines, strings.TrimSuffix(line, " {}"))
			return nil
		}))
	}
	return lines, source.Describe(), err
}

func mustRead(t *testing.T, path string, opts format.ReadOptions) ([]string, format.Description) {
	t.Helper()
	lines, d, err := read(t, path, opts)
	foreigntest.Check(t, err)
	return lines, d
}

func table[T any](t testing.TB, rows []T, options ...pq.WriterOption) string {
	path := filepath.Join(t.TempDir(), "table.parquet")
	foreigntest.Check(t, pq.WriteFile(path, rows, options...))
	return path
}

func TestTypesFromPyarrow(t *testing.T) {
	g, d := parquetFile().Read(t, "testdata/types.parquet", format.ReadOptions{})
	got := map[string]string{}
	for name, value := range g.Nodes[0].Properties {
		got[name] = value.String()
	}
	foreigntest.Equal(t, map[string]string{
		"id": "7", "bool": "true", "int8": "-8", "uint32": "4294967295", "small": "9223372036854775807", "huge": `"18446744073709551615"`,
		"half": "-1.5", "single": "0.25", "price": "-0.05", "count": "12", "precise": `"1.23456789012345678901"`,
		"text": `"Tromsø"`, "category": `"red"`, "bytes": "0x00ff", "fixed": "0x616263", "uuid": `"00112233-4455-6677-8899-aabbccddeeff"`,
		"json": `{"a": [1, 2.5]}`, "date": "1815-12-10", "time_ms": "01:02:03.004", "time_ns": "00:00:00.000000005",
		"local_ms": "1969-12-31T23:59:58.123", "utc_us": "1969-12-31T23:59:58.123Z", "local_ns": "1969-12-31T23:59:59.999999999",
		"list": "[1, null, 3]", "lists": `[["a"], [], null, ["b", "c"]]`, "empty": "[]", "map": `{"1": "x", "2": null}`,
		"structs": `[{"x": 1, "y": [true]}, null]`,
	}, got)
	foreigntest.Equal(t, foreigntest.Node{Key: "8", Properties: graph.Properties{"id": graph.Int(8)}}, g.Nodes[1])
	foreigntest.WantLines(t, d.Decisions, `column "id": the key, and the property "id", integer`, "list of list of string")
	foreigntest.WantLines(t, d.Notes, "read as text: 2", "nulls read as no property")
}

func TestFilesOfOtherWriters(t *testing.T) {
	for name, want := range map[string][]string{
		"int96":        {`7[] {"id": 7, "utc_us": 1969-12-31T23:59:58.123Z}`, `8[] {"id": 8}`},
		"kuzu-nodes":   {`Ada[] {"name": "Ada", "span": P1M2DT3S}`, `Bo[] {"name": "Bo"}`},
		"kuzu-edges":   {`Ada>Bo RELATED {"since": 1833}`},
		"pandas-index": {`ada[] {"age": 36.0}`, "bo[]"},
		"pandas-edges": {"1>2 RELATED", "2>3 RELATED", `bad 3 {"to":1}: row 3, column 1 ("from"), value "null": an id is missing; fill it in, or remove the row`},
	} {
		got, _ := mustRead(t, "testdata/"+name+".parquet", format.ReadOptions{})
		foreigntest.Equal(t, want, got)
	}
	got, d := mustRead(t, "testdata/codecs.parquet", format.ReadOptions{})
	foreigntest.Equal(t, []any{50, `49>50 KNOWS {"weight": 24.5}`}, []any{len(got), got[49]})
	foreigntest.Equal(t, format.Identity{Local: true, FromHeading: "source", ToHeading: "target", Endpoints: format.ImpliedIfAlone}, d.Identity)
}

func TestColumnNames(t *testing.T) {
	type gremlinEdge struct {
		ID    int    `parquet:"~id"`
		From  int    `parquet:"~from"`
		To    int    `parquet:"~to"`
		Label string `parquet:"~label"`
		Dist  int    `parquet:"dist:int"`
	}
	type neo4jNode struct {
		ID     int    `parquet:"personId:ID(Person)"`
		Labels string `parquet:":LABEL"`
		Junk   string `parquet:"x:IGNORE"`
	}
	type neo4jEdge struct {
		From int `parquet:":START_ID(Person)"`
		To   int `parquet:":END_ID(City)"`
	}
	type plain struct {
		Code  string `parquet:"code"`
		Label string `parquet:"label"`
		Count uint64 `parquet:"count"`
	}
	plains := table(t, []plain{{"a", "Ada", 1}, {"b", "Bo", 1 << 63}})
	for _, c := range []struct {
		path string
		opts format.ReadOptions
		want []string
	}{
		{table(t, []gremlinEdge{{9, 1, 2, "route", 5}}), format.ReadOptions{}, []string{`1>2 route {"dist": 5}`}},
		{table(t, []neo4jNode{{1, "B;A", "x"}}), format.ReadOptions{Name: "C"}, []string{`Person:1[A B C] {"personId": 1}`}},
		{table(t, []neo4jEdge{{1, 2}}), format.ReadOptions{Type: "IN"}, []string{"Person:1>City:2 IN"}},
		{plains, format.ReadOptions{}, []string{
			`[] {"code": "a", "count": "1", "label": "Ada"}`, `[] {"code": "b", "count": "9223372036854775808", "label": "Bo"}`,
		}},
		{plains, format.ReadOptions{TableOptions: format.TableOptions{KeyColumn: "CODE", LabelColumn: "label", Types: map[string]string{"count": "ignore"}}},
			[]string{`a[Ada] {"code": "a"}`, `b[Bo] {"code": "b"}`}},
	} {
		got, _ := mustRead(t, c.path, c.opts)
		foreigntest.Equal(t, c.want, got)
	}
}

func TestColumnsThatAreNotStored(t *testing.T) {
	rows := []struct{ N string }{{"a"}, {"b"}}
	index := func(stop int) pq.WriterOption {
		return pq.KeyValueMetadata("pandas", fmt.Sprintf(`{"index_columns":[{"kind":"range","name":"no","start":10,"stop":%d,"step":2}]}`, stop))
	}
	got, _ := mustRead(t, table(t, rows, index(13), pq.MaxRowsPerRowGroup(1)), format.ReadOptions{})
	foreigntest.Equal(t, []string{`10[] {"N": "a", "no": 10}`, `12[] {"N": "b", "no": 12}`}, got)
	got, _ = mustRead(t, table(t, rows, index(16)), format.ReadOptions{})
	foreigntest.Equal(t, []string{`[] {"N": "a"}`, `[] {"N": "b"}`}, got)

	dir := filepath.Join(t.TempDir(), "year=2025", "city=S%C3%A3o", "zip=007", "none=__HIVE_DEFAULT_PARTITION__", "N=x")
	foreigntest.Check(t, os.MkdirAll(dir, 0o700))
	foreigntest.Check(t, pq.WriteFile(filepath.Join(dir, "0.parquet"), rows[:1]))
	got, _ = mustRead(t, filepath.Join(dir, "0.parquet"), format.ReadOptions{})
	foreigntest.Equal(t, []string{`[] {"N": "a", "city": "São", "year": 2025, "zip": "007"}`}, got)
}

func TestGraftsColumnsWithoutItsMetadata(t *testing.T) {
	type row struct {
		Kind string `parquet:"_kind"`
		ID   string `parquet:"_id"`
		From string `parquet:"_from"`
		To   string `parquet:"_to"`
		N    int
	}
	got, d := mustRead(t, table(t, []row{{"node", "a", "", "", 1}, {"edge", "", "a", "a", 2}}), format.ReadOptions{})
	foreigntest.Equal(t, []string{`a[] {"N": 1}`, `a>a RELATED {"N": 2}`}, got)
	foreigntest.WantLines(t, d.Notes, "lost its metadata")
}

// framedLZ4 writes blocks as Hadoop does, two to a page.
type framedLZ4 struct{ compress.Codec }

func (framedLZ4) CompressionCodec() meta.CompressionCodec { return meta.Lz4 }

func (c framedLZ4) Encode(dst, src []byte) ([]byte, error) {
	dst = dst[:0]
	for half := range slices.Chunk(src, len(src)/2+1) {
		block, err := c.Codec.Encode(nil, half)
		if err != nil {
			return nil, err
		}
		dst = append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(dst, uint32(len(half))), uint32(len(block))), block...)
	}
	return dst, nil
}

func TestHadoopLZ4(t *testing.T) {
	id := strings.Repeat("ab", 100)
	got, _ := mustRead(t, table(t, []struct{ ID string }{{id}}, pq.Compression(framedLZ4{&pq.Lz4Raw})), format.ReadOptions{})
	foreigntest.Equal(t, []string{fmt.Sprintf(`%s[] {"ID": %[1]q}`, id)}, got)
}

func TestDamageIsAnError(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"types", "codecs"} {
		path := filepath.Join(t.TempDir(), "damaged.parquet")
		file, err := os.Create(path)
		foreigntest.Check(t, err)
		data, err := os.ReadFile("testdata/" + name + ".parquet")
		foreigntest.Check(t, err)
		refused := 0
		for i := 0; i < len(data); i += 7 {
			changed := bytes.Clone(data)
			changed[i] ^= 1 << (i % 8)
			_, err := file.WriteAt(changed, 0) // Truncating would wait for the disk.
			foreigntest.Check(t, err)
			if _, _, err := read(t, path, format.ReadOptions{}); err != nil {
				refused++
				foreigntest.WantError(t, err, graph.ErrInvalid, "damaged.parquet")
			}
		}
		if refused == 0 {
			t.Errorf("no change to %s was noticed", name)
		}
		foreigntest.Check(t, errors.Join(file.Close(), os.WriteFile(path, data[:len(data)-9], 0o600)))
		_, _, err = read(t, path, format.ReadOptions{})
		foreigntest.WantError(t, err, graph.ErrInvalid, "cut short")
	}
}

func BenchmarkFlatEdges(b *testing.B) {
	rows := make([]struct {
		Source, Target int
		Weight         float64
	}, 200_000)
	for i := range rows {
		rows[i].Source, rows[i].Target = i, 7*i
	}
	source, err := parquet.Open(b.Context(), table(b, rows), format.ReadOptions{})
	foreigntest.Check(b, err)
	defer source.Close()
	b.ReportAllocs()
	for b.Loop() {
		foreigntest.Check(b, format.ReadRows(b.Context(), source, format.Edges, func(r *format.Row) error { return r.Bad }))
	}
}
