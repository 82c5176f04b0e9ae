package lorasnap

import (
	"errors"
	"fmt"
	"time"

	"github.com/graftdb/graft/storage/internal/bincode"
)

// Validate checks what parsing does not: that ids are unique and below their
// counters, that relationships have a type and both endpoints, that dates and
// times of day exist, and that no value nests past MaxDepth. It fails with
// ErrInvalid, naming the first element at fault.
func (s *Snapshot) Validate() error {
	nodes := make(idSet, len(s.Nodes))
	for _, n := range s.Nodes {
		if err := errors.Join(nodes.add(n.ID, s.NextNodeID), checkProperties(n.Properties)); err != nil {
			return fmt.Errorf("%w: node %d: %w", ErrInvalid, n.ID, err)
		}
	}
	relationships := make(idSet, len(s.Relationships))
	for _, r := range s.Relationships {
		if err := errors.Join(relationships.add(r.ID, s.NextRelationshipID), r.check(nodes)); err != nil {
			return fmt.Errorf("%w: relationship %d: %w", ErrInvalid, r.ID, err)
		}
	}
	return nil
}

type idSet map[uint64]bool

func (set idSet) add(id, next uint64) error {
	if set[id] {
		return errors.New("its id is used twice")
	}
	if id >= next {
		return fmt.Errorf("its id is not below the next id, %d", next)
	}
	set[id] = true
	return nil
}

func (r Relationship) check(nodes idSet) error {
	switch {
	case r.Type == "":
		return errors.New("its type is empty")
	case !nodes[r.Source]:
		return fmt.Errorf("its source, node %d, does not exist", r.Source)
	case !nodes[r.Target]:
		return fmt.Errorf("its target, node %d, does not exist", r.Target)
	}
	return checkProperties(r.Properties)
}

func checkProperties(properties Map) error {
	for _, p := range properties {
		if err := checkValue(p.Value, 0); err != nil {
			return fmt.Errorf("property %q: %w", p.Name, err)
		}
	}
	return nil
}

func checkValue(value Value, depth int) error {
	switch v := value.(type) {
	case []Value:
		return checkNested(len(v), func(i int) Value { return v[i] }, depth+1)
	case Map:
		return checkNested(len(v), func(i int) Value { return v[i].Value }, depth+1)
	case Date:
		return checkDate(v)
	case LocalTime:
		return checkClock(v)
	case Time:
		return checkClock(v.LocalTime)
	case LocalDateTime:
		return errors.Join(checkDate(v.Date), checkClock(v.LocalTime))
	case DateTime:
		return errors.Join(checkDate(v.Date), checkClock(v.LocalTime))
	}
	return nil
}

func checkNested(n int, element func(int) Value, depth int) error {
	if depth > MaxDepth {
		return bincode.ErrTooDeep
	}
	for i := range n {
		if err := checkValue(element(i), depth); err != nil {
			return err
		}
	}
	return nil
}

func checkDate(d Date) error {
	// The calendar repeats every 400 years, and day 0 is the last of the month before.
	last := time.Date(int(d.Year%400), time.Month(d.Month+1), 0, 0, 0, 0, 0, time.UTC).Day()
	if d.Month < 1 || d.Month > 12 || d.Day < 1 || d.Day > uint32(last) {
		return fmt.Errorf("there is no date %04d-%02d-%02d", d.Year, d.Month, d.Day)
	}
	return nil
}

func checkClock(t LocalTime) error {
	if t.Hour > 23 || t.Minute > 59 || t.Second > 59 || t.Nanosecond > 999_999_999 {
		return fmt.Errorf("there is no time %02d:%02d:%02d.%09d", t.Hour, t.Minute, t.Second, t.Nanosecond)
	}
	return nil
}
