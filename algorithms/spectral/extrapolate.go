package spectral

import "math"

const (
	// leapSteps is how many sweeps one leap is worked out from.
	leapSteps = 5
	// Sweeps that cut the residual to less than slowRate of itself gain nothing by leaping.
	slowRate = 0.35
)

// An extrapolator speeds up slow sweeps by reduced rank extrapolation. From the
// iterates x[0..k] and their steps u[i] = x[i+1] - x[i], it leaps to
//
//	sum of c[i] x[i+1], where the c[i] sum to 1 and make |sum of c[i] u[i]| least,
//
// which cancels the few slowest parts of the error. Sweeps converge from any
// start, so it is safe as long as it stops once a leap has not paid.
type extrapolator struct {
	iterates [leapSteps][]float64
	held     int
	excess   float64 // At the last leap; 0 before the first.
	stopped  bool
}

// after takes the outcome of a sweep, and reports whether it has changed x.
func (e *extrapolator) after(x []float64, excess, rate float64) bool {
	if e.stopped || (e.held == 0 && e.excess == 0 && rate < slowRate) {
		return false
	}
	if e.held < leapSteps {
		e.iterates[e.held] = append(e.iterates[e.held][:0], x...)
		e.held++
		return false
	}
	e.stopped = e.excess > 0 && excess >= e.excess
	if e.stopped {
		return false
	}
	e.held, e.excess = 0, excess
	c, ok := leastCombination(e.products(x))
	if !ok {
		return false
	}
	// As a correction to x, so that a node which has stopped moving stays exactly where it is.
	x1, x2, x3, x4 := e.iterates[1][:len(x)], e.iterates[2][:len(x)], e.iterates[3][:len(x)], e.iterates[4][:len(x)]
	for v, last := range x {
		x[v] += c[0]*(x1[v]-last) + c[1]*(x2[v]-last) + c[2]*(x3[v]-last) + c[3]*(x4[v]-last)
	}
	return true
}

type square = [leapSteps][leapSteps]float64

// products returns the steps' inner products, on and below the diagonal.
func (e *extrapolator) products(x []float64) (p square) {
	x0, x1, x2, x3, x4 := e.iterates[0][:len(x)], e.iterates[1][:len(x)], e.iterates[2][:len(x)], e.iterates[3][:len(x)], e.iterates[4][:len(x)]
	for v, last := range x {
		a, b, c, d, f := x1[v]-x0[v], x2[v]-x1[v], x3[v]-x2[v], x4[v]-x3[v], last-x4[v]
		p[0][0] += a * a
		p[1][0], p[1][1] = p[1][0]+b*a, p[1][1]+b*b
		p[2][0], p[2][1], p[2][2] = p[2][0]+c*a, p[2][1]+c*b, p[2][2]+c*c
		p[3][0], p[3][1], p[3][2], p[3][3] = p[3][0]+d*a, p[3][1]+d*b, p[3][2]+d*c, p[3][3]+d*d
		p[4][0], p[4][1], p[4][2], p[4][3], p[4][4] = p[4][0]+f*a, p[4][1]+f*b, p[4][2]+f*c, p[4][3]+f*d, p[4][4]+f*f
	}
	return p
}

// leastCombination solves p c = 1 by elimination, and scales c to sum 1.
func leastCombination(p square) (c [leapSteps]float64, ok bool) {
	const ridge = 1e-12 // Steps are often nearly parallel.
	for i := range p {
		c[i], p[i][i] = 1, p[i][i]*(1+ridge)
		for j := range i {
			p[j][i] = p[i][j]
		}
	}
	for pivot := range p {
		for i := range p {
			if factor := p[i][pivot] / p[pivot][pivot]; i != pivot {
				for j := range p {
					p[i][j] -= factor * p[pivot][j]
				}
				c[i] -= factor * c[pivot]
			}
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
