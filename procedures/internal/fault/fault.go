// Package fault tells the failures that are Perron's own, or its machine's, from those of a caller.
package fault

import (
	"errors"
	"net/http"

	"github.com/perron-graph/perron/algorithms/task"
	"github.com/perron-graph/perron/store"
)

// ErrInternal marks a bug, such as a panic that was caught.
var ErrInternal = errors.New("internal error")

// statuses are in order of gravity: 503 and 507 promise that nothing has changed.
var statuses = []struct {
	failure error
	status  int
}{
	{store.ErrUncertain, http.StatusInternalServerError},
	{store.ErrDamaged, http.StatusInternalServerError},
	{store.ErrFull, http.StatusInsufficientStorage},
	{store.ErrUnavailable, http.StatusServiceUnavailable},
	{store.ErrLocked, http.StatusServiceUnavailable},
	{store.ErrClosed, http.StatusServiceUnavailable},
}

// IsBug reports whether an error came from a panic.
func IsBug(err error) bool {
	_, panicked := errors.AsType[*task.PanicError](err)
	return panicked || errors.Is(err, ErrInternal)
}

// Status returns the HTTP status of a bug or of a failure of the store, and 0 for any other error.
func Status(err error) int {
	if IsBug(err) {
		return http.StatusInternalServerError
	}
	for _, s := range statuses {
		if errors.Is(err, s.failure) {
			return s.status
		}
	}
	return 0
}
