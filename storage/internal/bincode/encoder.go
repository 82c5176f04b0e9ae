package bincode

import (
	"encoding/binary"
	"fmt"
	"math"
	"unicode/utf8"
)

// An Encoder appends to Data, which is meaningless once Err is not nil.
type Encoder struct {
	Data  []byte
	depth int
	err   error
}

// Err returns the first failure.
func (e *Encoder) Err() error { return e.err }

// Fail records a failure, unless there is one already.
func (e *Encoder) Fail(format string, args ...any) {
	if e.err == nil {
		e.err = fmt.Errorf(format, args...)
	}
}

// Enter starts a container, and fails past MaxDepth. Leave must follow.
func (e *Encoder) Enter() {
	if e.depth++; e.depth > MaxDepth {
		e.Fail("%w", ErrTooDeep)
	}
}

// Leave ends a container.
func (e *Encoder) Leave() { e.depth-- }

// U32 writes each word.
func (e *Encoder) U32(words ...uint32) {
	for _, word := range words {
		e.Data = binary.LittleEndian.AppendUint32(e.Data, word)
	}
}

// U64 writes each word.
func (e *Encoder) U64(words ...uint64) {
	for _, word := range words {
		e.Data = binary.LittleEndian.AppendUint64(e.Data, word)
	}
}

// F64 writes a float64, bit for bit.
func (e *Encoder) F64(f float64) { e.U64(math.Float64bits(f)) }

// Bool writes a bool, or whether an option is present.
func (e *Encoder) Bool(b bool) {
	if b {
		e.Data = append(e.Data, 1)
	} else {
		e.Data = append(e.Data, 0)
	}
}

// Text writes a string, which must be UTF-8.
func (e *Encoder) Text(s string) {
	if !utf8.ValidString(s) {
		e.Fail("the string %.40q is not UTF-8", s)
	}
	e.U64(uint64(len(s)))
	e.Data = append(e.Data, s...)
}

// WriteSeq writes a sequence, and stops at the first failure.
func WriteSeq[T any](e *Encoder, elements []T, write func(T)) {
	e.U64(uint64(len(elements)))
	for i := 0; i < len(elements) && e.err == nil; i++ {
		write(elements[i])
	}
}
