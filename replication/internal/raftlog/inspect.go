package raftlog

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/hashicorp/go-msgpack/v2/codec"
	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/internal/sealed"
)

// raft-boltdb's buckets, and our one key in the first.
const (
	stableBucket = "conf"
	logBucket    = "logs"
	recordKey    = "record"
)

// An extent identifies the content of a log: each checksum covers the one before.
// It is zero for an empty log.
type extent struct {
	First    uint64 `json:"first"`
	Last     uint64 `json:"last"`
	Checksum uint32 `json:"checksum"` // of the last entry
}

func (e extent) holds(index uint64) bool { return e.First != 0 && e.First <= index && index <= e.Last }

// A record holds all the stable values, so that none can vanish alone. It also
// accounts for the transactions that leave no entry behind.
type record struct {
	Tx     uint64            `json:"tx"` // the transaction that wrote it
	Log    extent            `json:"log"`
	Next   extent            `json:"next"` // differs from Log if the next transaction deletes
	Values map[string][]byte `json:"values"`
}

// contents is what a sound file holds.
type contents struct {
	record  record
	log     extent
	oldest  envelope // of the first entry
	newest  envelope // of the last
	patches []patch  // to make before bbolt opens the file
}

// inspect checks every page and entry that is in use. It changes nothing.
func inspect(file io.ReaderAt, size int64) (*contents, error) {
	newest, previous, err := readMetas(file)
	if err != nil {
		return nil, err
	}
	w, err := newWalker(file, size, newest)
	if err != nil {
		return nil, err
	}
	c, buckets := &contents{}, 0
	err = w.buckets(newest.root, func(name, value []byte) error {
		switch buckets++; string(name) {
		case stableBucket:
			return w.bucket(value, c.readRecord)
		case logBucket:
			return w.bucket(value, c.entryReader())
		default:
			return fmt.Errorf("it has an unknown bucket, %.20q", name)
		}
	})
	switch {
	case err != nil:
		return nil, err
	case buckets != 2 || c.record.Tx == 0:
		return nil, errors.New("it has lost its log or its votes")
	case !c.isResultOf(newest, previous):
		return nil, fmt.Errorf("its entries, %d to %d, are not those that its last transaction left", c.log.First, c.log.Last)
	}
	for _, m := range []meta{newest, previous} {
		if m.mend != nil {
			c.patches = append(c.patches, *m.mend)
		}
	}
	return c, nil
}

func (c *contents) readRecord(key, value []byte) error {
	if string(key) != recordKey {
		return fmt.Errorf("it has an unknown key, %.20q, beside its votes", key)
	}
	if err := sealed.Unmarshal(value, &c.record); err != nil {
		return fmt.Errorf("the record of its votes: %w", err)
	}
	return nil
}

func (c *contents) entryReader() visitor {
	handle := &codec.MsgpackHandle{}
	decoder := codec.NewDecoderBytes(nil, handle)
	return func(key, value []byte) error {
		if len(key) != 8 || len(value) == 0 || binary.BigEndian.Uint64(key) == 0 {
			return fmt.Errorf("what follows entry %d is not an entry", c.log.Last)
		}
		index := binary.BigEndian.Uint64(key)
		var log raft.Log
		handle.MaxInitLen = len(value) // the most that a damaged length may allocate
		decoder.ResetBytes(value)
		if err := decoder.Decode(&log); err != nil {
			return fmt.Errorf("entry %d: %w", index, err)
		}
		e, err := unwrap(&log, index)
		switch {
		case err != nil:
			return err
		case c.log.First == 0:
			c.log.First, c.oldest = index, e
		case index != c.log.Last+1 || e.previous != c.log.Checksum:
			return fmt.Errorf("entry %d was not written after the entry %d that precedes it", index, c.log.Last)
		}
		c.log.Last, c.log.Checksum, c.newest = index, e.checksum, e
		return nil
	}
}

// isResultOf ties the log to the meta pages, which have checksums. Free pages
// hold earlier versions of the tree, so a wrong page number can lead to a log
// that is flawless, but old.
func (c *contents) isResultOf(newest, previous meta) bool {
	r, explained := c.record, c.record.Tx
	switch {
	case c.newest.tx > r.Tx: // appended since
		explained = c.newest.tx
		if c.log.First != r.Next.First && (r.Next.First != 0 || c.oldest.previous != 0) {
			return false
		}
	case r.Next != r.Log && c.log == r.Next:
		explained++
	case c.log != r.Log:
		return false
	}
	// raft-boltdb opens with an empty transaction, which a crash can leave as the last.
	return explained == newest.tx || (explained < newest.tx && newest.root == previous.root)
}
