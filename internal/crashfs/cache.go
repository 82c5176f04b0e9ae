package crashfs

import "slices"

// A pageCache knows which bytes of a file the next sync would write.
type pageCache struct {
	clean     int      // the bytes before it are not waiting to be written
	dropped   [][2]int // ranges of those that a failed sync never wrote; replaced, never changed
	rewritten bool     // the dropped ranges are waiting again
}

// writable returns what the disk would hold after a sync.
func (n *node) writable() []byte {
	if len(n.cache.dropped) == 0 || n.cache.rewritten {
		return slices.Clip(n.data)
	}
	data := resized(n.data, len(n.data))
	for _, r := range n.cache.dropped {
		clear(data[r[0]:r[1]])
	}
	return data
}

func (n *node) sync() {
	n.syncedData, n.cache.clean = n.writable(), len(n.data)
	if n.cache.rewritten {
		n.cache.dropped, n.cache.rewritten = nil, false
	}
}

func (n *node) failSync() {
	n.cache = pageCache{clean: len(n.data), dropped: append(slices.Clip(n.cache.dropped), [2]int{n.cache.clean, len(n.data)})}
}

func (n *node) truncate(size int) {
	n.data, n.cache.clean, n.cache.dropped = resized(n.data, size), min(n.cache.clean, size), slices.Clone(n.cache.dropped)
	for i, r := range n.cache.dropped {
		n.cache.dropped[i] = [2]int{min(r[0], size), min(r[1], size)}
	}
}
