package local

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
)

// A descent is one stage under Wang's gradient flow (4.47 to 4.53, and 5.16 to 5.19), taken by Euler steps:
//
//	z <- z - step (c + rho z + gamma A^T violation(Az - b))
//
// The objective is convex, and its gradient changes by at most L = rho + gamma |A|^2 times the change in z.
// So any step under 2/L converges, though only after some L/rho sweeps for each factor e.
type descent struct {
	*problem
	z, gradient, violations []float64
}

func newDescent(p *problem, u *point) *descent {
	return &descent{problem: p, z: u.z, gradient: make([]float64, len(u.z)), violations: make([]float64, len(u.y))}
}

// stableStep bounds |A|^2 by the greatest row sum of |A|^T |A|.
func (d *descent) stableStep(opts Options) float64 {
	d.times(slices.Repeat([]float64{1}, len(d.z)), d.violations, 1)
	d.transposed(d.violations, d.gradient, 1)
	return 1.9 / (opts.Rho + opts.Gamma*slices.Max(d.gradient))
}

// measure finds the gradient at z, and returns the size of its greatest entry.
func (d *descent) measure(opts Options) (steepest float64) {
	d.times(d.z, d.violations, -1)
	for k, row := range d.violations {
		d.violations[k] = row - d.bound[k]
		if k >= d.equalities && row < d.bound[k] {
			d.violations[k] = 0
		}
	}
	d.transposed(d.violations, d.gradient, -1)
	for j, z := range d.z {
		d.gradient[j] = d.cost[j] + opts.Rho*z + opts.Gamma*d.gradient[j]
		steepest = max(steepest, math.Abs(d.gradient[j]))
	}
	return steepest
}

// flow moves both stages at once, the second under the first's x as it stands. The second may be nil.
func (c *component) flow(
	ctx context.Context,
	first, second *point,
	opts Options,
	report func(float64),
) (o outcome, err error) {
	x := first.z[:len(c.arcs)]
	stages := []*descent{newDescent(newReachProblem(c), first)}
	if second != nil {
		stages = append(stages, newDescent(newFlowProblem(c, x), second))
	}
	stable := math.Inf(1)
	for _, d := range stages {
		stable = min(stable, d.stableStep(opts))
	}
	step := cmp.Or(opts.Step, stable)

	for ; ; o.sweeps++ {
		steepest := stages[0].measure(opts)
		if second != nil {
			c.flowBounds(x, stages[1].bound)
			steepest = max(steepest, stages[1].measure(opts))
		}
		const runaway = 1e100 // Far beyond any gradient of a stable run, and short of overflow.
		if !(steepest < runaway) {
			return o, fmt.Errorf("the flow diverges at step=%g; up to %.3g is stable here", step, stable)
		}
		if o.capped = steepest > opts.Tolerance; !o.capped || o.sweeps == int64(opts.MaxSweeps) {
			break
		}
		if err := ctx.Err(); err != nil {
			return o, err
		}
		if o.sweeps%stallWindow == 0 {
			report(float64(o.sweeps) / float64(opts.MaxSweeps))
		}
		for _, d := range stages {
			for j, slope := range d.gradient {
				d.z[j] -= step * slope
			}
		}
	}

	for _, d := range stages {
		o.violation = max(o.violation, slices.Max(d.violations), -slices.Min(d.violations))
	}
	return o, nil
}
