//go:build unix

package nemesis

import (
	"slices"
	"time"

	"github.com/graftdb/graft/jepsen-lite/internal/cluster"
	"github.com/graftdb/graft/jepsen-lite/internal/network"
)

func networkFaults() []Fault {
	return []Fault{
		{Name: "isolate-leader", About: "the leader reaches no other member", lane: networkLane, inject: func(t *turn) error {
			return t.split(t.leaderFirst(), 1)
		}},
		{Name: "minority", About: "a split, with the leader on the smaller side", lane: networkLane, inject: func(t *turn) error {
			return t.split(t.leaderFirst(), t.majority()-1)
		}},
		{Name: "majority", About: "a split, with the leader on the larger side", lane: networkLane, inject: func(t *turn) error {
			return t.split(t.leaderFirst(), t.majority())
		}},
		{Name: "bridge", About: "two halves that only one member joins", lane: networkLane, inject: (*turn).bridge},
		{Name: "ring", About: "each member reaches only its neighbours; of three, each dials only the next", lane: networkLane, inject: (*turn).ring},
		{Name: "one-way", About: "bytes or connections go only to, or only from, one member", lane: networkLane, inject: (*turn).oneWay},
		{Name: "delay", About: "every link is up to 150 ms slower each way", lane: networkLane, inject: (*turn).delay},
		{Name: "cut", About: "connections, clients' too, are reset in the middle of replies", lane: networkLane, inject: (*turn).cut},
	}
}

// shape gives each link between members its conditions for a while. Afterwards
// what was held back either arrives late or is lost.
func (t *turn) shape(conditions func(from, to *cluster.Member) (requests, replies network.Condition)) error {
	t.EachLink(func(from, to *cluster.Member, link *network.Link) { link.Set(conditions(from, to)) })
	t.hold()
	lost := t.coin()
	t.EachLink(func(from, to *cluster.Member, link *network.Link) {
		if requests, replies := conditions(from, to); lost && (requests.Blocked || replies.Blocked) {
			link.Reset()
		}
		link.Set(network.Condition{}, network.Condition{})
	})
	return nil
}

// block stops the bytes from one member to another, whichever of them dialled.
func (t *turn) block(blocked func(from, to *cluster.Member) bool) error {
	return t.shape(func(from, to *cluster.Member) (requests, replies network.Condition) {
		return network.Condition{Blocked: blocked(from, to)}, network.Condition{Blocked: blocked(to, from)}
	})
}

// blockDials stops the connections that one member makes to another.
func (t *turn) blockDials(blocked func(from, to *cluster.Member) bool) error {
	return t.shape(func(from, to *cluster.Member) (requests, replies network.Condition) {
		return network.Condition{Blocked: blocked(from, to)}, network.Condition{Blocked: blocked(from, to)}
	})
}

func (t *turn) split(all members, size int) error {
	side := all[:size]
	t.begin("%v | %v", side, all[size:])
	return t.block(func(from, to *cluster.Member) bool { return side.has(from) != side.has(to) })
}

func (t *turn) bridge() error {
	all := t.shuffled()
	left, middle, right := all[:len(all)/2], all[len(all)/2], all[len(all)/2+1:]
	t.begin("%v - %s - %v", left, middle.ID, right)
	return t.block(func(from, to *cluster.Member) bool {
		return from != middle && to != middle && left.has(from) != left.has(to)
	})
}

func (t *turn) ring() error {
	all := t.shuffled()
	follows := func(a, b *cluster.Member) bool { return all[(slices.Index(all, a)+1)%len(all)] == b }
	t.begin("%v, and round", all)
	if len(all) == 3 {
		return t.blockDials(func(from, to *cluster.Member) bool { return !follows(from, to) })
	}
	return t.block(func(from, to *cluster.Member) bool { return !follows(from, to) && !follows(to, from) })
}

func (t *turn) oneWay() error {
	m, what, block := t.shuffled()[0], "bytes", t.block
	if t.coin() {
		what, block = "connections", t.blockDials
	}
	if t.coin() {
		t.begin("no %s from %s", what, m.ID)
		return block(func(from, _ *cluster.Member) bool { return from == m })
	}
	t.begin("no %s to %s", what, m.ID)
	return block(func(_, to *cluster.Member) bool { return to == m })
}

func (t *turn) delay() error {
	most := t.between(10*time.Millisecond, 150*time.Millisecond)
	t.begin("up to %v", most.Round(time.Millisecond))
	return t.shape(func(_, _ *cluster.Member) (requests, replies network.Condition) {
		return network.Condition{Delay: t.between(0, most)}, network.Condition{Delay: t.between(0, most)}
	})
}

func (t *turn) cut() error {
	cutting := network.Condition{Cut: 0.01 + t.rand.Float64()/10}
	t.begin("%.0f%% of replies", 100*cutting.Cut)
	for _, m := range t.Members {
		m.ClientLink.Set(network.Condition{}, cutting)
		defer m.ClientLink.Set(network.Condition{}, network.Condition{})
	}
	return t.shape(func(_, _ *cluster.Member) (requests, replies network.Condition) {
		return network.Condition{}, network.Condition{Cut: cutting.Cut / 10}
	})
}
