package httpapi

import (
	"errors"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/replication"
)

func TestAnAnswerIsPastTheLimitOnlyIfItWouldBeAlone(t *testing.T) {
	for others, want := range map[int64]error{0: graph.ErrLimit, 90: replication.ErrOverloaded} {
		a := &answer{api: New(Options{MaxHeldBytes: 100})}
		a.api.held.Store(others)
		var err error
		for err == nil {
			err = a.take(cypher.Row{})
		}
		if !errors.Is(err, want) {
			t.Errorf("beside %d bytes of others: %v", others, err)
		}
	}
}
