package jsonvalue_test

import (
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/jsonvalue"
)

func TestValuesStayExact(t *testing.T) {
	for text, want := range map[string]graph.Value{
		"9007199254740993":    graph.Int(1<<53 + 1),
		"9223372036854775808": graph.String("9223372036854775808"),
		"1e999":               graph.String("1e999"),
		"1e-999":              graph.String("1e-999"),
		"0e-999":              graph.Float(0),
		" 1.0 ":               graph.Float(1),
		"1E+2":                graph.Float(100),
		"[NaN,-Infinity]":     graph.List(graph.Float(math.NaN()), graph.Float(math.Inf(-1))),
		`"\ud83d\ude00\/\n"`:  graph.String("😀/\n"),
		`{"":null}`:           graph.Map(graph.Properties{"": {}}),
	} {
		if got, err := jsonvalue.Parse(text); got != want || err != nil {
			t.Errorf("%s reads as %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestErrorsSayWhereAndWhy(t *testing.T) {
	for _, c := range []struct {
		text   string
		offset int
		cause  string
	}{
		{`{"a":1,"a":2}`, 11, "given twice"},
		{`"a\ud83d"`, 2, "surrogate"},
		{`"\ude00\ud83d"`, 1, "surrogate"},
		{`"C:\dir"`, 3, "backslash"},
		{"\"a\nb\"", 2, "line ends"},
		{`[007]`, 1, "a value"},
		{`[1.]`, 1, "a value"},
		{`{'a':1}`, 1, "double quotes"},
		{`[1 2]`, 3, "a comma"},
		{`{"a":`, 5, "cut short"},
		{`1 1`, 2, "nothing more"},
	} {
		_, err := jsonvalue.Parse(c.text)
		fault, ok := errors.AsType[*jsonvalue.Error](err)
		if !ok || fault.Offset != c.offset || !strings.Contains(err.Error(), c.cause) || !errors.Is(err, graph.ErrInvalid) {
			t.Errorf("%s gives %#v, want %q at %d", c.text, err, c.cause, c.offset)
		}
	}
}

func FuzzAgreesWithEncodingJSON(f *testing.F) {
	for _, seed := range []string{`{"a":[1,-2.5e3,true,null,"\u00e9"]}`, "\x00\u2028\"\\", "[1e", "-"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, err := jsonvalue.Parse(text)
		lenient := strings.Contains(text, "NaN") || strings.Contains(text, "Infinity") || strings.ContainsFunc(text, func(r rune) bool { return r < ' ' })
		if valid := json.Valid([]byte(text)); err == nil && !valid && !lenient || err != nil && valid && strings.HasPrefix(err.Error(), "JSON needs") {
			t.Fatalf("%q is valid: %t, but gives %v", text, valid, err)
		}
		var back string
		if quoted := jsonvalue.AppendString(nil, text); utf8.ValidString(text) && (json.Unmarshal(quoted, &back) != nil || back != text) {
			t.Fatalf("%q is written as %s", text, quoted)
		}
	})
}
