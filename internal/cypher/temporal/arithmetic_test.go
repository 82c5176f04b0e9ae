package temporal_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/temporal"
	"github.com/graftdb/graft/storage"
)

func TestAdd(t *testing.T) {
	for _, c := range [][3]string{
		{"2024-01-31", "P1M", "2024-02-29"},
		{"P1M1D", "2024-01-31", "2024-03-01"},
		{"2024-01-02", "PT-23H-59M-59.5S", "2024-01-02"},
		{"2024-01-02", "PT49H", "2024-01-04"},
		{"23:00+01:00", "P1DT2H", "01:00+01:00"},
		{"1970-01-01T00:00", "PT-0.5S", "1969-12-31T23:59:59.5"},
		{"2025-03-29T12:00+01:00[Europe/Oslo]", "P1D", "2025-03-30T12:00+02:00[Europe/Oslo]"},
		{"2025-03-29T12:00+01:00[Europe/Oslo]", "PT24H", "2025-03-30T13:00+02:00[Europe/Oslo]"},
		{"2025-10-27T02:30+01:00[Europe/Oslo]", "P-1D", "2025-10-26T02:30+01:00[Europe/Oslo]"},
		{"P1MT0.6S", "P-1DT0.6S", "P1M-1DT1.2S"},
		{"+999999999-12-31", "P1D", "!out of range"},
		{"P9223372036854775807D", "P1D", "!too long"},
		{"2024-01-02", "2024-01-02", "!add a duration"},
	} {
		expect(t, c[2])(temporal.Add(of(c[0]), of(c[1])))
	}
	expect(t, "2024-02-29")(temporal.Subtract(of("2024-03-31"), of("P1M")))
	expect(t, "P9223372036854775807D")(temporal.Subtract(of("P-1D"), of("P-9223372036854775808D")))
	expect(t, "!duration.between")(temporal.Subtract(of("2024-03-31"), of("2024-03-30")))
	expect(t, "P-1M2DT-0.25S")(temporal.Negate(of("P1M-2DT0.25S")))
	expect(t, "!too long")(temporal.Negate(of("P-9223372036854775808D")))
	expect(t, "!is unknown")(temporal.Add(graph.DateTime{Zone: "Mars/Olympus"}.Value(), of("P1D")))
}

func TestScale(t *testing.T) {
	expect(t, "P1D")(temporal.Multiply(of("P10D"), 0.1))
	expect(t, "PT8H")(temporal.Divide(of("P1D"), 3))
	expect(t, "PT-0.333333333S")(temporal.Divide(of("PT1S"), -3))
	expect(t, "P9223372036854775807D")(temporal.Multiply(of("P9223372036854775807D"), 1))
	expect(t, "!too long")(temporal.Multiply(of("PT1S"), 1e300))
	expect(t, "!finite")(temporal.Multiply(of("PT1S"), math.Inf(1)))
	expect(t, "!by zero")(temporal.Divide(of("PT1S"), 0))
}

const allUnits = temporal.Months | temporal.Days | temporal.Seconds

func TestBetween(t *testing.T) {
	for _, c := range []struct {
		units          temporal.Units
		from, to, want string
	}{
		{allUnits, "2023-01-31", "2023-02-28", "P28D"},
		{allUnits, "2023-03-15T12:00", "2023-01-15T13:00", "P-1M-30DT-23H"},
		{allUnits, "2025-03-29T12:00+01:00[Europe/Oslo]", "2025-03-30T10:00Z", "P1D"},
		{temporal.Seconds, "2025-03-29T12:00+01:00[Europe/Oslo]", "2025-03-30T12:00", "PT23H"},
		{temporal.Days, "2023-01-01T12:00", "2024-01-01", "P364D"},
		{temporal.Months, "2023-01-01T12:00", "2024-01-01", "P11M"},
		{allUnits, "10:00+02:00", "2024-01-01T09:00Z", "PT1H"},
		{allUnits, "P1D", "2024-01-01", "!give dates or times"},
	} {
		expect(t, c.want)(temporal.Between(of(c.from), of(c.to), c.units))
	}
}

func TestComponent(t *testing.T) {
	const instant, length = "1969-12-29T01:02:03.004005006-03:30[America/St_Johns]", "P-1Y-5M10DT-1H-1M-0.25S"
	for _, c := range [][3]string{
		{instant, "weekYear", "1970"}, {instant, "WEEK", "1"}, {instant, "dayOfWeek", "1"}, {instant, "dayOfQuarter", "90"},
		{instant, "ordinalDay", "363"}, {instant, "microsecond", "4005"}, {instant, "timezone", "America/St_Johns"},
		{instant, "offset", "-03:30"}, {instant, "offsetMinutes", "-210"}, {instant, "epochMillis", "-242876996"},
		{length, "quarters", "-5"}, {length, "monthsOfQuarter", "-2"}, {length, "daysOfWeek", "3"},
		{length, "seconds", "-3661"}, {length, "millisecondsOfSecond", "750"}, {length, "milliseconds", "-3660250"},
		{"12:00Z", "timezone", "Z"}, {"12:00Z", "year", "!such as hour"}, {"2024-01-01", "hour", "!such as year"},
		{"2024-01-01T00:00", "epochSeconds", "!no component"}, {length, "year", "!such as months"},
		{"+999999999-01-01T00:00Z", "epochMillis", "!64 bits"}, {"PT9999999H", "nanoseconds", "!64 bits"},
	} {
		expect(t, c[2])(temporal.Component(of(c[0]), c[1]))
	}
}

// randomValue favours ties, the ends of the range, and a night in which clocks go back.
func randomValue(t *testing.T, random *rand.Rand, kind graph.Kind) graph.Value {
	pick := func(choices ...int64) int64 { return choices[random.IntN(len(choices))] }
	if kind == duration {
		part := func() int64 {
			return pick(0, 1, -1, 30, 86400, 2_629_746, math.MinInt64, math.MaxInt64, int64(random.Uint64())>>random.IntN(64))
		}
		return graph.Duration{Months: part(), Days: part(), Seconds: part(), Nanos: int32(pick(0, 999_999_999))}.Value()
	}
	const edge = 31_556_889_832_000_000
	seconds := pick(-edge, edge, 0, 1_761_440_400, 1_761_440_400, random.Int64N(1e10)) + pick(1800, 86400)*(random.Int64N(9)-4)
	zone := []string{"Z", "+01:00", "-18:00", "Europe/Oslo", "Europe/Paris"}[random.IntN(5)]
	v, err := temporal.Build(dateTime, members("epochSeconds", int(seconds), "nanosecond", int(pick(0, 0, 5)), "timezone", zone), now())
	if err == nil {
		v, err = temporal.Convert(kind, v)
	}
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestAddingWhatLiesBetweenArrives(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for i := range 6000 {
		kind := []graph.Kind{date, localTime, localDateTime, dateTime}[i%4]
		from, to := randomValue(t, random, kind), randomValue(t, random, kind)
		d, _ := temporal.Between(from, to, allUnits)
		arrived, err := temporal.Add(from, d)
		if rest, _ := temporal.Between(arrived, to, temporal.Seconds); err != nil || rest != of("PT0S") {
			t.Fatalf("%v + %v is %v (%v), want %v", from, d, arrived, err, to)
		}
	}
}

func TestSumsAreUndoneOrRefused(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	for i := range 6000 {
		kind := date + graph.Kind(i%6)
		v, d := randomValue(t, random, kind), randomValue(t, random, duration)
		if parts, _ := d.AsDuration(); kind != duration {
			d = graph.Duration{Seconds: max(parts.Seconds, -math.MaxInt64), Nanos: parts.Nanos}.Value()
		}
		sum, err := temporal.Add(v, d)
		if err != nil {
			expect(t, "!ArithmeticError")(sum, err)
			continue
		}
		expect(t, temporal.Text(v))(temporal.Subtract(sum, d))
	}
}

func TestOrderIsThatOfAnIndex(t *testing.T) {
	store, err := storage.Open(t.TempDir(), storage.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer store.Close()
	view, err := store.View()
	if err != nil {
		t.Fatal(err)
	}
	defer view.Release()
	random := rand.New(rand.NewPCG(3, 0))
	for kind := date; kind <= duration; kind++ {
		draft, values := view.Draft(), make([]graph.Value, 200)
		err := draft.Transact(now(), func(tx *storage.Tx) error {
			for i := range values {
				values[i] = randomValue(t, random, kind)
				id, _ := tx.CreateNode("")
				if err := errors.Join(tx.AddLabel(id, "L"), tx.SetNodeProperty(id, "p", values[i])); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		found, err := draft.Find(t.Context(), graph.Criteria{Scope: graph.Label("L"), Properties: []string{"p"}})
		if err != nil {
			t.Fatal(err)
		}
		var stored []graph.Value
		for id := range found {
			stored = append(stored, draft.NodeProperty(graph.NodeID(id), "p"))
		}
		if slices.SortFunc(values, temporal.Order); !slices.Equal(values, stored) {
			t.Errorf("Order gives\n%v, and the store\n%v", values, stored)
		}
	}
}
