// Package codec holds the primitives of Graft's own binary formats: LEB128
// varints, little-endian words and length-prefixed strings.
//
// A number has one encoding: a varint is accepted only in its shortest form. The
// strings that a Reader or Borrow returns share the input's memory.
package codec

import (
	"encoding/binary"
	"errors"
	"unsafe"
)

// ErrMalformed reports input that ends early or holds an impossible number.
var ErrMalformed = errors.New("malformed or truncated encoding")

// AppendString appends the length of s as a varint, then its bytes.
func AppendString(dst []byte, s string) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(s))), s...)
}

// Borrow returns b as a string without copying. The string is valid only
// while b is unchanged and, if b is mapped, still mapped.
func Borrow(b []byte) string {
	return unsafe.String(unsafe.SliceData(b), len(b))
}

// A Reader consumes encoded input. After the first failure every method
// returns zero and Err reports it, so callers check once, at the end.
type Reader struct {
	rest   string
	failed bool
}

// NewReader reads from input. Strings that it returns share input's memory.
func NewReader(input string) Reader { return Reader{rest: input} }

// Len returns the number of unread bytes.
func (r *Reader) Len() int { return len(r.rest) }

// Fail marks the input as malformed.
func (r *Reader) Fail() { r.rest, r.failed = "", true }

// Err returns ErrMalformed if any read has failed.
func (r *Reader) Err() error {
	if r.failed {
		return ErrMalformed
	}
	return nil
}

// Finish is Err, except that unread bytes are an error too.
func (r *Reader) Finish() error {
	if r.rest != "" {
		r.Fail()
	}
	return r.Err()
}

// Take returns the next n bytes.
func (r *Reader) Take(n uint64) string {
	if n > uint64(len(r.rest)) {
		r.Fail()
		return ""
	}
	taken := r.rest[:n]
	r.rest = r.rest[n:]
	return taken
}

// Rest returns all unread bytes.
func (r *Reader) Rest() string { return r.Take(uint64(len(r.rest))) }

// Byte reads one byte.
func (r *Reader) Byte() byte {
	if s := r.Take(1); s != "" {
		return s[0]
	}
	return 0
}

// Uint64 reads eight little-endian bytes.
func (r *Reader) Uint64() uint64 {
	if s := r.Take(8); s != "" {
		return binary.LittleEndian.Uint64([]byte(s))
	}
	return 0
}

// Uvarint reads an unsigned varint. Only the shortest form is accepted, so that
// equal numbers have equal bytes.
func (r *Reader) Uvarint() uint64 {
	var n uint64
	for i := 0; i < len(r.rest) && i < binary.MaxVarintLen64; i++ {
		b := r.rest[i]
		n |= uint64(b&0x7f) << (7 * i)
		if b < 0x80 {
			if i > 0 && b == 0 || i == binary.MaxVarintLen64-1 && b > 1 {
				break
			}
			r.rest = r.rest[i+1:]
			return n
		}
	}
	r.Fail()
	return 0
}

// Varint reads a zigzag-encoded varint.
func (r *Reader) Varint() int64 {
	n := r.Uvarint()
	return int64(n>>1) ^ -int64(n&1)
}

// Count reads the number of items that follow, each of at least one byte, and
// fails if the input is too short to hold them.
func (r *Reader) Count() int {
	n := r.Uvarint()
	if n > uint64(len(r.rest)) {
		r.Fail()
		return 0
	}
	return int(n)
}

// Text reads what AppendString wrote.
func (r *Reader) Text() string { return r.Take(r.Uvarint()) }
