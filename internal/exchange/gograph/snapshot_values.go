package gograph

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"time"
	"unicode/utf8"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/snapshot"
)

func (p *snapshotPass) properties(stored []snapshot.NamedValue, nameRule func(string) string) (graph.Properties, error) {
	properties := make(graph.Properties, len(stored))
	for _, property := range stored {
		name, err := p.rename("property name", property.Name, nameRule)
		if err != nil {
			return nil, err
		}
		value, err := p.value(property.Value)
		if err == nil {
			err = value.Check()
		}
		if err != nil {
			return nil, fmt.Errorf("property %.64q: %w", property.Name, err)
		}
		properties[name] = value
	}
	return properties, nil
}

func (p *snapshotPass) value(v snapshot.Value) (graph.Value, error) {
	word := func(i int) uint64 { return binary.LittleEndian.Uint64(v.Payload[8*i:]) }
	if v.Kind != snapshot.KindList && len(v.Payload) > graph.MaxValueBytes {
		return graph.Value{}, snapshotValueTooLarge()
	}
	switch v.Kind {
	case snapshot.KindString:
		return p.text(v.Payload), nil
	case snapshot.KindInt64:
		return graph.Int(int64(word(0))), nil
	case snapshot.KindFloat64:
		return graph.Float(math.Float64frombits(word(0))), nil
	case snapshot.KindBool:
		return graph.Bool(v.Payload[0] != 0), nil
	case snapshot.KindTimestamp:
		p.notes.Add("timestamps of "+p.owners+", which became UTC date-times", 1)
		return graph.DateTimeOf(time.Unix(int64(word(0)), int64(word(1))).UTC()).Value(), nil
	case snapshot.KindBytes:
		return graph.Bytes(v.Payload), nil
	default:
		return p.list(v)
	}
}

// snapshotMostShrinkage bounds how many times smaller a list can become as a
// graph.Value, so that a hopeless one is refused before it is decoded.
const snapshotMostShrinkage = 16

func (p *snapshotPass) list(v snapshot.Value) (graph.Value, error) {
	if len(v.Payload) > snapshotMostShrinkage*graph.MaxValueBytes {
		return graph.Value{}, snapshotValueTooLarge()
	}
	stored, err := v.Items()
	items := make([]graph.Value, len(stored))
	for i := 0; i < len(items) && err == nil; i++ {
		items[i], err = p.value(stored[i])
	}
	return graph.List(items...), err
}

func snapshotValueTooLarge() error {
	return fmt.Errorf("%w: a value may have %d bytes; split it", graph.ErrLimit, graph.MaxValueBytes)
}

func (p *snapshotPass) text(payload []byte) graph.Value {
	value := snapshotText(payload)
	text, isText := value.AsString()
	if !isText {
		p.notes.Add("strings of "+p.owners+" that are not UTF-8, which became bytes", 1)
		return value
	}
	temporal, isTemporal := p.temporals.Parse(text)
	if !isTemporal {
		return value
	}
	p.notes.Add("tagged strings of "+p.owners+", which became temporal values", 1)
	if dateTime, _ := temporal.AsDateTime(); dateTime.Zone == "" && bytes.HasSuffix(payload, []byte("]")) {
		p.notes.Add("date-times of "+p.owners+" in an unknown zone, which kept only their offset", 1)
	}
	return temporal
}

// snapshotText copies a string, as bytes if it is not UTF-8.
func snapshotText(payload []byte) graph.Value {
	if !utf8.Valid(payload) {
		return graph.Bytes(payload)
	}
	return graph.String(string(payload))
}
