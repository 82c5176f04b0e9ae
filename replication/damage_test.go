package replication

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/replication/internal/raftlog"
	"github.com/graftdb/graft/storage"
)

func everyKindOfValue() []graph.Value {
	return []graph.Value{
		graph.Bool(true), graph.Int(-7), graph.Float(1.5), graph.String("text"), graph.Bytes([]byte{0, 255}),
		graph.List(graph.Int(1), graph.String("a")), graph.Map(map[string]graph.Value{"k": graph.Float(2)}),
		graph.Date{Days: 9}.Value(), graph.LocalTime{Nanos: 5}.Value(), graph.Time{Nanos: 5, Offset: 3600}.Value(),
		graph.LocalDateTime{Seconds: 8}.Value(), graph.DateTime{Seconds: 8, Offset: 3600, Zone: "Europe/Oslo"}.Value(),
		graph.Duration{Months: 1, Nanos: 2}.Value(), graph.Point{SRID: 7203, X: 1, Y: 2}.Value(),
	}
}

// addUser adds a node with every kind of value, and parallel edges to the first.
func addUser(tx *storage.Tx) error {
	rank := tx.Count(graph.Label("User"))
	node := must(tx.CreateNode(fmt.Sprint("user", rank)))
	first, _ := tx.Lookup("user0")
	err := errors.Join(tx.AddLabel(node, "User"), tx.SetNodeProperty(node, "rank", graph.Int(int64(-rank))))
	for i, value := range everyKindOfValue() {
		err = errors.Join(err, tx.SetNodeProperty(node, fmt.Sprint("p", i), value))
	}
	for i := range int64(2) {
		err = errors.Join(err, tx.SetEdgeProperty(must(tx.CreateEdge(node, "KNOWS", first)), "n", graph.Int(i)))
	}
	if rank == 0 {
		err = errors.Join(err, tx.Define(graph.Definition{Name: "rank", Kind: graph.Index, Scope: graph.Label("User"), Properties: []string{"rank"}}))
	}
	return err
}

// A sweep restarts one member on damaged copies of its directory.
type sweep struct {
	*cluster
	victim   *member
	original string
	answers  map[uint64]string // by revision
	last     uint64
	repairs  atomic.Int64
}

// Write counts the victim's reports of repairs.
func (s *sweep) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte("storage: problem=")) {
		s.repairs.Add(1)
	}
	return len(line), nil
}

// answer is all that a stale read of m shows, through the index too.
func (s *sweep) answer(m *member) (revision uint64, answer string) {
	view := must(m.ReadStale())
	defer view.Release()
	ranked := must(view.Find(s.t.Context(), graph.Criteria{Scope: graph.Label("User"), Properties: []string{"rank"}}))
	return view.Position().Revision, fmt.Sprintf("%x %v", must(view.Hash(s.t.Context())), slices.Collect(ranked))
}

func (s *sweep) await(m *member) (answer string) {
	testkit.Eventually(s.t, func() error {
		var revision uint64
		if revision, answer = s.answer(m); revision != s.last && m.Err() == nil {
			return fmt.Errorf("%s is at revision %d, not %d", m.config.ID, revision, s.last)
		}
		return nil
	})
	return answer
}

func (s *sweep) grow(revisions int) {
	for range revisions {
		outcome, err := s.commit(Write{ID: s.newRequest(), Run: addUser, Answer: func(error) []byte { return nil }})
		if check(s.t, err); outcome.Revision != s.last+1 {
			s.t.Fatalf("revision %d after %d", outcome.Revision, s.last)
		}
		s.last++
		s.answers[s.last] = s.await(s.leader())
	}
}

// newSweep leaves the victim with two snapshots and a WAL tail, one revision behind.
func newSweep(t *testing.T) *sweep {
	s := &sweep{answers: map[uint64]string{}, cluster: startCluster(t, func(c *Config) { c.Logger = nil })}
	s.victim = s.follower()
	for round := range 3 {
		s.grow(2)
		if s.await(s.victim); round < 2 {
			s.checkpoint(s.victim)
		}
	}
	s.stop(s.victim)
	s.grow(1)
	s.original, s.victim.config.Dir = s.victim.config.Dir, filepath.Join(t.TempDir(), "copy")
	s.victim.config.Logger = hclog.New(&hclog.LoggerOptions{Output: s, Level: hclog.Warn})
	t.Cleanup(func() { s.stop(s.victim) }) // before its directory is removed
	return s
}

func (s *sweep) try(name string, offset int, mask byte) (outcome string) {
	t, m := s.t, s.victim
	check(t, errors.Join(os.RemoveAll(m.config.Dir), os.CopyFS(m.config.Dir, os.DirFS(s.original))))
	path, flip := filepath.Join(m.config.Dir, name), fmt.Sprintf("%s, offset %d, mask %#x", name, offset, mask)
	data := must(os.ReadFile(path))
	data[offset] ^= mask
	check(t, os.WriteFile(path, data, 0o600))

	s.repairs.Store(0)
	s.isolate(m)
	if err := s.start(m); err != nil {
		if !errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), path) {
			t.Errorf("%s: not a refusal that names the file: %v", flip, err)
		}
		return "refused"
	}
	defer s.stop(m)
	if revision, answer := s.answer(m); answer != s.answers[revision] {
		t.Errorf("%s: revision %d reads %s, want %s", flip, revision, answer, s.answers[revision])
	}
	s.isolate(nil)
	if answer := s.await(m); answer != s.answers[s.last] {
		t.Errorf("%s: after catching up it reads %s, want %s (%v)", flip, answer, s.answers[s.last], m.Err())
	}
	if s.repairs.Load() > 0 {
		return "repaired"
	}
	return "no effect"
}

// offsetsToFlip picks from the bytes that are not zero, as most of raft.db is
// unused. A wide sweep adds the headers and trailers, and bbolt's meta pages.
func offsetsToFlip(data []byte, wide bool, random *rand.Rand) (offsets []int) {
	var filled []int
	for offset, value := range data {
		inPage, fromEnd := offset%os.Getpagesize(), len(data)-offset
		if value != 0 || fromEnd == 1 {
			filled = append(filled, offset)
		}
		if wide && ((offset < 32 && offset%4 == 0) || fromEnd == 1 || fromEnd == 5 || (inPage < 80 && inPage%8 == 0 && value != 0)) {
			offsets = append(offsets, offset)
		}
	}
	samples := 2
	if wide {
		samples = 8
	}
	for range min(samples, len(filled)) {
		offsets = append(offsets, filled[random.IntN(len(filled))])
	}
	return offsets
}

// Set GRAFT_DAMAGE_SWEEP to "wide" for more flips in each file.
func TestFlippedByteIsHarmlessRepairedOrRefused(t *testing.T) {
	t.Parallel()
	s, random, total := newSweep(t), rand.New(rand.NewPCG(4, 4)), map[string]int{}
	var names []string
	check(t, fs.WalkDir(os.DirFS(s.original), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, filepath.FromSlash(name))
		}
		return err
	}))
	for ending, want := range map[string]int{"manifest.json": 2, ".idx": 1, ".wal": 1, "stamp": 1, raftFile: 1} {
		if got := strings.Count(strings.Join(names, "\n")+"\n", ending+"\n"); got < want {
			t.Fatalf("%d files end in %s, want %d: %q", got, ending, want, names)
		}
	}
	manifests := must(fs.Glob(os.DirFS(s.original), "snapshots/*/manifest.json"))
	wide, newestManifest := os.Getenv("GRAFT_DAMAGE_SWEEP") == "wide", filepath.FromSlash(slices.Max(manifests))
	for _, name := range names {
		data, tally := must(os.ReadFile(filepath.Join(s.original, name))), map[string]int{}
		offsets := offsetsToFlip(data, wide, random)
		if wide && name == newestManifest { // which has no checksum of its own
			offsets = nil
			for offset := range data {
				offsets = append(offsets, offset)
			}
		}
		for _, offset := range offsets {
			outcome := s.try(name, offset, 1<<random.IntN(8))
			tally[outcome]++
			total[outcome]++
		}
		t.Logf("%s, %d bytes: %v", name, len(data), tally)
	}
	if t.Logf("%d files: %v", len(names), total); len(total) != 3 {
		t.Error("the sweep missed an outcome")
	}
}

func TestEntryDamagedWhileRunningStopsTheMember(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	c.increment(1)
	c.wantEverywhere(1)
	m := c.follower()
	c.stop(m) // which empties the cache
	c.isolate(m)
	check(t, c.start(m))
	path := filepath.Join(m.config.Dir, raftFile)
	file, data := must(os.OpenFile(path, os.O_WRONLY, 0)), must(os.ReadFile(path))
	_, err := file.WriteAt(bytes.ReplaceAll(data, []byte("counter"), []byte("bounter")), 0)
	check(t, errors.Join(err, file.Close()))
	for index := range m.store.Position().Index {
		_ = m.group.Load().log.GetLog(index+1, &raft.Log{})
	}
	if err := m.Err(); !errors.Is(err, raftlog.ErrDamaged) || !strings.Contains(err.Error(), path) {
		t.Errorf("the member's error is %v", err)
	}
	check(t, m.Close())
	m.Node = nil
}
