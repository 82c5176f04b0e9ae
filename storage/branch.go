package storage

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage/internal/cowtree"
	"github.com/graftdb/graft/storage/internal/state"
)

// A ConflictError says that a branch cannot be merged. It matches graph.ErrConflict.
type ConflictError struct {
	// Item is what the branch read and another changed, or 0 if no one item is.
	Item Item
	what string
}

func (e *ConflictError) Error() string {
	return fmt.Sprintf("%v: another transaction changed %s; run this one again", graph.ErrConflict, e.what)
}

func (e *ConflictError) Unwrap() error { return graph.ErrConflict }

// A trail is the chain of records that a store applies. The store holds only its
// empty end, so a record is kept just as long as some branch began before it.
type trail struct {
	index   uint64
	body    []byte
	skipped bool                  // a snapshot stands for records that the store never saw
	next    atomic.Pointer[trail] // set once the other fields are
}

// publishAfter publishes g, which follows the current graph by one record or,
// with a nil body and skipped, by a snapshot. It needs the writer lock. Whoever
// takes the end of the trail and then a view finds all that the view lacks.
func (s *Store) publishAfter(body []byte, skipped bool, g *state.Graph, m *mapping) {
	last, end := s.trail.Load(), &trail{}
	last.index, last.body, last.skipped = g.Position.Index, body, skipped
	last.next.Store(end)
	s.publish(g, m)
	s.trail.Store(end)
}

// A Branch is a transaction that runs beside the store's writers, on one revision
// plus its own changes. It records what it reads, and Tx.Merge commits it if
// nobody has changed any of that since; so it is serializable, at the merge.
//
// Until it is closed it keeps its view, the ids that it has handed out, and all
// that others commit meanwhile.
type Branch struct {
	store *Store

	mu    sync.Mutex // a merge runs in the writer's goroutine
	view  *View      // nil once closed
	draft *Draft
	reads readSet
	// start is the trail from the view on; the reads hold up to checked.
	start, checked *trail
	// The latest statement began at these.
	statementAt  int
	statementIDs [2]int
}

var errBranchClosed = fmt.Errorf("%w: the transaction was rolled back; run it again", graph.ErrConflict)

// Branch starts a transaction at the newest revision. The caller must close it.
func (s *Store) Branch() (*Branch, error) {
	b := &Branch{store: s, start: s.trail.Load()}
	var err error
	if b.view, err = s.View(); err != nil {
		return nil, err
	}
	b.reads = readSet{seed: s.seed, base: b.view.g, items: map[Item]struct{}{}, ranges: map[string]*rangeReads{}}
	b.draft, b.checked = b.newDraft(b.view), b.start
	return b, nil
}

func (b *Branch) newDraft(view *View) *Draft {
	d := newDraft(view.g, b.store)
	d.reads, d.ids.outdated = &b.reads, true
	return d
}

// Close releases the branch. It may be repeated.
func (b *Branch) Close() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.view != nil {
		b.draft.ids.keepFirst([2]int{})
		b.view.Release()
		b.view, b.start, b.checked, b.reads = nil, nil, nil, readSet{}
	}
}

// Position returns the revision under the branch's own changes.
func (b *Branch) Position() Position { return b.draft.Position() }

// Size returns the bytes of the branch's changes, which MaxTransactionBytes limits.
func (b *Branch) Size() int { return len(b.draft.encoded) }

// Run runs one statement. If it fails its writes are undone, but its reads count.
// Constraints are checked at the merge.
func (b *Branch) Run(statement func(*Tx) error) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.view == nil {
		return errBranchClosed
	}
	d := b.draft
	b.reads.fresh, b.reads.freshRanges, b.checked = b.reads.fresh[:0], nil, b.start
	b.statementAt, b.statementIDs = len(d.encoded), d.ids.counts()
	tx := Tx{Reader: d.Reader, draft: d}
	err := statement(&tx)
	tx.g, tx.draft = nil, nil
	if err == nil && changesSchema(d.encoded[b.statementAt:]) {
		err = fmt.Errorf("%w: the schema cannot be changed inside such a transaction", graph.ErrInvalid)
	}
	if err != nil {
		d.rollBackTo(b.statementAt, b.statementIDs)
	}
	return err
}

// FreshReads returns the items that the latest statement was the first to read,
// or nothing if they are very many.
func (b *Branch) FreshReads() []Item {
	if len(b.reads.fresh) > maxFreshItems {
		return nil
	}
	return b.reads.fresh
}

// FreshReadsChanged returns those of FreshReads that the latest statement has changed too.
func (b *Branch) FreshReadsChanged() (items []Item) {
	unchanged := slices.Sorted(slices.Values(b.FreshReads()))
	statement := Tx{draft: b.draft, start: b.statementAt}
	for item := range statement.Touched() {
		if len(unchanged) == 0 {
			break
		} else if i, found := slices.BinarySearch(unchanged, item); found {
			items, unchanged = append(items, item), slices.Delete(unchanged, i, i+1)
		}
	}
	return items
}

// Undo takes back the latest statement and its FreshReads. It must directly
// follow Run, and nobody may have seen the result.
func (b *Branch) Undo() {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, item := range b.FreshReads() {
		delete(b.reads.items, item)
	}
	for _, rr := range b.reads.freshRanges {
		rr.ranges = rr.ranges[:len(rr.ranges)-1]
	}
	b.reads.fresh, b.reads.freshRanges = nil, nil
	b.draft.rollBackTo(b.statementAt, b.statementIDs)
}

// Validate returns a *ConflictError if a merge is already certain to. Otherwise
// it leaves the merge, which holds up other writers, less to check.
func (b *Branch) Validate() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	view, err := b.store.View()
	if err != nil {
		return err
	}
	defer view.Release()
	return b.validate(view.g)
}

// validate checks the reads against the records that now has.
func (b *Branch) validate(now *state.Graph) error {
	return b.eachRecord(&b.checked, now, func(body []byte) error { return b.reads.check(body, now) })
}

// eachRecord moves from along the records that now has and the branch lacks.
func (b *Branch) eachRecord(from **trail, now *state.Graph, visit func(body []byte) error) error {
	if b.view == nil {
		return errBranchClosed
	}
	for t := *from; t.next.Load() != nil && t.index <= now.Position.Index; t = *from {
		if t.index > b.view.Position().Index {
			if t.skipped {
				return &ConflictError{what: "the whole graph, through a snapshot"}
			}
			if err := visit(t.body); err != nil {
				return err
			}
		}
		*from = t.next.Load()
	}
	return nil
}

// Rebase moves the branch to the newest revision, if its reads hold there.
// Otherwise it returns a *ConflictError, and the branch stays where it is.
func (b *Branch) Rebase() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	view, err := b.store.View()
	if err != nil {
		return err
	}
	defer func() { view.Release() }()
	if err := b.validate(view.g); err != nil {
		return err
	}
	d := b.newDraft(view)
	if err := d.Replay(b.draft.encoded); err != nil {
		return &ConflictError{what: "an element that this one writes"}
	}
	d.ids, b.draft, b.start = b.draft.ids, d, b.checked
	b.view, view = view, b.view
	b.reads.base, b.statementAt, b.statementIDs = b.view.g, len(d.encoded), d.ids.counts()
	return nil
}

// earlier returns what the transactions before tx have done to its draft.
func (tx *Tx) earlier() []byte { return tx.draft.encoded[:tx.start] }

// Merge makes the changes of b, a branch of the same store, part of tx, or
// returns a *ConflictError. It must be all that tx does, and if it fails tx must
// too. The branch is to be closed once tx is applied or discarded.
func (tx *Tx) Merge(b *Branch) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if err := b.validate(tx.g); err != nil {
		return err
	}
	if err := b.reads.check(tx.earlier(), tx.g); err != nil {
		return err
	}
	if tx.g.FastForward(b.view.g, b.draft.g) {
		b.draft.owner = &cowtree.Owner{} // Its trees are shared from now on.
		tx.draft.encoded = codec.Append(tx.draft.encoded, b.draft.encoded)
		for c := range changesIn(b.draft.encoded) {
			tx.noteSubject(c)
		}
		return nil
	}
	for c := range changesIn(b.draft.encoded) {
		if c.Kind == graph.NodeDeleted {
			c.Key, c.Labels = tx.g.Key(uint32(c.Node)), tx.labels(uint32(c.Node)) // others may have changed them
		}
		if err := tx.apply(c); errors.Is(err, graph.ErrLimit) {
			return err
		} else if err != nil {
			return &ConflictError{what: "an element that this one writes"}
		}
	}
	return nil
}

// DefineSince is Define for a constraint that b's revision is known to satisfy.
// It checks only the elements that have changed since, so it is quick.
func (tx *Tx) DefineSince(b *Branch, d graph.Definition) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	check := func(body []byte) error { return tx.checkChanged(body, []graph.Definition{d}) }
	from := b.start
	if err := b.eachRecord(&from, tx.g, check); err != nil {
		return err
	}
	if err := check(tx.earlier()); err != nil {
		return err
	}
	return tx.define(d)
}

// Touched yields the items that tx has changed so far, some more than once.
func (tx *Tx) Touched() iter.Seq[Item] {
	return func(yield func(Item) bool) {
		var touched []itemName
		for c := range changesIn(tx.draft.encoded[tx.start:]) {
			touched = appendTouched(touched[:0], c)
			for _, n := range touched {
				if !yield(n.hash(tx.draft.ids.store.seed)) {
					return
				}
			}
		}
	}
}
