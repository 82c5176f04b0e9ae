package graph

import (
	"encoding/binary"
	"fmt"
	"strings"
	"time"

	"github.com/graftdb/graft/internal/codec"
)

const (
	secondsPerDay  = 24 * 60 * 60
	nanosPerSecond = int64(time.Second)
	nanosPerDay    = secondsPerDay * nanosPerSecond
	maxOffset      = 18 * 60 * 60

	// The first day of year -999,999,999 and the last of year 999,999,999.
	minDays = -365_243_219_162
	maxDays = 365_241_780_471
)

// A Date is a day of the proleptic Gregorian calendar.
type Date struct {
	Days int64 // since 1970-01-01
}

// A LocalTime is a time of day in no particular place.
type LocalTime struct {
	Nanos int64 // since midnight
}

// A Time is a time of day at an offset from UTC.
type Time struct {
	Nanos  int64 // since local midnight
	Offset int32 // seconds east of UTC
}

// A LocalDateTime is a date and a time of day in no particular place.
type LocalDateTime struct {
	Seconds int64 // since 1970-01-01T00:00
	Nanos   int32 // 0 to 999,999,999
}

// A DateTime is an instant, and the place from which it is seen.
type DateTime struct {
	Seconds int64  // since the Unix epoch
	Nanos   int32  // 0 to 999,999,999
	Offset  int32  // seconds east of UTC at that instant
	Zone    string // an IANA name such as "Europe/Oslo", or empty
}

// A Duration is an amount of calendar time. Its parts do not convert into one
// another, because months and days vary in length.
type Duration struct {
	Months, Days, Seconds int64
	Nanos                 int32 // 0 to 999,999,999, added to Seconds
}

// DateOf returns the given day, normalised as time.Date does.
func DateOf(year int, month time.Month, day int) Date {
	return Date{time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay}
}

// DateTimeOf returns t with its offset, and its zone if that is an Area/City name.
func DateTimeOf(t time.Time) DateTime {
	_, offset := t.Zone()
	d := DateTime{Seconds: t.Unix(), Nanos: int32(t.Nanosecond()), Offset: int32(offset)}
	if name := t.Location().String(); strings.Contains(name, "/") && name[0] != '/' {
		d.Zone = name
	}
	return d
}

// Time returns the instant at d's offset.
func (d DateTime) Time() time.Time {
	return time.Unix(d.Seconds, int64(d.Nanos)).In(time.FixedZone(d.Zone, int(d.Offset)))
}

func packed(kind Kind, tail string, parts ...int64) Value {
	var body []byte
	for _, part := range parts {
		body = binary.AppendVarint(body, part)
	}
	return Value{kind: kind, body: codec.Borrow(append(body, tail...))}
}

// Value returns d as a property value.
func (d Date) Value() Value { return packed(KindDate, "", d.Days) }

// Value returns t as a property value.
func (t LocalTime) Value() Value { return packed(KindLocalTime, "", t.Nanos) }

// Value returns t as a property value.
func (t Time) Value() Value { return packed(KindTime, "", t.Nanos, int64(t.Offset)) }

// Value returns d as a property value.
func (d LocalDateTime) Value() Value {
	return packed(KindLocalDateTime, "", d.Seconds, int64(d.Nanos))
}

// Value returns d as a property value.
func (d DateTime) Value() Value {
	return packed(KindDateTime, d.Zone, d.Seconds, int64(d.Nanos), int64(d.Offset))
}

// Value returns d as a property value.
func (d Duration) Value() Value {
	return packed(KindDuration, "", d.Months, d.Days, d.Seconds, int64(d.Nanos))
}

// AsDate returns the date in v.
func (v Value) AsDate() (Date, bool) {
	r, ok := v.parts(KindDate)
	return Date{r.Varint()}, ok
}

// AsLocalTime returns the local time in v.
func (v Value) AsLocalTime() (LocalTime, bool) {
	r, ok := v.parts(KindLocalTime)
	return LocalTime{r.Varint()}, ok
}

// AsTime returns the time in v.
func (v Value) AsTime() (Time, bool) {
	r, ok := v.parts(KindTime)
	return Time{r.Varint(), int32(r.Varint())}, ok
}

// AsLocalDateTime returns the local date-time in v.
func (v Value) AsLocalDateTime() (LocalDateTime, bool) {
	r, ok := v.parts(KindLocalDateTime)
	return LocalDateTime{r.Varint(), int32(r.Varint())}, ok
}

// AsDateTime returns the date-time in v.
func (v Value) AsDateTime() (DateTime, bool) {
	r, ok := v.parts(KindDateTime)
	return DateTime{r.Varint(), int32(r.Varint()), int32(r.Varint()), r.Rest()}, ok
}

// AsDuration returns the duration in v.
func (v Value) AsDuration() (Duration, bool) {
	r, ok := v.parts(KindDuration)
	return Duration{r.Varint(), r.Varint(), r.Varint(), int32(r.Varint())}, ok
}

func within(what string, n, lowest, highest int64) error {
	if n < lowest || n > highest {
		return fmt.Errorf("%w: %s must be from %d to %d, not %d", ErrInvalid, what, lowest, highest, n)
	}
	return nil
}

func checkOffset(offset int32) error {
	return within("an offset's seconds", int64(offset), -maxOffset, maxOffset)
}

func checkNanos(nanos int32) error { return within("nanoseconds", int64(nanos), 0, nanosPerSecond-1) }

func checkClock(nanos int64) error { return within("nanoseconds of the day", nanos, 0, nanosPerDay-1) }

func checkSeconds(seconds int64, offset int32) error {
	east := int64(offset)
	return within("a date-time's seconds", seconds, minDays*secondsPerDay-east, (maxDays+1)*secondsPerDay-1-east)
}
