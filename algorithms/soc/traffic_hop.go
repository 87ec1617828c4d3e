package soc

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
)

// maxMoves ends a random walk that would outlast its user. On a directed graph its length can be
// exponential: even on Gnutella's 6,301 nodes, a few targets take billions of moves to find.
const maxMoves = 10_000_000

var errEndlessWalks = errors.New(
	"with walk=random, over a tenth of the particles made 10 million moves without reaching their targets; " +
		"soc.random_walk net=none gives the visits without walking",
)

// A trip tells a particle where to go.
type trip interface {
	// origin returns the first node. It is asked before next is.
	origin() int32
	// next returns each further node in turn, and then none.
	next() int32
}

// A fixedWalk is a trip whose nodes are known beforehand.
type fixedWalk struct {
	ahead []int32
}

func (w *fixedWalk) origin() int32 { return w.ahead[0] }

func (w *fixedWalk) next() int32 {
	w.ahead = w.ahead[1:]
	if len(w.ahead) == 0 {
		return none
	}
	return w.ahead[0]
}

type particle struct {
	trip    trip
	at      int32 // none once it has left.
	bound   int32 // The node that it moves to next, however long it must wait; none once it has arrived.
	moves   int32
	blocked bool
	chain   *particle // The first of the blocked particles that were found to wait on it.
}

func (p *particle) move() {
	p.at = p.bound
	p.moves++
	if p.at != none {
		p.bound = p.trip.next()
	}
}

type hopLimits struct {
	particles int   // The next trip waits while so many are under way.
	moves     int32 // A particle that has not arrived after so many is abandoned: it leaves from where it is.
}

type hopCounts struct {
	ticks, started, dropped, abandoned int
}

// hopeless says that too many walks are cut short for the rest to be worth their time.
func (c hopCounts) hopeless() bool { return c.abandoned >= 10 && 10*c.abandoned > c.started }

// hop uses the trips up, and adds up the ticks for which each node is occupied.
// In a tick, particles move in random order, or leave if they have arrived. They
// wait for an occupied node, but a cycle of waiting particles moves together, so no jam lasts.
func hop(
	ctx context.Context,
	rng *rand.Rand,
	trips []trip,
	limits hopLimits,
	occupied []float64,
) (count hopCounts, err error) {
	holder := make([]*particle, len(occupied))
	var moving []*particle
	for ; len(trips)+len(moving) > 0; count.ticks++ {
		if err := ctx.Err(); err != nil {
			return count, err
		}
		if count.hopeless() {
			return count, errEndlessWalks
		}

		// Move the particles whose way is clear, and then the cycles among the rest.
		rng.Shuffle(len(moving), func(i, j int) { moving[i], moving[j] = moving[j], moving[i] })
		for _, p := range moving {
			if p.moves >= limits.moves && p.bound != none {
				p.bound = none
				count.abandoned++
			}
			p.chain = nil
			p.blocked = p.bound != none && holder[p.bound] != nil
			if p.blocked {
				continue
			}
			holder[p.at] = nil
			p.move()
			if p.at != none {
				holder[p.at] = p
			}
		}
		moving = slices.DeleteFunc(moving, func(p *particle) bool { return p.at == none })
		for _, p := range moving {
			rotateCycle(p, holder)
		}

		// Start the next trip, unless its origin is occupied.
		if count.ticks%2 == 0 && len(trips) > 0 && len(moving) < limits.particles {
			p := &particle{trip: trips[0], at: trips[0].origin()}
			if holder[p.at] == nil {
				p.bound = p.trip.next()
				holder[p.at] = p
				moving = append(moving, p)
				count.started++
			} else {
				count.dropped++
			}
			trips[0] = nil // What a trip holds is freed with its particle.
			trips = trips[1:]
		}

		for _, p := range moving {
			occupied[p.at]++
		}
	}
	return count, nil
}

// rotateCycle follows who waits for whom from first, and advances the cycle that it may lead to.
func rotateCycle(first *particle, holder []*particle) {
	p := first
	for p != nil && p.blocked && p.chain == nil {
		p.chain = first
		p = holder[p.bound]
	}
	if p == nil || p.chain != first {
		return
	}
	for p.blocked {
		p.move()
		p.blocked = false
		// Take the next node, and go on with the particle that held it.
		node := p.at
		holder[node], p = p, holder[node]
	}
}
