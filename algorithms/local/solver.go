package local

import (
	"cmp"
	"context"
	"math"
	"slices"
)

const (
	firstOmega, leastOmega, mostOmega = 100, 10, 1e5
	// stallWindow is how often an infeasible stage, whose residual never falls, looks whether z still moves.
	stallWindow = 200
)

// A point is the unknowns, their constraints' multipliers, and the ratio of their step sizes.
type point struct {
	z, y  []float64
	omega float64
}

func (u *point) clone() *point { return &point{z: slices.Clone(u.z), y: slices.Clone(u.y)} }

func (u *point) set(from *point) {
	copy(u.z, from.z)
	copy(u.y, from.y)
}

type outcome struct {
	sweeps    int64
	capped    bool
	violation float64
}

// A solver runs the primal-dual hybrid gradient method with diagonal steps,
// Halpern averaging and restarts. Wang's gradient flow (4.47) has a condition
// number of gamma/rho = 1e9, and in any practical time finds only a feasible point.
type solver struct {
	*problem
	rho, gamma          float64
	u, next, anchor     *point
	columnSums, rowSums []float64
	columns, rows       []float64 // Scratch.
}

// solveInTurn minimises the first stage, and then the second, if there is one.
func (c *component) solveInTurn(
	ctx context.Context,
	first, second *point,
	opts Options,
	report func(float64),
) (outcome, error) {
	one, err := first.minimise(ctx, newReachProblem(c), opts, report)
	if second == nil || err != nil {
		return one, err
	}
	two, err := second.minimise(ctx, newFlowProblem(c, first.z[:len(c.arcs)]), opts, report)
	both := outcome{
		sweeps:    one.sweeps + two.sweeps,
		capped:    one.capped || two.capped,
		violation: max(one.violation, two.violation),
	}
	return both, err
}

// minimise moves u to the problem's minimiser.
func (u *point) minimise(ctx context.Context, p *problem, opts Options, report func(float64)) (outcome, error) {
	u.omega = cmp.Or(u.omega, firstOmega)
	s := &solver{
		problem:    p,
		rho:        opts.Rho,
		gamma:      opts.Gamma,
		u:          u,
		next:       u.clone(),
		anchor:     u.clone(),
		columnSums: make([]float64, len(u.z)),
		rowSums:    make([]float64, len(u.y)),
		columns:    make([]float64, len(u.z)),
		rows:       make([]float64, len(u.y)),
	}
	// The step sizes come from the absolute row and column sums.
	p.times(slices.Repeat([]float64{1}, len(u.z)), s.rowSums, 1)
	p.transposed(slices.Repeat([]float64{1}, len(u.y)), s.columnSums, 1)

	o := outcome{capped: true}
	earlier := slices.Clone(u.z)
	var firstResidual float64
	var k float64 // Sweeps since the last restart.
	for o.sweeps < int64(opts.MaxSweeps) {
		if err := ctx.Err(); err != nil {
			return o, err
		}
		o.sweeps++
		worst, residual := s.sweep()
		look := o.sweeps%stallWindow == 0
		optimal := worst <= opts.Tolerance*float64(p.nodes)
		if optimal || (look && p.mayBeInfeasible && s.stalled(earlier, opts.Tolerance)) {
			o.capped = false
			break
		}
		if look {
			report(float64(o.sweeps) / float64(opts.MaxSweeps))
		}

		// Restart once the residual has fallen enough, or this run has grown long. Otherwise take Halpern's step.
		if k == 0 {
			firstResidual = residual
		}
		if k >= 10 && (residual < 0.2*firstResidual || k >= 0.36*float64(o.sweeps)) {
			s.restart()
			k = 0
		} else {
			average(u.z, s.next.z, s.anchor.z, k)
			average(u.y, s.next.y, s.anchor.y, k)
			k++
		}
	}

	u.set(s.next)
	o.violation = s.violation()
	return o, nil
}

// sweep takes one step from u to next, and returns the largest scaled move and the norm of all.
func (s *solver) sweep() (worst, residual float64) {
	u, next := s.u, s.next
	rho, gamma := s.rho, s.gamma

	// The primal step, which leaves the extrapolated z in columns.
	s.transposed(u.y, s.columns, -1)
	for j, z := range u.z {
		p := s.columnSums[j] / u.omega
		move := -(s.cost[j] + s.columns[j] + rho*z) / (p + rho)
		next.z[j] = z + move
		s.columns[j] = z + 2*move
		scaled := p * math.Abs(move) / rho
		if scaled > worst {
			worst = scaled
		}
		residual += p * move * move
	}

	// The dual step. The multiplier of an inequality is never negative.
	s.times(s.columns, s.rows, -1)
	for k, y := range u.y {
		q := u.omega * s.rowSums[k]
		stepped := q*y + s.rows[k] - s.bound[k]
		if stepped <= 0 && k >= s.equalities {
			stepped = 0
		} else {
			stepped /= q + 1/gamma
		}
		next.y[k] = stepped
		move := stepped - y
		scaled := q * math.Abs(move)
		if scaled > worst {
			worst = scaled
		}
		residual += q * move * move
	}
	return worst, math.Sqrt(residual)
}

func average(u, next, anchor []float64, k float64) {
	pull := 1 / (k + 2)
	for i := range u {
		u[i] = (1-pull)*(2*next[i]-u[i]) + pull*anchor[i]
	}
}

// stalled compares z with its earlier value, which it then replaces.
func (s *solver) stalled(earlier []float64, tolerance float64) bool {
	moved := 0.0
	for j, z := range s.next.z {
		moved = max(moved, math.Abs(z-earlier[j]))
		earlier[j] = z
	}
	return moved <= tolerance*slices.Max(earlier)
}

// restart moves omega halfway to the ratio of how far z and y have come.
func (s *solver) restart() {
	primal := squaredDistance(s.columnSums, s.next.z, s.anchor.z)
	dual := squaredDistance(s.rowSums, s.next.y, s.anchor.y)
	if min(primal, dual) >= 1e-20 {
		s.u.omega = min(max(math.Sqrt(s.u.omega*math.Sqrt(primal/dual)), leastOmega), mostOmega)
	}
	s.u.set(s.next)
	s.anchor.set(s.next)
}

func squaredDistance(weights, a, b []float64) (sum float64) {
	for i, w := range weights {
		sum += w * (a[i] - b[i]) * (a[i] - b[i])
	}
	return sum
}

func (s *solver) violation() (worst float64) {
	s.times(s.u.z, s.rows, -1)
	for k, row := range s.rows {
		worst = max(worst, row-s.bound[k])
		if k < s.equalities {
			worst = max(worst, s.bound[k]-row)
		}
	}
	return worst
}
