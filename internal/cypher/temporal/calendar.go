package temporal

import (
	"time"

	"github.com/graftdb/graft/graph"
)

const (
	nanosPerSecond  = int64(time.Second)
	secondsPerDay   = 24 * 60 * 60
	nanosPerDay     = secondsPerDay * nanosPerSecond
	secondsPerMonth = 2_629_746 // on average, in the Gregorian calendar

	maxYear  = 999_999_999
	firstDay = -365_243_219_162 // of year -maxYear
	lastDay  = 365_241_780_471  // of maxYear
)

// floorDiv divides by a positive number, and leaves no negative remainder.
func floorDiv(n, by int64) (quotient, remainder int64) {
	if quotient, remainder = n/by, n%by; remainder < 0 {
		return quotient - 1, remainder + by
	}
	return quotient, remainder
}

// An epochDay counts from 1970-01-01. Its methods are right to a hundred times maxYear.
type epochDay int64

// dayOf normalises as time.Date does.
func dayOf(year, month, day int64) epochDay {
	years, month := floorDiv(month-1, 12)
	return epochDay(graph.DateOf(int(year+years), time.Month(month+1), 1).Days + day - 1)
}

// clampedDayOf takes the last day of a month that is too short.
func clampedDayOf(year, month, day int64) epochDay {
	return min(dayOf(year, month, day), dayOf(year, month+1, 0))
}

// firstMonday returns the start of week 1, which is the one that has 4 January.
func firstMonday(weekYear int64) epochDay { return dayOf(weekYear, 1, 4).monday() }

func (d epochDay) midnight() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

func (d epochDay) date() (year, month, day int64) {
	y, m, n := d.midnight().Date()
	return int64(y), int64(m), int64(n)
}

func (d epochDay) week() (weekYear, week int64) {
	y, w := d.midnight().ISOWeek()
	return int64(y), int64(w)
}

// weekday is 1 for Monday.
func (d epochDay) weekday() int64 {
	_, sinceMonday := floorDiv(int64(d)+3, 7)
	return sinceMonday + 1
}

func (d epochDay) monday() epochDay { return d - epochDay(d.weekday()-1) }

func (d epochDay) quarterStart() epochDay {
	year, month, _ := d.date()
	return dayOf(year, month-(month-1)%3, 1)
}

func (d epochDay) plusMonths(months int64) epochDay {
	if months == 0 {
		return d
	}
	year, month, day := d.date()
	return clampedDayOf(year, month+months, day)
}
