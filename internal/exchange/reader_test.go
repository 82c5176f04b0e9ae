package exchange_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange"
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

func readFile(path string, opts exchange.Options) (records []exchange.Record, notes []string, err error) {
	r, err := exchange.Open(path, opts)
	if err != nil {
		return nil, nil, err
	}
	defer r.Close()
	for {
		record, err := r.Next()
		if errors.Is(err, io.EOF) {
			return records, r.Notes(), nil
		} else if err != nil {
			return records, nil, err
		}
		records = append(records, record)
	}
}

func mustRead(t *testing.T, contents string, opts exchange.Options) ([]exchange.Record, []string) {
	t.Helper()
	records, notes, err := readFile(writeFile(t, contents), opts)
	if err != nil {
		t.Fatal(err)
	}
	return records, notes
}

func wantRecords(t *testing.T, got, want []exchange.Record, opts ...cmp.Option) {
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
	var austin exchange.Record
	for _, name := range []string{"air-routes-latest-nodes.csv", "air-routes-latest-edges.csv"} {
		records, _, err := readFile(testkit.Shared(t, "data", "air-routes", name), exchange.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, r := range records {
			counts[r.Type+strings.Join(r.Labels, ";")]++
			dist, _ := r.Properties["dist"].AsInt()
			distance += dist
			if !r.IsEdge && r.Key == "3" {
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

func TestHeaderTellsEdgesFromNodes(t *testing.T) {
	for header, want := range map[string]bool{"~id": false, "~label,~id\n": false, "~to;~from\n": true} {
		r, err := exchange.Open(writeFile(t, header), exchange.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if _, err := r.Next(); r.HasEdges() != want || !errors.Is(err, io.EOF) {
			t.Errorf("%q: HasEdges is %v, and Next gives %v", header, r.HasEdges(), err)
		}
		if err := r.Close(); err != nil {
			t.Error(err)
		}
	}
}

func TestProgressFollowsTheStream(t *testing.T) {
	contents := "~id,text\n" + strings.Repeat("a,"+strings.Repeat("x", 1000)+"\n", 4000)
	r, err := exchange.Open(writeFile(t, contents), exchange.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	if read, total := r.Progress(); total != int64(len(contents)) || read > total/2 {
		t.Errorf("after Open: %d of %d", read, total)
	}
	for err == nil {
		_, err = r.Next()
	}
	if read, total := r.Progress(); !errors.Is(err, io.EOF) || read != total {
		t.Errorf("at the end: %d of %d, %v", read, total, err)
	}
}

func TestErrorIsFinal(t *testing.T) {
	r, err := exchange.Open(writeFile(t, "~id,n:int\na,x\nb,1\n"), exchange.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	for range 2 {
		_, err := r.Next()
		wantError(t, err, graph.ErrInvalid, "line 2")
	}
}

func TestOpenNeedsAFile(t *testing.T) {
	if _, err := exchange.Open(filepath.Join(t.TempDir(), "absent"), exchange.Options{}); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("missing file: %v", err)
	}
	if _, err := exchange.Open(t.TempDir(), exchange.Options{}); err == nil || !strings.Contains(err.Error(), "is a folder") {
		t.Errorf("folder: %v", err)
	}
}

func FuzzRecordsAreStorable(f *testing.F) {
	f.Add(clean)
	f.Add("sep=;\r\n~from;~to;~label;d:date[];n:int\r\na;b;\"x;y\";2024-01-02T03:04+01:00;1.234.567\r\n")
	f.Add("\xff\xfe~\x00i\x00d\x00\n\x00\x00\xd8")
	f.Fuzz(func(t *testing.T, contents string) {
		records, _, err := readFile(writeFile(t, contents), exchange.Options{})
		if err != nil && !errors.Is(err, graph.ErrInvalid) && !errors.Is(err, graph.ErrLimit) {
			t.Errorf("an error of no known kind: %v", err)
		}
		for _, r := range records {
			err := errors.Join(graph.CheckKey(r.Key), graph.CheckKey(r.From), graph.CheckKey(r.To))
			for name, value := range r.Properties {
				err = errors.Join(err, graph.CheckName("name", name), value.Check())
			}
			if complete := r.IsEdge && r.From != "" && r.To != "" && r.Type != "" || !r.IsEdge && r.Key != ""; err != nil || !complete {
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
		if _, _, err := readFile(path, exchange.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
