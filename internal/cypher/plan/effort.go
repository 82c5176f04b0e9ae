package plan

import (
	"context"

	"github.com/graftdb/graft/internal/cypher/fault"
)

// Effort is counted in slots listed and in moves weighed.
const (
	// After so much, patterns are matched in the order written.
	searchEffort = 200_000
	// After so much the statement is refused, since its plan would grow with the square of its size.
	maxEffort = 4_000_000
)

type effort struct {
	ctx   context.Context
	spent int
}

// gaveUp is the panic that ends planning.
type gaveUp struct{ error }

func (e *effort) spend(amount int) {
	if e.spent += amount; e.spent > maxEffort {
		panic(gaveUp{fault.New(fault.Limit, "PlanSize", "the statement has too many variables, or too long a pattern, to plan; "+
			"split it, or pass its data as a parameter to UNWIND")})
	} else if e.ctx.Err() != nil {
		panic(gaveUp{context.Cause(e.ctx)})
	}
}

func recoverGivingUp(err *error) {
	switch cause := recover().(type) {
	case nil:
	case gaveUp:
		*err = cause.error
	default:
		panic(cause)
	}
}
