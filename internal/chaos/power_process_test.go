//go:build chaos

package chaos_test

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"testing"
	"time"

	"github.com/graftdb/graft/storage"
)

const victimVariable = "GRAFT_TEST_VICTIM_DIR"

// TestVictim is the process that the next test kills. It prints each number that
// both a Raft log and a store have acknowledged, and checkpoints all the while.
func TestVictim(t *testing.T) {
	r := &rig{T: t, dir: os.Getenv(victimVariable)}
	if r.dir == "" {
		t.Skip("runs only as a child process")
	}
	r.restart()
	bolt := r.openBolt(false)
	store, err := storage.Open(r.path("store"), storage.Options{FS: r.fs})
	r.check(err)
	go func() { // ends with the process
		for store.Checkpoint(t.Context()) == nil {
			time.Sleep(time.Millisecond)
		}
	}()
	for index := r.soundLog(bolt) + 1; ; index++ {
		r.check(bolt.StoreLog(entryAt(index)), store.Update(func(tx *storage.Tx) error {
			_, err := tx.CreateNode(strconv.FormatUint(index, 10))
			return err
		}))
		_, err := fmt.Println(index)
		r.check(err)
	}
}

// runVictim sends SIGKILL after so many commits, and returns all it acknowledged.
func (r *rig) runVictim(commits int) (acknowledged []uint64) {
	victim := exec.CommandContext(r.Context(), os.Args[0], "-test.run=^TestVictim$")
	victim.Env, victim.Stderr = append(os.Environ(), victimVariable+"="+r.dir), os.Stderr
	out, err := victim.StdoutPipe()
	r.check(err, victim.Start())
	for lines := bufio.NewScanner(out); lines.Scan(); {
		index, err := strconv.ParseUint(lines.Text(), 10, 64)
		if err != nil {
			r.Error("the victim says:", lines.Text())
		} else if acknowledged = append(acknowledged, index); len(acknowledged) == commits {
			r.check(victim.Process.Kill())
		}
	}
	if err := victim.Wait(); len(acknowledged) < commits {
		r.Fatalf("the victim ended early: %v", err)
	}
	return acknowledged
}

func TestKilledProcessKeepsEveryAcknowledgedCommit(t *testing.T) {
	r, cutsWithLoss := newRig(t), 0
	var acknowledged []uint64
	for seed := range 40 {
		for range 1 + seed%2 { // every other cut follows two kills
			acknowledged = append(acknowledged, r.runVictim(1+seed*7%23)...)
		}
		lost := r.cut(uint64(seed))
		if lost != "nothing" {
			cutsWithLoss++
		}
		store, err := storage.Open(r.path("store"), storage.Options{FS: r.fs})
		if err != nil {
			t.Fatalf("seed %d lost %s: %v", seed, lost, err)
		}
		view, err := store.View()
		r.check(err)
		for _, index := range acknowledged {
			if _, ok := view.Lookup(strconv.FormatUint(index, 10)); !ok {
				t.Errorf("seed %d lost %s, and commit %d with it", seed, lost, index)
			}
		}
		view.Release()
		bolt := r.openBolt(false)
		if last, want := r.soundLog(bolt), acknowledged[len(acknowledged)-1]; last < want {
			t.Errorf("seed %d lost %s: the log ends at %d, not %d", seed, lost, last, want)
		}
		r.check(bolt.Close(), store.Close())
	}
	if t.Logf("%d cuts lost something", cutsWithLoss); cutsWithLoss == 0 {
		t.Error("no cut met unsynced data")
	}
}
