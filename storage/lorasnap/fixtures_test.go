package lorasnap

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/graftdb/graft/internal/testkit"
)

type object = map[string]any

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestFixtures(t *testing.T) {
	dirs := must(filepath.Glob(filepath.Join(testkit.Shared(t, "formats", "fixtures"), "*lora-*")))
	if len(dirs) == 0 {
		t.Fatal("no fixtures")
	}
	classes := map[any]error{
		"TruncatedHeader": ErrTruncatedHeader, "BadMagic": ErrBadMagic,
		"UnsupportedVersion": ErrUnsupportedVersion, "CrcMismatch": ErrCRCMismatch, "Decode": ErrDecode,
	}
	for _, dir := range dirs {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			want := parseJSON(t, must(os.ReadFile(filepath.Join(dir, "expected.json"))))
			path := filepath.Join(dir, want["input"].(string))
			dialect := map[any]Dialect{"A": DialectA, "B": DialectB}[want["hints"].(object)["dialect"]]
			for _, asked := range []Dialect{dialect, GuessDialect} {
				s, metadata, err := ReadFile(nil, path, asked)
				if want["error"] != nil {
					if !errors.Is(err, classes[want["error"]]) || !strings.Contains(err.Error(), path+": offset ") {
						t.Fatalf("got %v, want %v with its place", err, want["error"])
					}
					continue
				}
				if err != nil || metadata.Dialect != dialect || s.Validate() != nil {
					t.Fatalf("got %+v, %v", metadata, err)
				}
				for name, got := range parseJSON(t, must(json.Marshal(describe(s)))) {
					if diff := cmp.Diff(want[name], got); diff != "" {
						t.Errorf("%s (-want +got):\n%s", name, diff)
					}
				}
				if dialect == DialectA && !bytes.Equal(must(Encode(s)), must(os.ReadFile(path))) {
					t.Error("the rewrite differs")
				}
			}
		})
	}
}

func parseJSON(t *testing.T, data []byte) (parsed object) {
	t.Helper()
	if err := json.Unmarshal(data, &parsed); err != nil {
		t.Fatal(err)
	}
	return parsed
}

func describe(s *Snapshot) object {
	meta := object{"next_node_id": number(s.NextNodeID), "next_rel_id": number(s.NextRelationshipID), "wal_lsn": nil}
	if s.HasLSN {
		meta["wal_lsn"] = number(s.LSN)
	}
	nodes, edges := []object{}, []object{}
	for _, n := range s.Nodes {
		labels := append([]string{}, n.Labels...)
		slices.Sort(labels)
		nodes = append(nodes, object{"id": number(n.ID), "key": nil, "labels": labels, "deleted": false, "properties": describeMap(n.Properties)})
	}
	for _, r := range s.Relationships {
		edges = append(edges, object{
			"src": number(r.Source), "dst": number(r.Target), "handle": number(r.ID),
			"labels": []string{r.Type}, "weight": nil, "properties": describeMap(r.Properties),
		})
	}
	return object{"meta": meta, "nodes": nodes, "edges": edges}
}

func number(n any) string {
	switch f := n.(type) {
	case float64:
		return fmt.Sprintf("0x%016x", math.Float64bits(f))
	case float32:
		return fmt.Sprintf("0x%08x", math.Float32bits(f))
	}
	return fmt.Sprint(n)
}

func describeMap(m Map) object {
	described := object{}
	for _, p := range m {
		described[p.Name] = describeValue(p.Value)
	}
	return described
}

func temporal(kind string, parts ...any) object {
	o := object{}
	for _, part := range parts {
		switch p := part.(type) {
		case Date:
			o["year"], o["month"], o["day"] = p.Year, p.Month, p.Day
		case LocalTime:
			o["hour"], o["minute"], o["second"], o["nanosecond"] = p.Hour, p.Minute, p.Second, p.Nanosecond
		case int32:
			o["offset_seconds"] = p
		}
	}
	return object{kind: o}
}

func describeValue(value Value) object {
	switch v := value.(type) {
	case nil:
		return object{"null": nil}
	case bool, string:
		return object{fmt.Sprintf("%T", v): v}
	case int64, float64:
		return object{fmt.Sprintf("%T", v): number(v)}
	case []byte:
		return object{"bytes": hex.EncodeToString(v)}
	case []Value:
		list := []object{}
		for _, element := range v {
			list = append(list, describeValue(element))
		}
		return object{"list": list}
	case Map:
		return object{"map": describeMap(v)}
	case Date:
		return temporal("date", v)
	case LocalTime:
		return temporal("local_time", v)
	case Time:
		return temporal("time", v.LocalTime, v.OffsetSeconds)
	case LocalDateTime:
		return temporal("local_datetime", v.Date, v.LocalTime)
	case DateTime:
		return temporal("datetime", v.Date, v.LocalTime, v.OffsetSeconds)
	case Duration:
		return object{"duration": object{"months": number(v.Months), "days": number(v.Days), "seconds": number(v.Seconds), "nanoseconds": number(v.Nanoseconds)}}
	case Point:
		p := object{"srid": v.SRID, "x": number(v.X), "y": number(v.Y), "z": nil}
		if v.HasZ {
			p["z"] = number(v.Z)
		}
		return object{"point": p}
	}
	values := []string{}
	for _, element := range reflect.ValueOf(value).Seq2() {
		values = append(values, number(element.Interface()))
	}
	return object{"vector": object{"element": reflect.TypeOf(value).Elem().Name(), "values": values}}
}
