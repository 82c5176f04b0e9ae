package index

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/storage/internal/sortkey"
	"github.com/graftdb/graft/storage/vfs"
)

func randomKey(random *rand.Rand) string {
	return strings.Repeat("k", random.IntN(3)*100) + fmt.Sprint(random.IntN(40))
}

// randomEntries repeats keys, so that equal ones span blocks.
func randomEntries(random *rand.Rand, count int) (entries []Entry) {
	for _, slot := range random.Perm(count) {
		entries = append(entries, Entry{randomKey(random), random.Uint64N(1<<16)<<32 | uint64(slot+1)})
	}
	return entries
}

func TestWalkFindsEveryRangeAtEveryDepth(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, count := range []int{0, 1, 16, 17, 256, 257, 5000} {
		entries, dir := randomEntries(random, count), t.TempDir()
		file, err := builder{t.Context(), vfs.OS{}, filepath.Join(dir, "x"), 4 << 10}.build(nil, slices.Values(entries))
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		if names, _ := os.ReadDir(dir); len(names) != 1 {
			t.Errorf("the build left %v", names)
		}
		slices.SortFunc(entries, func(a, b Entry) int {
			return 2*count*strings.Compare(a.Key, b.Key) + int(uint32(a.ID)) - int(uint32(b.ID))
		})
		for i := range 100 {
			r, descending := sortkey.Range{Low: randomKey(random), High: randomKey(random)}, i%2 == 1
			if i < 2 {
				r = sortkey.All()
			}
			want := slices.DeleteFunc(slices.Clone(entries), func(e Entry) bool { return e.Key < r.Low || e.Key >= r.High })
			var got []Entry
			file.Walk(r, descending, func(e Entry) bool { got = append(got, e); return true })
			if descending {
				slices.Reverse(got)
			}
			if !slices.Equal(got, want) {
				t.Fatalf("of %d entries, %q has %d, want %d or another order", count, r, len(got), len(want))
			}
		}
	}
}

func TestAnyAlteredOrTruncatedFileIsRefused(t *testing.T) {
	stamp, path := []byte("stamp"), filepath.Join(t.TempDir(), "x")
	file, err := Build(t.Context(), vfs.OS{}, path, stamp, slices.Values(randomEntries(rand.New(rand.NewPCG(1, 2)), 20)))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for i := range file.Bytes() {
		altered := slices.Clone(file.Bytes())
		altered[i] ^= 1
		for _, data := range [][]byte{altered, altered[:i]} {
			if _, err := parse(data, magic+"stamp"); !errors.Is(err, errDamaged) {
				t.Fatalf("damage at byte %d gives %v", i, err)
			}
		}
	}
}

func TestCancelledBuildStopsAndLeavesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	const plenty = 1 << 20
	dir, taken := t.TempDir(), 0
	_, err := builder{ctx, vfs.OS{}, filepath.Join(dir, "x"), 4 << 10}.build(nil, func(yield func(Entry) bool) {
		for cancel(); taken < plenty && yield(Entry{"key", uint64(taken)}); {
			taken++
		}
	})
	if names, _ := os.ReadDir(dir); !errors.Is(err, context.Canceled) || len(names) > 0 || taken == plenty {
		t.Errorf("after %d entries the error is %v, and %v is left", taken, err, names)
	}
}
