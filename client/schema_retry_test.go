package client

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testkit"
)

func uniqueEmail() graph.Definition {
	return graph.Definition{Name: "email", Kind: graph.Unique, Scope: graph.Label("User"), Properties: []string{"email"}}
}

func awaitUnique(t *testing.T, c *Client, want bool) {
	t.Helper()
	testkit.Eventually(t, func() error {
		schema, err := c.Schema(t.Context())
		if err == nil && (want != (len(schema) == 1) || (want && schema[0].Kind != graph.Unique)) {
			err = fmt.Errorf("the schema is %v", schema)
		}
		return err
	})
}

func TestRetriedSchemaChangeDoesNotUndoALaterOne(t *testing.T) {
	for _, defining := range []bool{true, false} {
		direct, proxied, p := startProxied(t, Options{RetryFor: time.Minute, MemberTimeout: time.Minute})
		ctx, outcome := patiently(t), make(chan error)
		change := func(c *Client, define bool) error {
			if define {
				return c.Define(ctx, uniqueEmail())
			}
			return c.Drop(ctx, "email")
		}
		must(t, change(proxied, !defining))
		p.loseAnswers.Store(true)
		go func() { outcome <- change(proxied, defining) }()
		awaitUnique(t, direct, defining)
		must(t, change(direct, !defining))
		p.cut()
		must(t, <-outcome)
		if schema, err := direct.Schema(ctx); err != nil || (len(schema) == 0) != defining {
			t.Fatalf("defining %v: the schema is %v, %v", defining, schema, err)
		}
	}
}

func TestSchemaChangeWhoseAnswerIsLostIsUnknown(t *testing.T) {
	direct, proxied, p := startProxied(t, Options{RetryFor: 50 * time.Millisecond, MemberTimeout: time.Minute})
	ctx, outcome := patiently(t), make(chan error)
	testkit.Eventually(t, func() error { return proxied.Drop(ctx, "email") })
	p.loseAnswers.Store(true)
	go func() { outcome <- proxied.Define(ctx, uniqueEmail()) }()
	awaitUnique(t, direct, true)
	must(t, p.listener.Close())
	p.cut()
	if err := <-outcome; !errors.Is(err, ErrOutcomeUnknown) {
		t.Fatal(err)
	}
}
