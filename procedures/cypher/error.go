package cypher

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
