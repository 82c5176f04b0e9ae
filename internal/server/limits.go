package server

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"time"

	"google.golang.org/protobuf/reflect/protoreflect"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
)

// Limits caps what clients may ask of one member. A zero takes the value of DefaultLimits.
type Limits struct {
	// These can only be lowered.
	MaxRequestBytes int64
	MaxValueDepth   int

	MaxConnections  int // of each protocol
	MaxStreams      int // calls open on one gRPC connection
	MaxTransactions int // queries included
	// Batches and writing queries that have been accepted and not answered, forwarded ones included.
	MaxQueuedWrites int
	MaxQueuedBytes  int64

	MaxWatches int
	MaxExports int // backups included
	// MaxFeedBytes is for the large log records that watches and archives are sending.
	MaxFeedBytes int64
	// MaxStall is how long a reader may take nothing while an export, a query or a large record is held for it.
	MaxStall time.Duration

	QueryTimeout                  time.Duration
	QueryMemory, QueryMemoryTotal int64
	// ImportDir is the only folder that LOAD CSV reads. Without one it reads nothing.
	ImportDir string
}

// DefaultLimits returns the limits of a member that is given none.
func DefaultLimits() Limits { return Limits{}.withDefaults() }

func (l Limits) withDefaults() Limits {
	return Limits{
		MaxRequestBytes: cmp.Or(l.MaxRequestBytes, wire.MaxWriteBytes), MaxValueDepth: cmp.Or(l.MaxValueDepth, graph.MaxValueDepth),
		MaxConnections: cmp.Or(l.MaxConnections, 4096), MaxStreams: cmp.Or(l.MaxStreams, 2048), MaxTransactions: cmp.Or(l.MaxTransactions, 4096),
		MaxQueuedWrites: cmp.Or(l.MaxQueuedWrites, 16384), MaxQueuedBytes: cmp.Or(l.MaxQueuedBytes, 256<<20),
		MaxWatches: cmp.Or(l.MaxWatches, 1024), MaxExports: cmp.Or(l.MaxExports, 4),
		MaxFeedBytes: cmp.Or(l.MaxFeedBytes, 512<<20), MaxStall: cmp.Or(l.MaxStall, time.Minute),
		QueryTimeout: cmp.Or(l.QueryTimeout, 5*time.Minute), ImportDir: l.ImportDir,
		QueryMemory: cmp.Or(l.QueryMemory, 1<<30), QueryMemoryTotal: cmp.Or(l.QueryMemoryTotal, 2<<30),
	}
}

func (l Limits) checkLimits() error {
	switch l = l.withDefaults(); {
	case l.MaxRequestBytes < 1<<10 || l.MaxRequestBytes > wire.MaxWriteBytes:
		return fmt.Errorf("--max-request must be from 1KiB to %dMiB, not %d bytes", wire.MaxWriteBytes>>20, l.MaxRequestBytes)
	case l.MaxValueDepth < 1 || l.MaxValueDepth > graph.MaxValueDepth:
		return fmt.Errorf("--max-nesting must be from 1 to %d, not %d", graph.MaxValueDepth, l.MaxValueDepth)
	case l.MaxStreams < 2 || l.MaxStreams > 1<<30: // the Go client keeps one open for its small calls
		return fmt.Errorf("--max-streams must be from 2 to %d, not %d", 1<<30, l.MaxStreams)
	case min(l.MaxConnections, l.MaxTransactions, l.MaxQueuedWrites) < 0 || l.MaxQueuedBytes < 0:
		return errors.New("--max-connections, --max-transactions, --max-queued-writes and --max-queued-bytes must not be negative")
	case min(l.MaxWatches, l.MaxExports) < 0 || l.MaxFeedBytes < 0 || l.MaxStall < 0:
		return errors.New("--max-watches, --max-exports, --max-feed-bytes and --max-stall must not be negative")
	case min(l.QueryMemory, l.QueryMemoryTotal) < 0 || l.QueryTimeout < 0:
		return errors.New("--query-timeout, --query-memory and --query-memory-total must not be negative")
	case l.ImportDir != "" && !isFolder(l.ImportDir):
		return fmt.Errorf("--import-dir %s is not a folder; make it, or name the one that has the files for LOAD CSV", l.ImportDir)
	default:
		return nil
	}
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// nestsDeeper reports whether m holds lists and maps more than room deep. It
// descends no further than that.
func nestsDeeper(m protoreflect.Message, room int) (deeper bool) {
	switch m.Interface().(type) {
	case *graftv1.ListValue, *graftv1.MapValue:
		if room--; room < 0 {
			return true
		}
	}
	visit := func(v protoreflect.Value) bool {
		deeper = nestsDeeper(v.Message(), room)
		return !deeper
	}
	m.Range(func(field protoreflect.FieldDescriptor, v protoreflect.Value) bool {
		switch {
		case field.Message() == nil || field.IsMap() && field.MapValue().Message() == nil:
		case field.IsMap():
			v.Map().Range(func(_ protoreflect.MapKey, entry protoreflect.Value) bool { return visit(entry) })
		case field.IsList():
			for i := 0; i < v.List().Len() && !deeper; i++ {
				visit(v.List().Get(i))
			}
		default:
			visit(v)
		}
		return !deeper
	})
	return deeper
}

func errTooDeep(limit int) error {
	return fmt.Errorf("%w: lists and maps nest more than %d deep; flatten the value", graph.ErrLimit, limit)
}
