package packstream

import (
	"math"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/temporal"
)

const maxOffset = 18 * 60 * 60

func fieldsOf(tag byte) uint64 {
	switch tag {
	case tagDate, tagLocalTime:
		return 1
	case tagTime, tagLocalDateTime:
		return 2
	case tagOffsetDateTime, tagZonedDateTime, tagLegacyOffsetDateTime, tagLegacyZonedDateTime, tagPoint2D:
		return 3
	case tagDuration, tagPoint3D:
		return 4
	default:
		return 0
	}
}

// structure reads the fields of a temporal value or a point.
func (d *Decoder) structure(tag byte, fields uint64) graph.Value {
	if want := fieldsOf(tag); want == 0 {
		d.invalid("a structure with the tag %q cannot be a parameter; for a node or a relationship, send its element id", tag)
	} else if fields != want {
		d.invalid("a structure with the tag %q has %d fields, not %d", tag, want, fields)
	}
	if d.err != nil {
		return graph.Value{}
	}
	switch tag {
	case tagDate:
		return graph.Date{Days: d.integer()}.Value()
	case tagLocalTime:
		return graph.LocalTime{Nanos: d.integer()}.Value()
	case tagTime:
		return graph.Time{Nanos: d.integer(), Offset: d.offset()}.Value()
	case tagDuration:
		return d.duration()
	case tagPoint2D, tagPoint3D:
		p := graph.Point{SRID: uint32(d.within("a point's SRID", 0, math.MaxUint32)), X: d.float(), Y: d.float(), HasZ: tag == tagPoint3D}
		if p.HasZ {
			p.Z = d.float()
		}
		return p.Value()
	default:
		return d.dateTime(tag)
	}
}

func (d *Decoder) dateTime(tag byte) (v graph.Value) {
	seconds, nanos := d.within("a date-time's seconds", -1<<60, 1<<60), int32(d.within("a date-time's nanoseconds", 0, 1e9-1))
	var err error
	switch tag {
	case tagLocalDateTime:
		return graph.LocalDateTime{Seconds: seconds, Nanos: nanos}.Value()
	case tagOffsetDateTime:
		return graph.DateTime{Seconds: seconds, Nanos: nanos, Offset: d.offset()}.Value()
	case tagLegacyOffsetDateTime:
		offset := d.offset()
		return graph.DateTime{Seconds: seconds - int64(offset), Nanos: nanos, Offset: offset}.Value()
	case tagZonedDateTime:
		v, err = temporal.At(graph.KindDateTime, time.Unix(seconds, int64(nanos)), d.String())
	default:
		v, err = temporal.AtWallClock(graph.LocalDateTime{Seconds: seconds, Nanos: nanos}, d.String())
	}
	if err != nil {
		d.fail(err)
	}
	return v
}

// duration carries whole seconds out of the nanoseconds, which drivers may send negative.
func (d *Decoder) duration() graph.Value {
	months, days, seconds, nanos := d.integer(), d.integer(), d.integer(), d.integer()
	carry, nanos := nanos/1e9, nanos%1e9
	if nanos < 0 {
		carry, nanos = carry-1, nanos+1e9
	}
	if (seconds+carry < seconds) != (carry < 0) {
		d.invalid("a duration's seconds do not fit 64 bits")
	}
	return graph.Duration{Months: months, Days: days, Seconds: seconds + carry, Nanos: int32(nanos)}.Value()
}

func (d *Decoder) integer() int64 {
	n, ok := d.scalar(d.header()).AsInt()
	if !ok {
		d.invalid("a field of a temporal value or a point is not an integer")
	}
	return n
}

func (d *Decoder) float() float64 {
	f, ok := d.scalar(d.header()).Number()
	if !ok {
		d.invalid("a point's coordinate is not a number")
	}
	return f
}

func (d *Decoder) offset() int32 {
	return int32(d.within("an offset's seconds", -maxOffset, maxOffset))
}

func (d *Decoder) within(what string, least, most int64) int64 {
	n := d.integer()
	if n < least || n > most {
		d.invalid("%s must be from %d to %d, not %d", what, least, most, n)
		return 0
	}
	return n
}
