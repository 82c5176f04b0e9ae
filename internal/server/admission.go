package server

import (
	"context"
	"fmt"
	"net"
	"sync"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	"google.golang.org/grpc"
	"google.golang.org/grpc/peer"
	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/replication"
)

// An admission holds a member to its Limits, on both ports. It never waits.
//
// What it refuses is "not attempted", never "not committed": another member, with
// other limits or more room, may have taken an earlier attempt.
type admission struct {
	limits                                  Limits
	queuedWrites, queuedBytes, transactions atomic.Int64
	refused                                 struct{ size, nesting, streams, transactions, writes prometheus.Counter }

	readers *readerLimits

	mu      sync.Mutex
	streams map[net.Addr]int // by the address, as a pointer, of each connection that has some
}

func newAdmission(limits Limits, m *metrics) *admission {
	a := &admission{limits: limits.withDefaults(), streams: map[net.Addr]int{}}
	a.refused.size, a.refused.nesting = m.refusalsBy("request_size"), m.refusalsBy("nesting")
	a.refused.streams, a.refused.transactions, a.refused.writes = m.refusalsBy("streams"), m.refusalsBy("transactions"), m.refusalsBy("queued_writes")
	a.readers = newReaderLimits(a.limits, m)
	m.watchLoad(a)
	return a
}

func refuse(counter prometheus.Counter, err error) error {
	counter.Inc()
	return writeFailure(err, graftv1.Outcome_OUTCOME_NOT_ATTEMPTED)
}

// checkRequest is given the request's encoded size.
func (a *admission) checkRequest(req proto.Message, size int) error {
	if int64(size) > a.limits.MaxRequestBytes {
		return refuse(a.refused.size, fmt.Errorf("%w: the request has %d bytes, and --max-request allows %d; split it", graph.ErrLimit, size, a.limits.MaxRequestBytes))
	}
	// The default is enforced as values are converted, which spares this walk.
	if depth := a.limits.MaxValueDepth; depth < graph.MaxValueDepth && nestsDeeper(req.ProtoReflect(), depth) {
		return refuse(a.refused.nesting, fmt.Errorf("%w, or raise --max-nesting", errTooDeep(depth)))
	}
	return nil
}

// enqueue makes room for a batch, until dequeue. One alone always fits.
func (a *admission) enqueue(size int) error {
	count, bytes := a.queuedWrites.Add(1), a.queuedBytes.Add(int64(size))
	var err error
	switch {
	case count > int64(a.limits.MaxQueuedWrites):
		err = fmt.Errorf("%w: %d writes are waiting; slow down, or raise --max-queued-writes", replication.ErrOverloaded, a.limits.MaxQueuedWrites)
	case count > 1 && bytes > a.limits.MaxQueuedBytes:
		err = fmt.Errorf("%w: %d bytes of writes are waiting; slow down, or raise --max-queued-bytes", replication.ErrOverloaded, bytes-int64(size))
	default:
		return nil
	}
	a.dequeue(size)
	return refuse(a.refused.writes, err)
}

func (a *admission) dequeue(size int) {
	a.queuedBytes.Add(-int64(size))
	a.queuedWrites.Add(-1)
}

// serverOptions limits the calls of each connection. HTTP/2's own limit only makes
// a client wait, so it is set higher, for calls whose request is still arriving.
func (a *admission) serverOptions() []grpc.ServerOption {
	return []grpc.ServerOption{
		grpc.MaxConcurrentStreams(uint32(a.limits.MaxStreams) + 64), grpc.ForceServerCodecV2(newShallowCodec()),
		grpc.ChainUnaryInterceptor(func(ctx context.Context, req any, _ *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (resp any, err error) {
			err = a.withStream(ctx, func() (err error) {
				resp, err = handler(ctx, req)
				return err
			})
			return resp, err
		}),
		grpc.ChainStreamInterceptor(func(srv any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
			return a.withStream(stream.Context(), func() error { return handler(srv, stream) })
		}),
	}
}

func (a *admission) withStream(ctx context.Context, serve func() error) error {
	from, _ := peer.FromContext(ctx)
	defer a.addStreams(from.Addr, -1)
	if a.addStreams(from.Addr, 1) > a.limits.MaxStreams {
		return refuse(a.refused.streams, fmt.Errorf("%w: the connection has %d calls open; finish some, or raise --max-streams", replication.ErrOverloaded, a.limits.MaxStreams))
	}
	return serve()
}

func (a *admission) addStreams(connection net.Addr, change int) int {
	a.mu.Lock()
	defer a.mu.Unlock()
	open := a.streams[connection] + change
	if a.streams[connection] = open; open == 0 {
		delete(a.streams, connection)
	}
	return open
}
