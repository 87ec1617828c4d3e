package soc

import (
	"context"
	"math/rand/v2"
	"slices"
)

type particle struct {
	ahead   []int32 // Its node, and those still to come; empty once it has left.
	blocked bool
	chain   *particle // The first of the blocked particles that were found to wait on it.
}

// hop plays the walks out, and adds up the ticks for which each node is occupied.
// In a tick, particles move in random order, or leave if they have arrived. They
// wait for an occupied node, but a cycle of waiting particles moves together, so no jam lasts.
func hop(ctx context.Context, rng *rand.Rand, walks [][]int32, occupied []float64) (ticks, dropped int, err error) {
	holder := make([]*particle, len(occupied))
	var moving []*particle
	for ; len(walks)+len(moving) > 0; ticks++ {
		if err := ctx.Err(); err != nil {
			return 0, 0, err
		}

		// Move the particles whose way is clear, and then the cycles among the rest.
		rng.Shuffle(len(moving), func(i, j int) { moving[i], moving[j] = moving[j], moving[i] })
		for _, p := range moving {
			p.chain = nil
			p.blocked = len(p.ahead) > 1 && holder[p.ahead[1]] != nil
			if p.blocked {
				continue
			}
			holder[p.ahead[0]] = nil
			p.ahead = p.ahead[1:]
			if len(p.ahead) > 0 {
				holder[p.ahead[0]] = p
			}
		}
		moving = slices.DeleteFunc(moving, func(p *particle) bool { return len(p.ahead) == 0 })
		for _, p := range moving {
			rotateCycle(p, holder)
		}

		// Start the next trip, unless its origin is occupied.
		if ticks%2 == 0 && len(walks) > 0 {
			p := &particle{ahead: walks[0]}
			if holder[p.ahead[0]] == nil {
				holder[p.ahead[0]] = p
				moving = append(moving, p)
			} else {
				dropped++
			}
			walks = walks[1:]
		}

		for _, p := range moving {
			occupied[p.ahead[0]]++
		}
	}
	return ticks, dropped, nil
}

// rotateCycle follows who waits for whom from first, and advances the cycle that it may lead to.
func rotateCycle(first *particle, holder []*particle) {
	p := first
	for p != nil && p.blocked && p.chain == nil {
		p.chain = first
		p = holder[p.ahead[1]]
	}
	if p == nil || p.chain != first {
		return
	}
	for p.blocked {
		p.ahead = p.ahead[1:]
		p.blocked = false
		// Take the next node, and go on with the particle that held it.
		node := p.ahead[0]
		holder[node], p = p, holder[node]
	}
}
