package temporal

import (
	"cmp"
	"strings"

	"github.com/graftdb/graft/graph"
)

// A Member is one entry of a map from which a value is built. Its name may be in any case.
type Member struct {
	Name  string
	Value graph.Value
}

// A field is a name that such a map may have for an instant.
type field int

const (
	yearField field = iota
	monthField
	dayField
	weekField
	dayOfWeekField
	quarterField
	dayOfQuarterField
	ordinalDayField
	dateField

	hourField
	minuteField
	secondField
	millisecondField
	microsecondField
	nanosecondField
	timeField

	dateTimeField
	epochSecondsField
	epochMillisField
	timezoneField
	fieldCount
)

func (f field) String() string {
	return [...]string{
		"year", "month", "day", "week", "dayOfWeek", "quarter", "dayOfQuarter", "ordinalDay", "date",
		"hour", "minute", "second", "millisecond", "microsecond", "nanosecond", "time",
		"datetime", "epochSeconds", "epochMillis", "timezone",
	}[f]
}

// needs returns the parts that a kind must have to take f.
func (f field) needs() parts {
	switch {
	case f <= dateField:
		return datePart
	case f <= timeField:
		return timePart
	case f == dateTimeField:
		return datePart | timePart
	case f == timezoneField:
		return zonePart
	default:
		return datePart | timePart | zonePart
	}
}

// fields keeps its first error, and gives harmless answers after that.
type fields struct {
	values [fieldCount]graph.Value
	err    error
}

func fieldsOf(kind graph.Kind, members []Member) (f fields) {
	for _, member := range members {
		name := yearField
		for name < fieldCount && !strings.EqualFold(name.String(), member.Name) {
			name++
		}
		switch {
		case name == fieldCount || !partsOf(kind).has(name.needs()):
			f.fail(invalid("a %s has no field %.64q; use %s", kind, member.Name, fieldNames(kind)))
		case member.Value.IsNull():
			f.fail(wrongType("%s is null; give it a value, or leave it out", name))
		case f.has(name):
			f.fail(invalid("%s is given twice; leave one out", name))
		default:
			f.values[name] = member.Value
		}
		if f.err != nil {
			break
		}
	}
	return f
}

func fieldNames(kind graph.Kind) string {
	var names []string
	for name := range fieldCount {
		if partsOf(kind).has(name.needs()) {
			names = append(names, name.String())
		}
	}
	return strings.Join(names, ", ")
}

func (f *fields) fail(err error) { f.err = cmp.Or(f.err, err) }

// has reports whether any of the names is given.
func (f *fields) has(names ...field) bool {
	for _, name := range names {
		if !f.values[name].IsNull() {
			return true
		}
	}
	return false
}

// number returns a field, or fallback if it is not given. Either must be within bounds.
func (f *fields) number(name field, fallback, lowest, highest int64) int64 {
	n, isInt := f.values[name].AsInt()
	if !f.has(name) {
		n = fallback
	} else if !isInt {
		f.fail(wrongType("%s has the type %s; give an integer", name, f.values[name].Kind()))
	}
	if n < lowest || n > highest {
		f.fail(invalid("%s must be from %d to %d here, not %d", name, lowest, highest, n))
		return lowest
	}
	return n
}

// require fails if any of the names is given without needed.
func (f *fields) require(needed field, names ...field) {
	for _, name := range names {
		if f.has(name) && !f.has(needed) {
			f.fail(invalid("%s is given without %s; add that", name, needed))
		}
	}
}

// exclude fails if names of both groups are given.
func (f *fields) exclude(group []field, others ...field) {
	for _, name := range group {
		for _, other := range others {
			if f.has(name) && f.has(other) {
				f.fail(invalid("%s and %s do not go together; leave one out", name, other))
			}
		}
	}
}

// date returns the day that the fields give. What they omit comes from base if
// that has a date, and is otherwise the first of its sort.
func (f *fields) date(base moment) epochDay {
	f.exclude([]field{monthField, dayField}, weekField, dayOfWeekField, quarterField, dayOfQuarterField, ordinalDayField)
	f.exclude([]field{weekField, dayOfWeekField}, quarterField, dayOfQuarterField, ordinalDayField)
	f.exclude([]field{quarterField, dayOfQuarterField}, ordinalDayField)
	year, month, day := base.day.date()
	weekYear, week, weekday := int64(0), int64(1), int64(1)
	if base.has(datePart) {
		weekYear, week = base.day.week()
		weekday = base.day.weekday()
	} else {
		if month, day = 1, 1; !f.has(yearField) {
			f.fail(invalid("the year is missing; give year, or date to take it from another value"))
		}
		f.require(monthField, dayField)
		f.require(weekField, dayOfWeekField)
		f.require(quarterField, dayOfQuarterField)
	}
	if f.has(weekField, dayOfWeekField) {
		weekYear = f.number(yearField, weekYear, -maxYear, maxYear)
		first := firstMonday(weekYear)
		week = f.number(weekField, week, 1, int64(firstMonday(weekYear+1)-first)/7)
		return first + epochDay(7*(week-1)+f.number(dayOfWeekField, weekday, 1, 7)-1)
	}
	year = f.number(yearField, year, -maxYear, maxYear)
	month = f.number(monthField, month, 1, 12)
	month += 3 * (f.number(quarterField, (month+2)/3, 1, 4) - (month+2)/3)
	within := func(name field, firstMonth, months int64) epochDay {
		eve := dayOf(year, firstMonth, 0)
		return eve + epochDay(f.number(name, 1, 1, int64(dayOf(year, firstMonth+months, 0)-eve)))
	}
	switch {
	case f.has(ordinalDayField):
		return within(ordinalDayField, 1, 12)
	case f.has(dayOfQuarterField):
		return within(dayOfQuarterField, month-(month-1)%3, 3)
	case f.has(dayField):
		return within(dayField, month, 1)
	default:
		return clampedDayOf(year, month, day)
	}
}

// clock is to the time of day what date is to the day.
func (f *fields) clock(base moment) int64 {
	if !base.has(timePart) {
		f.require(hourField, minuteField)
		f.require(minuteField, secondField)
		f.require(secondField, millisecondField, microsecondField, nanosecondField)
	}
	clock := f.number(hourField, base.clock/3600e9, 0, 23)*3600e9 +
		f.number(minuteField, base.clock/60e9%60, 0, 59)*60e9 +
		f.number(secondField, base.clock/1e9%60, 0, 59)*1e9
	if !f.has(millisecondField, microsecondField, nanosecondField) {
		return clock + base.nanos()
	}
	// Each counts within the next larger one that is given.
	larger := nanosPerSecond
	for i, size := range [...]int64{1e6, 1e3, 1} {
		if name := millisecondField + field(i); f.has(name) {
			clock += size * f.number(name, 0, 0, larger/size-1)
			larger = size
		}
	}
	return clock
}
