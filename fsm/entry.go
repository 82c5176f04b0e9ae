package fsm

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"

	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage"
)

const (
	// knownVersion is the highest cluster version that this release understands.
	knownVersion = 1

	// partBytes is the most that one log entry carries. Raft's timing suffers
	// from larger ones.
	partBytes = 512 << 10

	// bookkeepingBytes is room for what the state machine adds to a proposal's changes.
	bookkeepingBytes = 128

	// The state machine's keys in the store's metadata.
	headKey    = "f/head"
	partPrefix = "f/part/"
	partsEnd   = "f/part0"
)

// An entryID is random. That of the entry before the first is zero.
type entryID [2]uint64

// A head describes the last entry that took effect. Its version is the cluster
// version: proposers write that one, whatever their release.
type head struct {
	version uint64
	id      entryID
	index   uint64
}

func (h head) appendTo(dst []byte) []byte {
	dst = binary.AppendUvarint(dst, h.version)
	dst = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(dst, h.id[0]), h.id[1])
	return binary.AppendUvarint(dst, h.index)
}

func readHead(r *codec.Reader) head {
	return head{version: r.Uvarint(), id: entryID{r.Uint64(), r.Uint64()}, index: r.Uvarint()}
}

func headOf(r storage.Reader) head {
	encoded, ok := r.Meta(headKey)
	if !ok {
		return head{version: knownVersion}
	}
	reader := codec.NewReader(encoded)
	return readHead(&reader)
}

// An entry is a command in the Raft log.
type entry struct {
	// The version, the id of the entry whose state this one was computed from,
	// and the index of the last effective entry that the proposer had applied.
	parent  head
	id      entryID
	part    uint64 // counts from 0 within one proposal
	more    bool   // further parts follow
	payload string
}

func (e *entry) encode() []byte {
	data := e.parent.appendTo(make([]byte, 0, 64+len(e.payload)))
	data = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(data, e.id[0]), e.id[1])
	flags := e.part << 1
	if e.more {
		flags |= 1
	}
	return append(binary.AppendUvarint(data, flags), e.payload...)
}

func errLater(version uint64) error {
	return fmt.Errorf("%w (cluster version %d, and this member knows %d); upgrade it", storage.ErrUnsupported, version, knownVersion)
}

// CheckVersion gives storage.ErrUnsupported if the store is of a later cluster version.
func (f *FSM) CheckVersion() error {
	view, err := f.store.View()
	if err != nil {
		return err
	}
	defer view.Release()
	if version := headOf(view.Reader).version; version > knownVersion {
		return fmt.Errorf("the graph was %w", errLater(version))
	}
	return nil
}

func decodeEntry(data []byte) (entry, error) {
	if version, _ := binary.Uvarint(data); version > knownVersion {
		return entry{}, errLater(version)
	}
	r := codec.NewReader(codec.Borrow(data))
	e := entry{parent: readHead(&r), id: entryID{r.Uint64(), r.Uint64()}}
	flags := r.Uvarint()
	e.part, e.more, e.payload = flags>>1, flags&1 != 0, r.Rest()
	return e, r.Err()
}

// Entries returns the Raft commands that commit what was done to d, which must
// be a draft of the state machine's store. There are several if that is large;
// they are proposed in order, and take effect together with the last.
func Entries(d *storage.Draft) [][]byte {
	var commands [][]byte
	e, rest := entry{parent: headOf(d.Reader)}, codec.Borrow(d.Encoded())
	for {
		size := min(len(rest), partBytes)
		e.id, e.payload, rest = entryID{rand.Uint64(), rand.Uint64()}, rest[:size], rest[size:]
		e.more = rest != ""
		if commands = append(commands, e.encode()); !e.more {
			return commands
		}
		e.parent.id, e.part = e.id, e.part+1
	}
}
