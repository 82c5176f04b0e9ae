package csvfile_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/csvfile"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/testkit"
)

func writeFile(t testing.TB, contents string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "input.csv")
	if err := os.WriteFile(path, []byte(contents), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// readFile fails with the first bad row.
func readFile(path string, opts format.ReadOptions) ([]format.Record, []string, error) {
	records, description, err := readAll(path, opts)
	for i, r := range records {
		if r.Bad != nil {
			return records[:i], nil, fmt.Errorf("%s: %w", path, r.Bad)
		}
	}
	return records, description.Notes, err
}

func readAll(path string, opts format.ReadOptions) (records []format.Record, d format.Description, err error) {
	ctx := context.Background()
	source, err := csvfile.Open(ctx, path, opts)
	if err != nil {
		return nil, d, err
	}
	defer source.Close()
	for _, part := range []format.Part{format.Nodes, format.Edges} {
		if err := source.Read(ctx, part, func(record format.Record) error {
			records = append(records, record)
			return nil
		}); err != nil {
			return records, d, err
		}
	}
	return records, source.Describe(), nil
}

func mustRead(t *testing.T, contents string, opts format.ReadOptions) ([]format.Record, []string) {
	t.Helper()
	records, notes, err := readFile(writeFile(t, contents), opts)
	if err != nil {
		t.Fatal(err)
	}
	return records, notes
}

func wantRecords(t *testing.T, got, want []format.Record, opts ...cmp.Option) {
	t.Helper()
	if diff := cmp.Diff(want, got, append(opts, cmpopts.EquateComparable(graph.Value{}), cmpopts.EquateEmpty(),
		cmpopts.IgnoreFields(format.Record{}, "Raw"))...); diff != "" {
		t.Errorf("records (-want +got):\n%s", diff)
	}
}

func wantNote(t *testing.T, notes []string, part string) {
	t.Helper()
	if !slices.ContainsFunc(notes, func(note string) bool { return strings.Contains(note, part) }) {
		t.Errorf("no note mentions %q: %q", part, notes)
	}
}

func wantError(t *testing.T, err, kind error, parts ...string) {
	t.Helper()
	if !errors.Is(err, kind) {
		t.Fatalf("got %v, want %v", err, kind)
	}
	for _, part := range append(parts, "input.csv: ") {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("the error lacks %q: %v", part, err)
		}
	}
}

func TestAirRoutes(t *testing.T) {
	counts, distance := map[string]int{}, int64(0)
	var austin format.Record
	for _, name := range []string{"air-routes-latest-nodes.csv", "air-routes-latest-edges.csv"} {
		records, _, err := readFile(testkit.Shared(t, "data", "air-routes", name), format.ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		for _, r := range records {
			counts[r.Type+strings.Join(r.Labels, ";")]++
			dist, _ := r.Properties["dist"].AsInt()
			distance += dist
			if !r.IsEdge && r.Node == "3" {
				austin = r
			}
		}
	}
	want := map[string]int{"airport": 3504, "country": 237, "continent": 7, "version": 1, "route": 50637, "contains": 7008}
	if diff := cmp.Diff(want, counts); diff != "" || distance != 61_418_542 {
		t.Errorf("distance %d, counts (-want +got):\n%s", distance, diff)
	}
	if p := austin.Properties; p["code"] != graph.String("AUS") || p["lat"].Kind() != graph.KindFloat || !p["author"].IsNull() {
		t.Errorf("node 3 is %v", austin)
	}
}

func TestHeaderAloneIsAnEmptyFile(t *testing.T) {
	for _, header := range []string{"~id", "~label,~id\n", "~to;~from\n"} {
		if records, _ := mustRead(t, header, format.ReadOptions{}); len(records) > 0 {
			t.Errorf("%q gave %v", header, records)
		}
	}
}

func TestBadRowsAreDeliveredInTurn(t *testing.T) {
	bad := []string{"a,x", "b", "c,1,2", "\"d\nd\"d,1", ",1", "\xff,1"}
	records, _, err := readAll(writeFile(t, "\uFEFF~id,n:int\n"+strings.Join(bad, "\n")+"\nz,1\n"), format.ReadOptions{})
	if err != nil || len(records) != len(bad)+1 {
		t.Fatal(records, err)
	}
	for i, line := range []int{2, 3, 4, 5, 7, 8} {
		if r := records[i]; r.Line != line || r.Raw != bad[i] || !errors.Is(r.Bad, graph.ErrInvalid) ||
			!strings.HasPrefix(r.Bad.Error(), fmt.Sprintf("line %d, column ", line)) {
			t.Errorf("got %+v", r)
		}
	}
	wantRecords(t, records[len(bad):], []format.Record{{Line: 9, Node: "z", Properties: graph.Properties{"n": graph.Int(1)}}})
}

func TestReadingEnds(t *testing.T) {
	path := writeFile(t, "id\n1\n")
	source, err := csvfile.Open(t.Context(), path, format.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	stop := func(format.Record) error { return io.EOF }
	if err := source.Read(t.Context(), format.Nodes, stop); err != io.EOF { //nolint:errorlint // it must not be wrapped
		t.Errorf("the error of visit became %v", err)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if err := source.Read(cancelled, format.Nodes, stop); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled read gave %v", err)
	}
	if err := errors.Join(os.Remove(path), source.Read(t.Context(), format.Edges, stop)); err != nil {
		t.Errorf("the part that the file lacks needed the file: %v", err)
	}
}

func FuzzRecordsAreStorable(f *testing.F) {
	f.Add(clean)
	f.Add("sep=;\r\n~from;~to;~label;d:date[];n:int\r\na;b;\"x;y\";2024-01-02T03:04+01:00;1.234.567\r\n")
	f.Add("\xff\xfe~\x00i\x00d\x00\n\x00\x00\xd8")
	f.Add("id:ID(S),:LABEL,p:point{crs:cartesian},b:byte[],t:time\n1,A;B,\"{x:1,y:2}\",1;-2,10:00\n__cx_1,\"\\\"\",,,\n")
	f.Add("Title\n\n,id,label,n,n,d\n0,1.0,a,\"1,5\",NA,03/04/2025\nTotal,,,1,2,\n")
	f.Add("source\ttarget\ttype\tw\na\tb\tDirected\t1e5\n")
	f.Add("1,2,0.5\n")
	f.Fuzz(func(t *testing.T, contents string) {
		records, _, err := readAll(writeFile(t, contents), format.ReadOptions{})
		isOfKnownKind := func(err error) bool { return errors.Is(err, graph.ErrInvalid) || errors.Is(err, graph.ErrLimit) }
		if err != nil && !isOfKnownKind(err) {
			t.Errorf("an error of no known kind: %v", err)
		}
		for _, r := range records {
			if r.Bad != nil {
				if !isOfKnownKind(r.Bad) || r.Line == 0 || r.Raw == "" {
					t.Errorf("a bad row is %+v", r)
				}
				continue
			}
			err := errors.Join(graph.CheckKey(r.Node.Key()), graph.CheckKey(r.From.Key()), graph.CheckKey(r.To.Key()))
			for name, value := range r.Properties {
				err = errors.Join(err, graph.CheckName("name", name), value.Check())
			}
			for _, label := range r.Labels {
				err = errors.Join(err, graph.CheckName("label", label))
			}
			_, shadowsKey := r.Properties[graph.KeyProperty]
			if complete := r.IsEdge && r.From != "" && r.To != "" && r.Type != "" || !r.IsEdge && r.Node != "" && !shadowsKey; err != nil || !complete {
				t.Errorf("%+v: %v", r, err)
			}
		}
	})
}
