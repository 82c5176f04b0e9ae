package bolt

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"net"
	"slices"
	"time"
)

var errTooLarge = errors.New("the message is too large")

// A link carries messages over a connection. Each is a run of chunks, which have a
// size of two bytes, and ends with an empty one. One goroutine may read while another writes.
type link struct {
	conn net.Conn
	in   *bufio.Reader
	// out keeps its first error, so only flush needs to be checked.
	out   *bufio.Writer
	stall time.Duration
}

func newLink(conn net.Conn, stall time.Duration) *link {
	return &link{conn: conn, in: bufio.NewReaderSize(conn, 8<<10), out: bufio.NewWriterSize(impatientWriter{conn, stall}, 16<<10), stall: stall}
}

// An impatientWriter closes the connection if its reader takes nothing for too long.
type impatientWriter struct {
	conn  net.Conn
	stall time.Duration
}

func (w impatientWriter) Write(p []byte) (written int, err error) {
	for part := range slices.Chunk(p, 256<<10) {
		_ = w.conn.SetWriteDeadline(time.Now().Add(w.stall))
		n, err := w.conn.Write(part)
		if written += n; err != nil {
			return written, errors.Join(err, w.conn.Close())
		}
	}
	return written, nil
}

// read returns the next message, or errTooLarge before the chunk that passes limit.
// It calls beforeWait whenever it may have to wait for the rest of a message.
func (l *link) read(limit int64, beforeWait func()) (message []byte, err error) {
	for {
		size, err := l.peekSize()
		if err != nil {
			return nil, err
		} else if int64(len(message)+size) > limit {
			return nil, errTooLarge
		}
		_, _ = l.in.Discard(2)
		if size == 0 && len(message) > 0 {
			return message, nil
		} else if size == 0 {
			continue // it keeps the connection alive
		}
		if l.in.Buffered() < size+2 {
			beforeWait()
		}
		message = slices.Grow(message, size)[:len(message)+size]
		if _, err := io.ReadFull(l.in, message[len(message)-size:]); err != nil {
			return nil, err
		}
	}
}

func (l *link) peekSize() (int, error) {
	head, err := l.in.Peek(2)
	if err != nil {
		return 0, err
	}
	return int(binary.BigEndian.Uint16(head)), nil
}

// readPatiently waits for a message for ever, but not for its rest. It passes over
// one that is too large, since a driver hears no answer before it has sent all.
func (l *link) readPatiently(limit int64) ([]byte, error) {
	var hurried bool
	hurry := func() { hurried, _ = true, l.conn.SetReadDeadline(time.Now().Add(l.stall)) }
	defer func() {
		if hurried {
			_ = l.conn.SetReadDeadline(time.Time{})
		}
	}()
	message, err := l.read(limit, hurry)
	for size := 1; size > 0 && errors.Is(err, errTooLarge); {
		hurry()
		var failed error
		if size, failed = l.peekSize(); failed == nil {
			_, failed = l.in.Discard(2 + size)
		}
		if failed != nil {
			return nil, failed
		}
	}
	return message, err
}

// linger sends what is written. Closing on unread input would reset the connection, and lose that.
func (l *link) linger() {
	if l.out.Buffered() > 0 && l.out.Flush() == nil {
		_ = l.conn.SetReadDeadline(time.Now().Add(time.Second))
		_, _ = io.CopyN(io.Discard, l.in, 1<<20)
	}
}

func appendChunks(dst, message []byte) []byte {
	for chunk := range slices.Chunk(message, math.MaxUint16) {
		dst = append(binary.BigEndian.AppendUint16(dst, uint16(len(chunk))), chunk...)
	}
	return append(dst, 0, 0)
}

// chunkedSize returns the bytes of the first message that appendChunks has put in messages.
func chunkedSize(messages []byte) (total int) {
	for size := 1; size > 0; total += 2 + size {
		size = int(binary.BigEndian.Uint16(messages[total:]))
	}
	return total
}
