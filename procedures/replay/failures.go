package replay

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/store"
)

// A tally counts the steps that failed.
type tally struct {
	count int
	last  error
}

func (t *tally) add(err error) {
	t.count++
	t.last = err
}

func (t *tally) verdict(steps int, anyResult bool) error {
	switch {
	case t.count == 0:
		return nil
	case !anyResult:
		return fmt.Errorf("%d of %d steps failed, and no step had a result: %w", t.count, steps, t.last)
	}
	// The cause is not wrapped: arguments that served for one step are not wrong usage.
	return fmt.Errorf("%d of %d steps failed; the last: %s", t.count, steps, t.last.Error())
}

// isExcused reports whether a call failed only because the replay's own predicates are empty.
func isExcused(ctx context.Context, s *store.Store, own []string, failure error) bool {
	for _, ofStore := range []error{store.ErrDamaged, store.ErrFull, store.ErrUnavailable, store.ErrUncertain} {
		if errors.Is(failure, ofStore) {
			return false
		}
	}
	snapshot, err := s.Snapshot(ctx)
	if err != nil {
		return false
	}
	defer snapshot.Close()
	predicates, err := snapshot.Predicates(ctx)
	if err != nil {
		return false
	}
	hasEdges := func(p store.Predicate) bool { return p.Edges > 0 && slices.Contains(own, p.Name) }
	return !slices.ContainsFunc(predicates, hasEdges)
}
