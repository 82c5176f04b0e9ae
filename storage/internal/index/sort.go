package index

import (
	"cmp"
	"container/heap"
	"encoding/binary"
	"iter"
	"slices"

	"github.com/graftdb/graft/internal/codec"
)

// defaultRunBytes is how many bytes of entries are sorted in memory at a time.
const defaultRunBytes = 8 << 20

// A place locates an entry in a run. head, the start of its key, settles most
// comparisons without a visit.
type place struct {
	head       uint64
	start, end uint32
}

// writeRuns writes entries as sorted runs, and returns the length of each.
func writeRuns(w *writer, entries iter.Seq[Entry], runBytes int) (lengths []int) {
	var run []byte
	var places []place
	flush := func() {
		data := codec.Borrow(run)
		slices.SortFunc(places, func(a, b place) int {
			if a.head != b.head {
				return cmp.Compare(a.head, b.head)
			}
			first, _ := readEntry(data[a.start:])
			second, _ := readEntry(data[b.start:])
			return first.Compare(second)
		})
		for _, p := range places {
			w.write(run[p.start:p.end])
		}
		lengths, run, places = append(lengths, len(run)), run[:0], places[:0]
	}
	for entry := range entries {
		if len(run) > 0 && len(run)+len(entry.Key) > runBytes {
			if flush(); w.err != nil {
				return nil
			}
		}
		var head [8]byte
		copy(head[:], entry.Key)
		start := len(run)
		run = appendEntry(run, entry)
		places = append(places, place{binary.BigEndian.Uint64(head[:]), uint32(start), uint32(len(run))})
	}
	if len(run) > 0 {
		flush()
	}
	return lengths
}

// merged yields in order the entries of the runs that writeRuns put in data.
func merged(data string, lengths []int) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		runs := make(runHeap, len(lengths))
		for i, length := range lengths {
			runs[i].first, runs[i].rest = readEntry(data[:length])
			data = data[length:]
		}
		for heap.Init(&runs); len(runs) > 0 && yield(runs[0].first); {
			if lowest := &runs[0]; lowest.rest == "" {
				heap.Pop(&runs)
			} else {
				lowest.first, lowest.rest = readEntry(lowest.rest)
				heap.Fix(&runs, 0)
			}
		}
	}
}

type sortedRun struct {
	first Entry
	rest  string
}

type runHeap []sortedRun

func (h runHeap) Len() int           { return len(h) }
func (h runHeap) Less(i, j int) bool { return h[i].first.Compare(h[j].first) < 0 }
func (h runHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *runHeap) Push(run any)      { *h = append(*h, run.(sortedRun)) }

func (h *runHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
