package function_test

import (
	"math"
	"testing"

	"github.com/graftdb/graft/graph"
)

func (c caller) givesAbout(want float64, name string, arguments ...any) {
	c.Helper()
	got, err := c.call(name, arguments...)
	if near := err == nil && math.Abs(got.Float()-want) <= 1e-9*math.Abs(want); !near {
		c.Errorf("%s of %s = %s, want about %v", name, items(arguments...), outcome(got, err), want)
	}
}

func TestNumericFunctions(t *testing.T) {
	c := newCaller(t)
	c.gives("3", "abs", -3)
	c.gives("0.0", "abs", math.Copysign(0, -1))
	c.gives(overflows, "abs", math.MinInt64)
	c.gives("1.0", "ceil", 0.1)
	c.gives("-1.0", "floor", -0.1)
	c.gives("-1", "sign", -0.1)
	c.gives("0", "sign", math.NaN())
	c.gives("true", "isNaN", math.NaN())
	c.gives("NaN", "sqrt", -1)
	c.gives("3.0", "log10", 1000)
	c.gives("-Infinity", "log10", 0)
	c.gives("180.0", "degrees", math.Pi)
	c.givesAbout(math.Pi/2, "radians", 90)
	c.givesAbout(math.Pi/2, "atan2", 1, 0)
	c.givesAbout(math.Sqrt(3), "cot", math.Pi/6)
	c.givesAbout(0.25, "haversin", math.Pi/3)
}

func TestRound(t *testing.T) {
	c := newCaller(t)
	c.gives("3.0", "round", 2.5)
	c.gives("-2.0", "round", -2.5)
	c.gives("-2.0", "round", -2.5, 0)
	c.gives("0.0", "round", 0.49999999999999994)
	c.gives("-1.6", "round", -1.55, 1)
	c.gives("1.01", "round", 1.005, 2)
	c.gives("10.0", "round", 9.999, 2)
	c.gives("1.5", "round", 1.5, math.MaxInt64)
	c.gives("1.0E300", "round", 1e300, 20)
	c.gives("2.0E-300", "round", 1.5e-300, 300)
	c.gives("NaN", "round", math.NaN(), 2)
	c.gives("-Infinity", "round", math.Inf(-1))
	c.gives(outOfRange, "round", 1.5, -1)
	c.gives(unusable, "round", 1, 1, "SIDEWAYS")
	inputs := []float64{5.5, 2.5, 2.51, 1.1, -1.1, -2.5}
	for mode, wants := range map[string][]float64{
		"UP": {6, 3, 3, 2, -2, -3}, "DOWN": {5, 2, 2, 1, -1, -2}, "CEILING": {6, 3, 3, 2, -1, -2}, "FLOOR": {5, 2, 2, 1, -2, -3},
		"HALF_UP": {6, 3, 3, 1, -1, -3}, "HALF_DOWN": {5, 2, 3, 1, -1, -2}, "half_even": {6, 2, 3, 1, -1, -2},
	} {
		for i, input := range inputs {
			c.gives(of(wants[i]).String(), "round", input, 0, mode)
		}
	}
}

func TestMakingPoints(t *testing.T) {
	c := newCaller(t)
	c.gives("point({x: 1.0, y: 2.0, crs: 'cartesian'})", "point", object{"x": 1, "y": 2})
	c.gives("point({x: 1.0, y: 2.0, z: 3.0, crs: 'cartesian-3d'})", "point", object{"x": 1, "y": 2, "z": 3})
	c.gives("point({x: -170.0, y: 2.0, crs: 'wgs-84'})", "point", object{"longitude": 190, "latitude": 2})
	c.gives("point({x: 1.0, y: 2.0, crs: 'wgs-84'})", "point", object{"x": 1, "y": 2, "crs": "WGS-84"})
	c.gives("point({x: 1.0, y: 2.0, z: 3.0, crs: 'wgs-84-3d'})", "point", object{"x": 1, "y": 2, "height": 3, "srid": 4979})
	c.gives("null", "point", object{"x": 1, "y": nil})
	c.gives(unusable, "point", object{"x": 1})
	c.gives(unusable, "point", object{"x": 1, "y": 2, "longitude": 1})
	c.gives(unusable, "point", object{"x": 1, "y": 2, "srid": 9157})
	c.gives(unusable, "point", object{"longitude": 1, "latitude": 2, "crs": "cartesian"})
	c.gives(mistyped, "point", object{"x": "1", "y": 2})
	c.gives(outOfRange, "point", object{"longitude": 1, "latitude": 91})
	c.gives(outOfRange, "point", object{"x": math.NaN(), "y": 2})
}

func TestMeasuringPoints(t *testing.T) {
	c := newCaller(t)
	flat := func(x, y float64) graph.Point { return graph.Point{SRID: 7203, X: x, Y: y} }
	earth := func(longitude, latitude float64) graph.Point {
		return graph.Point{SRID: 4326, X: longitude, Y: latitude}
	}
	c.gives("5.0", "point.distance", flat(1, 1), flat(4, 5))
	c.gives("null", "point.distance", flat(1, 1), earth(1, 1))
	c.givesAbout(7, "point.distance", graph.Point{SRID: 9157, HasZ: true}, graph.Point{SRID: 9157, X: 2, Y: 3, Z: 6, HasZ: true})
	c.givesAbout(6_378_140*math.Pi, "point.distance", earth(0, 0), earth(180, 0))
	c.givesAbout(6_378_140*math.Pi/3, "point.distance", earth(-90, 60), earth(90, 60))
	c.givesAbout(100, "point.distance", graph.Point{SRID: 4979, HasZ: true}, graph.Point{SRID: 4979, Z: 100, HasZ: true})
	c.gives("true", "point.withinBBox", flat(0, 5), flat(0, 0), flat(5, 5))
	c.gives("false", "point.withinBBox", flat(180, 0), flat(179, 0), flat(-179, 0))
	c.gives("true", "point.withinBBox", earth(180, 0), earth(179, 0), earth(-179, 0))
	c.gives("false", "point.withinBBox", earth(0, 0), earth(179, 0), earth(-179, 0))
	c.gives("null", "point.withinBBox", earth(0, 0), flat(0, 0), flat(1, 1))
}
