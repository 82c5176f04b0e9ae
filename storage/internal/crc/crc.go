// Package crc computes CRC-32C without stalling the rest of the process.
package crc

import (
	"hash/crc32"
	"slices"
)

// Update returns sum extended by data. It works in pieces because hash/crc32's
// assembly cannot be preempted: a garbage collection that began during one long
// call would keep every other goroutine, writers included, stopped until its end.
func Update(sum uint32, data []byte) uint32 {
	table := crc32.MakeTable(crc32.Castagnoli)
	for piece := range slices.Chunk(data, 256<<10) {
		sum = crc32.Update(sum, table, piece)
	}
	return sum
}
