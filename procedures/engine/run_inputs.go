package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/store"
)

// A viewChoice is a selection, with the scores that its filter reads.
type viewChoice struct {
	store.Selection
	scores scores
}

// changesSince is [Snapshot.Changes] from a view that had the earlier scores.
func (c viewChoice) changesSince(
	ctx context.Context,
	s Snapshot,
	version uint64,
	earlier scores,
	limit int,
) (store.Changes, error) {
	if len(earlier) != len(c.scores) {
		return store.Changes{}, &store.NoChangesError{Reason: "the results that its view read were not saved with it"}
	}
	if len(earlier) > 0 {
		filter := *c.Filter
		filter.Inputs = slices.Clone(filter.Inputs)
		for i, was := range earlier {
			filter.Inputs[i].Earlier, filter.Inputs[i].Changed = was.of, differences(c.scores[i], was)
		}
		c.Filter = &filter
	}
	return s.Changes(ctx, c.Selection, version, limit)
}

func (r *run) readsScores() bool { return r.filter != nil && len(r.filter.scores) > 0 }

// readScores gives the filter its inputs.
func (r *run) readScores(ctx context.Context) error {
	if !r.readsScores() {
		return nil
	}
	for _, score := range r.filter.scores {
		set, err := r.columnOf(ctx, score)
		if err != nil {
			return fmt.Errorf("perron.score(%q): %w", score.result, err)
		}
		r.selection.scores = append(r.selection.scores, set)
		r.filter.Inputs = append(r.filter.Inputs, store.FilterInput{Now: set.of})
	}
	return nil
}

// columnOf brings a result up to date at the run's version, the first time that it is asked for.
// The view cannot be read without it, so the store is not let go meanwhile.
func (r *run) columnOf(ctx context.Context, score scoreColumn) (scoreSet, error) {
	n := r.prior[score.result]
	if n.edition == nil {
		defer n.end()
		n.reading = r.reading.borrow()
		err := n.read(ctx)
		if err == nil {
			n.edition, err = n.answer(ctx)
		}
		if err != nil {
			return nil, err
		}
		r.takeOn(score.result, n.edition.Meta)
	}
	return n.edition.column(score.column)
}
