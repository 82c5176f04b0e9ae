package exact_test

import (
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/exact/exacttest"
)

func wantRoundTrips(t *testing.T, v graph.Value) {
	t.Helper()
	if got, err := exact.Parse(v.Kind(), exact.Text(v)); got != v || err != nil {
		t.Fatalf("the text %q reads as %v, %v; want %v", exact.Text(v), got, err, v)
	}
	text := exact.AppendJSON(nil, v)
	if got, err := exact.ParseJSON(string(text)); got != v || err != nil || !json.Valid(text) {
		t.Fatalf("the JSON %s reads as %v, %v; want %v", text, got, err, v)
	}
}

func TestEveryValueComesBack(t *testing.T) {
	values, kinds := exacttest.Values(3), map[graph.Kind]bool{}
	for seed := range 3000 {
		v := values.Example(seed)
		kinds[v.Kind()] = true
		wantRoundTrips(t, v)
	}
	if len(kinds) != int(graph.KindPoint)+1 {
		t.Errorf("only these kinds were tried: %v", kinds)
	}

	deepest := graph.Point{SRID: 1}.Value()
	for range graph.MaxValueDepth {
		deepest = graph.List(deepest)
	}
	wantRoundTrips(t, deepest)
	wantRoundTrips(t, graph.Map(graph.Properties{"$value": graph.String("2025-03-31"), "$type": graph.String("date")}))
	wantRoundTrips(t, graph.Duration{Months: math.MinInt64, Days: math.MinInt64, Seconds: math.MinInt64}.Value())
	wantRoundTrips(t, graph.Duration{Seconds: -1, Nanos: 1}.Value())
}

func TestOtherSpellings(t *testing.T) {
	for kind, spellings := range map[graph.Kind]map[string]string{
		graph.KindBool:      {" TRUE ": "true"},
		graph.KindFloat:     {"1": "1.0", "-0": "-0.0", "1E21": "1e+21", "-inf": "-Infinity", "nan": "NaN"},
		graph.KindBytes:     {"AQ": "AQ=="},
		graph.KindDate:      {"20150721": "2015-07-21", "2015-W30-2": "2015-07-21", "2015202": "2015-07-21", "2015-07": "2015-07-01", "+12345-01-02": "+12345-01-02"},
		graph.KindLocalTime: {"T214032.142": "21:40:32.142", "21": "21:00", "9:05": "09:05"},
		graph.KindTime:      {"21:40": "21:40Z", "2140-0130": "21:40-01:30", "21:40+01:02:03": "21:40+01:02:03"},
		graph.KindDateTime: {
			"2015-07-21 21:40:32.5+0100":    "2015-07-21T21:40:32.5+01:00",
			"2015-07-21":                    "2015-07-21T00:00Z",
			"2025-07-01T12:00[Europe/Oslo]": "2025-07-01T12:00+02:00[Europe/Oslo]",
			"2025-10-26T02:30[Europe/Oslo]": "2025-10-26T02:30+02:00[Europe/Oslo]",
			"2025-10-26T03:30[Europe/Oslo]": "2025-10-26T03:30+01:00[Europe/Oslo]",
		},
		graph.KindDuration: {"-P1DT1.5S": "P-1DT-1.5S", "P2.5W": "P17DT12H", "P0.75M": "P22DT19H51M49.5S", "PT90M": "PT1H30M"},
		graph.KindPoint: {
			"{latitude:59.9, longitude:10.7}":          "{srid:4326, x:10.7, y:59.9}",
			"point({x: 1, y: 2, z: 3})":                "{srid:9157, x:1.0, y:2.0, z:3.0}",
			`{"crs":"WGS-84","x":1,"y":2,"z":null}`:    "{srid:4326, x:1.0, y:2.0}",
			"{longitude:1, latitude:2, height:3}":      "{srid:4979, x:1.0, y:2.0, z:3.0}",
			"{x:1, y:2, crs:'cartesian', srid: 7203 }": "{srid:7203, x:1.0, y:2.0}",
		},
	} {
		for text, want := range spellings {
			if v, err := exact.Parse(kind, text); err != nil || exact.Text(v) != want {
				t.Errorf("%s %q reads as %s, %v; want %s", kind, text, exact.Text(v), err, want)
			}
		}
	}
}

func TestWhatIsNotOfAKindIsRefused(t *testing.T) {
	for kind, texts := range map[graph.Kind][]string{
		graph.KindBool:          {"", "yes"},
		graph.KindInt:           {"1.0", "9223372036854775808"},
		graph.KindFloat:         {"1e999", "0x1p2", "NaN(0x1)"},
		graph.KindString:        {"\xff"},
		graph.KindList:          {"{}", "[1,]", `{"$value":[1],"$type":["date",null]}`, `{"$value":[1],"$type":["what"]}`},
		graph.KindDate:          {"", "2025-02-30", "2025-13-01", "2025-00-10", "2025-W54", "2025-366", "03/04/2025", "2025-01-01T10:00"},
		graph.KindLocalTime:     {"24:00", "10:60", "10:00Z", "930", "10:00:00.1234567891"},
		graph.KindTime:          {"10:00+19:00"},
		graph.KindLocalDateTime: {"2025-01-01T10:00Z"},
		graph.KindDateTime:      {"2025-01-01T10:00[Mars/Olympus]", "2025-01-01T10:00[Local]", "2025-03-30T02:30[Europe/Oslo]", "2025-01-01T10:00[]"},
		graph.KindDuration:      {"P", "PT", "P1S", "P9223372036854775808D"},
		graph.KindPoint:         {"{x:1}", "{x:1, y:2, w:3}", "{x:1, y:2, x:3}", "{x:1, y:2, crs:'wgs-84-3d'}", "{x:1, y:2, crs:'wgs-84', srid:7203}"},
	} {
		for _, text := range texts {
			if v, err := exact.Parse(kind, text); !errors.Is(err, graph.ErrInvalid) {
				t.Errorf("%s %q reads as %v, %v", kind, text, v, err)
			}
		}
	}
	if _, err := exact.ParseJSON(strings.Repeat("[", 1<<20)); !errors.Is(err, graph.ErrLimit) {
		t.Errorf("deep nesting gives %v", err)
	}
}

func TestJSONIsPlainWhereThatIsEnough(t *testing.T) {
	for want, v := range map[string]graph.Value{
		`[1,1.0,null,{"a":"b"}]`:                            graph.List(graph.Int(1), graph.Float(1), graph.Value{}, graph.Map(graph.Properties{"a": graph.String("b")})),
		`{"$value":[1,"1970-01-01"],"$type":[null,"date"]}`: graph.List(graph.Int(1), graph.Date{}.Value()),
	} {
		if got := string(exact.AppendJSON(nil, v)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for seed := range 60 {
		v := exacttest.Values(2).Example(seed)
		f.Add(uint8(v.Kind()), exact.Text(v))
	}
	f.Fuzz(func(t *testing.T, kind uint8, text string) {
		if v, err := exact.Parse(graph.Kind(kind)%(graph.KindPoint+1), text); err == nil {
			wantRoundTrips(t, v)
		} else if !errors.Is(err, graph.ErrInvalid) && !errors.Is(err, graph.ErrLimit) {
			t.Fatalf("the error %v has no class", err)
		}
	})
}
