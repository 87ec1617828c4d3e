package soc

import (
	"context"
	"errors"
	"math"
	"slices"
)

const (
	firstBasis     = 60
	maxBasis       = 250
	maxBasisValues = 1 << 25
	maxRestarts    = 100
)

// A krylov solves a chain by GMRES (Saad and Schultz). One pass in order of
// falling charge carries all flow but that on backward arcs, so the unknowns are
// only the flows y that return along those: y = T*y + what returns of b.
type krylov struct {
	*chain
	returns []int32   // The heads of backward arcs.
	flow    []float64 // By state.
	back    []float64 // By state; zero between passes.
	basis   [][]float64
	direct  factors // Once iteration has stalled.
	probed  bool
	work    int64
}

func newKrylov(c *chain) *krylov {
	k := &krylov{chain: c, flow: make([]float64, len(c.states)), back: make([]float64, len(c.states))}
	for x := range int32(len(c.states)) {
		for _, z := range c.out(x) {
			if z != none && z <= x {
				k.returns = append(k.returns, z)
			}
		}
	}
	slices.Sort(k.returns)
	k.returns = slices.Compact(k.returns)
	return k
}

// pass sends b, if any, and y through the chain once. It leaves the use of each
// state's arcs in flow, and sets gap to what returns, less y.
func (k *krylov) pass(b, y, gap []float64) {
	clear(k.flow)
	copy(k.flow, b)
	for i, x := range k.returns {
		k.flow[x] += y[i]
	}
	for x := range int32(len(k.flow)) {
		out := k.out(x)
		f := k.flow[x] / float64(len(out))
		k.flow[x] = f
		for _, z := range out {
			if z > x {
				k.flow[z] += f
			} else if z != none {
				k.back[z] += f
			}
		}
	}
	for i, x := range k.returns {
		returned := k.back[x]
		k.back[x] = 0
		gap[i] = returned - y[i]
	}
	k.work += int64(len(k.heads))
}

func (k *krylov) solve(ctx context.Context, b []float64) (int64, error) {
	if k.direct != nil {
		return k.direct.solve(ctx, b)
	}

	k.work = 0
	y := make([]float64, len(k.returns))
	residual := make([]float64, len(k.returns))
	previous, walkers := math.Inf(1), total(b)
	for restart := range maxRestarts {
		k.pass(b, y, residual)
		size := math.Sqrt(dot(residual, residual))
		// Rounding keeps the residual above a share of y, but y may not excuse the loss of a millionth of the walkers.
		enough := min(1e-13*walkers+2e-15*math.Sqrt(dot(y, y)), 1e-6*walkers)
		// Sums at hubs round more coarsely still, so a small residual that has stopped falling is as good as it gets.
		stalled := !(size < 0.9*previous)
		if size <= enough || (stalled && size <= 1e-9*walkers) {
			copy(b, k.flow)
			return k.work, ctx.Err()
		}

		// Where iteration is slow, a factorisation may be cheap.
		if restart > 0 && size > max(1e-2*previous, 1e-9*walkers) && k.probe(ctx) {
			return k.direct.solve(ctx, b)
		}
		if stalled && restart > 1 {
			break
		}

		steps := maxBasis
		if restart == 0 {
			steps = firstBasis
		}
		if err := k.improve(ctx, y, residual, size, enough/2, steps); err != nil {
			return 0, err
		}
		previous = size
	}

	// Iteration has failed, so factorise at any cost.
	k.direct = factorise(ctx, k.chain, math.MaxInt)
	if k.direct != nil || ctx.Err() != nil {
		return k.direct.solve(ctx, b)
	}
	return 0, errors.New("the walks are too long for iteration to converge, and the graph too tangled to factorise; " +
		"narrow it with nodes=")
}

// probe tries, once, a factorisation of modest cost. Iteration is slow where walks
// are long, as on roads, and there factors stay sparse. With few unknowns it ends soon anyway.
func (k *krylov) probe(ctx context.Context) bool {
	if !k.probed && len(k.returns) > maxBasis && 8*len(k.returns) >= len(k.states) {
		k.probed = true
		k.direct = factorise(ctx, k.chain, 2000*len(k.heads))
	}
	return k.direct != nil
}

// improve adds to y the correction of least residual within a Krylov space.
func (k *krylov) improve(ctx context.Context, y, residual []float64, size, enough float64, steps int) error {
	vector := func(i int) []float64 {
		if i == len(k.basis) {
			k.basis = append(k.basis, make([]float64, len(y)))
		}
		clear(k.basis[i])
		return k.basis[i]
	}
	addScaled(vector(0), 1/size, residual)

	var columns [][]float64 // The Hessenberg matrix, rotated to a triangle.
	var cos, sin []float64
	rhs := []float64{size}
	w := residual
	for j := 0; j < min(steps, len(y), maxBasisValues/len(y)) && math.Abs(rhs[j]) > enough; j++ {
		if err := ctx.Err(); err != nil {
			return err
		}

		// Arnoldi's step: make the next vector orthogonal to the basis.
		k.pass(nil, k.basis[j], w)
		h := make([]float64, j+1)
		for i := range h {
			h[i] = dot(w, k.basis[i])
			addScaled(w, -h[i], k.basis[i])
		}
		below := math.Sqrt(dot(w, w))

		// Apply the earlier Givens rotations to the new column, and one more to clear its last entry.
		for i := range j {
			h[i], h[i+1] = cos[i]*h[i]+sin[i]*h[i+1], cos[i]*h[i+1]-sin[i]*h[i]
		}
		length := math.Hypot(h[j], below)
		if length == 0 {
			break
		}
		cos = append(cos, h[j]/length)
		sin = append(sin, below/length)
		columns = append(columns, h)
		h[j] = length
		rhs = append(rhs, -sin[j]*rhs[j])
		rhs[j] *= cos[j]

		if below > 0 {
			addScaled(vector(j+1), 1/below, w)
		}
	}

	// Back-substitute.
	for j, h := range slices.Backward(columns) {
		step := rhs[j] / h[j]
		addScaled(rhs[:j], -step, h)
		addScaled(y, -step, k.basis[j]) // A pass applies T - I, the negative of the system's matrix.
	}
	return nil
}

func dot(a, b []float64) (sum float64) {
	for i, x := range b[:len(a)] {
		sum += a[i] * x
	}
	return sum
}

func addScaled(to []float64, factor float64, from []float64) {
	for i, x := range from[:len(to)] {
		to[i] += factor * x
	}
}
