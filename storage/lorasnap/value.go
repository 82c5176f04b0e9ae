package lorasnap

// A Value is one of:
//
//	nil, bool, int64, float64, string
//	[]byte, which only dialect B has, so it cannot be written
//	[]Value, Map
//	Date, Time, LocalTime, DateTime, LocalDateTime, Duration, Point
//	a vector: []float64, []float32, []int64, []int32, []int16 or []int8
type Value = any

// A Property is a named value.
type Property struct {
	Name  string
	Value Value
}

// A Map is read and written in bytewise order of name. Of repeated names, in
// a file or given to the writer, the last wins.
type Map []Property

// A Date is a day of the proleptic Gregorian calendar.
type Date struct {
	Year       int32
	Month, Day uint32 // from 1
}

// A LocalTime is a reading of a clock.
type LocalTime struct{ Hour, Minute, Second, Nanosecond uint32 }

// A Time is a wall time and its offset east of UTC.
type Time struct {
	LocalTime
	OffsetSeconds int32
}

// A LocalDateTime is a date and a wall time.
type LocalDateTime struct {
	Date
	LocalTime
}

// A DateTime is a date, a wall time and their offset east of UTC.
type DateTime struct {
	Date
	LocalTime
	OffsetSeconds int32
}

// A Duration is not normalised, and any part may be negative.
type Duration struct{ Months, Days, Seconds, Nanoseconds int64 }

// A Point is Cartesian (SRID 7203, or 9157 with Z) or WGS-84 (4326, or 4979
// with Z), where X is the longitude.
type Point struct {
	X, Y, Z float64
	HasZ    bool
	SRID    uint32
}

// The value tags of dialect A. B has bytes at tagList, and the rest one higher.
const (
	tagNull uint32 = iota
	tagBool
	tagInt64
	tagFloat64
	tagString
	tagList
	tagMap
	tagDate
	tagTime
	tagLocalTime
	tagDateTime
	tagLocalDateTime
	tagDuration
	tagPoint
	tagVector
)

const (
	elementFloat64 uint32 = iota
	elementFloat32
	elementInt64
	elementInt32
	elementInt16
	elementInt8
)
