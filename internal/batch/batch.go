// Package batch runs the guards and operations of a gRPC Write in a transaction.
//
// It undoes nothing: after an error the caller must discard the transaction.
package batch

import (
	"cmp"
	"errors"
	"fmt"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
	"github.com/graftdb/graft/storage"
)

// ErrGuardFailed reports a guard that does not hold.
var ErrGuardFailed = errors.New("guard failed")

// An Error says which guard or operation of a batch failed.
type Error struct {
	InGuard bool
	Index   int // from 0
	Err     error
}

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

type run struct {
	reader     storage.Reader
	tx         *storage.Tx
	operations []*graftv1.Operation
	results    []*graftv1.OperationResult
}

// Run returns one result for each operation, or an *Error. After an error the
// transaction must be discarded.
func Run(tx *storage.Tx, request *graftv1.WriteRequest) ([]*graftv1.OperationResult, error) {
	r := run{reader: tx.Reader, tx: tx, operations: request.GetOperations()}
	for i, guard := range request.GetGuards() {
		if err := r.check(guard); err != nil {
			return nil, &Error{InGuard: true, Index: i, Err: err}
		}
	}
	r.results = make([]*graftv1.OperationResult, 0, len(r.operations))
	for i, operation := range r.operations {
		result := &graftv1.OperationResult{}
		if err := r.perform(operation, result); err != nil {
			return nil, &Error{Index: i, Err: err}
		}
		r.results = append(r.results, result)
	}
	return r.results, nil
}

func (r *run) check(guard *graftv1.Guard) error {
	switch c := guard.GetCondition().(type) {
	case *graftv1.Guard_Exists:
		_, err := r.element(c.Exists)
		return missingFailsGuard(err)
	case *graftv1.Guard_Absent:
		_, err := r.element(c.Absent)
		if err == nil {
			return fmt.Errorf("%w: the %s exists", ErrGuardFailed, describe(c.Absent))
		}
		return ignoreMissing(err, true)
	case *graftv1.Guard_PropertyEquals:
		return r.checkProperty(c.PropertyEquals)
	default:
		return errUnknown("guard")
	}
}

func (r *run) checkProperty(c *graftv1.PropertyEquals) error {
	want, err := wire.ToValue(c.GetValue())
	if err = cmp.Or(err, want.Check(), checkPropertyName(c.GetElement(), c.GetName())); err != nil {
		return err
	}
	e, err := r.element(c.GetElement())
	if err != nil {
		return missingFailsGuard(err)
	}
	if got := e.property(r.reader, c.GetName()); got != want {
		return fmt.Errorf("%w: property %.64q of the %s is %s, not %s", ErrGuardFailed, c.GetName(), describe(c.GetElement()), brief(got), brief(want))
	}
	return nil
}

// brief keeps a message short: it is stored with the request's outcome.
func brief(v graph.Value) string {
	if v.Size() > 64 {
		return fmt.Sprintf("a %s of %d bytes", v.Kind(), v.Size())
	}
	return v.String()
}

func missingFailsGuard(err error) error {
	if errors.Is(err, graph.ErrNotFound) {
		return fmt.Errorf("%w: %s", ErrGuardFailed, err.Error())
	}
	return err
}

func ignoreMissing(err error, ignore bool) error {
	if ignore && errors.Is(err, graph.ErrNotFound) {
		return nil
	}
	return err
}

func errUnknown(what string) error {
	return fmt.Errorf("%w: the %s is empty, or of a kind that this member does not know", graph.ErrInvalid, what)
}
