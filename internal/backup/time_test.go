package backup

import (
	"strings"
	"testing"
	"time"
	_ "time/tzdata"
)

func TestParseTime(t *testing.T) {
	oslo, err := time.LoadLocation("Europe/Oslo")
	if err != nil {
		t.Fatal(err)
	}
	want := time.Date(2026, 3, 1, 23, 0, 0, 0, time.UTC)
	for _, text := range []string{
		"2026-03-01T23:00:00Z", "2026-03-01t23:00:00.000z", " 2026-03-01  23:00 UTC ", "2026-03-01 23:00:00+00", "20260301T230000Z",
		"2026-03-02T00:00:00+01:00", "2026-03-01 18:00 -0500", "2026-03-01 18:00:00 -0500 EST", "2026-03-01 23:00:00 +0000 UTC",
		"2026-03-02", "2026-3-2 0:00", "2026-03-02T00:00:00", "2026-03-02 00:00 CET", "2026-03-01 18:00 America/New_York",
		"Sun, 01 Mar 2026 23:00:00 GMT", "Mon Mar  2 00:00:00 CET 2026", "@1772406000",
	} {
		if got, err := ParseTime(text, oslo); err != nil || !got.Equal(want) {
			t.Errorf("%q gave %v, %v", text, got, err)
		}
	}
	if got, err := ParseTime(TimeText(want.Add(1)), oslo); err != nil || got.Sub(want) != 1 {
		t.Errorf("a nanosecond later gave %v, %v", got, err)
	}
	for text, advice := range map[string]string{
		"2026-10-25 02:30": "2026-10-25T02:30:00+02:00 or 2026-10-25T02:30:00+01:00", "2026-03-29 02:30": "skipped",
		"2026-03-01 18:00 EST": "known zone", "03/01/2026": "write it like", "": "write it like", "2026-02-30": "write it like",
	} {
		if got, err := ParseTime(text, oslo); err == nil || !strings.Contains(err.Error(), advice) {
			t.Errorf("%q gave %v, %v", text, got, err)
		}
	}
}
