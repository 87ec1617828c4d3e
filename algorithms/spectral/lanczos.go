package spectral

import (
	"math"
	"slices"
)

// lanczos turns the unit vector x into the Perron vector of a symmetric matrix,
// and returns its eigenvalue (Lanczos, "An iteration method for the solution of
// the eigenvalue problem of linear differential and integral operators").
//
// It needs the square root of the power method's steps, which matters on roads
// and grids. The basis is not kept: one pass finds the coefficients of the
// vector, and a second builds it. Its error is about residual/gap.
func lanczos(multiply operator, x []float64, tolerance float64, report func(float64)) (value float64, err error) {
	// The first pass grows the tridiagonal matrix until its top eigenvector is good enough.
	var t tridiagonal
	var coefficients []float64
	nextCheck := 1
	err = krylov(multiply, x, func(_ []float64, alpha, beta float64) (more bool) {
		t.diagonal = append(t.diagonal, alpha)
		t.beside = append(t.beside, beta)
		steps := len(t.diagonal)
		if steps < nextCheck && beta > breakdown {
			return true
		}

		// Checking often costs time, but a converged eigenvalue soon breeds a spurious copy.
		nextCheck = steps + 1 + steps/32
		value = t.eigenvalue(0)
		vector := t.topVector(value)
		residual := beta * math.Abs(vector[steps-1])
		gap := value - t.eigenvalue(1)
		if residual <= breakdown || (steps >= minLanczosSteps && residual <= tolerance*gap/4) {
			coefficients = vector
			return false
		}
		report(max(0, min(1, math.Log(residual)/math.Log(tolerance*gap))))
		return steps < maxSweeps
	})
	if err != nil {
		return 0, err
	}
	if coefficients == nil {
		return 0, errSlowEigenvector
	}

	// The second pass meets the same basis again, and adds it up with those coefficients.
	sum := make([]float64, len(x))
	err = krylov(multiply, x, func(basis []float64, _, _ float64) (more bool) {
		for i, q := range basis {
			sum[i] += coefficients[0] * q
		}
		coefficients = coefficients[1:]
		return len(coefficients) > 0
	})
	for i := range x {
		x[i] = math.Abs(sum[i])
	}
	normalize(x)
	return value, err
}

const (
	// breakdown is a residual that is rounding alone, for a matrix of norm at most 1.
	breakdown = 1e-15
	// minLanczosSteps is how many it takes before the second Ritz value says anything of the gap.
	minLanczosSteps = 8
)

// krylov visits the Lanczos vectors q from the given start, where A q = betaBefore*qBefore + alpha*q + beta*qNext.
func krylov(multiply operator, start []float64, visit func(q []float64, alpha, beta float64) (more bool)) error {
	previous := make([]float64, len(start))
	q := slices.Clone(start)
	next := make([]float64, len(start))
	for beta := 0.0; ; previous, q, next = q, next, previous {
		if err := multiply(q, next); err != nil {
			return err
		}
		for i := range next {
			next[i] -= beta * previous[i]
		}
		alpha := dot(next, q)
		for i := range next {
			next[i] -= alpha * q[i]
		}
		beta = normalize(next)
		if !visit(q, alpha, beta) {
			return nil
		}
	}
}

// A tridiagonal is a symmetric matrix with eigenvalues between -1 and 1. beside[i] joins rows i and i+1.
type tridiagonal struct {
	diagonal, beside []float64
}

// pivots calls visit with each pivot of shift*I - T. As many are negative as T has eigenvalues above the shift.
func (t tridiagonal) pivots(shift float64, visit func(i int, pivot float64)) {
	fill := 0.0
	for i, alpha := range t.diagonal {
		pivot := shift - alpha - fill
		if pivot == 0 {
			pivot = 1e-150
		}
		visit(i, pivot)
		fill = t.beside[i] * t.beside[i] / pivot
	}
}

// eigenvalue finds by bisection the one that has k above it, rounded up.
func (t tridiagonal) eigenvalue(k int) float64 {
	low := -2.0
	high := 2.0
	for range 100 {
		middle := (low + high) / 2
		above := 0
		if middle == low || middle == high {
			break
		}
		t.pivots(middle, func(_ int, pivot float64) {
			if pivot < 0 {
				above++
			}
		})
		if above > k {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// topVector finds the unit eigenvector of the greatest eigenvalue by inverse
// iteration. Just above that value the shifted matrix is positive definite.
func (t tridiagonal) topVector(value float64) []float64 {
	n := len(t.diagonal)
	pivots := make([]float64, n)
	y := make([]float64, n)
	t.pivots(value*(1+roundoff), func(i int, pivot float64) { pivots[i] = pivot })

	y[0] = 1
	for range 3 {
		for i := 1; i < n; i++ {
			y[i] += t.beside[i-1] / pivots[i-1] * y[i-1]
		}
		y[n-1] /= pivots[n-1]
		for i := n - 2; i >= 0; i-- {
			y[i] = (y[i] + t.beside[i]*y[i+1]) / pivots[i]
		}
		normalize(y)
	}
	return y
}
