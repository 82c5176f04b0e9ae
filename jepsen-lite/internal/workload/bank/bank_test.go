package bank

import (
	"testing"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload/workloadtest"
)

func TestARealClusterPasses(t *testing.T) {
	workloadtest.RequirePass(t, workloadtest.Run(t, New(), 500))
}

// opening returns the accounts as opened, with amounts added to the first few.
func opening(changes ...int64) (all []account) {
	for i := range accounts {
		all = append(all, account{key(i), openingBalance})
	}
	for i, change := range changes {
		all[i].Balance += change
	}
	return all
}

func read(level client.Level, found []account) history.Op {
	return history.Op{Kind: "scan", Outcome: history.OK, Input: audit{level: level}, Output: found}
}

func moved(outcome history.Outcome) history.Op {
	return history.Op{Writes: true, Outcome: outcome, Input: transfer{To: 1, AtMost: 5}}
}

func TestALegalHistoryPasses(t *testing.T) {
	workloadtest.Judge(t, New(), []history.Op{
		moved(history.OK), moved(history.Unknown), {Outcome: history.Failed, Input: audit{}},
		read(client.Linearizable, opening(-10, 10)), read(client.Stale, opening()), read(client.Stale, nil),
	}, history.Pass)
}

func TestAnomaliesFail(t *testing.T) {
	for name, op := range map[string]history.Op{
		"half a transfer":    read(client.Stale, opening(-5)),
		"overdraft":          read(client.Session, opening(-openingBalance-1, openingBalance+1)),
		"missing account":    read(client.Stale, opening(-openingBalance, openingBalance)[1:]),
		"account twice":      read(client.Stale, append(opening(), account{key(0), 0})),
		"empty session":      read(client.Session, nil),
		"empty linearizable": read(client.Linearizable, nil),
	} {
		t.Run(name, func(t *testing.T) { workloadtest.Judge(t, New(), []history.Op{op}, history.Fail, "constant-total") })
	}
}

func TestNothingToCheckIsInconclusive(t *testing.T) {
	workloadtest.Judge(t, New(), []history.Op{moved(history.OK), read(client.Stale, nil)}, history.Inconclusive)
	workloadtest.Judge(t, New(), []history.Op{moved(history.Failed), read(client.Stale, opening())}, history.Inconclusive)
}
