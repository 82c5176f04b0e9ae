package function

import (
	"math"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/value"
)

// earthRadius is in metres, and is the one that Neo4j measures with.
const earthRadius = 6_378_140

func spatialFunctions() []Function {
	return []Function{
		{
			Name: "point", Description: "A point from x, y and z, or from longitude, latitude and height.",
			Parameters: []Parameter{needs("input", value.TypeMap|value.TypeElement)}, Returns: value.TypePoint, Call: makePoint,
		},
		{
			Name: "point.distance", Description: "The distance between two points of one coordinate system, in metres if it is geographic.",
			Parameters: []Parameter{needs("from", value.TypePoint), needs("to", value.TypePoint)}, Returns: value.TypeFloat, Call: pointDistance,
		},
		{
			Name: "point.withinBBox", Description: "Whether a point lies in a box, or on its edge.",
			Parameters: []Parameter{needs("point", value.TypePoint), needs("lowerLeft", value.TypePoint), needs("upperRight", value.TypePoint)},
			Returns:    value.TypeBool, Call: pointWithinBox,
		},
	}
}

// pointFields are the members of point()'s argument. Those that it lacks are null.
type pointFields struct {
	axes      [3]value.Value
	angular   bool // given as longitude and latitude
	crs, srid value.Value
}

func makePoint(env Env, arguments []value.Value) (value.Value, error) {
	members, err := propertiesOf(env, arguments[0])
	if err != nil {
		return value.Value{}, err
	}
	fields, hasNull, err := readPointFields(members)
	if hasNull || err != nil {
		return value.Value{}, err
	}
	var coordinates [3]float64
	for i, axis := range fields.axes {
		switch {
		case axis.IsNull() && i == 2:
		case axis.IsNull():
			return value.Value{}, unusableArgument("a point needs x and y, or longitude and latitude, and has only %s", members)
		case !value.TypeNumber.Has(axis.Kind()):
			return value.Value{}, mistypedArgument("a point's coordinates must be numbers, not the %s %s; use toFloat()", axis.Kind(), axis)
		case math.IsNaN(axis.Float()) || math.IsInf(axis.Float(), 0):
			return value.Value{}, numberOutOfRange("a point's coordinates must be finite, not %s", axis)
		default:
			coordinates[i] = axis.Float()
		}
	}
	system, found := fields.system()
	if !found {
		return value.Value{}, unusableArgument("no coordinate system fits %s; there are 'cartesian' (srid 7203) and 'wgs-84' (4326), "+
			"and with a third coordinate 'cartesian-3d' (9157) and 'wgs-84-3d' (4979)", members)
	}
	p := graph.Point{SRID: system.SRID, X: coordinates[0], Y: coordinates[1], Z: coordinates[2], HasZ: system.HasZ}
	if system.Geographic {
		if math.Abs(p.Y) > 90 {
			return value.Value{}, numberOutOfRange("a latitude must be from -90 to 90, not %s", fields.axes[1])
		}
		if math.Abs(p.X) > 180 {
			p.X = math.Remainder(p.X, 360)
		}
	}
	return value.FromStored(p.Value()), nil
}

// readPointFields passes over other members, so that a node can stand for its position.
func readPointFields(members value.Value) (fields pointFields, hasNull bool, err error) {
	for _, member := range members.Entries() {
		var field *value.Value
		name := strings.ToLower(member.Key)
		switch name {
		case "x", "longitude":
			field = &fields.axes[0]
		case "y", "latitude":
			field = &fields.axes[1]
		case "z", "height":
			field = &fields.axes[2]
		case "crs":
			field = &fields.crs
		case "srid":
			field = &fields.srid
		default:
			continue
		}
		if !field.IsNull() {
			return fields, false, unusableArgument("%s gives a point's %s twice; use x, y and z, or longitude, latitude and height", members, name)
		}
		*field, hasNull = member.Value, hasNull || member.Value.IsNull()
		fields.angular = fields.angular || name == "longitude" || name == "latitude"
	}
	return fields, hasNull, nil
}

// system returns the first that agrees with all the fields. The cartesian ones come first.
func (f pointFields) system() (value.CoordinateSystem, bool) {
	for _, system := range value.CoordinateSystems() {
		named := f.crs.IsNull() || f.crs.Kind() == value.KindString && strings.EqualFold(f.crs.Text(), system.Name)
		numbered := f.srid.IsNull() || value.Equal(f.srid, value.Int(int64(system.SRID))).IsTrue()
		if named && numbered && system.HasZ != f.axes[2].IsNull() && (system.Geographic || !f.angular) {
			return system, true
		}
	}
	return value.CoordinateSystem{}, false
}

func sameSystem(a, b graph.Point) bool { return a.SRID == b.SRID && a.HasZ == b.HasZ }

func pointDistance(_ Env, arguments []value.Value) (value.Value, error) {
	a, b := arguments[0].Point(), arguments[1].Point()
	if !sameSystem(a, b) {
		return value.Value{}, nil
	}
	level := math.Hypot(a.X-b.X, a.Y-b.Y)
	if value.SystemOf(a).Geographic {
		h := haversine(radians(a.Y-b.Y)) + math.Cos(radians(a.Y))*math.Cos(radians(b.Y))*haversine(radians(a.X-b.X))
		level = (earthRadius + (a.Z+b.Z)/2) * 2 * math.Asin(math.Sqrt(min(h, 1)))
	}
	return value.Float(math.Hypot(level, a.Z-b.Z)), nil
}

func pointWithinBox(_ Env, arguments []value.Value) (value.Value, error) {
	p, low, high := arguments[0].Point(), arguments[1].Point(), arguments[2].Point()
	if !sameSystem(p, low) || !sameSystem(p, high) {
		return value.Value{}, nil
	}
	across := low.X <= p.X && p.X <= high.X
	if value.SystemOf(p).Geographic && low.X > high.X { // the box spans the 180th meridian
		across = low.X <= p.X || p.X <= high.X
	}
	return value.Bool(across && low.Y <= p.Y && p.Y <= high.Y && low.Z <= p.Z && p.Z <= high.Z), nil
}
