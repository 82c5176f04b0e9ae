package bolt_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/graftdb/graft/internal/testcluster"
)

// transfer computes both balances itself, so only validation keeps it from losing an update.
// It reports whether it has committed.
func (p *peer) transfer(from, to int, amount int64, day int) bool {
	p.begin(nil)
	for _, change := range []struct {
		account int
		by      int64
	}{{from, -amount}, {to, amount}} {
		match := fmt.Sprintf("MATCH (a:Account {number: %d}) ", change.account)
		rows, _ := p.query(match+"RETURN a.balance", nil)
		p.query(match+fmt.Sprint("SET a.balance = ", rows[0].([]any)[0].(int64)+change.by), nil)
	}
	p.query(fmt.Sprintf("MERGE (d:Day {number: %d}) SET d.transfers = coalesce(d.transfers, 0) + 1", day), nil)
	_, tag, reply := p.send(commit).answer()
	if code := fmt.Sprint(reply["neo4j_code"]); tag != success && !strings.HasSuffix(code, ".Outdated") && !strings.HasSuffix(code, ".TransactionTimedOut") {
		p.t.Fatalf("got the answer %#x %v", tag, reply)
	}
	p.reset()
	return tag == success
}

func testConcurrentTransfers(t *testing.T, members ...*testcluster.Member) {
	const accounts, clients, days = 4, 4, 5
	p := connect(t, members[0])
	p.query(fmt.Sprintf("UNWIND range(0, %d) AS n CREATE (:Account {number: n, balance: 0})", accounts-1), nil)
	var balances [accounts]atomic.Int64
	var all sync.WaitGroup
	for client := range clients {
		all.Go(func() {
			t.Run(fmt.Sprint("client ", client), func(t *testing.T) {
				p, random := connect(t, members[client%len(members)]), rand.New(rand.NewPCG(1, uint64(client)))
				for day := range days {
					pair, amount := random.Perm(accounts), 1+random.Int64N(1000)
					for committed := false; !committed; {
						committed = p.transfer(pair[0], pair[1], amount, day)
					}
					balances[pair[0]].Add(-amount)
					balances[pair[1]].Add(amount)
				}
			})
		})
	}
	all.Wait()
	for number := range balances {
		p.wantValue(fmt.Sprintf("MATCH (a:Account {number: %d}) RETURN a.balance", number), balances[number].Load())
	}
	p.wantValue("MATCH (d:Day) RETURN [count(d), min(d.transfers), max(d.transfers)]", []any{int64(days), int64(clients), int64(clients)})
}
