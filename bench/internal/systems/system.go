// Package systems loads datasets into Graft and its peers, starts them, and runs queries on them.
package systems

import (
	"context"
	"net"
	"time"

	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/bench/internal/proc"
)

// QueryLimit is how long one run of a query may take.
const QueryLimit = 30 * time.Second

// A System answers queries on one dataset, one at a time.
type System interface {
	// Run returns the time that a query took. It passes each row to keep, unless that is nil.
	Run(ctx context.Context, query string, parameters dataset.Parameters, keep func(row []any)) (time.Duration, error)
	// PeakMemory is 0 for a system that has no process of its own.
	PeakMemory() int64
	Close()
}

// awaitPort returns once a process that has just started takes connections.
func awaitPort(ctx context.Context, p *proc.Process, address string) error {
	return proc.Await(ctx, 5*time.Minute, []*proc.Process{p}, func(ctx context.Context) error {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
		if err != nil {
			return err
		}
		return conn.Close()
	})
}
