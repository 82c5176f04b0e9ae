package bank

import (
	"cmp"
	"context"
	"fmt"

	"github.com/graftdb/graft/client"
)

const (
	withdraw = `MATCH (from {_key: $from}) WHERE from.balance > 0
		WITH from, CASE WHEN from.balance < $most THEN from.balance ELSE $most END AS amount
		SET from.balance = from.balance - amount `
	deposit = `MATCH (to {_key: $to}) SET to.balance = to.balance + amount`
)

func (t transfer) params() client.Params {
	return client.Params{"from": key(t.From), "to": key(t.To), "most": t.AtMost}
}

// moved refuses a transfer of nothing, which would pass for a write and need no commit.
func (t transfer) moved(summary client.Summary, err error) error {
	if err == nil && summary.PropertiesSet == 0 {
		return fmt.Errorf("%w: %s is empty", client.ErrNotCommitted, key(t.From))
	}
	return err
}

func (t transfer) inOneStatement(ctx context.Context, c *client.Client) error {
	return t.moved(c.Exec(ctx, withdraw+"WITH amount "+deposit, t.params()))
}

func (t transfer) inTwoStatements(ctx context.Context, c *client.Client) error {
	return c.Update(ctx, func(tx *client.Tx) error {
		params, amount := t.params(), int64(0)
		rows, err := tx.Query(withdraw+"RETURN amount", params)
		for err == nil && rows.Next() {
			err = rows.Scan(&amount)
		}
		if params["amount"] = amount; err == nil {
			err = cmp.Or(rows.Err(), t.moved(rows.Summary(), nil))
		}
		if err == nil {
			_, err = tx.Exec("WITH $amount AS amount "+deposit, params)
		}
		if err != nil { // Update passes this on only after rolling back.
			return fmt.Errorf("%w: %w", client.ErrNotCommitted, err)
		}
		return nil
	})
}

// queryAccounts reads them in one statement, or in a view with one for each.
func queryAccounts(ctx context.Context, c *client.Client, atOnce bool, level client.Level) (found []account, err error) {
	const columns = " RETURN a._key, coalesce(a.balance, -1)"
	add := func(rows *client.Rows, err error) error {
		if err != nil {
			return err
		}
		for rows.Next() {
			var a account
			err = cmp.Or(err, rows.Scan(&a.Key, &a.Balance))
			found = append(found, a)
		}
		return cmp.Or(rows.Err(), err)
	}
	if atOnce {
		err = add(c.Query(ctx, "MATCH (a:"+label+")"+columns, nil, level))
		return found, err
	}
	err = c.View(ctx, func(tx *client.Tx) (err error) {
		found = nil
		for i := 0; i < accounts && err == nil; i++ {
			err = add(tx.Query("MATCH (a {_key: $key})"+columns, client.Params{"key": key(i)}))
		}
		return err
	}, level)
	return found, err
}
