package bolt_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/testcluster"
)

const (
	writing    = "CREATE (:Made {round: $round}) RETURN 1"
	streaming  = "UNWIND range(1, 7) AS n RETURN $filler" // whose rows are sent while it runs
	failing    = "UNWIND [0] AS n RETURN 1 / n"
	unparsable = "RETURN"
)

func oneOf[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// A model is what Bolt's specification makes of a connection's requests.
type model struct {
	failed, doomed, inTransaction bool // doomed: a query has failed after its RUN was answered
	statements, uncommitted       int
	unread                        map[int]int // rows, by query id
}

// An expectation is the answer to one request, and how many nodes that commits.
type expectation struct {
	tag           byte
	rows, commits int
	more          bool
}

// sendAny sends a request. Results have odd sizes and demands even ones, since
// either answer is right when a demand ends at the last row.
func (m *model) sendAny(p *peer, random *rand.Rand, round int) (sent string, want expectation) {
	choice := random.IntN(12)
	if choice > 8 && len(m.unread) == 0 && !m.inTransaction {
		choice = 4
	}
	var valid func() bool
	tag := byte(run)
	switch choice {
	case 0, 1, 2, 3:
		text := oneOf(random, writing, writing, writing, streaming, streaming, streaming, failing, unparsable)
		p.send(run, text, dict{"round": round, "filler": strings.Repeat("a", 50<<10)}, nil)
		sent, valid = text, func() bool { return m.run(text, &want) }
	case 4:
		tag, sent = begin, "BEGIN"
		p.send(tag, nil)
		valid = func() bool {
			idle := !m.inTransaction && len(m.unread) == 0
			m.inTransaction, m.statements = true, 0
			return idle
		}
	case 5, 6:
		tag = oneOf[byte](random, commit, commit, rollback)
		p.send(tag)
		sent, valid = fmt.Sprintf("%#x", tag), func() bool {
			open := m.inTransaction
			if tag == commit {
				want.commits = m.uncommitted
			}
			*m = model{}
			return open
		}
	default:
		tag = oneOf[byte](random, pull, pull, discard)
		n, id := oneOf(random, 2, 2, 2, 4, -1, -1, -1, 0), oneOf(random, -1, -1, -1, 0, 1)
		p.send(tag, dict{"n": n, "qid": id})
		sent, valid = fmt.Sprintf("%#x of %d from %d", tag, n, id), func() bool { return m.take(tag, n, id, &want) }
	}
	switch {
	case m.failed:
		return sent, expectation{tag: ignored}
	case m.doomed && tag == rollback:
		*m = model{}
	case m.doomed || !valid():
		m.failed = true
		return sent, expectation{tag: failure}
	}
	want.tag = success
	return sent, want
}

func (m *model) run(text string, want *expectation) bool {
	if text == unparsable || !m.inTransaction && len(m.unread) > 0 {
		return false
	} else if !m.inTransaction || m.unread == nil {
		m.unread = map[int]int{}
	}
	rows := 7
	if m.doomed = text == failing; text == writing {
		if rows = 1; m.inTransaction {
			m.uncommitted++
		} else {
			want.commits = 1
		}
	}
	m.unread[m.statements] = rows
	m.statements++
	return true
}

func (m *model) take(tag byte, n, id int, want *expectation) bool {
	if id < 0 || !m.inTransaction {
		id = m.statements - 1
	}
	rows, open := m.unread[id]
	if want.more = 0 < n && n < rows; want.more {
		m.unread[id], rows = rows-n, n
	} else {
		delete(m.unread, id)
	}
	if tag == pull {
		want.rows = rows
	}
	return open && n != 0
}

// Each round pipelines requests, and ends with RESET. If that does not wait for their
// answers, it may turn them from any point on into one failure and IGNORED.
func testRandomRequests(t *testing.T, m *testcluster.Member) {
	p, random := connect(t, m), rand.New(rand.NewPCG(1, 2))
	for round := range 100 {
		var state model
		var sent []string
		var wanted []expectation
		for len(sent) < 12 && (len(wanted) == 0 || wanted[len(wanted)-1].tag != ignored) {
			request, want := state.sendAny(p, random, round)
			sent, wanted = append(sent, request), append(wanted, want)
		}
		resetAt := len(wanted) - random.IntN(2)*random.IntN(len(wanted)+1)
		var committed int64
		var interrupted, inDoubt bool
		for i, want := range wanted {
			if i == resetAt {
				p.send(reset)
			}
			rows, tag, reply := p.answer()
			got := expectation{tag: tag, rows: len(rows), commits: want.commits, more: reply["has_more"] == true}
			if interrupted {
				got.commits, want = 0, expectation{tag: ignored}
			} else if interrupted = i >= resetAt && tag != success; interrupted {
				inDoubt = strings.Contains(fmt.Sprint(reply["message"]), "committed")
				continue
			}
			if got != want {
				t.Fatalf("round %d: got %+v %v, not %+v, for the last of %q", round, got, reply, want, sent[:i+1])
			}
			committed += int64(want.commits)
		}
		if resetAt == len(wanted) {
			p.send(reset)
		}
		wantEqual(t, p.ok(), dict{})
		if !inDoubt {
			p.wantValue(fmt.Sprintf("MATCH (n:Made {round: %d}) RETURN count(n)", round), committed)
		}
	}
	p.query("CREATE ()", nil) // which follows any commit that was in doubt
}
