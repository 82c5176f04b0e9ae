package client

import (
	"context"
	"hash/maphash"
	"sync"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
)

// maxWritingQueries is how many a client remembers. One that it has forgotten costs a round trip.
const maxWritingQueries = 4096

// writingQueries remembers the statements that members have found to write.
type writingQueries struct {
	seed   maphash.Seed
	mu     sync.Mutex
	byHash map[uint64]*graftv1.WouldWrite
}

func newWritingQueries() *writingQueries {
	return &writingQueries{seed: maphash.MakeSeed(), byHash: map[uint64]*graftv1.WouldWrite{}}
}

func (w *writingQueries) find(text string) *graftv1.WouldWrite {
	hash := maphash.String(w.seed, text)
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.byHash[hash]
}

func (w *writingQueries) add(text string, write *graftv1.WouldWrite) {
	hash := maphash.String(w.seed, text)
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.byHash) == maxWritingQueries {
		clear(w.byHash)
	}
	w.byHash[hash] = write
}

// writeQuery receives the whole answer, so that no error is left for the rows.
func (c *Client) writeQuery(ctx context.Context, request *graftv1.QueryRequest, batched bool) (*Rows, *Error) {
	var pages []*graftv1.QueryResponse
	var final *Error // of an attempt that must not be followed by another
	request.FirstAttempt = true
	err := c.applyOnce(ctx, func(m *member, id *graftv1.RequestId) (f *failure) {
		request.Id = id
		if pages, f = receiveAll(ctx, m, request); f == nil {
			return nil
		}
		outcome := lastingOutcome(f, len(pages) > 0, batched)
		if outcome == nil {
			request.FirstAttempt = request.GetFirstAttempt() && !f.mayHaveCommitted()
			return f
		}
		c.session.observe(f.detail.GetPosition())
		final = c.explainBreak(ctx, m, f)
		final.Outcome, final.CommittedBatches, final.batched = outcome, int64(f.detail.GetCommittedBatches()), batched
		final.terse = f.detail.GetOutcome() == graftv1.Outcome_OUTCOME_PARTLY_COMMITTED
		return nil
	})
	if len(pages) > 0 {
		c.session.confirm(pages[0].GetPosition())
		if leader := pages[0].GetLeaderAddress(); leader != "" {
			c.router.noteLeader(leader)
		}
	}
	if err != nil {
		return nil, err
	} else if final != nil {
		return nil, final
	}
	next := func() (page *graftv1.QueryResponse, _ *Error) {
		page, pages[0] = pages[0], nil
		pages = pages[1:]
		return page, nil
	}
	first, _ := next()
	return newRows(first, next, func() {}), nil
}

// lastingOutcome returns nil if a further attempt is safe, and could tell more.
func lastingOutcome(f *failure, answered, batched bool) error {
	switch outcome := f.detail.GetOutcome(); {
	case answered || outcome == graftv1.Outcome_OUTCOME_COMMITTED:
		return ErrCommitted
	case outcome == graftv1.Outcome_OUTCOME_PARTLY_COMMITTED:
		return ErrPartlyCommitted
	case batched && f.mayHaveCommitted():
		return ErrOutcomeUnknown
	default:
		return nil
	}
}

// receiveAll returns the pages that came, also with a failure.
func receiveAll(ctx context.Context, m *member, request *graftv1.QueryRequest) (pages []*graftv1.QueryResponse, _ *failure) {
	s, page, f := openQuery(ctx, m, request)
	if f != nil {
		return nil, f
	}
	defer s.close()
	for ; f == nil; page, f = s.receive() {
		if pages = append(pages, page); page.GetSummary() != nil {
			break
		}
	}
	return pages, f
}
