package spectral

import "math"

const (
	// windowSweeps is how many sweeps one extrapolation is worked out from.
	windowSweeps = 5
	// Sweeps that cut the residual to less than slowRate of itself gain nothing from it.
	slowRate = 0.35
)

// An extrapolator speeds up slow sweeps by reduced rank extrapolation. From the
// iterates x[0..k] and their steps u[i] = x[i+1] - x[i], it moves to
//
//	sum of c[i] x[i+1], where the c[i] sum to 1 and make |sum of c[i] u[i]| least,
//
// which cancels the few slowest parts of the error. Sweeps converge from any
// start, so it is safe as long as it stops once an extrapolation has not paid.
type extrapolator struct {
	iterates  [windowSweeps][]float64
	held      int
	lastRatio float64 // The residual ratio at the last extrapolation; 0 before the first.
	stopped   bool
}

// after takes the outcome of a sweep, and reports whether it has changed x.
func (e *extrapolator) after(x []float64, ratio, rate float64) bool {
	if e.stopped || (e.held == 0 && e.lastRatio == 0 && rate < slowRate) {
		return false
	}
	if e.held < windowSweeps {
		e.iterates[e.held] = append(e.iterates[e.held][:0], x...)
		e.held++
		return false
	}

	e.stopped = e.lastRatio > 0 && ratio >= e.lastRatio
	if e.stopped {
		return false
	}
	e.held, e.lastRatio = 0, ratio
	c, ok := leastCombination(e.products(x))
	if !ok {
		return false
	}

	// As a correction to x, so that a node which has stopped moving stays exactly where it is.
	x1 := e.iterates[1][:len(x)]
	x2 := e.iterates[2][:len(x)]
	x3 := e.iterates[3][:len(x)]
	x4 := e.iterates[4][:len(x)]
	for v, last := range x {
		x[v] += c[0]*(x1[v]-last) + c[1]*(x2[v]-last) + c[2]*(x3[v]-last) + c[3]*(x4[v]-last)
	}
	return true
}

type square = [windowSweeps][windowSweeps]float64

// products returns the steps' inner products, on and below the diagonal.
func (e *extrapolator) products(x []float64) (p square) {
	x0 := e.iterates[0][:len(x)]
	x1 := e.iterates[1][:len(x)]
	x2 := e.iterates[2][:len(x)]
	x3 := e.iterates[3][:len(x)]
	x4 := e.iterates[4][:len(x)]
	for v, last := range x {
		u0 := x1[v] - x0[v]
		u1 := x2[v] - x1[v]
		u2 := x3[v] - x2[v]
		u3 := x4[v] - x3[v]
		u4 := last - x4[v]

		p[0][0] += u0 * u0

		p[1][0] += u1 * u0
		p[1][1] += u1 * u1

		p[2][0] += u2 * u0
		p[2][1] += u2 * u1
		p[2][2] += u2 * u2

		p[3][0] += u3 * u0
		p[3][1] += u3 * u1
		p[3][2] += u3 * u2
		p[3][3] += u3 * u3

		p[4][0] += u4 * u0
		p[4][1] += u4 * u1
		p[4][2] += u4 * u2
		p[4][3] += u4 * u3
		p[4][4] += u4 * u4
	}
	return p
}

// leastCombination solves p c = 1 by elimination, and scales c to sum 1.
func leastCombination(p square) (c [windowSweeps]float64, ok bool) {
	const ridge = 1e-12 // Steps are often nearly parallel.
	for i := range p {
		c[i] = 1
		p[i][i] *= 1 + ridge
		for j := range i {
			p[j][i] = p[i][j]
		}
	}

	// Gauss-Jordan elimination leaves p diagonal.
	for pivot := range p {
		for i := range p {
			if i == pivot {
				continue
			}
			factor := p[i][pivot] / p[pivot][pivot]
			for j := range p {
				p[i][j] -= factor * p[pivot][j]
			}
			c[i] -= factor * c[pivot]
		}
	}

	total, size := 0.0, 0.0
	for i := range c {
		c[i] /= p[i][i]
		total += c[i]
	}
	for i := range c {
		c[i] /= total
		size += math.Abs(c[i])
	}
	return c, size < 1e6 // False for NaN too.
}
