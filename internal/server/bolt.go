package server

import (
	"context"
	"net"

	"github.com/hashicorp/go-hclog"

	"github.com/graftdb/graft/internal/bolt"
)

// boltOperation stands for all that is done over Bolt, in the policy and in metrics.
const boltOperation = "bolt"

func (s *service) boltOptions(logger hclog.Logger) bolt.Options {
	limits := s.admission.limits
	return bolt.Options{
		Login: s.boltLogin, LoginTimeout: greetingTimeout, Logger: logger,
		MaxMessageBytes: limits.MaxRequestBytes, MaxValueDepth: limits.MaxValueDepth, MaxStall: limits.MaxStall,
		TransactionIdleTimeout: s.transactionIdle, TransactionTimeout: s.transactionLimit,
	}
}

func (s *service) boltLogin(ctx context.Context, local net.Addr, name, password string) (bolt.Member, error) {
	line, err := s.guard.lineOf(local)
	if err != nil {
		return nil, asWriteFailure(err)
	}
	r := runner{service: s, operation: boltOperation}
	if name != "" {
		r.caller = s.guard.gate.Caller(line.logins, name, password)
	}
	if err := r.admitted(ctx, func(context.Context) error { return nil }); err != nil {
		return nil, err
	}
	return r, nil
}
