package crashfs

import (
	"io/fs"
	"maps"
	"slices"
	"time"
)

// A node is a file or a directory, both as it reads and as it was last synced.
type node struct {
	// Bytes are never overwritten, so that copies of a disk can share them.
	data, syncedData []byte
	holder           *lock
	cache            pageCache

	entries, syncedEntries map[string]*node // nil in a file
	pending                []entryChange    // leads from syncedEntries to entries
}

// An entryChange reaches the disk whole or not at all. A creation has no from,
// and a removal no to.
type entryChange struct {
	from, to string
	node     *node
}

func (c entryChange) applyTo(entries map[string]*node) {
	delete(entries, c.from)
	if c.to != "" {
		entries[c.to] = c.node
	}
}

func newDir() *node { return &node{entries: map[string]*node{}, syncedEntries: map[string]*node{}} }

func (n *node) isDir() bool { return n.entries != nil }

func (n *node) names() []string { return slices.Sorted(maps.Keys(n.entries)) }

func (n *node) change(c entryChange) {
	c.applyTo(n.entries)
	n.pending = append(n.pending, c)
}

func (n *node) removeTree(name string) {
	if child := n.entries[name]; child != nil {
		for _, inner := range child.names() {
			child.removeTree(inner)
		}
		n.change(entryChange{from: name})
	}
}

func (n *node) collect(path string, contents map[string]string) {
	if n.isDir() {
		path += "/"
	}
	contents[path] = string(n.data)
	for name, child := range n.entries {
		child.collect(path+name, contents)
	}
}

func (n *node) info(name string) fs.FileInfo { return info{name, int64(len(n.data)), n.isDir()} }

type info struct {
	name string
	size int64
	dir  bool
}

func (i info) Name() string     { return i.name }
func (i info) Size() int64      { return i.size }
func (i info) IsDir() bool      { return i.dir }
func (info) ModTime() time.Time { return time.Time{} }
func (info) Sys() any           { return nil }

func (i info) Mode() fs.FileMode {
	if i.dir {
		return fs.ModeDir | 0o700
	}
	return 0o600
}
