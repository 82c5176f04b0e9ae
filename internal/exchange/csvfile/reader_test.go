package csvfile_test

import (
	"context"
	"errors"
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

func readFile(path string, opts format.ReadOptions) (records []format.Record, notes []string, err error) {
	ctx := context.Background()
	source, err := csvfile.Open(ctx, path, opts)
	if err != nil {
		return nil, nil, err
	}
	defer source.Close()
	for _, part := range []format.Part{format.Nodes, format.Edges} {
		if err := source.Read(ctx, part, func(record format.Record) error {
			records = append(records, record)
			return nil
		}); err != nil {
			return records, nil, err
		}
	}
	return records, source.Describe().Notes, nil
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
	if diff := cmp.Diff(want, got, append(opts, cmpopts.EquateComparable(graph.Value{}), cmpopts.EquateEmpty())...); diff != "" {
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

func TestErrorEndsTheReading(t *testing.T) {
	records, _, err := readFile(writeFile(t, "~id,n:int\na,x\nb,1\n"), format.ReadOptions{})
	if wantError(t, err, graph.ErrInvalid, "line 2"); len(records) > 0 {
		t.Errorf("got %v", records)
	}
}

func FuzzRecordsAreStorable(f *testing.F) {
	f.Add(clean)
	f.Add("sep=;\r\n~from;~to;~label;d:date[];n:int\r\na;b;\"x;y\";2024-01-02T03:04+01:00;1.234.567\r\n")
	f.Add("\xff\xfe~\x00i\x00d\x00\n\x00\x00\xd8")
	f.Fuzz(func(t *testing.T, contents string) {
		records, _, err := readFile(writeFile(t, contents), format.ReadOptions{})
		if err != nil && !errors.Is(err, graph.ErrInvalid) && !errors.Is(err, graph.ErrLimit) {
			t.Errorf("an error of no known kind: %v", err)
		}
		for _, r := range records {
			err := errors.Join(graph.CheckKey(string(r.Node)), graph.CheckKey(string(r.From)), graph.CheckKey(string(r.To)))
			for name, value := range r.Properties {
				err = errors.Join(err, graph.CheckName("name", name), value.Check())
			}
			if complete := r.IsEdge && r.From != "" && r.To != "" && r.Type != "" || !r.IsEdge && r.Node != ""; err != nil || !complete {
				t.Errorf("%+v: %v", r, err)
			}
		}
	})
}

func BenchmarkAirRoutes(b *testing.B) {
	path := testkit.Shared(b, "data", "air-routes", "air-routes-latest-edges.csv")
	info, err := os.Stat(path)
	if err != nil {
		b.Fatal(err)
	}
	b.SetBytes(info.Size())
	for b.Loop() {
		if _, _, err := readFile(path, format.ReadOptions{}); err != nil {
			b.Fatal(err)
		}
	}
}
