package replication

import (
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/chaos"
	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage"
)

// A RequestID identifies a write across its retries.
type RequestID struct {
	Client   [16]byte
	Sequence uint64 // from 1
	// History and Since are a recent position, fixed when the write is first sent.
	History, Since uint64
	// FinishedBelow promises that the client sends no lower Sequence again.
	FinishedBelow uint64
}

// The request table lives in the store's metadata, and so is replicated and
// snapshotted with the writes that it describes. Each value opens with the
// revision at which it was written, which is at least its request's Since.
const (
	requestPrefix = "r/" // client, then sequence number: the answer. Number 0 holds FinishedBelow.
	horizonKey    = "h"

	// maxStalledRequests is how many entries may pile up while no write succeeds.
	maxStalledRequests = 4096
)

func requestKey(client [16]byte, sequence uint64) string {
	key := append(append(make([]byte, 0, len(requestPrefix)+24), requestPrefix...), client[:]...)
	return codec.Borrow(binary.BigEndian.AppendUint64(key, sequence))
}

// A requestTable remembers the outcomes of recent requests. Whatever was recorded
// before its horizon is forgotten, so an unknown request from before then is
// refused. The horizon is a revision that was already committed one TTL ago: a
// client that has learnt a revision since cannot be behind it.
type requestTable struct {
	draft   *storage.Draft
	horizon uint64
}

// openRequestTable moves the horizon up if that is due.
func openRequestTable(d *storage.Draft, now time.Time, ttl time.Duration) requestTable {
	encoded, _ := d.Meta(horizonKey)
	r := codec.NewReader(encoded)
	t := requestTable{draft: d, horizon: r.Uvarint()}
	nextHorizon, age := r.Uvarint(), now.Sub(time.Unix(0, r.Varint()))
	if age >= 0 && age < ttl {
		return t
	}
	if age >= ttl { // a clock that went back only starts the wait again
		t.horizon = nextHorizon
		if t.forgetBeforeHorizon() > maxStalledRequests && d.Position().Revision == t.horizon {
			d.Advance(now)
		}
	}
	value := binary.AppendUvarint(binary.AppendUvarint(nil, t.horizon), d.Position().Revision)
	d.SetMeta(horizonKey, codec.Borrow(binary.AppendVarint(value, now.UnixNano())))
	return t
}

func (t requestTable) forgetBeforeHorizon() (kept int) {
	var expired []string
	for key, value := range t.draft.MetaWithPrefix(requestPrefix) {
		if r := codec.NewReader(value); r.Uvarint() < t.horizon {
			expired = append(expired, key)
		} else {
			kept++
		}
	}
	for _, key := range expired {
		t.draft.DeleteMeta(key, key+"\x00")
	}
	return kept
}

func (t requestTable) put(key string, value []byte) {
	t.draft.SetMeta(key, codec.Borrow(append(binary.AppendUvarint(nil, t.draft.Position().Revision), value...)))
}

func (t requestTable) get(key string) (revision uint64, rest codec.Reader, ok bool) {
	value, ok := t.draft.Meta(key)
	rest = codec.NewReader(value)
	revision = rest.Uvarint()
	return revision, rest, ok
}

// runOnce runs w, unless its outcome is already known.
func (t requestTable) runOnce(w Write, now time.Time) (Outcome, error) {
	outcome := Outcome{History: t.draft.Position().History}
	var key string
	if w.ID != nil {
		if err := t.check(w.ID); err != nil {
			return Outcome{}, err
		}
		key = requestKey(w.ID.Client, w.ID.Sequence)
		if revision, answer, ok := t.get(key); ok && !chaos.Planted(chaos.NoDeduplication) {
			outcome.Revision, outcome.Answer = revision, []byte(answer.Rest())
			return outcome, nil
		}
		if err := t.admit(w.ID); err != nil {
			return Outcome{}, err
		}
	}
	err := transact(t.draft, now, w.Run)
	if errors.Is(err, ErrPostponed) {
		return Outcome{}, err
	}
	outcome.Revision, outcome.Answer = t.draft.Position().Revision, w.Answer(err)
	if w.ID != nil {
		t.put(key, outcome.Answer)
	}
	return outcome, nil
}

func (t requestTable) check(id *RequestID) error {
	switch position := t.draft.Position(); {
	case id.History != position.History:
		return fmt.Errorf("the request's position %w; learn one from this cluster", storage.ErrForeignHistory)
	case id.Sequence == 0 || id.FinishedBelow > id.Sequence:
		return fmt.Errorf("%w: a request's sequence number must be at least 1, and not below finished_below", graph.ErrInvalid)
	case id.Since > position.Revision:
		return fmt.Errorf("%w: the request's revision, %d, has not been reached", graph.ErrInvalid, id.Since)
	default:
		return nil
	}
}

// admit refuses a request whose outcome may have been forgotten, and forgets
// those that its client is done with.
func (t requestTable) admit(id *RequestID) error {
	clientKey := requestKey(id.Client, 0)
	_, rest, _ := t.get(clientKey)
	finishedBelow := rest.Uvarint()
	if id.Since < t.horizon || id.Sequence < finishedBelow {
		return fmt.Errorf("%w: the cluster no longer remembers whether it was applied; read to find out", ErrRequestExpired)
	}
	if id.FinishedBelow > max(finishedBelow, 1) {
		t.draft.DeleteMeta(requestKey(id.Client, 1), requestKey(id.Client, id.FinishedBelow))
		t.put(clientKey, binary.AppendUvarint(nil, id.FinishedBelow))
	}
	return nil
}
