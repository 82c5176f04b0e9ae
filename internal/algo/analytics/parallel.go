package analytics

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

const (
	// nodesPerChunk is a multiple of 64, so that chunks share no word of a bitset.
	nodesPerChunk = 2048
	// workPerPause is about how many nodes and edges a worker visits between two pauses.
	workPerPause = 1 << 16
)

// An abort is the panic by which an error leaves the inner loops.
type abort struct{ error }

func check(err error) {
	if err != nil {
		panic(abort{err})
	}
}

// catch is deferred by every exported function that computes.
func catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case abort:
		*err = cause.error
	default:
		panic(cause)
	}
}

// A worker is one goroutine's access to the graph. The first also does what is not parallel.
type worker struct {
	*Graph
	number       int
	work         int
	nodes, edges []uint64 // room for a row that has to be put together
	numbers      []uint64 // room for readWeights
	_            [64]byte // keeps workers out of each other's cache lines
}

// spend belongs in every loop that may be long. Reading a row calls it.
func (w *worker) spend(work int) {
	if w.work -= work; w.work < 0 {
		w.pause()
	}
}

// pause notices cancellation, and lets Raft and other queries have the core.
func (w *worker) pause() {
	w.work = workPerPause
	check(context.Cause(w.ctx))
	runtime.Gosched()
}

// A chunk is a range of items, the same however many workers there are.
type chunk struct{ number, start, end int }

func chunksOf(items, size int) int { return (items + size - 1) / size }

// parallel has the workers share out the chunks, and waits for them. If several
// chunks fail, the first one's error counts.
func (g *Graph) parallel(items, size int, do func(*worker, chunk)) {
	chunks := chunksOf(items, size)
	at := func(i int) chunk { return chunk{i, i * size, min(items, (i+1)*size)} }
	if chunks <= 1 || len(g.workers) == 1 {
		for i := range chunks {
			g.workers[0].spend(1)
			do(g.workers[0], at(i))
		}
		return
	}
	var (
		group    sync.WaitGroup
		next     atomic.Int64
		lock     sync.Mutex
		failure  any
		failedAt = chunks
	)
	for _, w := range g.workers[:min(chunks, len(g.workers))] {
		group.Go(func() {
			var i int
			defer func() {
				cause := recover()
				if cause == nil {
					return
				} else if _, expected := cause.(abort); !expected {
					cause = fmt.Sprintf("%v\n%s", cause, debug.Stack())
				}
				next.Store(int64(chunks))
				lock.Lock()
				defer lock.Unlock()
				if i < failedAt {
					failure, failedAt = cause, i
				}
			}()
			for i = int(next.Add(1) - 1); i < chunks; i = int(next.Add(1) - 1) {
				w.spend(1)
				do(w, at(i))
			}
		})
	}
	if group.Wait(); failure != nil {
		panic(failure) // on the caller's goroutine, where a defect does not end the process
	}
}

// sweep is parallel over all node slots. It reports progress if the stage has a name.
func (g *Graph) sweep(stage string, do func(*worker, chunk)) {
	var done atomic.Int64
	g.parallel(g.slots, nodesPerChunk, func(w *worker, c chunk) {
		if do(w, c); stage != "" {
			g.report(stage, int(done.Add(int64(c.end-c.start))), g.slots)
		}
	})
}
