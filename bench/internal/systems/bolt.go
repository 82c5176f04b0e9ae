package systems

import (
	"context"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"github.com/neo4j/neo4j-go-driver/v5/neo4j/config"

	"github.com/graftdb/graft/bench/internal/dataset"
)

// A server is a process that speaks Bolt.
type server interface {
	PeakMemory() int64
	Close()
}

// bolt is a server with one session of Neo4j's Go driver. Each query is a transaction of its own.
type bolt struct {
	server
	driver  neo4j.DriverWithContext
	session neo4j.SessionWithContext
}

// Connect reaches a server that the caller runs and stops.
func Connect(ctx context.Context, address string) (System, error) {
	return overBolt(ctx, borrowed{}, address)
}

type borrowed struct{}

func (borrowed) PeakMemory() int64 { return 0 }
func (borrowed) Close()            {}

// overBolt takes over a server.
func overBolt(ctx context.Context, s server, address string) (System, error) {
	driver, err := neo4j.NewDriverWithContext("bolt://"+address, neo4j.NoAuth(), func(c *config.Config) { c.TelemetryDisabled = true })
	if err != nil {
		s.Close()
		return nil, err
	}
	return &bolt{s, driver, driver.NewSession(ctx, neo4j.SessionConfig{DatabaseName: "neo4j", FetchSize: neo4j.FetchAll})}, nil
}

// Run returns the time until the client has every row, and the commit.
func (b *bolt) Run(ctx context.Context, query string, parameters dataset.Parameters, keep func([]any)) (time.Duration, error) {
	// The driver would start a goroutine for each read that can be cancelled. The servers limit a query's time.
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	ctx = context.WithoutCancel(ctx)
	start := time.Now()
	result, err := b.session.Run(ctx, query, parameters)
	if err != nil {
		return 0, err
	}
	for result.Next(ctx) {
		if keep != nil {
			keep(result.Record().Values)
		}
	}
	return time.Since(start), result.Err()
}

func (b *bolt) Close() {
	_ = b.session.Close(context.Background())
	_ = b.driver.Close(context.Background())
	b.server.Close()
}

// RunAll runs statements that have no parameters, in order.
func RunAll(ctx context.Context, s System, statements ...string) error {
	for _, statement := range statements {
		if _, err := s.Run(ctx, statement, nil, nil); err != nil {
			return err
		}
	}
	return nil
}
