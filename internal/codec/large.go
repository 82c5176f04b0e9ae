package codec

// pieceBytes is the most that is copied in one go. A copy cannot be preempted,
// and a garbage collection that waits for one stops every goroutine, Raft's too.
const pieceBytes = 256 << 10

// Grow is slices.Grow for buffers that may be hundreds of megabytes.
func Grow(buffer []byte, n int) []byte {
	if n <= cap(buffer)-len(buffer) {
		return buffer
	}
	return appendPieces(make([]byte, 0, max(len(buffer)+n, cap(buffer)*3/2, 256)), buffer)
}

// Append is append for such buffers.
func Append(buffer, more []byte) []byte { return appendPieces(Grow(buffer, len(more)), more) }

func appendPieces(buffer, more []byte) []byte {
	for len(more) > pieceBytes {
		buffer, more = appendPiece(buffer, more[:pieceBytes]), more[pieceBytes:]
	}
	return append(buffer, more...)
}

// appendPiece is a call, and so a point at which to be preempted.
//
//go:noinline
func appendPiece(buffer, piece []byte) []byte { return append(buffer, piece...) }
