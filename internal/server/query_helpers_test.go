package server_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/testkit"
)

const (
	// endless makes rows for longer than any test lasts.
	endless     = "UNWIND range(1, 10000) AS a UNWIND range(1, 10000) AS b UNWIND range(1, 10000) AS c "
	endlessRows = endless + "RETURN a, b, c"
	endlessSum  = endless + "RETURN sum(a + b + c)"
)

func allRows(rows *client.Rows, err error) (all [][]any, _ error) {
	if err != nil {
		return nil, err
	}
	for rows.Next() {
		all = append(all, rows.Values())
	}
	return all, rows.Err()
}

func ask(t testing.TB, c *client.Client, text string, params client.Params, options ...client.ReadOption) [][]any {
	t.Helper()
	all, err := allRows(c.Query(t.Context(), text, params, options...))
	must(t, err)
	return all
}

func execute(t testing.TB, c *client.Client, text string) client.Summary {
	t.Helper()
	summary, err := c.Exec(t.Context(), text, nil)
	must(t, err)
	return summary
}

func queryError(t testing.TB, c *client.Client, text string) error {
	_, err := c.Query(t.Context(), text, nil)
	return err
}

func wantAnswer(t testing.TB, c *client.Client, text string, want int64) {
	t.Helper()
	wantEqual(t, ask(t, c, text, nil), [][]any{{want}})
}

func asClientError(t testing.TB, err error) *client.Error {
	t.Helper()
	e, ok := errors.AsType[*client.Error](err)
	if !ok {
		t.Fatalf("got %v, which is no *client.Error", err)
	}
	return e
}

// awaitTransaction returns the id of the one that runs text.
func awaitTransaction(t *testing.T, c *client.Client, text string) (id string) {
	t.Helper()
	testkit.Eventually(t, func() error {
		found := ask(t, c, "SHOW TRANSACTIONS YIELD transactionId, currentQuery WHERE currentQuery = $text", client.Params{"text": text})
		if len(found) != 1 {
			return fmt.Errorf("found %v", found)
		}
		id = found[0][0].(string)
		return nil
	})
	return id
}
