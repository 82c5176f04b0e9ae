package temporal_test

import (
	"math"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/temporal"
)

func TestParse(t *testing.T) {
	for _, c := range []struct {
		kind       graph.Kind
		text, want string
	}{
		{date, " 2020-W53-5 ", "2021-01-01"},
		{date, "2024366", "2024-12-31"},
		{date, "2024-Q1-60", "2024-02-29"},
		{date, "2024Q4", "2024-10-01"},
		{date, "2023-Q1-91", "!is not a date"},
		{date, "2023-02-29", "!like '2025-03-31'"},
		{date, "2023-02-28[Europe/Oslo]", "!is not a date"},
		{date, strings.Repeat("1", 257), "!at most 256"},
		{localDateTime, "2024Q260T0102", "2024-05-30T01:02"},
		{zonedTime, "12:00[Europe/Oslo]", "12:00+02:00"},
		{zonedTime, "12:00+19:00", "!is not a time"},
		{dateTime, "2025-03-30T02:30[Europe/Oslo]", "2025-03-30T03:30+02:00[Europe/Oslo]"},
		{dateTime, "2025-10-26T02:30[Europe/Oslo]", "2025-10-26T02:30+02:00[Europe/Oslo]"},
		{dateTime, "2025-10-26T02:30+01[Europe/Oslo]", "2025-10-26T02:30+01:00[Europe/Oslo]"},
		{dateTime, "2025-10-26T01:30[America/Los Angeles]", "2025-10-26T01:30-07:00[America/Los_Angeles]"},
		{dateTime, "2025-01-01T00:00Z[Europe/Oslo]", "!has the offset +01:00"},
		{dateTime, "2025-01-01T00:00[Local]", "!is unknown"},
		{dateTime, "2025-01-01T00:00[Europe/Oslo", "!is not a date-time"},
		{duration, "P0001-02-03T04:05:06.5", "P1Y2M3DT4H5M6.5S"},
		{duration, "-P00010203", "P-1Y-2M-3D"},
		{duration, "P0001-13-03", "!is not a duration"},
	} {
		expect(t, c.want)(temporal.Parse(c.kind, c.text, now()))
	}
}

func TestBuild(t *testing.T) {
	oslo := of("2025-01-31T12:00:00.123456789+01:00[Europe/Oslo]")
	for _, c := range []struct {
		kind  graph.Kind
		pairs []any
		want  string
	}{
		{date, []any{"YEAR", 2020, "week", 53, "dayOfWeek", 7}, "2021-01-03"},
		{date, []any{"year", 2021, "week", 53}, "!week must be from 1 to 52"},
		{date, []any{"year", 2023, "ordinalDay", 366}, "!from 1 to 365"},
		{date, []any{"year", 2023, "quarter", 2, "dayOfQuarter", 91}, "2023-06-30"},
		{date, []any{"year", 2023, "month", 2, "day", 29}, "!from 1 to 28"},
		{date, []any{"year", 2023, "day", 2}, "!without month"},
		{date, []any{"year", 2023, "month", 2, "week", 2}, "!do not go together"},
		{date, []any{"year", 2023, "hour", 2}, "!no field \"hour\""},
		{date, []any{"year", 2023.0}, "!give an integer"},
		{date, []any{"year", nil}, "!is null"},
		{date, []any{"year", 1, "Year", 2}, "!twice"},
		{date, []any{"year", math.MaxInt64}, "!to 999999999"},
		{date, []any{"year", 999_999_999, "week", 52, "dayOfWeek", 7}, "!out of range"},
		{date, nil, "!year is missing"},
		{date, []any{"date", oslo, "month", 2}, "2025-02-28"},
		{date, []any{"date", of("12:00")}, "!has a date"},
		{date, []any{"timezone", "Europe/Oslo"}, "2025-07-02"},
		{localTime, []any{"hour", 1, "second", 2}, "!without minute"},
		{localTime, []any{"time", oslo, "millisecond", 5, "nanosecond", 999_999}, "12:00:00.005999999"},
		{localTime, []any{"time", oslo, "millisecond", 5, "microsecond", 1000}, "!from 0 to 999"},
		{zonedTime, []any{"time", oslo}, "12:00:00.123456789+01:00"},
		{zonedTime, []any{"time", of("23:00Z"), "timezone", "Europe/Oslo"}, "01:00+02:00"},
		{zonedTime, []any{"hour", 1, "timezone", "+25"}, "!not an offset"},
		{localDateTime, []any{"year", 2025, "hour", 1}, "!without a day"},
		{dateTime, []any{"datetime", oslo, "month", 7, "timezone", "Z"}, "2025-07-31T10:00:00.123456789Z"},
		{dateTime, []any{"datetime", oslo, "date", oslo}, "!do not go together"},
		{dateTime, []any{"epochMillis", -1, "timezone", "Asia/Tokyo"}, "1970-01-01T08:59:59.999+09:00[Asia/Tokyo]"},
		{dateTime, []any{"epochSeconds", 60, "nanosecond", 7}, "1970-01-01T00:01:00.000000007Z"},
		{dateTime, []any{"epochSeconds", math.MinInt64}, "!epochSeconds must be"},
		{dateTime, []any{"timezone", 1}, "!year is missing"},
	} {
		expect(t, c.want)(temporal.Build(c.kind, members(c.pairs...), now()))
	}
	expect(t, "2025-01-31")(temporal.Convert(date, oslo))
	expect(t, "!has a time of day")(temporal.Convert(localTime, of("2025-01-31")))
	expect(t, "!out of range")(temporal.FromEpoch(math.MaxInt64, 0))
	expect(t, "!nanoseconds must be")(temporal.FromEpoch(0, -1))
}

func TestBuildDuration(t *testing.T) {
	for want, pairs := range map[string][]any{
		"PT0S":                {},
		"PT0.3S":              {"seconds", 0.3},
		"P1M15DT5H14M33S":     {"quarters", 0.5},
		"P-3DT-12H":           {"weeks", -0.5},
		"PT0.999999999S":      {"Seconds", 1, "nanoseconds", -1},
		"!too long":           {"years", math.MaxInt64},
		"!finite":             {"days", math.NaN()},
		"!no unit \"day\"":    {"day", 1},
		"!has the type strin": {"days", "1"},
	} {
		expect(t, want)(temporal.BuildDuration(members(pairs...)))
	}
}

func TestTruncate(t *testing.T) {
	repeated := "2025-10-26T02:30:40.123456789+01:00[Europe/Oslo]"
	for _, c := range []struct {
		kind       graph.Kind
		unit, from string
		pairs      []any
		want       string
	}{
		{dateTime, "hour", repeated, nil, "2025-10-26T02:00+01:00[Europe/Oslo]"},
		{dateTime, "DAY", repeated, nil, "2025-10-26T00:00+02:00[Europe/Oslo]"},
		{dateTime, "quarter", repeated, []any{"timezone", "-03:00"}, "2025-10-01T00:00-03:00"},
		{localTime, "millisecond", repeated, []any{"microsecond", 9}, "02:30:40.123009"},
		{date, "week", repeated, []any{"dayOfWeek", 3}, "2025-10-22"},
		{date, "weekYear", "2021-01-01", nil, "2019-12-30"},
		{date, "century", "-0044-03-15", nil, "-0100-01-01"},
		{date, "decade", "-999999999-01-01", nil, "!year must be from -999999999"},
		{date, "hour", repeated, nil, "!cannot be truncated"},
		{zonedTime, "month", repeated, nil, "!use day, hour"},
		{date, "day", "12:00", nil, "!has a date"},
		{date, "day", repeated, []any{"date", of("2020-01-01")}, "!leave it out"},
	} {
		expect(t, c.want)(temporal.Truncate(c.kind, c.unit, of(c.from), members(c.pairs...), now()))
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range []string{"2024-Q1-60T01:02+01[Europe/Oslo]", "-999999999-W01", "P0001-02-03T04:05:06.5", "PT-1.5S", "23:59:59.9-18"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for kind := date; kind <= duration; kind++ {
			if v, err := temporal.Parse(kind, text, now()); err == nil {
				if again, err := temporal.Parse(kind, temporal.Text(v), now()); again != v || v.Check() != nil {
					t.Errorf("%q gives %v, which gives %v and %v", text, v, again, err)
				}
			}
		}
	})
}
