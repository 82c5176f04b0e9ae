package query

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/auth"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/storage"
)

type everyone struct{}

func (everyone) Authorize(context.Context, auth.Role) error { return nil }
func (everyone) User(context.Context) (string, bool)        { return "", true }

// A hookedOutput keeps nothing. The executor calls add, and the service reset.
type hookedOutput struct {
	add   func(cypher.Row)
	reset func()
}

func (o hookedOutput) Add(row cypher.Row) (int, error) { o.add(row); return 0, nil }
func (hookedOutput) Flush(context.Context) error       { return nil }
func (o hookedOutput) Reset()                          { o.reset() }

func TestPanicFailsOnlyItsQueryAndLogsNoParameter(t *testing.T) {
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
	var log strings.Builder
	s := NewService(nil, nil, Options{
		Member: "n1", Timeout: time.Minute, Guard: everyone{}, Logger: hclog.New(&hclog.LoggerOptions{Output: &log}), Observe: func(Kind, time.Duration, error) {},
	})
	statement, err := s.Prepare(t.Context(), "RETURN $p")
	if err != nil {
		t.Fatal(err)
	}
	run := func(out hookedOutput) error {
		_, err := s.Read(t.Context(), Request{Statement: statement, Parameters: map[string]graph.Value{"p": graph.String("secret")}, Output: out}, view.Reader)
		return err
	}
	for _, out := range []hookedOutput{{add: func(cypher.Row) { panic("secret") }, reset: func() {}}, {reset: func() { panic("secret") }}} {
		log.Reset()
		if err := run(out); err == nil || err.Error() != "the query met a bug in Graft; the log of the member n1 has the details" {
			t.Errorf("got %v", err)
		}
		if text := log.String(); !strings.Contains(text, "service_test.go") || strings.Contains(text, "secret") {
			t.Errorf("the log has %q", text)
		}
	}
	var got string
	err = run(hookedOutput{add: func(row cypher.Row) { got = row.Values[0].Text() }, reset: func() {}})
	if err != nil || got != "secret" || len(s.activities.list()) != 0 {
		t.Errorf("afterwards got %q, %v, and %d activities", got, err, len(s.activities.list()))
	}
}
