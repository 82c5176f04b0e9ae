package kwal

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// kglite's date type, chrono's NaiveDate, ends here, and kglite would stop
// reading at any other year.
const (
	minYear = -262143
	maxYear = 262142
)

// A Date is a day of the proleptic Gregorian calendar, in the years -262143 to 262142.
type Date struct{ Year, Month, Day int }

// String returns YYYY-MM-DD, with a sign on years outside 0 to 9999.
func (d Date) String() string {
	if d.Year < 0 || d.Year > 9999 {
		return fmt.Sprintf("%+05d-%02d-%02d", d.Year, d.Month, d.Day)
	}
	return fmt.Sprintf("%04d-%02d-%02d", d.Year, d.Month, d.Day)
}

// Valid reports whether d is a day of the calendar, in a year that the format has.
func (d Date) Valid() bool {
	year, month, day := time.Date(d.Year, time.Month(d.Month), d.Day, 0, 0, 0, 0, time.UTC).Date()
	return d == Date{year, int(month), day} && minYear <= year && year <= maxYear
}

func parseDate(text string) (Date, bool) {
	yearEnd := len(text) - len("-MM-DD")
	if yearEnd < len("YYYY") || yearEnd > len("+YYYYYY") {
		return Date{}, false
	}
	monthText, dayText, _ := strings.Cut(text[yearEnd+1:], "-")
	// A part that is no number reads as 0, and then does not spell text again.
	year, _ := strconv.Atoi(text[:yearEnd])
	month, _ := strconv.Atoi(monthText)
	day, _ := strconv.Atoi(dayText)
	d := Date{year, month, day}
	return d, d.Valid() && d.String() == text
}
