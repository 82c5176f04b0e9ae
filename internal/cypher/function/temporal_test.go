package function

import (
	"strings"
	"testing"
	"time"

	"github.com/graftdb/graft/internal/cypher/temporal"
	"github.com/graftdb/graft/internal/cypher/value"
)

// stoppedClock is all of a query that temporal functions may use.
type stoppedClock struct{ Env }

func (stoppedClock) Now() time.Time { return time.Date(2001, 2, 3, 23, 30, 0, 0, time.UTC) }

func TestTemporalFunctionsTakeEachFormOfArgument(t *testing.T) {
	library, text := NewLibrary(nil), value.String
	call := func(name string, arguments ...value.Value) value.Value {
		result, err := library.Function(name).Call(stoppedClock{}, arguments)
		if err != nil {
			return text(err.Error())
		}
		if !library.Function(name).Returns.Has(result.Kind()) {
			t.Errorf("%s returns a %s", name, result.Kind())
		}
		return result
	}
	with := func(key string, v value.Value) value.Value { return value.Map(value.Entry{Key: key, Value: v}) }
	leapDay := call("date", text("2000-02-29"))
	for want, got := range map[string]value.Value{
		"2001-02-03T23:30Z":        call("datetime"),
		"2001-02-04":               call("date.statement", text("Asia/Tokyo")),
		"00:30+01:00":              call("time.transaction", with("timezone", text("+01:00"))),
		"23:30":                    call("localtime", call("localdatetime")),
		"1999-01-01":               call("date", with("year", value.Int(1999))),
		"2001-02-01":               call("date.truncate", text("month")),
		"2000-01-02T00:00":         call("localdatetime.truncate", text("year"), leapDay, with("day", value.Int(2))),
		"1970-01-01T00:01:01Z":     call("datetime.fromepoch", value.Int(61), value.Int(0)),
		"1969-12-31T23:59:59.999Z": call("datetime.fromepochmillis", value.Int(-1)),
		"PT1H30M":                  call("duration", with("hours", value.Float(1.5))),
		"P14D":                     call("duration", call("duration", text("P2W"))),
		"P11M5DT23H30M":            call("duration.between", leapDay, call("datetime")),
		"P11M":                     call("duration.inMonths", leapDay, call("datetime")),
		"P340D":                    call("duration.inDays", leapDay, call("datetime")),
		"PT8183H30M":               call("duration.inSeconds", leapDay, call("datetime")),
	} {
		if stored, _ := got.Stored(); temporal.Text(stored) != want {
			t.Errorf("got %v, want %s", stored, want)
		}
	}
	for want, got := range map[string]value.Value{
		"has the type NODE":      call("date", with("year", value.Node(1))),
		"takes only a time zone": call("date.realtime", with("year", value.Int(1))),
	} {
		if got.Kind() != value.KindString || !strings.Contains(got.Text(), want) {
			t.Errorf("got a %s, want an error with %q", got.Kind(), want)
		}
	}
	before := time.Now()
	if shown, _ := call("datetime.realtime").Boxed().AsDateTime(); shown.Time().Before(before) || !library.Function("datetime.realtime").Volatile {
		t.Errorf("the real clock shows %v at %v, or is not volatile", shown, before)
	}
}
