package session

import (
	"context"
	"fmt"
	"sort"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
)

// A view is what one session has been shown so far.
type view struct {
	lastRead map[int]*history.Op // by key, the read of the highest version
	// newest is the acknowledged write of the highest revision that the session
	// has made or read, and through is the operation that did so.
	newest, through *history.Op
}

type checker struct {
	writes       map[input]*history.Op
	acknowledged map[int][]*history.Op // by key, in order
	views        map[int]*view         // by process

	ownWrites, monotonic, written, kept workload.Tally
}

func (*sessions) Check(ctx context.Context, ops []history.Op) []history.Finding {
	c := checker{
		writes: map[input]*history.Op{}, acknowledged: map[int][]*history.Op{}, views: map[int]*view{},
		ownWrites: workload.Tally{Check: "read-your-writes", Unit: "reads of a session's own write"},
		monotonic: workload.Tally{Check: "monotonic-reads", Unit: "repeated reads"},
		written:   workload.Tally{Check: "reads-were-written", Unit: "values read"},
		kept:      workload.Tally{Check: "writes-kept", Unit: "final reads of written keys"},
	}
	for i := range ops {
		if op := &ops[i]; op.Kind == kindWrite {
			c.writes[op.Input.(input)] = op
			if op.Outcome == history.OK {
				c.acknowledged[keyOf(op)] = append(c.acknowledged[keyOf(op)], op)
			}
		}
	}
	lastWrite := map[int]*history.Op{} // by key
	for i := 0; i < len(ops) && ctx.Err() == nil; i++ {
		switch op := &ops[i]; {
		case op.Kind == kindObserve:
			c.monotonic.Fail([]history.Op{*op}, fmt.Sprintf("op %d could not carry its session's position to %s: %s", op.Index, op.Member, op.Error))
		case op.Outcome != history.OK:
		case op.Kind == kindWrite:
			lastWrite[keyOf(op)] = op
			c.viewOf(op).advance(op, op)
		case op.Kind == kindFinalRead:
			c.source(op)
			requireSees(&c.kept, op, lastWrite[keyOf(op)])
		case op.Kind == kindRead:
			if keyOf(op) == op.Process {
				requireSees(&c.ownWrites, op, lastWrite[keyOf(op)])
			}
			c.checkMonotonic(op, c.source(op))
		}
	}
	return []history.Finding{c.ownWrites.Finding(ctx), c.monotonic.Finding(ctx), c.written.Finding(ctx), c.kept.Finding(ctx)}
}

func keyOf(op *history.Op) int       { return op.Input.(input).Key }
func resultOf(op *history.Op) output { return op.Output.(output) }

func describe(op *history.Op) string {
	return fmt.Sprintf("op %d (a %s by process %d on %s) has version %d of key %d", op.Index, op.Kind, op.Process, op.Member, resultOf(op).Version, keyOf(op))
}

func (c *checker) viewOf(op *history.Op) *view {
	if c.views[op.Process] == nil {
		c.views[op.Process] = &view{lastRead: map[int]*history.Op{}}
	}
	return c.views[op.Process]
}

func (v *view) advance(write, through *history.Op) {
	if v.newest == nil || resultOf(write).Revision > resultOf(v.newest).Revision {
		v.newest, v.through = write, through
	}
}

// requireSees reports whether read is at least as new as earlier, which may be nil.
func requireSees(tally *workload.Tally, read, earlier *history.Op) bool {
	if earlier == nil {
		return true
	}
	tally.Checked++
	if resultOf(read).Version >= resultOf(earlier).Version {
		return true
	}
	tally.Fail([]history.Op{*earlier, *read}, describe(earlier), "later, "+describe(read))
	return false
}

// source checks that a write explains the read, and returns it if it was acknowledged.
func (c *checker) source(read *history.Op) *history.Op {
	got := resultOf(read)
	if got == (output{}) {
		return nil
	}
	c.written.Checked++
	saw := fmt.Sprintf("%s, with the value %d", describe(read), got.Value)
	write := c.writes[input{keyOf(read), got.Value}]
	var problem string
	switch {
	case write == nil:
		c.written.Fail([]history.Op{*read}, saw+", which nobody wrote")
		return nil
	case write.Outcome == history.Failed:
		problem = "was reported as not committed"
	case write.Start > read.End:
		problem = "began only after the read had ended"
	case write.Outcome == history.Unknown:
		return nil
	case resultOf(write).Version != got.Version:
		problem = fmt.Sprintf("was acknowledged as version %d", resultOf(write).Version)
	default:
		return write
	}
	c.written.Fail([]history.Op{*write, *read}, saw, fmt.Sprintf("op %d wrote the value that op %d read, but %s", write.Index, read.Index, problem))
	return nil
}

// checkMonotonic requires that read has all that its session has seen of the key,
// and all that was committed before anything that it has seen of other keys.
func (c *checker) checkMonotonic(read, source *history.Op) {
	v, key := c.viewOf(read), keyOf(read)
	if !requireSees(&c.monotonic, read, v.lastRead[key]) {
		return
	}
	v.lastRead[key] = read
	if v.newest != nil && key != read.Process { // its own writes are for read-your-writes
		writes, reached := c.acknowledged[key], resultOf(v.newest).Revision
		n := sort.Search(len(writes), func(i int) bool { return resultOf(writes[i]).Revision > reached })
		if n > 0 && resultOf(writes[n-1]).Version > resultOf(read).Version {
			missed := writes[n-1]
			c.monotonic.Fail([]history.Op{*missed, *v.newest, *v.through, *read},
				fmt.Sprintf("%s, at revision %d", describe(missed), resultOf(missed).Revision),
				fmt.Sprintf("%s, which op %d committed at revision %d", describe(v.through), v.newest.Index, reached),
				"later, "+describe(read))
		}
	}
	if source != nil {
		v.advance(source, read)
	}
}
