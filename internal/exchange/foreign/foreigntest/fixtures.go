package foreigntest

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testkit"
)

// A Fixture is a file from another system, and what that system says it holds.
type Fixture struct {
	Input, Error string // Input is a full path
	Hints        struct{ Dialect string }
	Meta         map[string]any
	Nodes        []FixtureNode
	Edges        []struct {
		Src, Dst   string
		Labels     []string
		Weight     Value
		Properties Values
	}
}

// A FixtureNode is a node as the other system sees it.
type FixtureNode struct {
	ID         string
	Key, Title Value
	Labels     []string
	Properties Values
}

// Place returns the index of the node with an id.
func (f Fixture) Place(id string) int {
	return slices.IndexFunc(f.Nodes, func(n FixtureNode) bool { return n.ID == id })
}

// EachFixture runs a subtest for each fixture whose name matches pattern.
func EachFixture(t *testing.T, pattern string, test func(*testing.T, Fixture)) {
	files, err := filepath.Glob(filepath.Join(testkit.Shared(t, "formats", "fixtures"), pattern, "expected.json"))
	if err != nil || len(files) == 0 {
		t.Fatalf("no fixture matches %s: %v", pattern, err)
	}
	for _, file := range files {
		dir := filepath.Dir(file)
		t.Run(filepath.Base(dir), func(t *testing.T) {
			data, err := os.ReadFile(file)
			Check(t, err)
			var f Fixture
			Check(t, json.Unmarshal(data, &f))
			f.Input = filepath.Join(dir, f.Input)
			test(t, f)
		})
	}
}

// Values are a fixture's properties.
type Values map[string]Value

// Properties returns those that are not null.
func (values Values) Properties() graph.Properties {
	properties := graph.Properties{}
	for name, v := range values {
		if !v.IsNull() {
			properties[name] = v.Value
		}
	}
	return properties
}

// A Value is a fixture's value, as an import should map it.
type Value struct{ graph.Value }

// UnmarshalJSON reads an object whose one member is named for its type.
func (v *Value) UnmarshalJSON(data []byte) error {
	var typed any
	err := json.Unmarshal(data, &typed)
	v.Value = typedValue(typed)
	return err
}

func typedValue(typed any) graph.Value {
	object, _ := typed.(map[string]any)
	for kind, content := range object {
		return value(kind, content)
	}
	return graph.Value{}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func integer(content any) int64 {
	if f, ok := content.(float64); ok {
		return int64(f)
	}
	if text := content.(string); strings.HasPrefix(text, "-") {
		return must(strconv.ParseInt(text, 10, 64))
	}
	return int64(must(strconv.ParseUint(content.(string), 0, 64)))
}

func float(content any) float64 { return math.Float64frombits(uint64(integer(content))) }

func list(content any, item func(any) graph.Value) graph.Value {
	var items []graph.Value
	for _, c := range content.([]any) {
		items = append(items, item(c))
	}
	return graph.List(items...)
}

func listOf(kind string, content any) graph.Value {
	return list(content, func(c any) graph.Value { return value(kind, c) })
}

func value(kind string, content any) graph.Value {
	o, _ := content.(map[string]any)
	switch kind {
	case "null", "bool", "string":
		return must(graph.ValueOf(content))
	case "int64", "int32", "int16", "int8", "uint64", "uint32", "node_ref":
		return graph.Int(integer(content))
	case "float64":
		return graph.Float(float(content))
	case "float32":
		return graph.Float(float64(math.Float32frombits(uint32(integer(content)))))
	case "bytes":
		return graph.Bytes(must(hex.DecodeString(content.(string))))
	case "list":
		return list(content, typedValue)
	case "vector":
		return listOf(o["element"].(string), o["values"])
	case "map":
		entries := graph.Properties{}
		for name, typed := range o {
			entries[name] = typedValue(typed)
		}
		return graph.Map(entries)
	case "node":
		return graph.Map(graph.Properties{
			"id": value("uint32", o["id"]), "labels": listOf("string", o["labels"]), "properties": value("map", o["properties"]),
		})
	case "relationship":
		return graph.Map(graph.Properties{
			"id": value("uint32", o["id"]), "start": value("uint32", o["start"]), "end": value("uint32", o["end"]),
			"type": value("string", o["type"]), "properties": value("map", o["properties"]),
		})
	case "path":
		return graph.Map(graph.Properties{"nodes": listOf("node", o["nodes"]), "relationships": listOf("relationship", o["relationships"])})
	case "duration":
		return graph.Duration{
			Months: integer(o["months"]), Days: integer(o["days"]), Seconds: integer(o["seconds"]), Nanos: int32(integer(o["nanoseconds"])),
		}.Value()
	case "point":
		p := graph.Point{SRID: uint32(integer(o["srid"])), X: float(o["x"]), Y: float(o["y"]), HasZ: o["z"] != nil}
		if p.HasZ {
			p.Z = float(o["z"])
		}
		return p.Value()
	default:
		return temporal(kind, o)
	}
}

func temporal(kind string, o map[string]any) graph.Value {
	field := func(name string) int {
		f, _ := o[name].(float64)
		return int(f)
	}
	offset := field("offset_seconds")
	t := time.Date(field("year"), time.Month(field("month")), field("day"),
		field("hour"), field("minute"), field("second"), field("nanosecond"), time.FixedZone("", offset))
	sinceMidnight := t.Sub(time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, t.Location())).Nanoseconds()
	switch kind {
	case "date":
		return graph.DateOf(t.Date()).Value()
	case "local_time":
		return graph.LocalTime{Nanos: sinceMidnight}.Value()
	case "time":
		return graph.Time{Nanos: sinceMidnight, Offset: int32(offset)}.Value()
	case "local_datetime":
		return graph.LocalDateTime{Seconds: t.Unix(), Nanos: int32(t.Nanosecond())}.Value()
	case "datetime":
		return graph.DateTimeOf(t).Value()
	default:
		panic(fmt.Sprintf("a fixture has a value of the unknown type %q", kind))
	}
}
