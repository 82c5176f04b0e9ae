package function

import (
	"context"
	"sync"

	"github.com/graftdb/graft/internal/cypher/value"
)

// A Progress says how far a long procedure has come. It is safe for concurrent use.
type Progress struct {
	mu          sync.Mutex
	stage       string
	done, total int64
}

type progressKey struct{}

// WithProgress has the procedures of a query that runs under the context report to p.
func WithProgress(ctx context.Context, p *Progress) context.Context {
	return context.WithValue(ctx, progressKey{}, p)
}

// ProgressOf returns where a procedure is to report, even if nobody listens.
func ProgressOf(ctx context.Context) *Progress {
	if p, ok := ctx.Value(progressKey{}).(*Progress); ok {
		return p
	}
	return &Progress{}
}

// Set records progress. An empty stage says that nothing is under way.
func (p *Progress) Set(stage string, done, total int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stage, p.done, p.total = stage, done, total
}

// Value returns a map of stage, done and total, or null.
func (p *Progress) Value() value.Value {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stage == "" {
		return value.Value{}
	}
	return value.Map(
		value.Entry{Key: "stage", Value: value.String(p.stage)},
		value.Entry{Key: "done", Value: value.Int(p.done)}, value.Entry{Key: "total", Value: value.Int(p.total)})
}
