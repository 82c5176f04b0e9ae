package snapshot_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/snapshot"
)

func unix(t *testing.T, instant string) int64 {
	at, err := time.Parse(time.RFC3339, instant)
	check(t, err)
	return at.Unix()
}

func TestTemporalStrings(t *testing.T) {
	oslo := func(instant string, offset int32) graph.Value {
		return graph.DateTime{Seconds: unix(t, instant), Offset: offset, Zone: "Europe/Oslo"}.Value()
	}
	var parser snapshot.TemporalParser
	for _, test := range []struct {
		want      graph.Value
		spellings []string // the first is the one written
	}{
		{graph.DateOf(12345, 6, 7).Value(), []string{"\x01+12345-06-07"}},
		{graph.DateOf(-44, 3, 15).Value(), []string{"\x01-0044-03-15", "\x01-044-03-15"}},
		{graph.DateOf(2024, 2, 29).Value(), []string{"\x012024-02-29"}},
		{graph.LocalDateTime{Seconds: -1, Nanos: 1}.Value(), []string{"\x021969-12-31T23:59:59.000000001"}},
		{oslo("2024-07-01T07:00:00Z", 7200), []string{"\x032024-07-01T09:00+02:00[Europe/Oslo]", "\x032024-07-01T09:00Z[Europe/Oslo]"}},
		{oslo("2024-10-27T00:30:00Z", 7200), []string{"\x032024-10-27T02:30+02:00[Europe/Oslo]"}},
		{oslo("2024-10-27T01:30:00Z", 3600), []string{"\x032024-10-27T02:30+01:00[Europe/Oslo]"}},
		{graph.DateTime{Seconds: 3600, Offset: -3600}.Value(), []string{
			"\x031970-01-01T00:00-01:00", "\x031970-01-01T00:00-01:00[Mars/Tharsis]",
			"\x031970-01-01T00:00-01:00[Local]", "\x031970-01-01T00:00-01:00[../etc/localtime]",
		}},
		{graph.LocalTime{Nanos: int64(390 * time.Minute)}.Value(), []string{"\x0406:30", "\x0406:30:00", "\x0406:30:00.000"}},
		{graph.Time{Nanos: 5e8, Offset: -3723}.Value(), []string{"\x0500:00:00.5-01:02:03"}},
		{graph.Time{}.Value(), []string{"\x0500:00Z", "\x0500:00+00:00"}},
		{graph.Duration{}.Value(), []string{"\x06PT0S", "\x06P0D"}},
		{graph.Duration{Months: -14}.Value(), []string{"\x06P-1Y-2M", "\x06P-2Y10M"}},
		{graph.Duration{Seconds: -91, Nanos: 75e7}.Value(), []string{"\x06PT-1M-30.25S"}},
		{graph.Duration{Seconds: -1, Nanos: 5e8}.Value(), []string{"\x06PT-0.5S"}},
		{graph.Duration{Days: 1, Seconds: 49 * 3600}.Value(), []string{"\x06P1DT49H"}},
		{graph.Duration{Days: 1<<53 + 1, Seconds: math.MinInt64}.Value(), []string{"\x06P9007199254740993DT-2562047788015215H-30M-8S"}},
	} {
		written, _ := snapshot.FormatTemporal(test.want)
		wantEqual(t, written, test.spellings[0])
		for _, spelling := range test.spellings {
			if got, ok := parser.Parse(spelling); !ok || got != test.want {
				t.Errorf("%q gave %v, %v; want %v", spelling, got, ok, test.want)
			}
		}
	}
}

func TestStringsThatAreNotTemporal(t *testing.T) {
	for _, text := range []string{
		"", "\x01", "2024-01-02", "\x002024-01-02", "\x072024-01-02", "\x042024-01-02", "\x012024-01-02 ",
		"\x0112345-06-07", "\x012023-02-29", "\x012024-00-10", "\x012024-13-01", "\x012024-01-00", "\x012024-1-2", "\x01+1000000000-01-01",
		"\x022024-01-02", "\x022024-01-02T03:04Z", "\x032024-01-02T03:04", "\x032024-01-02T03:04Z[Europe/Oslo",
		"\x0424:00", "\x0412:60", "\x0412:00:60", "\x0412:00.5", "\x0412:00:00.", "\x0412:00:00.1234567890", "\x0512:00", "\x0512:00+19:00",
		"\x06P", "\x06PT", "\x06P1DT", "\x06P1H", "\x06P1D1Y", "\x06P1.5D", "\x06PT1.5M", "\x06P9223372036854775807Y", "\x06PT9223372036854775808S",
	} {
		if got, ok := new(snapshot.TemporalParser).Parse(text); ok {
			t.Errorf("%q was read as %v", text, got)
		}
	}
	if text, ok := snapshot.FormatTemporal(graph.String("\x012024-01-02")); ok {
		t.Errorf("a string was written as the temporal %q", text)
	}
}

func TestTemporalValuesSurvive(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	upTo := func(bits int) int64 { return int64(random.Uint64()) >> (64 - bits + random.IntN(bits)) }
	var parser snapshot.TemporalParser
	for range 2000 {
		nanos, clock, offset := random.Int32N(1e9), random.Int64N(86400e9), int32(upTo(16))
		for _, want := range []graph.Value{
			graph.Date{Days: upTo(39)}.Value(), graph.LocalTime{Nanos: clock}.Value(), graph.Time{Nanos: clock, Offset: offset}.Value(),
			graph.LocalDateTime{Seconds: upTo(55), Nanos: nanos}.Value(), graph.DateTime{Seconds: upTo(55), Nanos: nanos, Offset: offset}.Value(),
			graph.Duration{Months: upTo(64), Days: upTo(64), Seconds: upTo(64), Nanos: nanos}.Value(),
		} {
			text, _ := snapshot.FormatTemporal(want)
			if got, ok := parser.Parse(text); !ok || got != want {
				t.Fatalf("%q came back as %v, %v", text, got, ok)
			}
		}
	}
}
