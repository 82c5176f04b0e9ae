package lora

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/foreign"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/lorasnap"
)

// Write atomically replaces path with g, in dialect A and with ids from 0. Zone
// names, bytes and constraints are losses.
func Write(ctx context.Context, path string, g storage.Reader, opts format.WriteOptions) (notes []string, err error) {
	var losses format.Losses
	snapshot, err := build(ctx, g, &losses)
	if err != nil {
		return nil, err
	}
	if notes, err = foreign.Settle(g, &losses, "a LORASNAP file", opts); err != nil {
		return nil, err
	}
	if _, err := lorasnap.WriteFile(nil, path, snapshot); err != nil {
		return nil, err
	}
	return notes, nil
}

func build(ctx context.Context, g storage.Reader, losses *format.Losses) (*lorasnap.Snapshot, error) {
	s := &lorasnap.Snapshot{
		Nodes: make([]lorasnap.Node, 0, g.NodeCount()), Relationships: make([]lorasnap.Relationship, 0, g.EdgeCount()),
	}
	ids := make(map[graph.NodeID]uint64, g.NodeCount())
	for id := range g.Nodes() {
		node, err := g.Node(id)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if node.Key != "" {
			node.Properties[graph.KeyProperty] = graph.String(node.Key)
		}
		ids[id] = s.NextNodeID
		s.Nodes = append(s.Nodes, lorasnap.Node{ID: s.NextNodeID, Labels: node.Labels, Properties: exportMap(node.Properties, losses)})
		s.NextNodeID++
	}
	for id := range g.Edges() {
		edge, err := g.Edge(id)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		s.Relationships = append(s.Relationships, lorasnap.Relationship{
			ID: s.NextRelationshipID, Source: ids[edge.From], Target: ids[edge.To], Type: edge.Type, Properties: exportMap(edge.Properties, losses),
		})
		s.NextRelationshipID++
	}
	return s, ctx.Err()
}

func exportMap(entries map[string]graph.Value, losses *format.Losses) lorasnap.Map {
	m := make(lorasnap.Map, 0, len(entries))
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		m = append(m, lorasnap.Property{Name: name, Value: exportValue(entries[name], losses)})
	}
	return m
}

func exportValue(value graph.Value, losses *format.Losses) lorasnap.Value {
	if items, ok := value.AsList(); ok {
		list := make([]lorasnap.Value, len(items))
		for i, item := range items {
			list[i] = exportValue(item, losses)
		}
		return list
	}
	if entries, ok := value.AsMap(); ok {
		return exportMap(entries, losses)
	}
	switch v := value.Interface().(type) {
	case []byte:
		return foreign.BytesAsIntegers(value, losses)
	case graph.Date:
		return wallTime(v.Days*secondsPerDay, 0).Date
	case graph.LocalTime:
		return wallTime(0, v.Nanos).LocalTime
	case graph.Time:
		return lorasnap.Time{LocalTime: wallTime(0, v.Nanos).LocalTime, OffsetSeconds: v.Offset}
	case graph.LocalDateTime:
		return wallTime(v.Seconds, int64(v.Nanos))
	case graph.DateTime:
		if v.Zone != "" {
			losses.Add("zone names (the offset is kept)", 1)
		}
		wall := wallTime(v.Seconds+int64(v.Offset), int64(v.Nanos))
		return lorasnap.DateTime{Date: wall.Date, LocalTime: wall.LocalTime, OffsetSeconds: v.Offset}
	case graph.Duration:
		return lorasnap.Duration{Months: v.Months, Days: v.Days, Seconds: v.Seconds, Nanoseconds: int64(v.Nanos)}
	case graph.Point:
		return lorasnap.Point{X: v.X, Y: v.Y, Z: v.Z, HasZ: v.HasZ, SRID: v.SRID}
	default:
		return v
	}
}

func wallTime(seconds, nanos int64) lorasnap.LocalDateTime {
	t := time.Unix(seconds, nanos).UTC()
	return lorasnap.LocalDateTime{
		Date:      lorasnap.Date{Year: int32(t.Year()), Month: uint32(t.Month()), Day: uint32(t.Day())},
		LocalTime: lorasnap.LocalTime{Hour: uint32(t.Hour()), Minute: uint32(t.Minute()), Second: uint32(t.Second()), Nanosecond: uint32(t.Nanosecond())},
	}
}
