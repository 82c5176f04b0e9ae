package server

import (
	"fmt"
	"sync/atomic"

	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/replication"
)

// An admittedService is a service whose transactions and queries are subject to its admission.
type admittedService struct{ *service }

func (a *admission) withTransaction(serve func() error) error {
	defer a.transactions.Add(-1)
	if a.transactions.Add(1) > int64(a.limits.MaxTransactions) {
		return refuse(a.refused.transactions, fmt.Errorf("%w: %d transactions are open, queries included; finish some, or raise --max-transactions",
			replication.ErrOverloaded, a.limits.MaxTransactions))
	}
	return serve()
}

func (s admittedService) Query(req *graftv1.QueryRequest, stream graftv1.Graft_QueryServer) error {
	return s.admission.withTransaction(func() error { return s.service.Query(req, stream) })
}

func (s admittedService) Transact(stream graftv1.Graft_TransactServer) error {
	checked := &checkedTransaction{Graft_TransactServer: stream, admission: s.admission}
	err := s.admission.withTransaction(func() error { return s.service.Transact(checked) })
	if refusal := checked.refusal.Load(); refusal != nil {
		return *refusal // which a relay to the leader would take for the client's leaving
	}
	return err
}

// A checkedTransaction ends at a statement that is past a limit.
type checkedTransaction struct {
	graftv1.Graft_TransactServer
	admission  *admission
	committing bool // nothing that follows can change the outcome
	refusal    atomic.Pointer[failure]
}

func (t *checkedTransaction) Recv() (*graftv1.TransactRequest, error) {
	req, err := t.Graft_TransactServer.Recv()
	if err != nil || t.committing {
		return req, err
	}
	if err := t.admission.checkRequest(req, proto.Size(req)); err != nil {
		refusal := writeFailure(err, graftv1.Outcome_OUTCOME_NOT_COMMITTED)
		t.refusal.Store(&refusal)
		return nil, refusal
	}
	t.committing = req.GetCommit() != nil
	return req, nil
}
