package crashfs

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"slices"
)

// A Loss says what a power cut does to that which was not synced.
type Loss string

// The ways to lose it.
const (
	// ForgetAll keeps none of it.
	ForgetAll Loss = "forgetting all"
	// ForgetData keeps the changes to directories, and none to contents.
	ForgetData Loss = "forgetting data"
	// Tear keeps any subset of the changes to each directory, and any length of
	// what was written to each file, possibly with a run of zeros in it.
	Tear Loss = "tearing"
)

// AfterPowerCut returns a new disk with what d could hold if the power went now.
// The files of d do not change, so one run can be cut at many points.
func (d *FS) AfterPowerCut(loss Loss) *FS {
	d.mu.Lock()
	defer d.mu.Unlock()
	after := New(d.random.Uint64())
	after.root = d.root.survivor(loss, after.random)
	return after
}

func (n *node) survivor(loss Loss, random *rand.Rand) *node {
	if !n.isDir() {
		data := n.syncedData
		if loss == Tear {
			data = n.torn(random)
		}
		return &node{data: slices.Clip(data), syncedData: slices.Clip(data), cache: pageCache{clean: len(data)}}
	}
	dir := &node{entries: maps.Clone(n.syncedEntries)}
	for _, c := range n.pending {
		if loss == ForgetData || loss == Tear && random.IntN(2) == 0 {
			c.applyTo(dir.entries)
		}
	}
	for _, name := range dir.names() { // in order, since each draws random numbers
		dir.entries[name] = dir.entries[name].survivor(loss, random)
	}
	dir.syncedEntries = maps.Clone(dir.entries)
	return dir
}

func (n *node) torn(random *rand.Rand) []byte {
	written := n.writable()
	if bytes.Equal(written, n.syncedData) || random.IntN(4) == 0 {
		return n.syncedData
	}
	safe := 0
	for safe < min(len(written), len(n.syncedData)) && written[safe] == n.syncedData[safe] {
		safe++
	}
	between := func(low, high int) int { return low + random.IntN(high-low+1) }
	size := len(written)
	if random.IntN(2) == 0 {
		size = between(safe, size)
	}
	data := resized(written, size)
	if random.IntN(2) == 0 {
		start := between(safe, size)
		clear(data[start:between(start, size)])
	}
	return data
}

// AfterKill returns a new disk as the next process would find d if this one died
// now: no lock is held, and what was not synced is there, but still not synced.
func (d *FS) AfterKill() *FS {
	d.mu.Lock()
	defer d.mu.Unlock()
	after := New(d.random.Uint64())
	after.root = copies{}.of(d.root)
	return after
}

// copies keeps a node that is reached in several ways one node.
type copies map[*node]*node

func (c copies) of(n *node) *node {
	if n == nil || c[n] != nil {
		return c[n]
	}
	twin := &node{
		data: slices.Clip(n.data), syncedData: n.syncedData, cache: n.cache,
		entries: c.ofEntries(n.entries), syncedEntries: c.ofEntries(n.syncedEntries),
	}
	c[n] = twin
	for _, change := range n.pending {
		twin.pending = append(twin.pending, entryChange{change.from, change.to, c.of(change.node)})
	}
	return twin
}

func (c copies) ofEntries(entries map[string]*node) map[string]*node {
	twins := maps.Clone(entries)
	for name, child := range entries {
		twins[name] = c.of(child)
	}
	return twins
}
