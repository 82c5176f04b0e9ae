package server

import (
	"context"
	"errors"
	"path"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/internal/query"
	"github.com/graftdb/graft/internal/txn"
)

// metrics is what one member tells Prometheus. No label's value comes from a client.
type metrics struct {
	registry           *prometheus.Registry
	factory            promauto.Factory
	requests, refusals *prometheus.CounterVec
	commits            prometheus.Histogram
	queries            *prometheus.CounterVec
	queryTimes         *prometheus.HistogramVec
}

func newMetrics() *metrics {
	m := &metrics{registry: prometheus.NewRegistry()}
	m.factory = promauto.With(m.registry)
	m.registry.MustRegister(
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		collectors.NewGoCollector(collectors.WithGoCollectorRuntimeMetrics(collectors.MetricsGC)))
	m.requests = m.factory.NewCounterVec(prometheus.CounterOpts{
		Name: "graft_requests_total", Help: "gRPC calls finished on the client port, those inside Multiplex included.",
	}, []string{"method", "result"})
	m.refusals = m.factory.NewCounterVec(prometheus.CounterOpts{
		Name: "graft_refusals_total", Help: "Requests and connections refused at a limit.",
	}, []string{"limit"})
	m.commits = m.factory.NewHistogram(prometheus.HistogramOpts{
		Name: "graft_commit_duration_seconds", Help: "Time from queueing a write on this member, as leader, until it is applied.",
		Buckets: prometheus.ExponentialBuckets(0.00025, 2, 16),
	})
	m.queries = m.factory.NewCounterVec(prometheus.CounterOpts{
		Name: "graft_queries_total", Help: "Statements that have run on this member, those inside transactions included.",
	}, []string{"kind", "result"})
	m.queryTimes = m.factory.NewHistogramVec(prometheus.HistogramOpts{
		Name: "graft_query_duration_seconds", Help: "Time that statements have run on this member, with their commits and their waits for a reader.",
		Buckets: prometheus.ExponentialBuckets(0.0001, 4, 12),
	}, []string{"kind"})
	return m
}

func (m *metrics) observeQuery(kind query.Kind, took time.Duration, err error) {
	m.queries.WithLabelValues(string(kind), resultLabel(err)).Inc()
	m.queryTimes.WithLabelValues(string(kind)).Observe(took.Seconds())
}

func (m *metrics) watchQueries(queries *query.Service) {
	m.factory.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "graft_running_queries", Help: "Statements that are running on this member.",
	}, func() float64 { return float64(queries.Running()) })
}

func (m *metrics) observeCommit(took time.Duration) { m.commits.Observe(took.Seconds()) }

func (m *metrics) refusalsBy(limit string) prometheus.Counter {
	return m.refusals.WithLabelValues(limit)
}

func (m *metrics) watchConnections(protocol string, open func() int) {
	m.factory.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "graft_connections", Help: "Open connections on the client port.", ConstLabels: prometheus.Labels{"protocol": protocol},
	}, func() float64 { return float64(open()) })
}

func (m *metrics) watchLoad(a *admission) {
	gauge := func(name, help string, value func() int64) {
		m.factory.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return float64(value()) })
	}
	gauge("graft_queued_writes", "Batches accepted and not yet answered.", a.queuedWrites.Load)
	gauge("graft_queued_write_bytes", "Size of the batches accepted and not yet answered.", a.queuedBytes.Load)
	gauge("graft_open_transactions", "Transactions and queries that run on this member or pass through it.", a.transactions.Load)
}

func (m *metrics) watchConflicts(transactions *txn.Manager) {
	m.factory.NewCounterFunc(prometheus.CounterOpts{
		Name: "graft_conflicts_total", Help: "Transactions that this member, as leader, failed with a conflict.",
	}, func() float64 { return float64(transactions.Conflicts()) })
}

// serverOptions counts every RPC. gRPC intercepts only methods that exist.
func (m *metrics) serverOptions() []grpc.ServerOption {
	return []grpc.ServerOption{
		grpc.ChainUnaryInterceptor(func(ctx context.Context, req any, info *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (any, error) {
			resp, err := handler(ctx, req)
			m.countRequest(methodLabel(info.FullMethod), err)
			return resp, err
		}),
		grpc.ChainStreamInterceptor(func(srv any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
			err := handler(srv, stream)
			m.countRequest(methodLabel(info.FullMethod), err)
			return err
		}),
	}
}

// methodLabel names the service too unless it is Graft's, since health has a Watch of its own.
func methodLabel(fullMethod string) string {
	service, method := path.Split(fullMethod)
	if strings.Trim(service, "/") == graftv1.Graft_ServiceDesc.ServiceName {
		return method
	}
	return fullMethod[1:]
}

// countMultiplexed counts a call if it came inside Multiplex, where no interceptor sees it.
func (m *metrics) countMultiplexed(ctx context.Context, method string, err *error) {
	if rpc, _ := grpc.Method(ctx); rpc == graftv1.Graft_Multiplex_FullMethodName {
		m.countRequest(method, *err)
	}
}

func (m *metrics) countRequest(method string, err error) {
	m.requests.WithLabelValues(method, resultLabel(err)).Inc()
}

func resultLabel(err error) string {
	if err == nil {
		return "ok"
	}
	f, ok := errors.AsType[failure](err)
	if !ok {
		f, ok = fromStatus(err)
	}
	if !ok {
		f = toFailure(err)
	}
	reason := f.GetDetail().GetReason()
	if reason == graftv1.Reason_REASON_INTERNAL && !ok { // gRPC's own
		switch status.Code(err) {
		case codes.Canceled, codes.DeadlineExceeded, codes.Unavailable:
			reason = graftv1.Reason_REASON_INTERRUPTED
		case codes.ResourceExhausted:
			reason = graftv1.Reason_REASON_LIMIT
		case codes.NotFound:
			reason = graftv1.Reason_REASON_NOT_FOUND
		}
	}
	return strings.ToLower(strings.TrimPrefix(reason.String(), "REASON_"))
}
