package paths

import (
	"math"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
)

const (
	// sumError is the relative rounding error allowed for in a sum over sources.
	sumError = 64 * 0x1p-53
	// maxSlack is the relative error at which a resumed score is computed anew.
	maxSlack = 5e-10
)

// A tally holds non-negative sums that are corrected by subtraction, each with
// a bound on the rounding error that the corrections have left in it.
type tally struct {
	value, slack []float64
}

func newTally(values []float64) tally { return tally{values, make([]float64, len(values))} }

func (t *tally) fields() []state.Field {
	return []state.Field{state.Slice("value", &t.value), state.Slice("slack", &t.slack)}
}

// replace swaps one part of sum i for another. What is left within the error
// bound is taken for zero, so that a true zero stays one.
func (t *tally) replace(i int, before, after float64) {
	if before == after {
		return
	}
	t.slack[i] += sumError * (t.value[i] + before + after)
	t.value[i] += after - before
	if math.Abs(t.value[i]) <= t.slack[i] && after == 0 {
		t.value[i], t.slack[i] = 0, 0
	}
	t.value[i] = max(t.value[i], after) // A sum is never less than one of its parts.
}

func (t *tally) widen(d *graph.Delta) {
	t.value, t.slack = graph.Widen(d, t.value, 0), graph.Widen(d, t.slack, 0)
}

func (t *tally) narrow(d *graph.Delta) {
	t.value, t.slack = graph.Narrow(d, t.value), graph.Narrow(d, t.slack)
}
