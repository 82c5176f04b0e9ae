package raftlog

import (
	"bytes"
	"encoding/binary"
	"testing"
	"time"

	"github.com/hashicorp/go-msgpack/v2/codec"
	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/internal/testkit"
)

func FuzzInspect(f *testing.F) {
	for _, name := range []string{"inline", "append"} {
		m := newModel(f)
		histories()[name](m)
		f.Add(usedPart(m.image()))
	}
	f.Fuzz(func(t *testing.T, image []byte) {
		testkit.BoundAllocation(t, len(image), 64<<10, func() {
			if found, err := inspectImage(image); err == nil && (found.log.First > found.log.Last || found.record.Tx == 0) {
				t.Errorf("accepted %+v", found)
			}
		})
	})
}

// FuzzPage starts behind the meta pages, whose checksums stop most of FuzzInspect's inputs.
func FuzzPage(f *testing.F) {
	const pageBytes = 64
	page := func(id, kind byte, element ...byte) []byte {
		data := append([]byte{id, 0, 0, 0, 0, 0, 0, 0, kind, 0, 1, 0, 0, 0, 0, 0}, element...)
		return append(data, make([]byte, pageBytes-len(data))...)
	}
	branch := page(2, branchPage, 16, 0, 0, 0, 1, 0, 0, 0, 3, 0, 0, 0, 0, 0, 0, 0, 'k')
	leaf := page(3, leafPage, 0, 0, 0, 0, 16, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 'k', 'v')
	f.Add(append([]byte{2}, make([]byte, 15)...), append(branch, leaf...))
	f.Add(append(make([]byte, bucketHeaderBytes+1), leaf[1:]...), []byte{})
	f.Fuzz(func(t *testing.T, bucket, pages []byte) {
		image := append(make([]byte, 2*pageBytes), pages...)
		testkit.BoundAllocation(t, len(bucket)+len(pages), 64<<10, func() {
			var last []byte
			w := walker{bytes.NewReader(image), pageBytes, make([]bool, len(image)/pageBytes)}
			_ = w.bucket(bucket, func(key, _ []byte) error {
				if bytes.Compare(key, last) <= 0 {
					t.Errorf("key %q after %q", key, last)
				}
				last = key
				return nil
			})
		})
	})
}

func FuzzStoredEntry(f *testing.F) {
	want := raft.Log{Index: 7, Term: 2, Data: []byte("data"), Extensions: []byte("more"), AppendedAt: time.Unix(1e9, 5)}
	stored, checksum := wrap(want, 3, 4)
	var encoded []byte
	check(f, codec.NewEncoderBytes(&encoded, &codec.MsgpackHandle{}).Encode(stored))
	f.Add(encoded)
	f.Add([]byte("\x81\xa4Data\xdb\x7f\xff\xff\xff"))
	f.Add([]byte("\x81\xa4Data\xdd\x7f\xff\xff\xff"))
	f.Fuzz(func(t *testing.T, value []byte) {
		testkit.BoundAllocation(t, len(value), 64<<10, func() {
			var c contents
			err := c.entryReader()(binary.BigEndian.AppendUint64(nil, want.Index), value)
			if (err == nil && c.log.Checksum != checksum) || (err != nil && bytes.Equal(value, encoded)) {
				t.Errorf("%+v, %v", c.log, err)
			}
		})
	})
}

func FuzzEnvelope(f *testing.F) {
	stored, _ := wrap(raft.Log{Index: 1, Term: 2, Data: []byte("data"), Extensions: []byte("more")}, 3, 4)
	f.Add(stored.Index, stored.Term, stored.Data, stored.Extensions)
	f.Fuzz(func(t *testing.T, index, term uint64, data, extensions []byte) {
		log := raft.Log{Index: index, Term: term, Data: data, Extensions: extensions}
		wrapped, _ := wrap(log, term, 1)
		if _, err := unwrap(wrapped, index); err != nil || !sameEntry(wrapped, &log) {
			t.Errorf("came back as %+v, %v", wrapped, err)
		}
		if e, err := unwrap(&log, index); err == nil {
			if again, _ := wrap(log, e.tx, e.previous); !bytes.Equal(again.Extensions, extensions) {
				t.Errorf("accepted %x, which is not what wrap gives", extensions)
			}
		}
	})
}
