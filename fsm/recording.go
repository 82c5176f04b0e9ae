package fsm

import (
	"context"
	"fmt"

	"github.com/graftdb/graft/storage"
)

// A Recording keeps every revision from its start on, so that members can first
// agree on one and then all read it. It should be short-lived.
type Recording struct {
	fsm   *FSM
	views []*storage.View // under fsm.mu
}

// Record starts a recording at the newest revision, which it also returns.
func (f *FSM) Record() (*Recording, uint64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	r := &Recording{fsm: f}
	f.recordings[r] = struct{}{}
	r.addNewest()
	return r, f.store.Position().Revision
}

func (r *Recording) addNewest() {
	if view, err := r.fsm.store.View(); err == nil {
		r.views = append(r.views, view)
	}
}

// Take waits for a revision at which some member's recording started, and
// returns it. The caller must release the view.
func (r *Recording) Take(ctx context.Context, revision uint64) (*storage.View, error) {
	if err := r.fsm.store.Await(ctx, func(p storage.Position) bool { return p.Revision >= revision }); err != nil {
		return nil, fmt.Errorf("waiting to reach revision %d: %w", revision, err)
	}
	r.fsm.mu.Lock()
	defer r.fsm.mu.Unlock()
	r.addNewest() // a snapshot may have brought it
	for i, view := range r.views {
		if view.Position().Revision == revision {
			r.views = append(r.views[:i], r.views[i+1:]...)
			return view, nil
		}
	}
	return nil, fmt.Errorf("a snapshot took the member past revision %d; try again", revision)
}

// Stop ends the recording and releases what was not taken. It may be repeated.
func (r *Recording) Stop() {
	r.fsm.mu.Lock()
	defer r.fsm.mu.Unlock()
	delete(r.fsm.recordings, r)
	for _, view := range r.views {
		view.Release()
	}
	r.views = nil
}
