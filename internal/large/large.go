// Package large allocates arrays that are read or written in no order.
package large

import "unsafe"

const hugePageBytes = 2 << 20

// Make is make, and asks the system for huge pages if the slice is long enough. Those
// are quicker to touch for the first time, and to reach into at random.
func Make[T any](length int) []T {
	items := make([]T, length)
	var item T
	if size := length * int(unsafe.Sizeof(item)); size >= 2*hugePageBytes {
		start := unsafe.Pointer(unsafe.SliceData(items))
		skip := int(-uintptr(start) % hugePageBytes)
		adviseHuge(unsafe.Slice((*byte)(start), size)[skip:][:(size-skip)/hugePageBytes*hugePageBytes])
	}
	return items
}
