package fault

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/perron-graph/perron/algorithms/task"
	"github.com/perron-graph/perron/store"
)

func TestStatusGoesByKindAndNotByText(t *testing.T) {
	panicked := new(task.Runner).Each(t.Context(), 1, func(context.Context, int, int) error { panic("a bug") })

	for err, want := range map[error]int{
		panicked:             500,
		ErrInternal:          500,
		store.ErrUncertain:   500,
		store.ErrDamaged:     500,
		store.ErrFull:        507,
		store.ErrUnavailable: 503,
		store.ErrLocked:      503,
		store.ErrClosed:      503,
		context.Canceled:     0,

		errors.Join(store.ErrFull, store.ErrUncertain): 500,
	} {
		if got := Status(fmt.Errorf("wrapped: %w", err)); got != want {
			t.Errorf("%v has the status %d, want %d", err, got, want)
		}
		if got := Status(fmt.Errorf("unknown node %q", err.Error())); got != 0 {
			t.Errorf("a node called %q has the status %d", err, got)
		}
	}
}
