package temporal_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/temporal"
)

const (
	date          = graph.KindDate
	localTime     = graph.KindLocalTime
	zonedTime     = graph.KindTime
	localDateTime = graph.KindLocalDateTime
	dateTime      = graph.KindDateTime
	duration      = graph.KindDuration
)

func now() time.Time { return time.Date(2025, 7, 1, 23, 30, 0, 0, time.UTC) }

// of returns the value whose text is exactly this.
func of(text string) graph.Value {
	for kind := date; kind <= duration; kind++ {
		if v, err := temporal.Parse(kind, text, now()); err == nil && temporal.Text(v) == text {
			return v
		}
	}
	panic(text + " is not the text of a value")
}

// members takes names and values in turn.
func members(pairs ...any) (all []temporal.Member) {
	for i := 0; i < len(pairs); i += 2 {
		member := temporal.Member{Name: pairs[i].(string)}
		switch v := pairs[i+1].(type) {
		case int:
			member.Value = graph.Int(int64(v))
		case float64:
			member.Value = graph.Float(v)
		case string:
			member.Value = graph.String(v)
		case graph.Value:
			member.Value = v
		}
		all = append(all, member)
	}
	return all
}

// expect checks a result's text or, if want starts with "!", a part of its error.
func expect(t *testing.T, want string) func(graph.Value, error) {
	return func(v graph.Value, err error) {
		t.Helper()
		if part, fails := strings.CutPrefix(want, "!"); fails {
			if _, ok := errors.AsType[*fault.Error](err); !ok || !strings.Contains(fmt.Sprint(err), part) {
				t.Errorf("got %v and %v, want a fault with %q", v, err, part)
			}
		} else if err != nil || temporal.Text(v) != want || v.Check() != nil {
			t.Errorf("got %v and %v, want %s", v, err, want)
		}
	}
}
