package storage

import (
	"encoding/binary"
	"time"

	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage/internal/cowtree"
	"github.com/graftdb/graft/storage/internal/state"
)

// A Draft is a private successor of a view. What is done to it is seen through
// it alone, and is recorded so that Replay can do the same to another draft of
// the same revision. It is for one goroutine, and dies with its view.
type Draft struct {
	Reader
	origin  *state.Graph // what it succeeds
	graph   state.Graph
	owner   *cowtree.Owner
	encoded []byte
	ids     heldIDs
	// undescribed is the running transaction's; see Tx.noteSubject.
	undescribed []element

	// A failed transaction is undone by returning to saved and replaying what
	// followed it. Successful ones thus need no copy of their own, and since
	// saved then moves up, nothing is replayed twice.
	saved   state.Graph
	savedAt int // in encoded
}

func newDraft(from *state.Graph, store *Store) *Draft {
	d := &Draft{origin: from, graph: *from, saved: *from, owner: &cowtree.Owner{}, ids: heldIDs{store: store}}
	d.g = &d.graph
	return d
}

// Encoded returns all that was done to d, for Replay.
func (d *Draft) Encoded() []byte { return d.encoded }

// Grow makes room for n more bytes of what Encoded returns.
func (d *Draft) Grow(n int) { d.encoded = codec.Grow(d.encoded, n) }

// Replay does to d what was done to another draft. After an error d must be discarded.
func (d *Draft) Replay(encoded []byte) error {
	d.encoded = codec.Append(d.encoded, encoded)
	return replay(d.g, d.owner, encoded)
}

// Adopt is Replay of all that was done to other, without repeating it, and reports whether it
// could be done: d must be unchanged, and both must succeed the same published state.
// Nothing may be done to other any more, but its view may have been released.
func (d *Draft) Adopt(other *Draft) bool {
	if d.origin != other.origin || len(d.encoded) > 0 {
		return false
	}
	d.graph, d.encoded = other.graph, other.encoded
	return true
}

// Transact runs fn as one transaction. If fn returns an error, or leaves a
// constraint broken, all that it did is undone. Otherwise, if it wrote anything,
// d moves to the next revision, with the time at or that of the previous one,
// whichever is later.
func (d *Draft) Transact(at time.Time, fn func(*Tx) error) error {
	tx := Tx{Reader: d.Reader, draft: d, start: len(d.encoded)}
	ids := d.ids.counts()
	d.undescribed = d.undescribed[:0]
	err := fn(&tx)
	tx.g, tx.draft = nil, nil
	if err == nil {
		err = d.checkChanged(d.encoded[tx.start:], nil)
	}
	if err == nil {
		err = d.describeSubjects(tx.start)
	}
	if err != nil {
		d.rollBackTo(tx.start, ids)
	} else if len(d.encoded) > tx.start {
		d.Advance(at)
	}
	return err
}

// Advance moves d to the next revision, as a transaction that changes nothing.
func (d *Draft) Advance(at time.Time) {
	p := &d.g.Position
	p.Revision, p.Time = p.Revision+1, max(p.Time, at.UnixNano())
	d.encoded = binary.AppendVarint(binary.AppendUvarint(append(d.encoded, stepCommit), p.Revision), p.Time)
}

func (d *Draft) rollBackTo(length int, ids [2]int) {
	if d.ids.keepFirst(ids); length == len(d.encoded) {
		return
	}
	d.graph, d.encoded = d.saved, d.encoded[:length]
	if err := replay(d.g, &cowtree.Owner{}, d.encoded[d.savedAt:]); err != nil {
		panic("a draft cannot repeat its own steps: " + err.Error())
	}
	d.saved, d.savedAt, d.owner = d.graph, length, &cowtree.Owner{}
}

// SetMeta gives a key of the metadata a value. It takes no revision.
func (d *Draft) SetMeta(key, value string) {
	d.g.Meta.Set(d.owner, key, value)
	d.encoded = codec.AppendString(codec.AppendString(append(d.encoded, stepSetMeta), key), value)
}

// DeleteMeta removes the metadata from the key first up to but excluding end.
func (d *Draft) DeleteMeta(first, end string) {
	if d.g.Meta.Delete(d.owner, first, end) {
		d.encoded = codec.AppendString(codec.AppendString(append(d.encoded, stepDeleteMeta), first), end)
	}
}
