package kglite

import (
	"fmt"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage/kwal"
)

const wgs84 = 4326

func importMap(m kwal.Map, notes *format.Tally) graph.Properties {
	entries := make(graph.Properties, len(m))
	for _, p := range m {
		entries[p.Name] = importValue(p.Value, notes)
	}
	return entries
}

func importList[T any](list []T, notes *format.Tally) graph.Value {
	items := make([]graph.Value, len(list))
	for i, item := range list {
		items[i] = importValue(item, notes)
	}
	return graph.List(items...)
}

// importValue takes only what package kwal has decoded.
func importValue(value kwal.Value, notes *format.Tally) graph.Value {
	switch v := value.(type) {
	case nil:
		return graph.Value{}
	case bool:
		return graph.Bool(v)
	case int64:
		return graph.Int(v)
	case float64:
		return graph.Float(v)
	case string:
		return graph.String(v)
	case uint32:
		notes.Add("unique ids (uint32) read as integers", 1)
		return graph.Int(int64(v))
	case kwal.NodeRef:
		notes.Add("node references, which mean nothing outside kglite, read as integers", 1)
		return graph.Int(int64(v))
	case kwal.Date:
		return graph.DateOf(v.Year, time.Month(v.Month), v.Day).Value()
	case kwal.Point:
		return graph.Point{SRID: wgs84, X: v.Longitude, Y: v.Latitude}.Value()
	case kwal.Duration:
		return graph.Duration{Months: int64(v.Months), Days: int64(v.Days), Seconds: v.Seconds}.Value()
	case []kwal.Value:
		return importList(v, notes)
	case kwal.Map:
		return graph.Map(importMap(v, notes))
	case kwal.Node:
		notes.Add("node values read as maps", 1)
		return graph.Map(graph.Properties{
			"id": graph.Int(int64(v.ID)), "labels": importList(v.Labels, notes), "properties": importValue(v.Properties, notes),
		})
	case kwal.Relationship:
		notes.Add("relationship values read as maps", 1)
		return graph.Map(graph.Properties{
			"id": graph.Int(int64(v.ID)), "start": graph.Int(int64(v.Start)), "end": graph.Int(int64(v.End)),
			"type": graph.String(v.Type), "properties": importValue(v.Properties, notes),
		})
	case kwal.Path:
		notes.Add("path values read as maps", 1)
		return graph.Map(graph.Properties{"nodes": importList(v.Nodes, notes), "relationships": importList(v.Relationships, notes)})
	default:
		panic(fmt.Sprintf("package kwal decoded a %T, which has no mapping", value))
	}
}
