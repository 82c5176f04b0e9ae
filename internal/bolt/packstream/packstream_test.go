package packstream_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/bolt/packstream"
	"github.com/graftdb/graft/internal/testkit"
)

func unhex(t testing.TB, text string) []byte {
	t.Helper()
	input, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return input
}

func decode(input []byte) (graph.Value, error) {
	d := packstream.NewDecoder(input)
	v := d.Value(graph.MaxValueDepth)
	return v, d.Finish()
}

func encode(v graph.Value, legacy bool) []byte {
	e := packstream.Encoder{LegacyTimes: legacy}
	e.Value(v)
	return e.Bytes
}

const paris = "8C 4575726F70652F5061726973"

type vector struct {
	value  graph.Value
	bytes  string
	legacy bool
}

func vectors() []vector {
	return []vector{
		{value: graph.Value{}, bytes: "C0"}, {value: graph.Bool(false), bytes: "C2"}, {value: graph.Bool(true), bytes: "C3"},
		{value: graph.Int(-16), bytes: "F0"}, {value: graph.Int(-17), bytes: "C8 EF"}, {value: graph.Int(127), bytes: "7F"},
		{value: graph.Int(128), bytes: "C9 0080"}, {value: graph.Int(-129), bytes: "C9 FF7F"}, {value: graph.Int(32768), bytes: "CA 00008000"},
		{value: graph.Int(math.MinInt64), bytes: "CB 8000000000000000"},
		{value: graph.Float(1.23), bytes: "C1 3FF3AE147AE147AE"}, {value: graph.Float(math.Copysign(0, -1)), bytes: "C1 8000000000000000"},
		{value: graph.Bytes(nil), bytes: "CC 00"}, {value: graph.Bytes(make([]byte, 256)), bytes: "CD 0100" + strings.Repeat("00", 256)},
		{value: graph.String("å"), bytes: "82 C3A5"}, {value: graph.String(strings.Repeat("a", 16)), bytes: "D0 10" + strings.Repeat("61", 16)},
		{value: graph.String(strings.Repeat("a", 65536)), bytes: "D2 00010000" + strings.Repeat("61", 65536)},
		{value: graph.List(graph.Int(1), graph.List()), bytes: "92 01 90"}, {value: graph.List(make([]graph.Value, 16)...), bytes: "D4 10" + strings.Repeat("C0", 16)},
		{value: graph.Map(map[string]graph.Value{"b": {}, "a": graph.Int(1)}), bytes: "A2 8161 01 8162 C0"},
		{value: graph.Date{Days: -1}.Value(), bytes: "B1 44 FF"}, {value: graph.LocalTime{Nanos: 5}.Value(), bytes: "B1 74 05"},
		{value: graph.Time{Nanos: 5, Offset: -3600}.Value(), bytes: "B2 54 05 C9F1F0"},
		{value: graph.LocalDateTime{Seconds: 1, Nanos: 2}.Value(), bytes: "B2 64 01 02"},
		{value: graph.Duration{Months: 1, Days: 2, Seconds: 3, Nanos: 4}.Value(), bytes: "B4 45 01 02 03 04"},
		{value: graph.DateTime{Seconds: 4500, Nanos: 42, Offset: 3600}.Value(), bytes: "B3 49 C91194 2A C90E10"},
		{value: graph.DateTime{Seconds: 4500, Nanos: 42, Offset: 3600}.Value(), bytes: "B3 46 C91FA4 2A C90E10", legacy: true},
		{value: graph.DateTime{Seconds: 4500, Nanos: 42, Offset: 3600, Zone: "Europe/Paris"}.Value(), bytes: "B3 69 C91194 2A" + paris},
		{value: graph.DateTime{Seconds: 4500, Nanos: 42, Offset: 3600, Zone: "Europe/Paris"}.Value(), bytes: "B3 66 C91FA4 2A" + paris, legacy: true},
		{value: graph.Point{SRID: 7203, X: 2}.Value(), bytes: "B3 58 C91C23 C14000000000000000 C10000000000000000"},
		{value: graph.Point{SRID: 9157, Z: 2, HasZ: true}.Value(), bytes: "B4 59 C923C5 C10000000000000000 C10000000000000000 C14000000000000000"},
	}
}

func TestKnownBytes(t *testing.T) {
	for _, v := range vectors() {
		want := unhex(t, v.bytes)
		if got := encode(v.value, v.legacy); !bytes.Equal(got, want) {
			t.Errorf("%.60s is written as %.40x, not %.40x", v.value, got, want)
		}
		if got, err := decode(want); err != nil || got != v.value {
			t.Errorf("%.40x is read as %.60s, %v; not %.60s", want, got, err, v.value)
		}
		if _, err := decode(want[:len(want)-1]); !errors.Is(err, graph.ErrInvalid) {
			t.Errorf("%.40x without its last byte: %v", want, err)
		}
	}
}

func TestOtherSpellings(t *testing.T) {
	for text, want := range map[string]graph.Value{
		"CB 0000000000000001":   graph.Int(1),
		"DA 00000001 D00161 01": graph.Map(map[string]graph.Value{"a": graph.Int(1)}),
		"A2 8161 01 8161 02":    graph.Map(map[string]graph.Value{"a": graph.Int(2)}),
		"B4 45 00 00 00 FF":     graph.Duration{Seconds: -1, Nanos: 1e9 - 1}.Value(),
	} {
		if got, err := decode(unhex(t, text)); err != nil || got != want {
			t.Errorf("%s is read as %s, %v; not %s", text, got, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"C4":                                "marker 0xc4 is unknown",
		"E0":                                "marker 0xe0 is unknown",
		"01 02":                             "1 bytes follow",
		"81 FF":                             "not UTF-8",
		"A1 01 01":                          "a string is expected",
		"D6 FFFFFFFF":                       "ends inside a list",
		"B4 4E 01 90 A0 80":                 "send its element id",
		"B2 44 01 01":                       "has 1 fields, not 2",
		"B1 44 B1 44 01":                    "does not belong here",
		"B2 54 00 CB0000000100000000":       "an offset's seconds must be",
		"B3 69 00 00 83 4D6172":             `the time zone "Mar" is unknown`,
		"B4 45 00 00 CB8000000000000000 FF": "do not fit",
		strings.Repeat("91", 33) + "01":     "nest more than 32 deep",
		"D6 00200001" + strings.Repeat("00", packstream.MaxValues+1): "over 2097152 values",
	} {
		if _, err := decode(unhex(t, text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", text, err, want)
		}
	}
}

func TestIntegersSurvive(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := graph.Int(rapid.Int64().Draw(t, "n"))
		if got, err := decode(encode(want, false)); err != nil || got != want {
			t.Fatalf("got %s, %v", got, err)
		}
	})
}

func FuzzDecoder(f *testing.F) {
	for _, v := range vectors() {
		if len(v.bytes) < 100 {
			f.Add(unhex(f, v.bytes))
		}
	}
	f.Add(unhex(f, strings.Repeat("D5 0040", 30)))
	f.Fuzz(func(t *testing.T, input []byte) {
		var v graph.Value
		var err error
		testkit.BoundAllocation(t, len(input), 1<<20, func() { v, err = decode(input) })
		if err != nil {
			if !errors.Is(err, graph.ErrInvalid) && !errors.Is(err, graph.ErrLimit) {
				t.Fatalf("the error has no class: %v", err)
			}
		} else if again, err := decode(encode(v, false)); err != nil || again != v {
			t.Fatalf("%s comes back as %s, %v", v, again, err)
		}
	})
}
