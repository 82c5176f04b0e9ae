package base

import (
	"context"
	"encoding/binary"
	"errors"
	"os"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage/internal/ident"
)

// spillBytes is how much of a table waits in memory.
const spillBytes = 4 << 20

// A spill takes a table's values element by element, and gives them back column by column.
type spill struct {
	path    string
	file    *os.File // from the first flush
	size    int64
	columns []spilledColumn // by token
	waiting int
}

// A spilledColumn is pairs of a slot and a value: those in the file, then those waiting.
type spilledColumn struct {
	extents []extent
	waiting []byte
}

type extent struct{ offset, size int64 }

func (s *spill) add(column ident.Token, slot uint32, value graph.Value) error {
	for int(column) >= len(s.columns) {
		s.columns = append(s.columns, spilledColumn{})
	}
	c := &s.columns[column]
	before := len(c.waiting)
	c.waiting = graph.AppendValue(binary.AppendUvarint(c.waiting, uint64(slot)), value)
	if s.waiting += len(c.waiting) - before; s.waiting < spillBytes {
		return nil
	}
	return s.flush()
}

func (s *spill) flush() (err error) {
	if s.file == nil {
		if s.file, err = os.Create(s.path); err != nil {
			return err
		}
		_ = os.Remove(s.path) // now if the system allows it, so that a killed process does not leave it
	}
	for i := range s.columns {
		c := &s.columns[i]
		size := len(c.waiting)
		if size > 0 {
			if _, err := s.file.Write(c.waiting); err != nil {
				return err
			}
			c.extents, s.size = append(c.extents, extent{s.size, int64(size)}), s.size+int64(size)
		}
		if c.waiting = c.waiting[:0]; cap(c.waiting) > 2*size {
			c.waiting = nil // the input has moved on to other columns
		}
	}
	s.waiting = 0
	return nil
}

func (s *spill) replay(ctx context.Context, add AddValue) error {
	var buffer []byte
	for token, c := range s.columns {
		for _, e := range c.extents {
			buffer = slices.Grow(buffer[:0], int(e.size))[:e.size]
			if _, err := s.file.ReadAt(buffer, e.offset); err != nil {
				return err
			}
			if err := errors.Join(ctx.Err(), replayPairs(buffer, ident.Token(token), add)); err != nil {
				return err
			}
		}
		if err := replayPairs(c.waiting, ident.Token(token), add); err != nil {
			return err
		}
	}
	return nil
}

func replayPairs(pairs []byte, column ident.Token, add AddValue) error {
	for r := codec.NewReader(codec.Borrow(pairs)); r.Len() > 0; {
		slot := r.Uvarint()
		value, rest, err := graph.DecodeValue(r.Rest())
		if err == nil {
			err = add(column, uint32(slot), value)
		}
		if err != nil {
			return err
		}
		r = codec.NewReader(rest)
	}
	return nil
}

func (s *spill) remove() error {
	file := s.file
	if s.file, s.columns = nil, nil; file == nil {
		return nil
	}
	return errors.Join(file.Close(), os.RemoveAll(s.path))
}
