package lora

import (
	"fmt"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage/lorasnap"
)

const secondsPerDay = 24 * 60 * 60

func importMap(m lorasnap.Map, notes *format.Tally) (graph.Properties, error) {
	entries := make(graph.Properties, len(m))
	for _, p := range m {
		value, err := importValue(p.Value, notes)
		if err != nil {
			return nil, fmt.Errorf("property %.64q: %w", p.Name, err)
		}
		entries[p.Name] = value
	}
	return entries, nil
}

func importValue(value lorasnap.Value, notes *format.Tally) (graph.Value, error) {
	switch v := value.(type) {
	case []lorasnap.Value:
		return importList(v, notes)
	case lorasnap.Map:
		entries, err := importMap(v, notes)
		return graph.Map(entries), err
	case lorasnap.Date:
		return importDate(v).Value(), nil
	case lorasnap.LocalTime:
		return graph.LocalTime{Nanos: nanosOfDay(v)}.Value(), nil
	case lorasnap.Time:
		return graph.Time{Nanos: nanosOfDay(v.LocalTime), Offset: v.OffsetSeconds}.Value(), nil
	case lorasnap.LocalDateTime:
		return graph.LocalDateTime{Seconds: wallSeconds(v.Date, v.LocalTime), Nanos: int32(v.Nanosecond)}.Value(), nil
	case lorasnap.DateTime:
		seconds := wallSeconds(v.Date, v.LocalTime) - int64(v.OffsetSeconds)
		return graph.DateTime{Seconds: seconds, Nanos: int32(v.Nanosecond), Offset: v.OffsetSeconds}.Value(), nil
	case lorasnap.Duration:
		return importDuration(v, notes)
	case lorasnap.Point:
		return graph.Point{SRID: v.SRID, X: v.X, Y: v.Y, Z: v.Z, HasZ: v.HasZ}.Value(), nil
	case []float64:
		return importVector(v, graph.Float, notes), nil
	case []float32:
		return importVector(v, graph.Float, notes), nil
	case []int64:
		return importVector(v, graph.Int, notes), nil
	case []int32:
		return importVector(v, graph.Int, notes), nil
	case []int16:
		return importVector(v, graph.Int, notes), nil
	case []int8:
		return importVector(v, graph.Int, notes), nil
	default:
		return graph.ValueOf(v)
	}
}

func importList(list []lorasnap.Value, notes *format.Tally) (_ graph.Value, err error) {
	items := make([]graph.Value, len(list))
	for i, item := range list {
		if items[i], err = importValue(item, notes); err != nil {
			return graph.Value{}, err
		}
	}
	return graph.List(items...), nil
}

type number interface {
	float64 | float32 | int64 | int32 | int16 | int8
}

func importVector[Narrow, Wide number](vector []Narrow, value func(Wide) graph.Value, notes *format.Tally) graph.Value {
	notes.Add("vectors read as lists of numbers", 1)
	items := make([]graph.Value, len(vector))
	for i, element := range vector {
		items[i] = value(Wide(element))
	}
	return graph.List(items...)
}

func importDate(d lorasnap.Date) graph.Date {
	return graph.DateOf(int(d.Year), time.Month(d.Month), int(d.Day))
}

func secondsOfDay(t lorasnap.LocalTime) int64 { return int64(t.Hour*3600 + t.Minute*60 + t.Second) }

func nanosOfDay(t lorasnap.LocalTime) int64 { return secondsOfDay(t)*1e9 + int64(t.Nanosecond) }

func wallSeconds(d lorasnap.Date, t lorasnap.LocalTime) int64 {
	return importDate(d).Days*secondsPerDay + secondsOfDay(t)
}

// importDuration carries into the seconds whatever nanoseconds are outside one second.
func importDuration(d lorasnap.Duration, notes *format.Tally) (graph.Value, error) {
	carry, nanos := d.Nanoseconds/1e9, d.Nanoseconds%1e9
	if nanos < 0 {
		carry, nanos = carry-1, nanos+1e9
	}
	seconds := d.Seconds + carry
	if (seconds < d.Seconds) != (carry < 0) {
		return graph.Value{}, fmt.Errorf("%w: a duration of %d seconds and %d nanoseconds has more seconds than 64 bits hold; shorten it",
			graph.ErrLimit, d.Seconds, d.Nanoseconds)
	}
	if carry != 0 {
		notes.Add("durations whose nanoseconds were carried into their seconds", 1)
	}
	return graph.Duration{Months: d.Months, Days: d.Days, Seconds: seconds, Nanos: int32(nanos)}.Value(), nil
}
