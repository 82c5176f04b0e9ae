package graph_test

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
)

func TestBinaryFormIsFixed(t *testing.T) {
	for want, v := range map[string]graph.Value{
		"\x00":                                 {},
		"\x01\x01":                             graph.Bool(true),
		"\x02\x03":                             graph.Int(-2),
		"\x03\x00\x00\x00\x00\x00\x00\xf0\x3f": graph.Float(1),
		"\x04\x02é":                            graph.String("é"),
		"\x05\x01\xff":                         graph.Bytes([]byte{0xff}),
		"\x06\x04\x02\x00\x02\x02":             graph.List(graph.Value{}, graph.Int(1)),
		"\x07\x07\x02\x01a\x00\x01b\x00":       graph.Map(map[string]graph.Value{"b": {}, "a": {}}),
		"\x08\x01\x02":                         graph.Date{Days: 1}.Value(),
		"\x09\x01\x02":                         graph.LocalTime{Nanos: 1}.Value(),
		"\x0a\x02\x02\x04":                     graph.Time{Nanos: 1, Offset: 2}.Value(),
		"\x0b\x02\x02\x04":                     graph.LocalDateTime{Seconds: 1, Nanos: 2}.Value(),
		"\x0c\x06\x02\x04\x06A/B":              graph.DateTime{Seconds: 1, Nanos: 2, Offset: 3, Zone: "A/B"}.Value(),
		"\x0d\x04\x02\x04\x06\x08":             graph.Duration{Months: 1, Days: 2, Seconds: 3, Nanos: 4}.Value(),
		"\x0e\x11\x09" + strings.Repeat("\x00", 15) + "\x40": graph.Point{SRID: 9, Y: 2}.Value(),
	} {
		if got := string(graph.AppendValue(nil, v)); got != want {
			t.Errorf("%v is %q, want %q", v, got, want)
		}
	}
}

func TestTruncatedValuesAreRefused(t *testing.T) {
	for _, v := range edgeValues() {
		encoded := string(graph.AppendValue(nil, v))
		for size := range len(encoded) {
			if _, _, err := graph.DecodeValue(encoded[:size]); err == nil {
				t.Errorf("%v cut to %d bytes is accepted", v, size)
			}
		}
	}
}

// malformed holds what no constructor makes. If it could be stored, two values
// that read the same would not be ==, and would change on their way to a client.
func malformed() map[string]string {
	return map[string]string{
		"unknown kind":          "\x0f\x00",
		"boolean of 2":          "\x06\x03\x01\x01\x02",
		"padded varint":         "\x06\x04\x01\x02\x80\x00",
		"list without a count":  "\x06\x00",
		"list too short":        "\x06\x02\x02\x00",
		"list too long":         "\x06\x03\x01\x00\x00",
		"map out of order":      "\x07\x07\x02\x01b\x00\x01a\x00",
		"map with a name twice": "\x07\x07\x02\x01a\x00\x01a\x00",
		"empty date":            "\x08\x00",
		"date too long":         "\x08\x02\x02\x02",
		"empty local time":      "\x09\x00",
		"offset of 2^32":        "\x0a\x06\x00\x80\x80\x80\x80\x20",
		"short local date-time": "\x0b\x01\x02",
		"short date-time":       "\x0c\x02\x02\x02",
		"short duration":        "\x0d\x01\x02",
		"short point":           "\x0e\x02\x01\x00",
		"short point in a list": "\x06\x05\x01\x0e\x02\x01\x00",
	}
}

func TestMalformedValuesAreRefused(t *testing.T) {
	for name, encoded := range malformed() {
		if v, _, err := graph.DecodeValue(encoded); err == nil && !errors.Is(v.Check(), graph.ErrInvalid) {
			t.Errorf("%s is accepted as %v", name, v)
		}
	}
}

func FuzzDecodeValue(f *testing.F) {
	for _, v := range append(edgeValues(), graph.List(edgeValues()...)) {
		f.Add(string(graph.AppendValue(nil, v)))
	}
	for _, encoded := range malformed() {
		f.Add(encoded)
	}
	f.Fuzz(func(t *testing.T, input string) {
		v, rest, err := graph.DecodeValue(input)
		if err != nil {
			return
		}
		if again := string(graph.AppendValue(nil, v)) + rest; again != input {
			t.Errorf("encodes as %q", again)
		}
		if v.String() == "" || (v.Interface() == nil) != v.IsNull() {
			t.Errorf("prints as %q, and is %#v in Go", v, v.Interface())
		}
		if v.Check() != nil {
			return
		}
		wantRoundTrips(t, v)
		if _, err := json.Marshal(v); err != nil {
			t.Error(err)
		}
	})
}
