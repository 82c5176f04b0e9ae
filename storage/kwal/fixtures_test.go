package kwal

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/graftdb/graft/internal/testkit"
)

type object = map[string]any

func TestFixtures(t *testing.T) {
	dirs := must(filepath.Glob(filepath.Join(testkit.Shared(t, "formats", "fixtures"), "*kwal-*")))
	if len(dirs) == 0 {
		t.Fatal("no fixtures")
	}
	classes := map[any]error{"TruncatedHeader": ErrTruncatedHeader, "BadMagic": ErrBadMagic, "UnsupportedVersion": ErrUnsupportedVersion}
	for _, dir := range dirs {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			var want, got object
			check(t, json.Unmarshal(must(os.ReadFile(filepath.Join(dir, "expected.json"))), &want))
			path := filepath.Join(dir, want["input"].(string))
			log, err := ReadFile(nil, path)
			if want["error"] != nil {
				if !errors.Is(err, classes[want["error"]]) || !strings.Contains(err.Error(), path+": offset ") {
					t.Fatalf("got %v, want %v with its place", err, want["error"])
				}
				return
			}
			check(t, err)
			check(t, json.Unmarshal(must(json.Marshal(describe(log))), &got))
			for name := range got {
				if diff := cmp.Diff(want[name], got[name]); diff != "" {
					t.Errorf("%s (-want +got):\n%s", name, diff)
				}
			}
			original := must(os.ReadFile(path))
			if log.ValidBytes+unread(log.Tail) != int64(len(original)) {
				t.Errorf("%d valid bytes and tail %v do not make %d", log.ValidBytes, log.Tail, len(original))
			}
			if !bytes.Equal(written(t, log.Frames...), original[:log.ValidBytes]) {
				t.Error("the rewrite differs")
			}
		})
	}
}

func each[T, U any](elements []T, describe func(T) U) []U {
	described := []U{}
	for _, element := range elements {
		described = append(described, describe(element))
	}
	return described
}

func describe(log Log) object {
	g := must(Replay(log.Frames, 0))
	return object{
		"meta": object{"valid_bytes": fmt.Sprint(log.ValidBytes), "frames": each(log.Frames, func(f Frame) object {
			return object{"lsn": fmt.Sprint(f.LSN), "ops": each(f.Ops, describeOp)}
		})},
		"nodes": each(g.Nodes, func(n GraphNode) object {
			o := object{
				"id": fmt.Sprint(n.Number), "key": describeValue(n.Key.ID), "labels": []string{n.Key.Type},
				"deleted": false, "title": nil, "properties": describeMap(n.Properties),
			}
			if !n.Stub {
				o["title"] = describeValue(n.Title)
			}
			return o
		}),
		"edges": each(g.Edges, func(e GraphEdge) object {
			return object{
				"src": fmt.Sprint(e.Source), "dst": fmt.Sprint(e.Target), "handle": nil, "weight": nil,
				"labels": []string{e.Type}, "properties": describeMap(e.Properties),
			}
		}),
	}
}

func describeOp(op Op) (described object) {
	pair := func(p Property) []any { return []any{p.Name, describeValue(p.Value)} }
	node := func(name string, k NodeKey) object {
		return object{"op": name, "type": k.Type, "id": describeValue(k.ID)}
	}
	edge := func(name string, k EdgeKey) object {
		return object{
			"op": name, "type": k.Type, "src_type": k.Source.Type, "src_id": describeValue(k.Source.ID),
			"dst_type": k.Target.Type, "dst_id": describeValue(k.Target.ID),
		}
	}
	switch o := op.(type) {
	case UpsertNode:
		described = node("upsert_node", o.Key)
		described["title"], described["properties"] = describeValue(o.Title), each(o.Properties, pair)
	case RemoveNode:
		described = node("remove_node", o.Key)
	case UpsertEdge:
		described = edge("upsert_edge", o.Key)
		described["properties"] = each(o.Properties, pair)
	case RemoveEdge:
		described = edge("remove_edge", o.Key)
	}
	return described
}

func describeMap(m Map) object {
	described := object{}
	for _, p := range m {
		described[p.Name] = describeValue(p.Value)
	}
	return described
}

func describeNode(n Node) object {
	return object{"id": n.ID, "labels": append([]string{}, n.Labels...), "properties": describeMap(n.Properties)}
}

func describeRelationship(r Relationship) object {
	return object{"id": r.ID, "start": r.Start, "end": r.End, "type": r.Type, "properties": describeMap(r.Properties)}
}

func describeValue(value Value) object {
	bits := func(f float64) string { return fmt.Sprintf("0x%016x", math.Float64bits(f)) }
	switch v := value.(type) {
	case nil:
		return object{"null": nil}
	case uint32, int64:
		return object{fmt.Sprintf("%T", v): fmt.Sprint(v)}
	case float64:
		return object{"float64": bits(v)}
	case Date:
		return object{"date": object{"year": v.Year, "month": v.Month, "day": v.Day}}
	case Point:
		return object{"point": object{"srid": 4326, "x": bits(v.Longitude), "y": bits(v.Latitude), "z": nil}}
	case NodeRef:
		return object{"node_ref": v}
	case Duration:
		return object{"duration": object{"months": fmt.Sprint(v.Months), "days": fmt.Sprint(v.Days), "seconds": fmt.Sprint(v.Seconds), "nanoseconds": "0"}}
	case Node:
		return object{"node": describeNode(v)}
	case Relationship:
		return object{"relationship": describeRelationship(v)}
	case Path:
		return object{"path": object{"nodes": each(v.Nodes, describeNode), "relationships": each(v.Relationships, describeRelationship)}}
	case []Value:
		return object{"list": each(v, describeValue)}
	case Map:
		return object{"map": describeMap(v)}
	}
	return object{fmt.Sprintf("%T", value): value}
}
