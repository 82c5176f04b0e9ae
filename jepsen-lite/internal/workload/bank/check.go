package bank

import (
	"context"
	"fmt"
	"slices"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
)

func (*bank) Check(ctx context.Context, ops []history.Op) []history.Finding {
	tally := workload.Tally{Check: "constant-total", Unit: "reads after a transfer"}
	transferred := false
	for _, op := range ops {
		if ctx.Err() != nil {
			break
		}
		if op.Outcome != history.OK {
			continue
		}
		in, isRead := op.Input.(audit)
		if !isRead {
			transferred = true
			continue
		}
		found, _ := op.Output.([]account)
		if len(found) == 0 && in.level == client.Stale {
			continue // a revision from before Setup
		}
		if problem := flaw(found); problem != "" {
			tally.Fail([]history.Op{op},
				fmt.Sprintf("%d accounts were opened with %d each, and transfers only move what an account has", accounts, openingBalance),
				fmt.Sprintf("op %d is a %s %s on %s, and reads %v", op.Index, in.Level, op.Kind, op.Member, found),
				fmt.Sprintf("op %d sees %s", op.Index, problem))
		} else if transferred {
			tally.Checked++
		}
	}
	return []history.Finding{tally.Finding(ctx)}
}

// flaw says why no revision can have these accounts, or returns "".
func flaw(found []account) string {
	var total int64
	for i := range accounts {
		name := key(i)
		at := slices.IndexFunc(found, func(a account) bool { return a.Key == name })
		if at < 0 {
			return "no " + name
		}
		if found[at].Balance < 0 {
			return "a negative or missing balance in " + name
		}
		total += found[at].Balance
	}
	if len(found) != accounts {
		return fmt.Sprintf("%d accounts rather than %d", len(found), accounts)
	}
	if total != accounts*openingBalance {
		return fmt.Sprintf("a total of %d rather than %d", total, accounts*openingBalance)
	}
	return ""
}
