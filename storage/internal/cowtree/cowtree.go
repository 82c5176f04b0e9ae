// Package cowtree is a copy-on-write B+ tree. Copying a Tree value takes a
// snapshot in constant time; snapshots are read without locks or allocation.
//
// An Owner changes in place the nodes that it made, so it must not be used again once
// its tree is shared.
package cowtree

import (
	"encoding/binary"
	"iter"
	"math/bits"
	"slices"
)

const maxItems = 32

// An Item is an element of a tree. Compare looks only at its key; whatever else
// it holds is payload. An item with a lower Rank must compare as lower. Ranks settle
// most of a search, with no call and few cache misses.
type Item[T any] interface {
	Compare(T) int
	Rank() uint64
}

// RankOf returns a Rank for items that are ordered by a string.
func RankOf(key string) uint64 {
	var first [8]byte
	copy(first[:], key)
	return binary.BigEndian.Uint64(first[:])
}

// An Owner may change in place the nodes that it made, and copies any other.
// Whoever shares a Tree must therefore stop using the Owner that built it.
type Owner struct{ _ byte }

// A Tree is an ordered set. The zero Tree is empty.
type Tree[T Item[T]] struct {
	root *node[T]
	size int
}

// In an inner node, items[i] is above all of children[i] and not above any of
// children[i+1]. No node is empty. Nodes are not merged when they shrink: a
// tree holds no more of them than it did at its largest.
type node[T Item[T]] struct {
	owner    *Owner
	items    []T
	children []*node[T]
	ranks    [maxItems + 1]uint64 // of the items
}

// Len returns the number of items.
func (t *Tree[T]) Len() int { return t.size }

// search counts the items below key, and reports whether key itself follows.
func (n *node[T]) search(key T, rank uint64) (int, bool) {
	low, high := n.ranked(rank)
	for low < high {
		middle := int(uint(low+high) >> 1)
		switch order := n.items[middle].Compare(key); {
		case order < 0:
			low = middle + 1
		case order > 0:
			high = middle
		default:
			return middle, true
		}
	}
	return low, false
}

// ranked returns the range of the items that have a rank.
func (n *node[T]) ranked(rank uint64) (low, high int) {
	ranks := n.ranks[:len(n.items)]
	for left := len(ranks); left > 0; left /= 2 {
		_, below := bits.Sub64(ranks[low+left/2], rank, 0) // A branch would mostly be mispredicted.
		low += (left - left/2) & -int(below)
	}
	for high = low; high < len(ranks) && ranks[high] == rank; {
		high++
	}
	return low, high
}

func (n *node[T]) childFor(key T, rank uint64) int {
	if last := len(n.items); last == 0 || n.ranks[last-1] < rank { // New slots come last, and are read most.
		return last
	}
	i, found := n.search(key, rank)
	if found {
		i++
	}
	return i
}

// Get returns the item that has key's key.
func (t *Tree[T]) Get(key T) (item T, ok bool) {
	n := t.root
	if n == nil {
		return item, false
	}
	rank := key.Rank()
	for n.children != nil {
		n = n.children[n.childFor(key, rank)]
	}
	if i, found := n.search(key, rank); found {
		return n.items[i], true
	}
	return item, false
}

// Seek returns a run of consecutive items that starts with the first not below
// key, or nothing if there is none. The run belongs to the tree.
func (t *Tree[T]) Seek(key T) []T { return t.seek(key, false) }

// After is Seek for the first item above key.
func (t *Tree[T]) After(key T) []T { return t.seek(key, true) }

func (t *Tree[T]) seek(key T, skipEqual bool) []T {
	n := t.root
	if n == nil {
		return nil
	}
	var next *node[T]
	rank := key.Rank()
	for n.children != nil {
		i := n.childFor(key, rank)
		if i+1 < len(n.children) {
			next = n.children[i+1]
		}
		n = n.children[i]
	}
	i, found := n.search(key, rank)
	if found && skipEqual {
		i++
	}
	if i < len(n.items) || next == nil {
		return n.items[i:]
	}
	for next.children != nil {
		next = next.children[0]
	}
	return next.items
}

// Before returns a run of consecutive items that ends with the last below key,
// or nothing if there is none. The run belongs to the tree.
func (t *Tree[T]) Before(key T) []T {
	n := t.root
	if n == nil {
		return nil
	}
	var previous *node[T]
	rank := key.Rank()
	for n.children != nil {
		i := n.childFor(key, rank)
		if i > 0 {
			previous = n.children[i-1]
		}
		n = n.children[i]
	}
	if i, _ := n.search(key, rank); i > 0 || previous == nil {
		return n.items[:i]
	}
	for previous.children != nil {
		previous = previous.children[len(previous.children)-1]
	}
	return previous.items
}

// From yields the items not below key, in order. The tree must not change meanwhile.
func (t *Tree[T]) From(key T) iter.Seq[T] {
	return func(yield func(T) bool) {
		for run := t.Seek(key); len(run) > 0; run = t.After(run[len(run)-1]) {
			for _, item := range run {
				if !yield(item) {
					return
				}
			}
		}
	}
}

func (n *node[T]) ownedBy(owner *Owner) *node[T] {
	if n.owner == owner {
		return n
	}
	items := append(make([]T, 0, len(n.items)+1), n.items...)
	return &node[T]{owner: owner, items: items, children: slices.Clone(n.children), ranks: n.ranks}
}

// Set adds item, replacing any with the same key. It returns that, or the zero T.
func (t *Tree[T]) Set(owner *Owner, item T) (old T) {
	if t.root == nil {
		t.root = &node[T]{owner: owner}
	}
	t.root = t.root.ownedBy(owner)
	if t.root.set(item, &old, true) {
		t.size++
	}
	if len(t.root.items) > maxItems {
		t.root = &node[T]{owner: owner, children: []*node[T]{t.root}}
		t.root.splitChild(0, item, true)
	}
	return old
}

// set may leave n, which must be owned, one item too large.
func (n *node[T]) set(item T, old *T, rightmost bool) (added bool) {
	i, found, rank := len(n.items), false, item.Rank()
	if i > 0 && n.ranks[i-1] >= rank { // New slots come in order, and need no search.
		i, found = n.search(item, rank)
	}
	if n.children == nil {
		if found {
			*old, n.items[i] = n.items[i], item
		} else {
			n.insertItem(i, item)
		}
		return !found
	}
	if found {
		i++
	}
	rightmost = rightmost && i == len(n.items)
	child := n.children[i].ownedBy(n.owner)
	n.children[i] = child
	added = child.set(item, old, rightmost)
	if len(child.items) > maxItems {
		n.splitChild(i, item, rightmost)
	}
	return added
}

func (n *node[T]) insertItem(i int, item T) {
	if len(n.items) == cap(n.items) {
		n.items = append(make([]T, 0, min(2*len(n.items)+4, maxItems+1)), n.items...)
	}
	n.items = slices.Insert(n.items, i, item)
	copy(n.ranks[i+1:len(n.items)], n.ranks[i:])
	n.ranks[i] = item.Rank()
}

func (n *node[T]) deleteItem(i int) {
	n.items = slices.Delete(n.items, i, i+1)
	copy(n.ranks[i:], n.ranks[i+1:])
}

func (n *node[T]) splitChild(i int, latest T, rightmost bool) {
	left := n.children[i]
	at, room := len(left.items)/2, 0
	if last := len(left.items) - 1; rightmost && left.items[last].Compare(latest) <= 0 {
		at, room = last, maxItems+1 // items that arrive in order leave full nodes behind, and soon fill the next
	}
	separator := left.items[at]
	right := &node[T]{owner: n.owner}
	if left.children == nil {
		right.items = append(make([]T, 0, room), left.items[at:]...)
	} else {
		right.items = slices.Clone(left.items[at+1:])
		right.children = slices.Clone(left.children[at+1:])
		left.children = slices.Delete(left.children, at+1, len(left.children))
	}
	copy(right.ranks[:], left.ranks[len(left.items)-len(right.items):])
	left.items = slices.Delete(left.items, at, len(left.items))
	n.insertItem(i, separator)
	n.children = slices.Insert(n.children, i+1, right)
}

// Delete removes the item that has key's key, and reports whether there was one.
func (t *Tree[T]) Delete(owner *Owner, key T) bool {
	if _, ok := t.Get(key); !ok {
		return false
	}
	t.size--
	t.root = t.root.without(owner, key)
	for t.root != nil && len(t.root.children) == 1 {
		t.root = t.root.children[0]
	}
	return true
}

// without returns nil if key was all that n held.
func (n *node[T]) without(owner *Owner, key T) *node[T] {
	if n.children == nil {
		if len(n.items) == 1 {
			return nil
		}
		n = n.ownedBy(owner)
		i, _ := n.search(key, key.Rank())
		n.deleteItem(i)
		return n
	}
	i := n.childFor(key, key.Rank())
	child := n.children[i].without(owner, key)
	if child == nil && len(n.children) == 1 {
		return nil
	}
	n = n.ownedBy(owner)
	if n.children[i] = child; child == nil {
		n.children = slices.Delete(n.children, i, i+1)
		n.deleteItem(max(i-1, 0))
	}
	return n
}
