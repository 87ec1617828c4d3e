package bolt

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/internal/fault"
	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/store"
)

// The codes that do not come from a query. Drivers run a transaction again after a
// TransientError, so only a failure that is known to have stored nothing may be one.
const (
	invalidRequest   cypher.Code = "Neo.ClientError.Request.Invalid"
	invalidFormat    cypher.Code = "Neo.ClientError.Request.InvalidFormat"
	unauthorized     cypher.Code = "Neo.ClientError.Security.Unauthorized"
	databaseNotFound cypher.Code = "Neo.ClientError.Database.DatabaseNotFound"

	// Drivers know that terminated was asked for, and do not try again.
	terminated  cypher.Code = "Neo.TransientError.Transaction.Terminated"
	tooBusy     cypher.Code = "Neo.TransientError.Request.NoThreadsAvailable"
	unavailable cypher.Code = "Neo.TransientError.General.DatabaseUnavailable"

	commitFailed  cypher.Code = "Neo.DatabaseError.Transaction.TransactionCommitFailed"
	storeDamaged  cypher.Code = "Neo.DatabaseError.General.StorageDamageDetected"
	unknownReason cypher.Code = "Neo.DatabaseError.General.UnknownError"
)

var errInterrupted = failure(terminated, "the client reset or dropped its connection")

func failure(code cypher.Code, format string, args ...any) error {
	return &cypher.Error{Code: code, Err: fmt.Errorf(format, args...)}
}

// codeOf looks for failures of the store first, since anything may have wrapped them.
func codeOf(err error) cypher.Code {
	switch status := fault.Status(err); {
	case errors.Is(err, store.ErrUncertain):
		return commitFailed
	case errors.Is(err, store.ErrDamaged):
		return storeDamaged
	case status == http.StatusServiceUnavailable:
		return unavailable
	case status != 0:
		return unknownReason
	}
	if p, ok := errors.AsType[*wire.Problem](err); ok && p.Status == http.StatusTooManyRequests {
		return tooBusy // The server's store has too many writes waiting.
	}
	if known, ok := errors.AsType[*cypher.Error](err); ok {
		return known.Code
	}
	if errors.Is(err, context.Canceled) {
		return unavailable
	}
	return unknownReason
}

// messageOf leaves the stack of a bug to the log.
func messageOf(err error) cypher.Text {
	message := err.Error()
	if fault.IsBug(err) {
		message, _, _ = strings.Cut(message, "\n")
	}
	return cypher.Text(message)
}

func isOurFault(code cypher.Code) bool {
	return code == unavailable || strings.HasPrefix(string(code), "Neo.DatabaseError.")
}

// explained replaces the error of work that ctx ended with the reason for that. It hides no failure of the store.
func explained(ctx context.Context, err error) error {
	cause := context.Cause(ctx)
	if cause != nil && fault.Status(err) == 0 && (errors.Is(err, ctx.Err()) || errors.Is(err, cause)) {
		return cause
	}
	return err
}
