package graph_test

import (
	"encoding/json"
	"math"
	"strconv"
	"testing"

	"github.com/graftdb/graft/graph"
)

// These forms are also how snapshots hold temporal values, so they cannot change.
func TestTemporalText(t *testing.T) {
	for want, x := range map[string]interface{ Value() graph.Value }{
		"1990-05-17":                          graph.DateOf(1990, 5, 17),
		"0000-01-01":                          graph.DateOf(0, 1, 1),
		"9999-12-31":                          graph.DateOf(9999, 12, 31),
		"+12345-06-07":                        graph.DateOf(12345, 6, 7),
		"-0044-03-15":                         graph.DateOf(-44, 3, 15),
		"-999999999-01-01":                    graph.Date{Days: minDays},
		"+999999999-12-31":                    graph.Date{Days: maxDays},
		"06:30":                               graph.LocalTime{Nanos: (6*3600 + 1800) * 1e9},
		"00:00:10":                            graph.LocalTime{Nanos: 10e9},
		"00:00:00.000000001":                  graph.LocalTime{Nanos: 1},
		"14:15:16.5+02:00":                    graph.Time{Nanos: (14*3600+15*60+16)*1e9 + 5e8, Offset: 7200},
		"00:00Z":                              graph.Time{},
		"00:00-00:30:15":                      graph.Time{Offset: -1815},
		"2024-01-02T03:04:05":                 graph.LocalDateTime{Seconds: 1704164645},
		"1969-12-31T23:59:59.25":              graph.LocalDateTime{Seconds: -1, Nanos: 25e7},
		"2024-07-01T09:00+02:00[Europe/Oslo]": graph.DateTime{Seconds: 1719817200, Offset: 7200, Zone: "Europe/Oslo"},
		"1969-12-31T19:00-05:00":              graph.DateTime{Offset: -5 * 3600},
		"P1Y2M3DT4H5M6.5S":                    graph.Duration{Months: 14, Days: 3, Seconds: 4*3600 + 306, Nanos: 5e8},
		"PT0S":                                graph.Duration{},
		"PT48H":                               graph.Duration{Seconds: 2 * day},
		"P-1Y-2M":                             graph.Duration{Months: -14},
		"PT-1M-30.25S":                        graph.Duration{Seconds: -91, Nanos: 75e7},
		"PT-0.5S":                             graph.Duration{Seconds: -1, Nanos: 5e8},
		"P-1DT0.5S":                           graph.Duration{Days: -1, Nanos: 5e8},
		"PT-2562047788015215H-30M-8S":         graph.Duration{Seconds: math.MinInt64},
	} {
		wantText(t, x.Value(), want, strconv.Quote(want))
	}
}

func TestText(t *testing.T) {
	for _, c := range []struct {
		v          graph.Value
		text, json string
	}{
		{graph.Value{}, "null", "null"},
		{graph.Bool(true), "true", "true"},
		{graph.Int(math.MinInt64), "-9223372036854775808", "-9223372036854775808"},
		{graph.Float(1), "1.0", "1.0"},
		{graph.Float(negativeZero()), "-0.0", "-0.0"},
		{graph.Float(0.1), "0.1", "0.1"},
		{graph.Float(1e21), "1e+21", "1e+21"},
		{graph.Float(1e-7), "1e-07", "1e-07"},
		{graph.Float(signallingNaN()), "NaN", `"NaN"`},
		{graph.Float(math.Inf(-1)), "-Infinity", `"-Infinity"`},
		{graph.String("é\"\x1b"), `"é\"\x1b"`, `"é\"\u001b"`},
		{graph.Bytes([]byte{0, 0xff}), "0x00ff", `"AP8="`},
		{graph.Bytes(nil), "0x", `""`},
		{graph.List(), "[]", "[]"},
		{graph.Map(nil), "{}", "{}"},
		{
			graph.Map(map[string]graph.Value{"b": graph.List(graph.Float(2), graph.Value{}), "a": graph.Int(1)}),
			`{"a": 1, "b": [2.0, null]}`, `{"a":1,"b":[2.0,null]}`,
		},
		{graph.Point{SRID: 7203, X: 1, Y: 2, Z: 9}.Value(), `point({"srid": 7203, "x": 1.0, "y": 2.0})`, `{"srid":7203,"x":1.0,"y":2.0}`},
		{graph.Point{HasZ: true}.Value(), `point({"srid": 0, "x": 0.0, "y": 0.0, "z": 0.0})`, `{"srid":0,"x":0.0,"y":0.0,"z":0.0}`},
	} {
		wantText(t, c.v, c.text, c.json)
	}
}

func wantText(t *testing.T, v graph.Value, text, asJSON string) {
	t.Helper()
	if got := v.String(); got != text {
		t.Errorf("got %s, want %s", got, text)
	}
	if got, err := json.Marshal(v); string(got) != asJSON || err != nil {
		t.Errorf("got the JSON %s, want %s: %v", got, asJSON, err)
	}
}
