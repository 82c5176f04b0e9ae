package cowtree

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

type entry struct{ key, payload int }

func (a entry) Compare(b entry) int { return cmp.Compare(a.key, b.key) }

func (a entry) Rank() uint64 { return uint64(a.key+1<<30) / 4 }

// A twin is a tree beside the sorted slice that it should equal.
type twin struct {
	tree   Tree[entry]
	sorted []entry
}

func (w *twin) set(owner *Owner, e entry) {
	w.tree.Set(owner, e)
	if i, found := slices.BinarySearchFunc(w.sorted, e, entry.Compare); found {
		w.sorted[i] = e
	} else {
		w.sorted = slices.Insert(w.sorted, i, e)
	}
}

func (w *twin) delete(t *testing.T, owner *Owner, e entry) {
	i, found := slices.BinarySearchFunc(w.sorted, e, entry.Compare)
	if found {
		w.sorted = slices.Delete(w.sorted, i, i+1)
	}
	if w.tree.Delete(owner, e) != found {
		t.Fatalf("Delete(%d) did not return %t", e.key, found)
	}
}

func (w *twin) compare(t *testing.T, keys int) {
	if got := slices.Collect(w.tree.From(entry{key: -1})); !slices.Equal(got, w.sorted) || w.tree.Len() != len(got) {
		t.Fatalf("the tree has %d items, %v; want %v", w.tree.Len(), got, w.sorted)
	}
	startsAt := func(run []entry, i int) bool {
		rest := w.sorted[i:]
		return len(run) <= len(rest) && len(run) >= min(1, len(rest)) && slices.Equal(run, rest[:len(run)])
	}
	for key := -1; key <= keys; key++ {
		e := entry{key: key}
		i, found := slices.BinarySearchFunc(w.sorted, e, entry.Compare)
		above, _ := slices.BinarySearchFunc(w.sorted, entry{key: key + 1}, entry.Compare)
		if got, ok := w.tree.Get(e); ok != found || (found && got != w.sorted[i]) || !startsAt(w.tree.Seek(e), i) || !startsAt(w.tree.After(e), above) {
			t.Fatalf("at key %d: Get %v, %t; Seek %v; After %v", key, got, ok, w.tree.Seek(e), w.tree.After(e))
		}
		if run := w.tree.Before(e); len(run) > i || len(run) < min(1, i) || !slices.Equal(run, w.sorted[i-len(run):i]) {
			t.Fatalf("at key %d: Before %v", key, run)
		}
	}
}

func height(tree *Tree[entry]) (levels int) {
	for n := tree.root; n != nil; n = append(slices.Clip(n.children), nil)[0] {
		levels++
	}
	return levels
}

func TestTreeAndItsSnapshotsMatchSortedSlices(t *testing.T) {
	const keys = 3000
	random := rand.New(rand.NewPCG(1, 2))
	orders := map[string]func(int) int{
		"ascending":  func(i int) int { return i },
		"descending": func(i int) int { return keys - 1 - i },
		"scattered":  func(i int) int { return i * 1237 % keys },
	}
	for _, filling := range []string{"ascending", "descending", "scattered"} {
		for _, emptying := range []string{"ascending", "descending", "scattered"} {
			var w twin
			var snapshots []twin
			owner := &Owner{}
			phase := func(change func(i int)) {
				for i := range keys {
					if change(i); random.IntN(1500) == 0 || i == keys-1 {
						snapshots, owner = append(snapshots, twin{w.tree, slices.Clone(w.sorted)}), &Owner{}
					}
				}
			}
			phase(func(i int) { w.set(owner, entry{orders[filling](i), i}) })
			if levels := height(&w.tree); levels != 3 {
				t.Errorf("%s keys make %d levels, want 3", filling, levels)
			}
			phase(func(i int) {
				if w.delete(t, owner, entry{key: orders[emptying](i)}); i%7 == 0 {
					w.set(owner, entry{random.IntN(keys), -i})
				}
			})
			phase(func(i int) { w.delete(t, owner, entry{key: orders[filling](i)}) })
			if w.tree.root != nil {
				t.Error("an emptied tree keeps a node")
			}
			for _, snapshot := range snapshots {
				snapshot.compare(t, keys)
			}
		}
	}
}

func TestBranchesOfOneTreeAreIndependent(t *testing.T) {
	var trunk twin
	owner := &Owner{}
	for key := range 200 {
		trunk.set(owner, entry{key: 3 * key})
	}
	branches := []twin{{trunk.tree, slices.Clone(trunk.sorted)}, {trunk.tree, slices.Clone(trunk.sorted)}}
	for i := range branches {
		owner = &Owner{}
		for key := range 201 {
			branches[i].set(owner, entry{key: 3*key + 1 + i})
		}
	}
	for _, w := range append(branches, trunk) {
		w.compare(t, 610)
	}
}
