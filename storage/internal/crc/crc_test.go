package crc

import (
	"hash/crc32"
	"math/rand/v2"
	"testing"
)

func TestPiecesAddUpToTheWhole(t *testing.T) {
	data := make([]byte, 1<<20+1)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	for _, n := range []int{0, 1, 256 << 10, len(data)} {
		if got, want := Update(7, data[:n]), crc32.Update(7, crc32.MakeTable(crc32.Castagnoli), data[:n]); got != want {
			t.Errorf("%d bytes give %#x, want %#x", n, got, want)
		}
	}
}
