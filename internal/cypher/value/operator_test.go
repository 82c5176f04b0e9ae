package value

import (
	"math"
	"math/big"
	"testing"

	"github.com/graftdb/graft/graph"
)

const mistyped = "TypeError/InvalidArgumentType"

func TestIntegerArithmeticIsExactOrFails(t *testing.T) {
	edges := []int64{math.MinInt64}
	for _, n := range []int64{0, 1, 2, 7, 1 << 31, 1 << 32, 3_037_000_499, 3_037_000_500, 1 << 62, math.MaxInt64} {
		edges = append(edges, n, -n)
	}
	for _, c := range []struct {
		sign     string
		operator func(a, b Value) (Value, error)
		exact    func(z, x, y *big.Int) *big.Int
	}{
		{"+", Add, (*big.Int).Add}, {"-", Subtract, (*big.Int).Sub}, {"*", Multiply, (*big.Int).Mul},
		{"/", Divide, (*big.Int).Quo}, {"%", Modulo, (*big.Int).Rem},
	} {
		for _, x := range edges {
			for _, y := range edges {
				want := "ArithmeticError/IntegerOverflow"
				if y == 0 && (c.sign == "/" || c.sign == "%") {
					want = "ArithmeticError/DivisionByZero"
				} else if z := c.exact(new(big.Int), big.NewInt(x), big.NewInt(y)); z.IsInt64() {
					want = z.String()
				}
				if got := outcome(c.operator(Int(x), Int(y))); got != want {
					t.Errorf("%d %s %d = %s, want %s", x, c.sign, y, got, want)
				}
			}
		}
	}
}

func TestArithmeticOfOtherKinds(t *testing.T) {
	epoch, days := of(graph.Date{}), of(graph.Duration{Days: 2})
	expect(t, "3.5")(Add(of(1), of(2.5)))
	expect(t, "'a1.0'")(Add(of("a"), of(1.0)))
	expect(t, "'1a'")(Add(of(1), of("a")))
	expect(t, "[1, [2]]")(Add(items(1), items(items(2))))
	expect(t, "['a', 1]")(Add(of("a"), items(1)))
	expect(t, "[1, {}]")(Add(items(1), of(object{})))
	expect(t, "null")(Add(items(1), of(nil)))
	expect(t, "date('1970-01-03')")(Add(days, epoch))
	expect(t, mistyped)(Add(of(true), of(1)))
	expect(t, "'a1970-01-01'")(Add(of("a"), epoch))
	expect(t, "date('1969-12-30')")(Subtract(epoch, days))
	expect(t, mistyped)(Subtract(days, epoch))
	expect(t, mistyped)(Subtract(epoch, epoch))
	expect(t, "null")(Subtract(of(nil), of("a")))
	expect(t, "duration('P6D')")(Multiply(of(3), days))
	expect(t, "duration('P1D')")(Divide(days, of(2)))
	expect(t, "-Infinity")(Divide(of(-1), of(0.0)))
	expect(t, "NaN")(Divide(of(0.0), of(0)))
	expect(t, "-1.5")(Modulo(of(-5.5), of(2)))
	expect(t, "8.0")(Power(of(2), of(3)))
	expect(t, mistyped)(Power(of("2"), of(3)))
	expect(t, "-0.0")(Negate(of(0.0)))
	expect(t, "duration('P-2D')")(Negate(days))
	expect(t, "ArithmeticError/IntegerOverflow")(Negate(of(math.MinInt64)))
	expect(t, mistyped)(Negate(of("a")))
}

func TestJoiningLeavesASlicedListAlone(t *testing.T) {
	whole := items(1, 2, 3)
	start, _ := Slice(whole, of(0), of(1))
	expect(t, "[1, 9]")(Add(start, of(9)))
	expect(t, "[1, 2, 3]")(whole, nil)
}

func TestAccess(t *testing.T) {
	list, place := items(1, 2, 3), of(graph.Point{SRID: 4326, X: 12, Y: 56})
	expect(t, "true")(In(of(2.0), items(nil, 2)))
	expect(t, "null")(In(of(3), items(nil, 2)))
	expect(t, "false")(In(of(nil), items()))
	expect(t, "null")(In(of(1), of(nil)))
	expect(t, mistyped)(In(of(1), of("1")))

	expect(t, "3")(Index(list, of(-1)))
	expect(t, "null")(Index(list, of(3)))
	expect(t, "null")(Index(list, of(math.MinInt64)))
	expect(t, "1")(Index(of(object{"k": 1}), of("k")))
	expect(t, "TypeError/MapElementAccessByNonString")(Index(of(object{}), of(0)))
	expect(t, mistyped)(Index(list, of(1.0)))
	expect(t, mistyped)(Index(of("abc"), of(0)))

	expect(t, "[1, 2]")(Slice(list, of(-3), of(-1)))
	expect(t, "[1, 2, 3]")(Slice(list, of(math.MinInt64), of(math.MaxInt64)))
	expect(t, "[]")(Slice(list, of(3), of(1)))
	expect(t, "null")(Slice(list, of(nil), of(1)))
	expect(t, mistyped)(Slice(list, of(0), of("1")))
	expect(t, mistyped)(Slice(of("abc"), of(0), of(1)))

	expect(t, "null")(Component(of(object{"k": 1}), "K"))
	expect(t, "1970")(Component(of(graph.Date{}), "year"))
	expect(t, "56.0")(Component(place, "latitude"))
	expect(t, "'wgs-84'")(Component(place, "crs"))
	expect(t, "ArgumentError/InvalidArgumentValue")(Component(place, "z"))
	expect(t, "ArgumentError/InvalidArgumentValue")(Component(of(graph.Point{SRID: 7203}), "latitude"))
	expect(t, mistyped)(Component(list, "k"))
}
