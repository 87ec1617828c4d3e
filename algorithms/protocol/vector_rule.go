package protocol

import "math"

// hearAll returns the least distance on offer, with the sums over the next and
// previous hops at the given one. Both tests use the addition that the neighbour
// does, so the two see the same ties.
//
// Which neighbours are hops is too irregular to predict, so terms are masked and
// not skipped; the bits of floats that are not negative compare as the floats do.
func hearAll(adverts []advert, out []int32, lengths []float64, distance float64) entry {
	var paths, dependency, load float64
	var nextHops uint64
	own := math.Float64bits(distance)
	least := own
	lengths = lengths[:len(out)]
	for k, u := range out {
		a := &adverts[u]
		w := lengths[k]
		via := math.Float64bits(a.distance + w)
		next := maskIfEqual(via, own)
		previous := maskIfEqual(math.Float64bits(a.distance), math.Float64bits(distance+w))
		least = min(least, via)
		nextHops -= next
		paths += masked(a.paths, next)
		dependency += masked(a.dependencyShare, previous)
		load += masked(a.loadShare, previous)
	}
	return entry{math.Float64frombits(least), paths, dependency, load, float64(int64(nextHops))}
}

// maskIfEqual returns all ones or zero, for numbers below 2^63.
func maskIfEqual(a, b uint64) uint64 { return uint64(int64((a^b)-1) >> 63) }

func masked(x float64, mask uint64) float64 { return math.Float64frombits(math.Float64bits(x) & mask) }

// hearInTurn is the printed rule, in which a sender that lowers the distance joins
// the next hops only with its next message.
func hearInTurn(adverts []advert, out []int32, lengths []float64, distance float64) entry {
	e := entry{distance: distance}
	for k, u := range out {
		a := &adverts[u]
		w := lengths[k]
		switch {
		case a.distance == e.distance+w:
			e.dependency += a.dependencyShare
			e.load += a.loadShare
		case a.distance+w == e.distance:
			e.paths += a.paths
			e.nextHops++
		case a.distance+w < e.distance:
			e.distance = a.distance + w
		}
	}
	return e
}
