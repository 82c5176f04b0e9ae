package exact

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
)

// A system is a coordinate reference system that Neo4j has a name for.
type system struct {
	name             string
	srid             uint32
	geographic, hasZ bool
}

func findSystem(matches func(system) bool) (system, bool) {
	systems := []system{
		{"cartesian", 7203, false, false}, {"cartesian-3d", 9157, false, true},
		{"wgs-84", 4326, true, false}, {"wgs-84-3d", 4979, true, true},
	}
	if i := slices.IndexFunc(systems, matches); i >= 0 {
		return systems[i], true
	}
	return system{}, false
}

// CRS returns Neo4j's name for the coordinate system of p, if it has one.
func CRS(p graph.Point) (name string, known bool) {
	s, known := systemOf(p)
	return s.name, known
}

func systemOf(p graph.Point) (system, bool) {
	return findSystem(func(s system) bool { return s.srid == p.SRID && s.hasZ == p.HasZ })
}

func axes(geographic bool) [3]string {
	if geographic {
		return [3]string{"longitude", "latitude", "height"}
	}
	return [3]string{"x", "y", "z"}
}

func coordinates(p graph.Point) []float64 {
	if p.HasZ {
		return []float64{p.X, p.Y, p.Z}
	}
	return []float64{p.X, p.Y}
}

func pointText(p graph.Point) string {
	text := strconv.AppendUint([]byte("{srid:"), uint64(p.SRID), 10)
	for i, coordinate := range coordinates(p) {
		text = appendFloat(append(text, ", "+axes(false)[i]+":"...), coordinate)
	}
	return string(append(text, '}'))
}

// appendPointJSON writes the object that APOC does, where the system has a name.
func appendPointJSON(dst []byte, p graph.Point) []byte {
	s, known := systemOf(p)
	if known {
		dst = append(dst, `{"crs":"`+s.name+`"`...)
	} else {
		dst = strconv.AppendUint(append(dst, `{"srid":`...), uint64(p.SRID), 10)
	}
	for i, coordinate := range coordinates(p) {
		dst = AppendPlain(append(dst, `,"`+axes(s.geographic)[i]+`":`...), graph.Float(coordinate))
	}
	return append(dst, '}')
}

// parsePoint returns null for a text that is not a point.
func parsePoint(text string) (graph.Value, error) {
	if len(text) > 6 && strings.EqualFold(text[:6], "point(") && strings.HasSuffix(text, ")") {
		text = strings.TrimSpace(text[6 : len(text)-1])
	}
	text, opened := strings.CutPrefix(text, "{")
	text, closed := strings.CutSuffix(text, "}")
	if !opened || !closed {
		return graph.Value{}, nil
	}
	const padding = " \t\r\n'\""
	entries := map[string]graph.Value{}
	for entry := range strings.SplitSeq(text, ",") {
		name, value, _ := strings.Cut(entry, ":")
		name, value = strings.ToLower(strings.Trim(name, padding)), strings.Trim(value, padding)
		if _, repeated := entries[name]; repeated || len(entries) == maxPointEntries {
			return graph.Value{}, nil
		}
		if entries[name] = graph.String(value); value == "null" {
			entries[name] = graph.Value{}
		}
	}
	point, _ := PointOf(entries)
	return point, nil
}

// maxPointEntries is three coordinates, crs and srid.
const maxPointEntries = 5

// PointOf returns the point that a map describes as in Cypher's point(), if it
// does so and has no other entries. Numbers may be given as text.
func PointOf(entries map[string]graph.Value) (graph.Value, bool) {
	geographic := !entries["latitude"].IsNull()
	names := axes(geographic)
	p := graph.Point{HasZ: !entries[names[2]].IsNull()}
	s, _ := findSystem(func(s system) bool { return s.geographic == geographic && s.hasZ == p.HasZ })
	valid := !entries[names[0]].IsNull() && !entries[names[1]].IsNull()
	for name, value := range entries {
		var ok bool
		switch {
		case value.IsNull():
			ok = slices.Contains([]string{"z", "height", "crs", "srid"}, name)
		case name == names[0]:
			p.X, ok = parseFloat(Text(value))
		case name == names[1]:
			p.Y, ok = parseFloat(Text(value))
		case name == names[2]:
			p.Z, ok = parseFloat(Text(value))
		case name == "crs":
			s, ok = findSystem(func(s system) bool {
				return strings.EqualFold(s.name, Text(value)) && s.hasZ == p.HasZ && (s.geographic || !geographic)
			})
		default:
			ok = name == "srid"
		}
		valid = valid && ok
	}
	p.SRID = s.srid
	if given := entries["srid"]; !given.IsNull() {
		srid, err := strconv.ParseUint(Text(given), 10, 64)
		valid = valid && err == nil && srid <= math.MaxUint32 && (entries["crs"].IsNull() || srid == uint64(s.srid))
		p.SRID = uint32(srid)
	}
	if !valid {
		return graph.Value{}, false
	}
	return p.Value(), true
}
