package cypher

import (
	"context"
	"errors"
	"fmt"

	"github.com/perron-graph/perron/procedures/cypher/internal/status"
	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/procedures/internal/fault"
)

// A Code says what kind of fault an [Error] is, in the words that Neo4j's drivers know.
type Code string

// The codes. The first three are found before anything runs.
const (
	SyntaxError       Code = "Neo.ClientError.Statement.SyntaxError"
	ParameterMissing  Code = "Neo.ClientError.Statement.ParameterMissing"
	ProcedureNotFound Code = "Neo.ClientError.Procedure.ProcedureNotFound"

	TypeError                  Code = "Neo.ClientError.Statement.TypeError"
	ArgumentError              Code = "Neo.ClientError.Statement.ArgumentError"
	ArithmeticError            Code = "Neo.ClientError.Statement.ArithmeticError"
	EntityNotFound             Code = "Neo.ClientError.Statement.EntityNotFound"
	SemanticError              Code = "Neo.ClientError.Statement.SemanticError"
	ConstraintValidationFailed Code = "Neo.ClientError.Schema.ConstraintValidationFailed"
	ProcedureCallFailed        Code = "Neo.ClientError.Procedure.ProcedureCallFailed"

	Forbidden  Code = "Neo.ClientError.Security.Forbidden"   // A write under [ReadOnly].
	AccessMode Code = "Neo.ClientError.Statement.AccessMode" // A write under [ReadMode].

	MemoryLimit Code = "Neo.ClientError.Statement.MemoryLimit"
	TimedOut    Code = "Neo.ClientError.Transaction.TransactionTimedOut" // It matches context.DeadlineExceeded.

	// Outdated is a commit that came after another which changed what it read or wrote. Try it again.
	Outdated Code = "Neo.TransientError.Transaction.Outdated"
)

// An Error is a fault of a query or a transaction. A failure of the store, or a cancelled context, is not one.
type Error struct {
	Code         Code
	Line, Column int   // From 1, or 0 if the fault has no place.
	Err          error // Its message shows the place with a caret.
}

func (e *Error) Error() string { return e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }

var (
	classCodes = map[status.Class]Code{
		status.Syntax:            SyntaxError,
		status.ParameterMissing:  ParameterMissing,
		status.ProcedureNotFound: ProcedureNotFound,
		status.ProcedureFailed:   ProcedureCallFailed,
		status.EntityNotFound:    EntityNotFound,
		status.Semantic:          SemanticError,
		status.Constraint:        ConstraintValidationFailed,
		status.Writes:            Forbidden,
		status.Outdated:          Outdated,
	}
	faultCodes = map[expr.Fault]Code{
		expr.TypeFault:       TypeError,
		expr.ArgumentFault:   ArgumentError,
		expr.ArithmeticFault: ArithmeticError,
		expr.MemoryFault:     MemoryLimit,
	}
)

var errTimedOut = fmt.Errorf("the query took longer than its limit on time: %w", context.DeadlineExceeded)

// coded returns an [*Error], unless the failure is not the query's or there is none.
func coded(err error, access Access) error {
	if _, isCoded := errors.AsType[*Error](err); isCoded || err == nil {
		return err
	}
	e := &Error{Code: classCodes[status.Of(err)], Err: err}
	placed, isPlaced := errors.AsType[*expr.Error](err)
	if isPlaced {
		e.Line, e.Column = placed.Line, placed.Column
	}
	switch {
	case fault.Status(err) != 0, errors.Is(err, context.Canceled):
		if isPlaced {
			return placed.Err // Where the query had got to is beside the point.
		}
		return err
	case errors.Is(err, context.DeadlineExceeded):
		return &Error{Code: TimedOut, Err: errTimedOut}
	case e.Code == Forbidden && access == ReadMode:
		e.Code = AccessMode
	case e.Code == "":
		e.Code = faultCodes[expr.FaultOf(err)]
	}
	if e.Code == "" {
		return err
	}
	return e
}
