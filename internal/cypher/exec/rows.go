package exec

import (
	"math"
	"slices"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/plan"
	"github.com/graftdb/graft/internal/cypher/value"
)

// distinct takes the steps before it.
func (x *run) distinct(o *plan.Distinct, before plan.Pipeline, emit flow) flow {
	seen, tuples := x.newValueSet(), x.newKeySet()
	var fill flow
	if s, rest := x.segmentOf(before, false); s != nil && len(o.Keys) == 1 && o.Keys[0] == s.node {
		var unseen block
		var places []int32
		emitEach := s.eachRow(emit)
		fill = s.run(rest, true, func(b block) bool {
			places = places[:0]
			for i, node := range b.nodes {
				if seen.nodes.add(node) {
					places = append(places, int32(i))
				}
			}
			return emitEach(b.only(places, &unseen))
		})
	} else {
		fill = x.pipeline(before, func() (added bool) {
			if len(o.Keys) == 1 {
				added = seen.add(x.row[o.Keys[0]])
			} else {
				_, added = tuples.internRow(x.row, o.Keys)
			}
			return !added || emit()
		})
	}
	return func() bool {
		defer seen.reset()
		defer tuples.reset()
		return fill()
	}
}

// amount compiles a number of rows, as after SKIP or LIMIT.
func (x *run) amount(e ast.Expr, absent int64) func() int64 {
	if e == nil {
		return func() int64 { return absent }
	}
	eval := x.root(e)
	return func() int64 {
		v := eval()
		if v.Kind() != value.KindInt {
			fail(e, fault.Syntax, "InvalidArgumentType", "a number of rows must be an integer, and this is the %v %v", v.Kind(), v)
		} else if v.Int() < 0 {
			fail(e, fault.Syntax, "NegativeIntegerArgument", "a number of rows must be 0 or more, and this is %v", v)
		}
		return v.Int()
	}
}

func (x *run) slice(o *plan.Slice, input source, emit flow) flow {
	skip, limit := x.amount(o.Skip, 0), x.amount(o.Limit, math.MaxInt64)
	var toSkip, left int64
	var more bool
	fill := input(func() bool {
		if toSkip > 0 {
			toSkip--
		} else if left > 0 {
			left, more = left-1, emit()
		}
		return more && left > 0
	})
	return func() bool {
		toSkip, left, more = skip(), limit(), true
		fill() // also for no rows, since it may write
		return more
	}
}

// A sorter holds rows with their sort keys after their slots.
type sorter struct {
	*plan.Sort
	x           *run
	rows, spare *buffer
	order       []int32
	// worst has the keys of the last row that can still be wanted, once that is known.
	worst []value.Value
}

func (s *sorter) compare(a, b []value.Value) int {
	for i, key := range s.Keys {
		if order := value.Order(a[i], b[i]); order != 0 {
			if key.Descending {
				return -order
			}
			return order
		}
	}
	return 0
}

func (s *sorter) keysAt(i int32) []value.Value { return s.rows.at(int(i))[len(s.Keep):] }

func (s *sorter) sort() {
	s.order = s.order[:0]
	for i := range int32(s.rows.length) {
		s.order = append(s.order, i)
	}
	slices.SortFunc(s.order, func(i, j int32) int {
		s.x.tick()
		if order := s.compare(s.keysAt(i), s.keysAt(j)); order != 0 {
			return order
		}
		return int(i - j)
	})
}

// trim drops all but the first so many rows. The latest row is in the run's afterwards, as before.
func (s *sorter) trim(wanted int64) {
	s.sort()
	for _, i := range s.order[:wanted] {
		s.rows.load(int(i))
		s.spare.push(s.keysAt(i)...)
	}
	s.worst = append(s.worst[:0], s.keysAt(s.order[wanted-1])...)
	s.rows.load(s.rows.length - 1)
	s.rows.reset()
	s.rows, s.spare = s.spare, s.rows
}

func (x *run) sort(o *plan.Sort, input source, emit flow) flow {
	const slack = 256 // rows beyond twice those wanted, before a trim
	s := &sorter{Sort: o, x: x, rows: x.newBuffer(o.Keep, len(o.Keys)), spare: x.newBuffer(o.Keep, len(o.Keys))}
	skip, limit := x.amount(o.Skip, 0), x.amount(o.Limit, math.MaxInt64)
	var evals []expr
	for _, key := range o.Keys {
		evals = append(evals, x.root(key.Expr))
	}
	keys, wanted := make([]value.Value, len(evals)), int64(0)
	fill := input(func() bool {
		for i, eval := range evals {
			keys[i] = eval()
		}
		if len(s.worst) > 0 && s.compare(keys, s.worst) >= 0 {
			return true
		}
		if s.rows.push(keys...); int64(s.rows.length) >= 2*wanted+slack {
			s.trim(wanted)
		}
		return true
	})
	return func() (more bool) {
		wanted, s.worst, more = max(1, min(skip(), math.MaxInt32)+min(limit(), math.MaxInt32)), s.worst[:0], true
		fill()
		s.sort()
		for i := 0; i < len(s.order) && more; i++ {
			s.rows.load(int(s.order[i]))
			more = emit()
		}
		s.rows.reset()
		x.forget(o.Keep...)
		clear(keys)
		clear(s.worst)
		return more
	}
}
