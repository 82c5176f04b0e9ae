package sealed

import (
	"testing"

	"github.com/graftdb/graft/internal/testkit"
)

func FuzzUnmarshal(f *testing.F) {
	f.Add(Marshal(record{"name", 7}))
	f.Add([]byte(`{"crc32c": 0, "content": [[[[]]]]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		var got, again record
		var err error
		testkit.BoundAllocation(t, len(data), 64<<10, func() { err = Unmarshal(data, &got) })
		if err == nil && (Unmarshal(Marshal(got), &again) != nil || again != got) {
			t.Errorf("%+v came back as %+v", got, again)
		}
	})
}
