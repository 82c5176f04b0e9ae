package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"sync"

	"golang.org/x/sync/semaphore"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/auth"
)

const (
	// maxCallsPerStream is how many calls of one stream run at once. Further ones wait.
	maxCallsPerStream = 4096
	// maxReadsPerJob is how many linearizable reads one worker answers in turn.
	maxReadsPerJob = 64
)

// Multiplex keeps each worker for the life of the stream: a call needs a deep
// stack, and growing a new one costs as much as the call itself.
func (s *service) Multiplex(stream graftv1.Graft_MultiplexServer) error {
	jobs, replies, running := make(chan []*graftv1.Call), newReplyQueue(), semaphore.NewWeighted(maxCallsPerStream)
	var workers, sender sync.WaitGroup
	sender.Go(func() { replies.sendTo(stream) })
	defer func() {
		close(jobs)
		workers.Wait()
		replies.close()
		sender.Wait()
	}()
	for started := 0; ; {
		replies.awaitRoom()
		req, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for job := range jobsOf(req.GetCalls()) {
			_ = running.Acquire(context.Background(), int64(len(job)))
			select {
			case jobs <- job:
				continue
			default:
			}
			if started < maxCallsPerStream {
				started++
				workers.Go(func() {
					for job := range jobs {
						s.runJob(stream.Context(), job, replies)
						running.Release(int64(len(job)))
					}
				})
			}
			jobs <- job
		}
	}
}

// jobsOf yields each call alone, except linearizable reads: those wait for the same
// thing, and once that has come each takes less time than handing it to a worker.
func jobsOf(calls []*graftv1.Call) iter.Seq[[]*graftv1.Call] {
	return func(yield func([]*graftv1.Call) bool) {
		var reads []*graftv1.Call
		for i, call := range calls {
			if isRead(call) && isLinearizable(cmp.Or(call.GetGetNode().GetOptions(), call.GetGetEdge().GetOptions(), call.GetGetPosition().GetOptions())) {
				reads = append(reads, call)
			} else if !yield(slices.Clone(calls[i : i+1])) { // A slow call must not keep the whole message.
				return
			}
		}
		slices.Chunk(reads, maxReadsPerJob)(yield)
	}
}

func (s *service) runJob(ctx context.Context, job []*graftv1.Call, replies *replyQueue) {
	if len(job) > 1 {
		ctx = s.sharingQuorumCheck(ctx)
	}
	replies.put(job, func(call *graftv1.Call) *graftv1.Reply { return s.answer(ctx, call) })
}

func isRead(call *graftv1.Call) bool {
	return call.GetGetPosition() != nil || call.GetGetNode() != nil || call.GetGetEdge() != nil
}

// answer authorizes a read twice, for the same reason as a unary one.
func (s *service) answer(ctx context.Context, call *graftv1.Call) *graftv1.Reply {
	role := auth.Writer
	if isRead(call) {
		role = auth.Reader
	}
	reply := &graftv1.Reply{Tag: call.GetTag()}
	err := s.guard.authorize(ctx, role)
	if err == nil {
		if err = s.dispatch(ctx, call, reply); role == auth.Reader {
			err = cmp.Or(s.guard.authorize(ctx, role), err)
		}
	}
	if err != nil {
		reply.Response = &graftv1.Reply_Failure{Failure: toFailure(err).Failure}
	}
	return reply
}

func (s *service) dispatch(ctx context.Context, call *graftv1.Call, reply *graftv1.Reply) (err error) {
	switch req := call.GetRequest().(type) {
	case *graftv1.Call_Write:
		resp := &graftv1.Reply_Write{}
		resp.Write, err = s.Write(ctx, req.Write)
		reply.Response = resp
	case *graftv1.Call_GetPosition:
		resp := &graftv1.Reply_GetPosition{}
		resp.GetPosition, err = s.GetPosition(ctx, req.GetPosition)
		reply.Response = resp
	case *graftv1.Call_GetNode:
		resp := &graftv1.Reply_GetNode{}
		resp.GetNode, err = s.GetNode(ctx, req.GetNode)
		reply.Response = resp
	case *graftv1.Call_GetEdge:
		resp := &graftv1.Reply_GetEdge{}
		resp.GetEdge, err = s.GetEdge(ctx, req.GetEdge)
		reply.Response = resp
	default:
		err = fmt.Errorf("%w: the call is empty, or of a kind that this member does not know", graph.ErrInvalid)
	}
	return err
}
