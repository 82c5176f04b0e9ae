// Package httpapi answers queries and questions about the cluster as JSON over HTTP,
// and keeps other sites' pages away from a member. docs/http.md is its contract.
package httpapi

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/internal/query"
	"github.com/graftdb/graft/replication"
)

// maxRowsBytes bounds the rows of one answer. They are held until the statement ends, so that the status can tell how it did.
const maxRowsBytes = 64 << 20

var errEnough = fmt.Errorf("the answer is full: %w", context.Canceled)

// Options configures an API. Every field is needed.
type Options struct {
	MaxRequestBytes int64
	// MaxHeldBytes bounds the rows of all answers together.
	MaxHeldBytes int64
	// MaxStall is how long a client may take to read an answer.
	MaxStall time.Duration
}

// An API answers requests that have been admitted.
type API struct {
	options Options
	held    atomic.Int64
}

// New returns an API.
func New(options Options) *API { return &API{options: options} }

// Query runs one statement, as a transaction of its own.
func (a *API) Query(w http.ResponseWriter, r *http.Request, runner query.Runner) {
	req, err := readRequest(w, r, a.options.MaxRequestBytes)
	if err != nil {
		WriteError(w, err)
		return
	}
	// From here on the statement's own time limit applies.
	deadlines := http.NewResponseController(w)
	_, _ = deadlines.SetReadDeadline(time.Time{}), deadlines.SetWriteDeadline(time.Time{})
	out := &answer{api: a, limit: req.limit, encoder: encoder{typed: req.typed}}
	defer out.Reset()
	result, err := out.run(r.Context(), runner, req)
	result.Release()
	if _ = deadlines.SetWriteDeadline(time.Now().Add(a.options.MaxStall)); err != nil {
		WriteError(w, err)
	} else {
		out.write(w, result)
	}
}

// An answer is the query.Output of one request.
type answer struct {
	encoder
	api       *API
	statement *query.Statement
	limit     int64

	rows, held int64
	truncated  bool
	stopped    bool // the statement, because the answer is full
}

func (a *answer) run(ctx context.Context, runner query.Runner, req request) (result query.Result, err error) {
	if a.statement, err = runner.Prepare(ctx, req.text); err != nil {
		return result, err
	} else if req.ReadOnly && a.statement.Kind != query.Reading {
		return result, fmt.Errorf(`%w: the query writes; leave out "read_only"`, graph.ErrInvalid)
	}
	result, err = runner.Run(ctx, req.Access, query.Request{Statement: a.statement, Parameters: req.parameters, Output: a})
	if a.stopped {
		err = nil
	}
	return result, err
}

// Add reports that it keeps nothing, since it has bounds of its own and is never to be flushed.
func (a *answer) Add(row cypher.Row) (kept int, err error) {
	if a.truncated = a.truncated || a.rows == a.limit; !a.truncated {
		err = a.take(row)
	}
	if a.stopped = a.truncated && a.statement.Kind == query.Reading && !a.statement.Profiles(); a.stopped {
		return 0, errEnough
	}
	return 0, err
}

func (a *answer) take(row cypher.Row) error {
	before := len(a.bytes)
	if a.rows > 0 {
		a.bytes = append(a.bytes, ',')
	}
	if err := a.row(row); err != nil {
		return err
	} else if a.truncated = len(a.bytes) > maxRowsBytes; a.truncated {
		a.bytes = a.bytes[:before]
		return nil
	}
	added := int64(len(a.bytes) - before)
	if a.rows, a.held = a.rows+1, a.held+added; a.api.held.Add(added) > a.api.options.MaxHeldBytes {
		if a.held > a.api.options.MaxHeldBytes {
			return fmt.Errorf(`%w: the answer is too large to hold; set a "limit", or raise --query-memory-total`, graph.ErrLimit)
		}
		return fmt.Errorf("%w: it holds too many rows for HTTP clients; try again, or raise --query-memory-total", replication.ErrOverloaded)
	}
	return nil
}

func (a *answer) Flush(context.Context) error { return errors.ErrUnsupported }

func (a *answer) Reset() {
	a.api.held.Add(-a.held)
	a.bytes, a.rows, a.held, a.truncated = a.bytes[:0], 0, 0, false
}
