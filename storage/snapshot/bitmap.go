package snapshot

import (
	"encoding/binary"
	"math/bits"
)

// A bitmap is the portable form of a 64-bit Roaring bitmap, without run containers:
//
//	u64 count, then per bucket:
//	  u32 bits 32-63 of its ids, u32 marker, u32 count
//	  per container: u16 bits 16-31 of its ids, u16 cardinality - 1
//	  per container: u32 offset from the marker
//	  per container: u16 per id, or a bitset if there are more than maxArrayIDs
const (
	noRunsMarker = 12346
	maxArrayIDs  = 4096
	bitsetSize   = 1 << 16 / 8
)

// A container holds the ids that differ only in their low 16 bits.
type container struct {
	base        uint64
	cardinality int
	data        []byte
}

func (c container) size() int {
	if c.cardinality > maxArrayIDs {
		return bitsetSize
	}
	return 2 * c.cardinality
}

func (c container) each(yield func(uint64) bool) bool {
	if c.cardinality <= maxArrayIDs {
		for i := 0; i < len(c.data); i += 2 {
			if !yield(c.base | uint64(binary.LittleEndian.Uint16(c.data[i:]))) {
				return false
			}
		}
		return true
	}
	for i, set := range c.data {
		for ; set != 0; set &= set - 1 {
			if !yield(c.base | uint64(8*i+bits.TrailingZeros8(set))) {
				return false
			}
		}
	}
	return true
}

// bitmap reads the layout, and leaves the ids unchecked and where they are.
func (d *decoder) bitmap() (ids Records[uint64]) {
	var containers []container
	for buckets := d.count(3*4, maxRecords); buckets > 0 && d.err == nil; buckets-- {
		high, start := uint64(d.uint32())<<32, d.at
		if marker := d.uint32(); marker != noRunsMarker {
			d.failAt(start, "a bitmap has the marker %d, not %d", marker, noRunsMarker)
		}
		first := len(containers)
		for range d.shortCount(4 + 4 + 2) {
			containers = append(containers, container{base: high | uint64(d.uint16())<<16, cardinality: int(d.uint16()) + 1})
		}
		offsets := d.take(4 * uint64(len(containers)-first))
		for i := first; i < len(containers) && d.err == nil; i++ {
			if offset := binary.LittleEndian.Uint32(offsets[4*(i-first):]); int64(offset) != int64(d.at-start) {
				d.failAt(d.at, "a container is not at its offset, %d", offset)
			}
			containers[i].data = d.take(uint64(containers[i].size()))
			ids.Count += uint64(containers[i].cardinality)
		}
	}
	ids.All = func(yield func(uint64) bool) {
		for i := 0; i < len(containers) && containers[i].each(yield); {
			i++
		}
	}
	return ids
}

// A bitmapBuilder encodes ids that are added in ascending order.
type bitmapBuilder struct{ containers []container }

func (b *bitmapBuilder) add(id uint64) {
	low := uint16(id)
	if n := len(b.containers); n == 0 || b.containers[n-1].base != id-uint64(low) {
		b.containers = append(b.containers, container{base: id - uint64(low)})
	}
	c := &b.containers[len(b.containers)-1]
	if c.cardinality == maxArrayIDs {
		set := make([]byte, bitsetSize)
		c.each(func(id uint64) bool { set[uint16(id)/8] |= 1 << (id % 8); return true })
		c.data = set
	}
	if c.cardinality++; c.cardinality > maxArrayIDs {
		c.data[low/8] |= 1 << (low % 8)
	} else {
		c.data = binary.LittleEndian.AppendUint16(c.data, low)
	}
}

func (b *bitmapBuilder) finish() []byte {
	out, buckets := make([]byte, 8), uint64(0)
	for rest := b.containers; len(rest) > 0; buckets++ {
		n := 1
		for n < len(rest) && rest[n].base>>32 == rest[0].base>>32 {
			n++
		}
		out, rest = appendBucket(out, rest[:n]), rest[n:]
	}
	binary.LittleEndian.PutUint64(out, buckets)
	return out
}

func appendBucket(out []byte, containers []container) []byte {
	le := binary.LittleEndian
	out = le.AppendUint32(out, uint32(containers[0].base>>32))
	out = le.AppendUint32(out, noRunsMarker)
	out = le.AppendUint32(out, uint32(len(containers)))
	for _, c := range containers {
		out = le.AppendUint16(le.AppendUint16(out, uint16(c.base>>16)), uint16(c.cardinality-1))
	}
	offset := 8 + 8*len(containers)
	for _, c := range containers {
		out = le.AppendUint32(out, uint32(offset))
		offset += len(c.data)
	}
	for _, c := range containers {
		out = append(out, c.data...)
	}
	return out
}
