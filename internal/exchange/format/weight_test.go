package format_test

import (
	"math"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

func TestWeightsSurviveEncoding(t *testing.T) {
	for _, c := range []struct {
		kind  format.WeightType
		bits  uint64
		value graph.Value
	}{
		{"bool", 1, graph.Bool(true)},
		{"bool", 0, graph.Bool(false)},
		{"int8", 0xff, graph.Int(-1)},
		{"byte", 0xff, graph.Int(255)},
		{"int16", 0x8000, graph.Int(math.MinInt16)},
		{"rune", 0xffffffff, graph.Int(-1)},
		{"uint32", 0xffffffff, graph.Int(math.MaxUint32)},
		{"int", 1 << 63, graph.Int(math.MinInt64)},
		{"uint64", 1 << 63, graph.String("9223372036854775808")},
		{"float32", 0x3fc00000, graph.Float(1.5)},
		{"float64", 0x3ff8000000000000, graph.Float(1.5)},
	} {
		if got := c.kind.Decode(c.bits); got != c.value {
			t.Errorf("%s %#x decodes to %v, want %v", c.kind, c.bits, got, c.value)
		}
		if got, exact := c.kind.Encode(c.value); got != c.bits || !exact {
			t.Errorf("%s %v encodes to %#x, %t; want %#x", c.kind, c.value, got, exact, c.bits)
		}
	}
}

func TestInexactWeightsAreReported(t *testing.T) {
	for kind, values := range map[format.WeightType][]graph.Value{
		"float64": {{}, graph.String("1"), graph.Int(1<<53 + 1), graph.Int(math.MaxInt64)},
		"float32": {graph.Float(0.1), graph.Int(1<<24 + 1)},
		"uint8":   {graph.Int(256), graph.Int(-1), graph.Float(1.5), graph.Bool(true), graph.String("1"), {}},
		"uint64":  {graph.Int(-1), graph.Float(math.NaN())},
		"bool":    {graph.Int(1), {}},
	} {
		for _, value := range values {
			if _, exact := kind.Encode(value); exact {
				t.Errorf("%s claims to hold %v", kind, value)
			}
		}
	}
}
