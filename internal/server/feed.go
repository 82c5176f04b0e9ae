package server

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
	"github.com/graftdb/graft/storage"
)

// feedHeartbeat is how often a stream that has nothing else to send says so.
const feedHeartbeat = time.Second

func (s *service) Watch(req *graftv1.WatchRequest, stream graftv1.Graft_WatchServer) error {
	return toFailure(s.admission.readers.watches.run(func() error { return blameMember(s.watch(stream.Context(), req, stream.Send)) }))
}

// watch ends only with an error.
func (s *service) watch(ctx context.Context, req *graftv1.WatchRequest, send func(*graftv1.WatchResponse) error) error {
	filter, err := toFilter(req)
	if err != nil {
		return err
	}
	after := req.GetAfter()
	if after == nil {
		view, err := s.node.ReadLinearizable(ctx)
		if err != nil {
			return err
		}
		after = toPosition(view.Position())
		view.Release()
	}
	share := &feedShare{ctx: ctx, limits: s.admission.readers}
	defer share.release()
	feed, history, err := s.node.Feed(after.GetHistory(), after.GetRevision(), share.reserve)
	if err != nil {
		return err
	}
	w := watcher{filter: filter, send: impatient(s, share.held, send), history: history, revision: after.GetRevision()}
	if err := w.flush(); err != nil {
		return err
	}
	for {
		share.release()
		if err := s.node.AwaitRecord(ctx, feed.Index(), feedHeartbeat); err != nil {
			return err
		}
		_, err := feed.Read(w.add)
		if err != nil && w.revision > w.sentRevision {
			return cmp.Or(w.flush(), err) // another member may have the rest
		} else if err == nil && (len(w.page) > 0 || time.Since(w.sentAt) >= feedHeartbeat) {
			err = w.flush()
		}
		if err != nil {
			return err
		}
	}
}

func toFilter(req *graftv1.WatchRequest) (_ storage.Filter, err error) {
	if n := len(req.GetLabels()) + len(req.GetEdgeTypes()); n > wire.MaxWatchScopes {
		return nil, fmt.Errorf("%w: the watch names %d labels and types, and may name %d; watch everything instead", graph.ErrLimit, n, wire.MaxWatchScopes)
	}
	filter := storage.Filter{}
	for _, label := range req.GetLabels() {
		filter[graph.Label(label)], err = true, cmp.Or(err, graph.CheckName("label", label))
	}
	for _, edgeType := range req.GetEdgeTypes() {
		filter[graph.EdgeType(edgeType)], err = true, cmp.Or(err, graph.CheckName("edge type", edgeType))
	}
	return filter, err
}

// A watcher packs transactions into the messages of one watch.
type watcher struct {
	filter storage.Filter
	send   func(*graftv1.WatchResponse) error

	history, revision uint64 // of the last transaction added in full
	page              []*graftv1.TransactionPart
	bytes             int // of page

	sentRevision uint64
	sentAt       time.Time
}

func (w *watcher) add(commit storage.Commit) error {
	const changeOverhead = 4 // its tag and length
	part := &graftv1.TransactionPart{Revision: commit.Revision, TimeUnixNanos: commit.Time}
	for change := range commit.Changes(w.filter) {
		if w.bytes >= pageBytes {
			if len(part.Changes) > 0 {
				part.More, w.page = true, append(w.page, part)
				part = &graftv1.TransactionPart{Revision: commit.Revision, TimeUnixNanos: commit.Time}
			}
			if err := w.flush(); err != nil {
				return err
			}
		}
		m := wire.FromChange(change)
		part.Changes, w.bytes = append(part.Changes, m), w.bytes+proto.Size(m)+changeOverhead
	}
	if w.revision = commit.Revision; len(part.Changes) > 0 || len(w.filter) == 0 {
		w.page = append(w.page, part)
	}
	return nil
}

func (w *watcher) flush() error {
	response := &graftv1.WatchResponse{Position: &graftv1.Position{History: w.history, Revision: w.revision}, Transactions: w.page}
	w.page, w.bytes, w.sentRevision, w.sentAt = nil, 0, w.revision, time.Now()
	return w.send(response)
}
