package txn

import (
	"context"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/graftdb/graft/storage"
)

const item = storage.Item(7)

func newTestReservations() *reservations {
	return newReservations(func(storage.Item) time.Duration { return time.Second })
}

func begun(t *turn) bool {
	select {
	case <-t.begun:
		return true
	default:
		return false
	}
}

func TestHeldBackWritersGoTogetherBetweenTransactions(t *testing.T) {
	r, waiting := newTestReservations(), map[string]*turn{}
	enter := func(names ...string) {
		for _, name := range names {
			waiting[name] = r.enter(item, strings.HasPrefix(name, "write"))
		}
	}
	// wantNext checks whose turn it is, lets others arrive, and ends the turn.
	wantNext := func(want string, arriving ...string) {
		t.Helper()
		var running []string
		for name, turn := range waiting {
			if begun(turn) {
				running = append(running, name)
			}
		}
		if slices.Sort(running); strings.Join(running, " ") != want {
			t.Fatalf("it is the turn of %q, want %q", running, want)
		}
		enter(arriving...)
		for _, name := range running {
			r.leave(waiting[name])
			delete(waiting, name)
		}
	}
	enter("txn1", "txn2", "write1", "txn3", "write2")
	wantNext("txn1")
	wantNext("write1 write2", "write3")
	wantNext("txn2", "write4")
	wantNext("write3 write4")
	wantNext("txn3")
	if r.queued.Load() != 0 || r.enter(item, true) != nil {
		t.Fatal("a writer must wait, though no transaction is left")
	}
}

func TestTurnEndsWhenItsTimeIsUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, start := newTestReservations(), time.Now()
		stalled := r.await(t.Context(), item, false)
		impatient, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		if r.await(impatient, item, false) != nil {
			t.Fatal("two have the turn")
		}
		next := r.await(t.Context(), item, false)
		if waited := time.Since(start); waited != time.Second {
			t.Fatalf("the next turn began after %s", waited)
		}
		if r.leave(stalled); begun(r.enter(item, false)) {
			t.Fatal("leaving a turn that was over ended the next one")
		}
		r.leave(next)
	})
}

func TestItemsCoolDownAndFewAreRemembered(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newTestReservations()
		for other := range storage.Item(2 * maxHotItems) {
			r.heat(100 + other)
		}
		r.heat(item)
		if hot := r.hotAmong([]storage.Item{1, item}); !slices.Equal(hot, []storage.Item{item}) || len(r.hot) != maxHotItems {
			t.Fatalf("hot: %v, of %d", hot, len(r.hot))
		}
		if time.Sleep(hotFor); len(r.hotAmong([]storage.Item{item})) > 0 {
			t.Fatal("it is still hot")
		}
	})
}
