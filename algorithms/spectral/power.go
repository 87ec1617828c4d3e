package spectral

import (
	"errors"
	"math"
	"slices"
)

var errSlowEigenvector = errors.New(
	"the leading eigenvalue is too close to the next to be told from it in reasonable time",
)

// powerMethod turns x into the Perron vector of an irreducible matrix A, and returns its eigenvalue.
//
// It repeats x = Ax + (lambda/2) x; the shift keeps a periodic graph from going
// round for ever. If x moves by d in a window of steps, and by q times less in
// each window than the last, it has d q/(1-q) still to go.
func powerMethod(
	multiply operator,
	x []float64,
	tolerance float64,
	maxSteps int,
	report func(float64),
) (float64, error) {
	const window = 6
	product := make([]float64, len(x))
	earlier := slices.Clone(x)
	lastMove, lastRate := 0.0, 1.0
	for step := 1; step <= maxSteps; step++ {
		if err := multiply(x, product); err != nil {
			return 0, err
		}
		value := dot(x, product)
		for i := range x {
			x[i] = product[i] + value/2*x[i]
		}
		normalize(x)
		if step%window != 0 {
			continue
		}

		// A window has ended: see how far x has moved in it.
		for i := range earlier {
			earlier[i] -= x[i]
		}
		move := math.Sqrt(dot(earlier, earlier))
		rate := move / lastMove
		// Two windows must agree, since an error that rotates can seem to pause.
		q := max(rate, lastRate)
		if move <= roundoff || (q < 1 && move*max(1, q/(1-q)) <= tolerance) {
			return value, nil
		}
		report(max(0, min(1, math.Log(move)/math.Log(tolerance))))
		lastMove, lastRate = move, rate
		copy(earlier, x)
	}
	return 0, errSlowEigenvector
}
