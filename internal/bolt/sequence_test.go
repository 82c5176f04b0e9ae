package bolt_test

import (
	"fmt"
	"maps"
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

// A request has the text of a RUN, or the n and the id of a PULL or a DISCARD.
type request struct {
	tag   byte
	text  string
	n, id int
}

// anyRequest has even demands for results of odd sizes, since either answer is right when a demand ends at the last row.
func anyRequest(random *rand.Rand) request {
	return request{
		tag:  oneOf[byte](random, run, run, run, pull, pull, pull, pull, pull, discard, begin, begin, begin, commit, commit, rollback),
		text: oneOf(random, writing, writing, writing, writing, streaming, streaming, streaming, streaming, streaming, failing, unparsable),
		n:    oneOf(random, 2, 2, 2, 4, -1, -1, -1, 0), id: oneOf(random, -1, -1, 0, 1, 2),
	}
}

func (r request) send(p *peer, round int) {
	switch r.tag {
	case run:
		p.send(run, r.text, dict{"round": round, "filler": strings.Repeat("a", 50<<10)}, nil)
	case pull, discard:
		p.send(r.tag, dict{"n": r.n, "qid": r.id})
	case begin:
		p.send(begin, nil)
	default:
		p.send(r.tag)
	}
}

func (m model) after(r request) (model, expectation) {
	m.unread = maps.Clone(m.unread)
	want, valid := expectation{tag: success}, false
	switch {
	case m.failed:
		return m, expectation{tag: ignored}
	case m.doomed:
		m, valid = model{}, r.tag == rollback
	case r.tag == run:
		valid = m.run(r.text, &want)
	case r.tag == pull || r.tag == discard:
		valid = m.take(r, &want)
	case r.tag == begin:
		m, valid = model{inTransaction: true}, !m.inTransaction && len(m.unread) == 0
	case r.tag == commit:
		m, valid, want.commits = model{}, m.inTransaction, m.uncommitted
	default:
		m, valid = model{}, m.inTransaction
	}
	if !valid {
		return model{failed: true}, expectation{tag: failure}
	}
	return m, want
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

func (m *model) take(r request, want *expectation) bool {
	n, id := r.n, r.id
	if id < 0 || !m.inTransaction {
		id = m.statements - 1
	}
	rows, open := m.unread[id]
	if want.more = 0 < n && n < rows; want.more {
		m.unread[id], rows = rows-n, n
	} else {
		delete(m.unread, id)
	}
	if r.tag == pull {
		want.rows = rows
	}
	return open && n != 0
}

// Each round pipelines requests, and ends with RESET. If that does not wait for their
// answers, it may turn them from any point on into one failure and IGNORED.
func testRandomRequests(t *testing.T, m *testcluster.Member) {
	p, random := connect(t, m), rand.New(rand.NewPCG(1, 2))
	for round := range 80 {
		var state model
		var sent []request
		var wanted []expectation
		for len(sent) < 12 && (len(wanted) == 0 || wanted[len(wanted)-1].tag != ignored) {
			r := anyRequest(random)
			if next, want := state.after(r); want.tag != failure || state.doomed || random.IntN(12) == 0 { // Few fail, so that rounds get far.
				r.send(p, round)
				state, sent, wanted = next, append(sent, r), append(wanted, want)
			}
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
				t.Fatalf("round %d: got %+v %v, not %+v, for the last of %+v", round, got, reply, want, sent[:i+1])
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
