package paths

import "math"

// A confidence bounds the error of shares estimated from samples.
//
// By Chernoff's bound, a share p is estimated as q or further off with
// probability at most exp(-samples * KL(q, p)). The allowed chance of failure is
// split over both sides, every node, and every sample size at which the bound
// is looked at. So it holds although sampling stops as soon as it is met.
type confidence struct {
	nodes          int
	epsilon, delta float64
}

const (
	// growth is the ratio of each sample size to the one before.
	growth = 1.15
	// checkpoints is enough sizes to reach, from 1/epsilon, one at which the bound holds whatever the scores.
	checkpoints = 128
)

func (c confidence) exponent() float64 { return math.Log(2 * float64(c.nodes) * checkpoints / c.delta) }

// nextSize returns the first sample size to be looked at after the given one.
func (c confidence) nextSize(samples int) int {
	size := 1 / c.epsilon
	for int(math.Ceil(size)) <= samples {
		size *= growth
	}
	return int(math.Ceil(size))
}

// sizeWellBefore returns the size that is looked at two steps before the given one, or 0.
// One step would have a graph near the threshold drop and draw the same samples by turns.
func (c confidence) sizeWellBefore(samples int) int {
	var earlier, previous int
	for size := 1 / c.epsilon; int(math.Ceil(size)) < samples; size *= growth {
		earlier, previous = previous, int(math.Ceil(size))
	}
	return earlier
}

// bound returns the furthest share towards limit, 0 or 1, that is plausible for the count.
func (c confidence) bound(count, samples int, limit float64) float64 {
	estimate := float64(count) / float64(samples)
	allowed := c.exponent() / float64(samples)
	if limit == 0 {
		return leastShare(estimate, allowed)
	}
	return 1 - leastShare(1-estimate, allowed)
}

// leastShare solves KL(q, p) = allowed for p below q. KL is convex in p, so Newton's
// steps from below never pass the root, and the bound is safe wherever they stop.
func leastShare(q, allowed float64) float64 {
	if q == 0 {
		return 0
	}
	// Both starts are below the root: KL >= 2 (q-p)^2, and KL >= q ln(q/p) - q.
	p := max(q-math.Sqrt(allowed/2), q*math.Exp(-allowed/q-1))
	for range 50 {
		step := (divergence(q, p) - allowed) * p * (1 - p) / (q - p)
		if !(step > 1e-15) {
			break
		}
		p += step
	}
	return p
}

// worstError bounds the error of every share, given the greatest count. Below one half, it grows with the share.
func (c confidence) worstError(greatest, samples int) float64 {
	if high := c.bound(greatest, samples, 1); high < 0.5 {
		return high - float64(greatest)/float64(samples)
	}
	return math.Sqrt(c.exponent() / (2 * float64(samples)))
}

// divergence is that of Kullback and Leibler, between two coins.
func divergence(q, p float64) float64 {
	term := func(a, b float64) float64 {
		if a == 0 {
			return 0
		}
		return a * math.Log(a/b)
	}
	return term(q, p) + term(1-q, 1-p)
}
