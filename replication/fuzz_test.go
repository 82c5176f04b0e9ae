package replication

import (
	"bytes"
	"encoding/json"
	"errors"
	"testing"
	"time"

	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/internal/sealed"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage"
)

func FuzzGreeting(f *testing.F) {
	self := identity{Server: "n1/a", charter: charter{Cluster: 7, Founders: []raft.ServerID{"n1/a", "n2/b"}}}
	var seed bytes.Buffer
	_ = greeting{Version: protocolVersion, identity: self, Channel: raftChannel, To: self.Server}.writeTo(&seed)
	f.Add(seed.Bytes())
	f.Add([]byte(greetingMagic + "\x00\x00\x01\x00{"))
	f.Fuzz(func(t *testing.T, data []byte) {
		testkit.BoundAllocation(t, len(data), 32<<10, func() {
			g, err := readGreeting(bytes.NewReader(data))
			if err == nil && g.refusal(&self) == "" && g.Channel != probeChannel && (g.Cluster != self.Cluster || g.To != self.Server) {
				t.Errorf("admitted %+v", g)
			}
		})
	})
}

func FuzzAttachment(f *testing.F) {
	f.Add([]byte(`{"Index":5,"Term":2,"Configuration":{"Servers":[{"ID":"n1/a","Address":"n1/a@h:1"}]}}`))
	f.Fuzz(func(t *testing.T, content []byte) {
		for _, data := range [][]byte{content, sealIfJSON(content)} {
			testkit.BoundAllocation(t, len(data), 64<<10, func() {
				if meta, err := decodeAttachment(data, 5); err == nil && meta.Index != 5 {
					t.Errorf("accepted %+v", meta)
				}
			})
		}
	})
}

func sealIfJSON(content []byte) []byte {
	if !json.Valid(content) {
		return nil
	}
	return sealed.Marshal(json.RawMessage(content))
}

func FuzzRequestTable(f *testing.F) {
	store := must(storage.Open(f.TempDir(), storage.Options{}))
	view := must(store.View())
	f.Cleanup(func() {
		view.Release()
		_ = store.Close()
	})
	f.Add("\x00\x00\x02", "\x00\x01", "\x00answer")
	f.Add("\x09\x09\xff", "\xff", "")
	f.Fuzz(func(t *testing.T, horizon, client, outcome string) {
		d, now := view.Draft(), time.Unix(1e9, 0)
		id := &RequestID{Sequence: 2, History: d.Position().History}
		d.SetMeta(horizonKey, horizon)
		d.SetMeta(requestKey(id.Client, 0), client)
		d.SetMeta(requestKey(id.Client, id.Sequence), outcome)
		testkit.BoundAllocation(t, len(horizon)+len(client)+len(outcome), 256<<10, func() {
			_, err := openRequestTable(d, now, testTTL).runOnce(increment(id), now)
			if count := counterIn(d.Reader); count != 0 || (err != nil && !errors.Is(err, ErrRequestExpired)) {
				t.Errorf("a recorded request counted to %d, with error %v", count, err)
			}
		})
	})
}
