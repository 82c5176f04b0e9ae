package client

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testkit"
)

// loseAnswer runs a statement that adds one to a.n, and then again, breaking the
// connection once that is committed. It returns the second run's result.
func loseAnswer(t *testing.T, text string, options Options, beforeCut func(*proxy)) (rows *Rows, err error) {
	direct, proxied, p := startProxied(t, options)
	ctx, done := patiently(t), make(chan struct{})
	testkit.Eventually(t, func() error {
		_, err := proxied.Exec(ctx, text, nil)
		return err
	})
	p.loseAnswers.Store(true)
	go func() {
		defer close(done)
		rows, err = proxied.Query(ctx, text, nil)
	}()
	testkit.Eventually(t, func() error {
		if node, err := direct.Node(ctx, Key("a")); err != nil || node.Properties["n"] != graph.Int(2) {
			return fmt.Errorf("got %v, %w", node, err)
		}
		return nil
	})
	beforeCut(p)
	p.cut()
	<-done
	wantNumber(t, direct, "a", "n", 2)
	return rows, err
}

const addOneToA = "MATCH (a {_key: 'a'}) SET a.n = coalesce(a.n, 0) + 1 "

func TestWritingQueryWhoseAnswerIsLost(t *testing.T) {
	patient, nothing := Options{RetryFor: time.Minute, MemberTimeout: time.Minute}, func(*proxy) {}
	t.Run("small", func(t *testing.T) {
		rows, err := loseAnswer(t, addOneToA+"RETURN a.n AS n", patient, nothing)
		must(t, err)
		if !rows.Next() || rows.Values()[0] != int64(2) || rows.Columns()[0] != "n" || rows.Summary().PropertiesSet != 1 {
			t.Errorf("got %v, %v, %+v", rows.Columns(), rows.Values(), rows.Summary())
		}
	})
	t.Run("large", func(t *testing.T) {
		_, err := loseAnswer(t, addOneToA+"RETURN range(1, 4000)", patient, nothing)
		if wantError(t, err, ErrCommitted); !strings.Contains(fmt.Sprint(err), "the write was committed") {
			t.Errorf("got %v", err)
		}
	})
	t.Run("batched", func(t *testing.T) {
		_, err := loseAnswer(t, "CALL { "+addOneToA+"} IN TRANSACTIONS", patient, nothing)
		wantError(t, err, ErrOutcomeUnknown)
	})
	t.Run("for good", func(t *testing.T) {
		_, err := loseAnswer(t, addOneToA, Options{RetryFor: 50 * time.Millisecond, MemberTimeout: time.Minute}, func(p *proxy) { must(t, p.listener.Close()) })
		wantError(t, err, ErrOutcomeUnknown)
	})
}

func TestReadingQueryIsRetriedUntilItsFirstRow(t *testing.T) {
	_, proxied, p := startProxied(t, Options{RetryFor: time.Minute, MemberTimeout: time.Minute})
	_, err := proxied.Exec(patiently(t), "RETURN 1", nil)
	must(t, err)
	p.cutAtNext.Store(true)
	rows, err := proxied.Query(patiently(t), "UNWIND range(1, 10000) AS a UNWIND range(1, 100000) AS b RETURN a, b", nil)
	must(t, err)
	if !rows.Next() || p.cutAtNext.Load() {
		t.Fatalf("got %v, or the connection was not cut", rows.Err())
	}
	p.cut()
	for rows.Next() {
		if row := rows.Values(); row[0] == int64(1) && row[1] == int64(1) {
			t.Fatal("the query began again")
		}
	}
	wantError(t, rows.Err(), ErrUnavailable)
}

func TestCommitAfterBeginWhoseAnswerIsLost(t *testing.T) {
	direct, proxied, p := startProxied(t, Options{RetryFor: time.Minute, MemberTimeout: time.Minute})
	tx, err := proxied.Begin(patiently(t))
	must(t, err)
	_, err = tx.Exec("CREATE ({_key: 'b'})", nil)
	must(t, err)
	_, err = tx.Node(Key("b")) // The end of the query's pages has now arrived too, and cannot be what is lost.
	must(t, err)
	p.loseAnswers.Store(true)
	outcome := make(chan error)
	go func() { outcome <- tx.Commit() }()
	testkit.Eventually(t, func() error {
		_, err := direct.Node(t.Context(), Key("b"))
		return err
	})
	p.cut()
	must(t, <-outcome)

	tx, err = proxied.Begin(patiently(t))
	must(t, err)
	_, err = tx.Exec("CREATE ({_key: 'c'})", nil)
	must(t, err)
	p.cutAtNext.Store(true)
	wantError(t, tx.Commit(), ErrNotCommitted)
	if _, err := direct.Node(t.Context(), Key("c")); !errors.Is(err, graph.ErrNotFound) {
		t.Errorf("got %v", err)
	}
}
