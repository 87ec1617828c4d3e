// Package tally keeps scores that are resumed by swapping one part of a sum for another.
package tally

import (
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
)

const (
	// sumError is the relative rounding error allowed for in a sum over sources.
	sumError = 64 * 0x1p-53
	// maxSlack is the relative error at which a resumed score is computed anew.
	maxSlack = 5e-10
)

// A Tally holds non-negative sums that are corrected by subtraction, each with
// a bound on the rounding error that the corrections have left in it.
type Tally struct {
	Value, slack []float64
}

// New starts from sums that were computed afresh.
func New(values []float64) Tally { return Tally{values, make([]float64, len(values))} }

// Fields implements [state.Holder].
func (t *Tally) Fields() []state.Field {
	return []state.Field{state.Slice("value", &t.Value), state.Slice("slack", &t.slack)}
}

// Replace swaps one part of sum i for another. What is left within the error
// bound is taken for zero, so that a true zero stays one.
func (t *Tally) Replace(i int, before, after float64) {
	if before == after {
		return
	}
	t.slack[i] += sumError * (t.Value[i] + before + after)
	t.Value[i] += after - before
	if math.Abs(t.Value[i]) <= t.slack[i] && after == 0 {
		t.Value[i], t.slack[i] = 0, 0
	}
	t.Value[i] = max(t.Value[i], after) // A sum is never less than one of its parts.
}

// Widen is [graph.Widen] for one sum a node.
func (t *Tally) Widen(d *graph.Delta) {
	t.Value = graph.Widen(d, t.Value, 0)
	t.slack = graph.Widen(d, t.slack, 0)
}

// Narrow is [graph.Narrow] for one sum a node.
func (t *Tally) Narrow(d *graph.Delta) {
	t.Value = graph.Narrow(d, t.Value)
	t.slack = graph.Narrow(d, t.slack)
}

// CarryArcs is [graph.CarryArcs] for one sum an arc.
func (t *Tally) CarryArcs(d *graph.Delta) {
	t.Value = graph.CarryArcs(d, t.Value)
	t.slack = graph.CarryArcs(d, t.slack)
}

// CheckDrift asks for a restart once rounding error nears what is promised of the top score.
func (t *Tally) CheckDrift() error {
	if len(t.Value) > 0 && slices.Max(t.slack) > maxSlack*slices.Max(t.Value) {
		return state.Restart("rounding error from many updates was nearing 1e-9 of the top score")
	}
	return nil
}

// Set puts a sum that was computed afresh in the place of sum i.
func (t *Tally) Set(i int, sum float64) { t.Value[i], t.slack[i] = sum, 0 }

// Error bounds the rounding error in sum i, that of computing it afresh included.
func (t *Tally) Error(i int) float64 { return t.slack[i] + sumError*t.Value[i] }

// Accurate reports whether the error bound of sum i is still small beside that sum.
func (t *Tally) Accurate(i int) bool { return t.slack[i] <= maxSlack*t.Value[i] }
