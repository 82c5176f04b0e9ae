// Package wire converts between the graph vocabulary and its protobuf
// messages, for the server and the client alike.
//
// The client imports it, so it must not depend on storage, fsm or replication.
package wire

import (
	"fmt"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
)

// FromValue returns v as a message.
func FromValue(v graph.Value) *graftv1.Value {
	var m graftv1.Value
	switch v.Kind() {
	case graph.KindNull:
	case graph.KindBool:
		b, _ := v.AsBool()
		m.Kind = &graftv1.Value_BoolValue{BoolValue: b}
	case graph.KindInt:
		n, _ := v.AsInt()
		m.Kind = &graftv1.Value_IntValue{IntValue: n}
	case graph.KindFloat:
		f, _ := v.AsFloat()
		m.Kind = &graftv1.Value_FloatValue{FloatValue: f}
	case graph.KindString:
		s, _ := v.AsString()
		m.Kind = &graftv1.Value_StringValue{StringValue: s}
	case graph.KindBytes:
		b, _ := v.AsBytes()
		m.Kind = &graftv1.Value_BytesValue{BytesValue: b}
	case graph.KindList:
		items, _ := v.AsList()
		list := &graftv1.ListValue{Items: make([]*graftv1.Value, len(items))}
		for i, item := range items {
			list.Items[i] = FromValue(item)
		}
		m.Kind = &graftv1.Value_ListValue{ListValue: list}
	case graph.KindMap:
		entries, _ := v.AsMap()
		converted := make(map[string]*graftv1.Value, len(entries))
		for name, item := range entries {
			converted[name] = FromValue(item)
		}
		m.Kind = &graftv1.Value_MapValue{MapValue: &graftv1.MapValue{Entries: converted}}
	case graph.KindDate:
		d, _ := v.AsDate()
		m.Kind = &graftv1.Value_DateValue{DateValue: d.Days}
	case graph.KindLocalTime:
		t, _ := v.AsLocalTime()
		m.Kind = &graftv1.Value_LocalTimeValue{LocalTimeValue: t.Nanos}
	case graph.KindTime:
		t, _ := v.AsTime()
		m.Kind = &graftv1.Value_TimeValue{TimeValue: &graftv1.Time{Nanos: t.Nanos, OffsetSeconds: t.Offset}}
	case graph.KindLocalDateTime:
		d, _ := v.AsLocalDateTime()
		m.Kind = &graftv1.Value_LocalDateTimeValue{LocalDateTimeValue: &graftv1.LocalDateTime{Seconds: d.Seconds, Nanos: d.Nanos}}
	case graph.KindDateTime:
		d, _ := v.AsDateTime()
		m.Kind = &graftv1.Value_DateTimeValue{DateTimeValue: &graftv1.DateTime{
			Seconds: d.Seconds, Nanos: d.Nanos, OffsetSeconds: d.Offset, Zone: d.Zone,
		}}
	case graph.KindDuration:
		d, _ := v.AsDuration()
		m.Kind = &graftv1.Value_DurationValue{DurationValue: &graftv1.Duration{
			Months: d.Months, Days: d.Days, Seconds: d.Seconds, Nanos: d.Nanos,
		}}
	case graph.KindPoint:
		p, _ := v.AsPoint()
		point := &graftv1.Point{Srid: p.SRID, X: p.X, Y: p.Y}
		if p.HasZ {
			point.Z = &p.Z
		}
		m.Kind = &graftv1.Value_PointValue{PointValue: point}
	}
	return &m
}

// ToValue returns the value in m; a nil m is null. It refuses what it could
// only convert wrongly or slowly, and leaves the rest to Value.Check.
func ToValue(m *graftv1.Value) (graph.Value, error) { return toValue(m, 0) }

func toValue(m *graftv1.Value, depth int) (graph.Value, error) {
	if depth > graph.MaxValueDepth {
		return graph.Value{}, fmt.Errorf("%w: lists and maps nest more than %d deep; flatten the value", graph.ErrLimit, graph.MaxValueDepth)
	}
	var err error
	switch k := m.GetKind().(type) {
	case *graftv1.Value_ListValue:
		items := make([]graph.Value, len(k.ListValue.GetItems()))
		for i, item := range k.ListValue.GetItems() {
			if items[i], err = toValue(item, depth+1); err != nil {
				return graph.Value{}, err
			}
		}
		return graph.List(items...), nil
	case *graftv1.Value_MapValue:
		entries := make(map[string]graph.Value, len(k.MapValue.GetEntries()))
		for name, item := range k.MapValue.GetEntries() {
			if entries[name], err = toValue(item, depth+1); err != nil {
				return graph.Value{}, err
			}
		}
		return graph.Map(entries), nil
	case nil:
		// Taken as null, a kind from a newer release would remove the property.
		if m != nil && len(m.ProtoReflect().GetUnknown()) > 0 {
			err = fmt.Errorf("%w: a value has a kind that this release does not know; upgrade it", graph.ErrInvalid)
		}
		return graph.Value{}, err
	default:
		return toFlatValue(m), nil
	}
}

func toFlatValue(m *graftv1.Value) graph.Value {
	switch k := m.GetKind().(type) {
	case *graftv1.Value_BoolValue:
		return graph.Bool(k.BoolValue)
	case *graftv1.Value_IntValue:
		return graph.Int(k.IntValue)
	case *graftv1.Value_FloatValue:
		return graph.Float(k.FloatValue)
	case *graftv1.Value_StringValue:
		return graph.String(k.StringValue)
	case *graftv1.Value_BytesValue:
		return graph.Bytes(k.BytesValue)
	case *graftv1.Value_DateValue:
		return graph.Date{Days: k.DateValue}.Value()
	case *graftv1.Value_LocalTimeValue:
		return graph.LocalTime{Nanos: k.LocalTimeValue}.Value()
	case *graftv1.Value_TimeValue:
		return graph.Time{Nanos: k.TimeValue.GetNanos(), Offset: k.TimeValue.GetOffsetSeconds()}.Value()
	case *graftv1.Value_LocalDateTimeValue:
		d := k.LocalDateTimeValue
		return graph.LocalDateTime{Seconds: d.GetSeconds(), Nanos: d.GetNanos()}.Value()
	case *graftv1.Value_DateTimeValue:
		d := k.DateTimeValue
		return graph.DateTime{Seconds: d.GetSeconds(), Nanos: d.GetNanos(), Offset: d.GetOffsetSeconds(), Zone: d.GetZone()}.Value()
	case *graftv1.Value_DurationValue:
		d := k.DurationValue
		return graph.Duration{Months: d.GetMonths(), Days: d.GetDays(), Seconds: d.GetSeconds(), Nanos: d.GetNanos()}.Value()
	case *graftv1.Value_PointValue:
		p := k.PointValue
		return graph.Point{SRID: p.GetSrid(), X: p.GetX(), Y: p.GetY(), Z: p.GetZ(), HasZ: p != nil && p.Z != nil}.Value()
	default:
		return graph.Value{}
	}
}
