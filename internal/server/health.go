package server

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/replication"
)

// notReadyTrailer carries the reason, for which gRPC's health messages have no field.
const notReadyTrailer = "graft-not-ready"

// A healthService reports whether a member should be sent calls.
type healthService struct {
	*health.Server
	node     *replication.Node
	stopping atomic.Bool
}

func newHealthService(node *replication.Node) *healthService {
	h := &healthService{Server: health.NewServer(), node: node}
	_ = h.report()
	return h
}

func (h *healthService) readiness() error {
	if h.stopping.Load() {
		return errors.New("the member is stopping")
	}
	return h.node.Readiness()
}

// report publishes the member's readiness, and returns it.
func (h *healthService) report() error {
	status, err := grpc_health_v1.HealthCheckResponse_SERVING, h.readiness()
	if err != nil {
		status = grpc_health_v1.HealthCheckResponse_NOT_SERVING
	}
	h.SetServingStatus("", status)
	h.SetServingStatus(graftv1.Graft_ServiceDesc.ServiceName, status)
	return err
}

func (h *healthService) Check(ctx context.Context, req *grpc_health_v1.HealthCheckRequest) (*grpc_health_v1.HealthCheckResponse, error) {
	if err := h.report(); err != nil {
		_ = grpc.SetTrailer(ctx, metadata.Pairs(notReadyTrailer, printableASCII(err.Error())))
	}
	return h.Server.Check(ctx, req)
}

// printableASCII makes text fit for a header.
func printableASCII(text string) string {
	printable := []byte(text)
	for i, b := range printable {
		if b < ' ' || b > '~' {
			printable[i] = '?'
		}
	}
	return string(printable)
}

// run keeps those who watch informed, until the node is done.
func (h *healthService) run() {
	defer h.Shutdown()
	tick := time.NewTicker(100 * time.Millisecond)
	defer tick.Stop()
	for {
		select {
		case <-tick.C:
			_ = h.report()
		case <-h.node.Done():
			return
		}
	}
}

func (h *healthService) beginStopping() {
	h.stopping.Store(true)
	h.Shutdown()
}
