// Package exact writes values as text and as JSON, and reads them back bit for bit.
package exact

import (
	"encoding/base64"
	"math"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// Text returns the usual text of v: a string as it is, bytes in base64, temporal
// values in ISO 8601, a point as a Cypher map, and a list, a map or null as
// AppendJSON writes it. Parse(v.Kind(), Text(v)) == v.
//
// A float has a point or an exponent, or is Infinity, -Infinity or NaN. A NaN
// other than math.NaN() shows its bits, as in NaN(0x7ff8000000000000), which
// other programs do not read.
func Text(v graph.Value) string {
	switch v.Kind() {
	case graph.KindString:
		text, _ := v.AsString()
		return text
	case graph.KindInt:
		n, _ := v.AsInt()
		return strconv.FormatInt(n, 10)
	case graph.KindFloat:
		f, _ := v.AsFloat()
		return string(appendFloat(make([]byte, 0, 32), f))
	case graph.KindBytes:
		data, _ := v.AsBytes()
		return base64.StdEncoding.EncodeToString(data)
	case graph.KindPoint:
		p, _ := v.AsPoint()
		return pointText(p)
	case graph.KindNull, graph.KindBool, graph.KindList, graph.KindMap:
		return string(AppendJSON(nil, v))
	default:
		return v.String()
	}
}

// KindNamed returns the kind, other than null, whose String is name.
func KindNamed(name string) (graph.Kind, bool) {
	for kind := graph.KindBool; kind <= graph.KindPoint; kind++ {
		if kind.String() == name {
			return kind, true
		}
	}
	return graph.KindNull, false
}

// Parse reads what Text writes, and the other spellings that Neo4j reads. White
// space around anything but a string is ignored. A time or date-time with no
// offset or zone is in UTC. The value passes Check, and an error matches
// graph.ErrInvalid or graph.ErrLimit.
func Parse(kind graph.Kind, text string) (graph.Value, error) {
	if kind != graph.KindString {
		text = strings.TrimSpace(text)
	}
	v, err := parse(kind, text)
	if err == nil && v.Kind() != kind {
		err = notA(kind, text)
	}
	if err == nil {
		err = v.Check()
	}
	if err != nil {
		return graph.Value{}, err
	}
	return v, nil
}

// parse may return null for a text that is not of the kind.
func parse(kind graph.Kind, text string) (graph.Value, error) {
	switch kind {
	case graph.KindString:
		return graph.String(text), nil
	case graph.KindBool:
		if truth := strings.EqualFold(text, "true"); truth || strings.EqualFold(text, "false") {
			return graph.Bool(truth), nil
		}
	case graph.KindInt:
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return graph.Int(n), nil
		}
	case graph.KindFloat:
		if f, ok := parseFloat(text); ok {
			return graph.Float(f), nil
		}
	case graph.KindBytes:
		if data, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(text, "=")); err == nil {
			return graph.Bytes(data), nil
		}
	case graph.KindPoint:
		return parsePoint(text)
	case graph.KindDuration:
		return parseDuration(text), nil
	case graph.KindDate, graph.KindLocalTime, graph.KindTime, graph.KindLocalDateTime, graph.KindDateTime:
		return parseTemporal(kind, text)
	default:
		return ParseJSON(text)
	}
	return graph.Value{}, nil
}

func notA(kind graph.Kind, text string) error {
	example := map[graph.Kind]string{
		graph.KindNull: "null", graph.KindBool: "true or false", graph.KindInt: "-42, within 64 bits", graph.KindFloat: "1.5",
		graph.KindBytes: "AQID, in base64", graph.KindList: "[1,2]", graph.KindMap: `{"a":1}`,
		graph.KindDate: "2025-03-31", graph.KindLocalTime: "14:30:00", graph.KindTime: "14:30:00+02:00",
		graph.KindLocalDateTime: "2025-03-31T14:30:00", graph.KindDateTime: "2025-03-31T14:30:00+02:00",
		graph.KindDuration: "P1Y2M3DT4H5M6.5S", graph.KindPoint: "{latitude:59.9, longitude:10.7} or {x:1, y:2}",
	}[kind]
	return format.Invalidf("%s is not of the type %s; write it like %s", format.Excerpt(text), kind, example)
}

func appendFloat(dst []byte, f float64) []byte {
	switch size := math.Abs(f); {
	case math.Float64bits(f) == math.Float64bits(math.NaN()):
		return append(dst, "NaN"...)
	case math.IsNaN(f):
		return append(strconv.AppendUint(append(dst, "NaN(0x"...), math.Float64bits(f), 16), ')')
	case math.IsInf(f, 1):
		return append(dst, "Infinity"...)
	case math.IsInf(f, -1):
		return append(dst, "-Infinity"...)
	case size >= 1e16 || size != 0 && size < 1e-6:
		return strconv.AppendFloat(dst, f, 'e', -1, 64)
	case f == math.Trunc(f):
		return strconv.AppendFloat(dst, f, 'f', 1, 64)
	default:
		return strconv.AppendFloat(dst, f, 'f', -1, 64)
	}
}

func parseFloat(text string) (float64, bool) {
	if rest, found := strings.CutPrefix(text, "NaN(0x"); found {
		digits, closed := strings.CutSuffix(rest, ")")
		bits, err := strconv.ParseUint(digits, 16, 64)
		f := math.Float64frombits(bits)
		return f, closed && err == nil && math.IsNaN(f)
	}
	f, err := strconv.ParseFloat(text, 64)
	return f, err == nil && !strings.ContainsAny(text, "_xX")
}
