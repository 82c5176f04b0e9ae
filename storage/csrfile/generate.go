package csrfile

import (
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
)

// A Recipe describes one of GoGraph's generated test graphs, which are directed
// and unweighted.
type Recipe struct {
	Vertices uint32
	Edges    uint64 // how many are drawn
	Seed     uint64
	// Multigraph keeps an edge that is drawn again. Without it, repeats collapse.
	Multigraph bool
}

// Generate returns the offsets and targets that GoGraph derives from r, with
// its sparse ids. They are built in memory. Edges without vertices are an
// ErrInvalidInput.
func Generate(r Recipe) (offsets, targets []uint64, err error) {
	if r.Vertices == 0 && r.Edges > 0 {
		return nil, nil, fmt.Errorf("%w: %d edges need at least one vertex", ErrInvalidInput, r.Edges)
	}
	const secondSeed = 0x9E3779B97F4A7C15
	random := rand.New(rand.NewPCG(r.Seed, secondSeed))
	ids, rowCount := shardedIDs(r.Vertices)
	rows, drawn := make([][]uint64, rowCount), map[[2]uint64]bool{}
	for range r.Edges {
		source := ids[random.Uint32()%r.Vertices]
		target := ids[random.Uint32()%r.Vertices]
		if !r.Multigraph {
			if drawn[[2]uint64{source, target}] {
				continue
			}
			drawn[[2]uint64{source, target}] = true
		}
		rows[source] = append(rows[source], target)
	}
	offsets = make([]uint64, 1, rowCount+1)
	for _, row := range rows {
		targets = append(targets, row...)
		offsets = append(offsets, uint64(len(targets)))
	}
	return offsets, targets, nil
}

// shardedIDs numbers the keys 0 to n-1 as GoGraph does: the low byte of an id
// is that of the key's hash, and the rest counts the earlier keys of that
// shard. Every shard gets as many rows as the fullest.
func shardedIDs(n uint32) (ids []uint64, rows uint64) {
	const shards = 256
	var filled [shards]uint64
	var word [8]byte
	hash := fnv.New64a()
	ids = make([]uint64, n)
	for key := range ids {
		hash.Reset()
		_, _ = hash.Write(binary.LittleEndian.AppendUint64(word[:0], uint64(key)))
		shard := hash.Sum64() % shards
		ids[key] = filled[shard]*shards + shard
		filled[shard]++
		rows = max(rows, filled[shard]*shards)
	}
	return ids, rows
}
