package systems

import (
	"context"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/graftdb/graft/bench/internal/suite"
)

// A Library is a peer that holds a graph in memory and runs algorithms on it. See python/library.py.
type Library struct {
	*worker
	output string
}

// OpenLibrary starts igraph or networkit. The file has each edge's source, target and weight, in 32 bits each.
func OpenLibrary(ctx context.Context, env suite.Env, name string, nodes int, edgeFile string) (*Library, error) {
	w, err := startWorker(ctx, env, name+"_peer.py")
	if err != nil {
		return nil, err
	} else if err := w.call(nil, "open", nodes, edgeFile); err != nil {
		w.Close()
		return nil, err
	}
	return &Library{w, filepath.Join(env.Work, name+".values")}, nil
}

// Run returns an algorithm's value for each node, and its time inside the library.
func (l *Library) Run(algorithm string, arguments ...any) (values []float64, took time.Duration, err error) {
	var spent float64
	if err := l.call(&spent, "run", algorithm, append([]any{}, arguments...), l.output); err != nil {
		return nil, 0, err
	}
	output, err := os.ReadFile(l.output)
	values = make([]float64, len(output)/8)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(output[8*i:]))
	}
	return values, seconds(spent), err
}
