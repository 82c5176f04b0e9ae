package value

import (
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/fault"
)

// A CoordinateSystem gives meaning to a point's numbers.
type CoordinateSystem struct {
	SRID       uint32
	Name       string
	Geographic bool // X and Y are degrees of longitude and latitude, and Z is metres
	HasZ       bool
}

// CoordinateSystems returns those that queries know. An imported point may have another.
func CoordinateSystems() [4]CoordinateSystem {
	return [...]CoordinateSystem{
		{7203, "cartesian", false, false},
		{9157, "cartesian-3d", false, true},
		{4326, "wgs-84", true, false},
		{4979, "wgs-84-3d", true, true},
	}
}

// SystemOf returns p's coordinate system. One that is not known has no name, and counts as flat.
func SystemOf(p graph.Point) CoordinateSystem {
	for _, system := range CoordinateSystems() {
		if system.SRID == p.SRID {
			return system
		}
	}
	return CoordinateSystem{SRID: p.SRID, HasZ: p.HasZ}
}

// Point returns a point's value. Z is 0 if it has none.
func (v Value) Point() graph.Point {
	v.must(KindPoint)
	p, _ := v.Boxed().AsPoint()
	return p
}

func pointComponent(point Value, name string) (Value, error) {
	p := point.Point()
	system := SystemOf(p)
	switch field := strings.ToLower(name); {
	case field == "x", field == "longitude" && system.Geographic:
		return Float(p.X), nil
	case field == "y", field == "latitude" && system.Geographic:
		return Float(p.Y), nil
	case p.HasZ && (field == "z" || field == "height" && system.Geographic):
		return Float(p.Z), nil
	case field == "srid":
		return Int(int64(p.SRID)), nil
	case field == "crs" && system.Name == "":
		return Value{}, nil
	case field == "crs":
		return String(system.Name), nil
	}
	return Value{}, fault.New(fault.Argument, "InvalidArgumentValue",
		"%s has no %s; a point has x, y, crs and srid, z in three dimensions, and longitude, latitude and height if it is geographic", point, String(name))
}
