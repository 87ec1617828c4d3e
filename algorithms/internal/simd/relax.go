package simd

import "math"

// An Offer is an arc along which a node was offered distances that beat or tie its own.
type Offer struct {
	Head  int32
	Lanes uint32  // Those in which it did.
	Least float64 // The least of the distances offered in them.
}

// Relax offers each head the distances in some lanes of from, plus its arc's
// length, and keeps the shorter. An offer ties if it is at most slack times the
// distance held. It lists the offers that beat or tie in out, which needs room for every arc, and counts them.
func (s Set) Relax(
	from *Row,
	lanes uint32,
	heads []int32,
	lengths []float64,
	slack float64,
	rows []Row,
	out []Offer,
) int {
	if len(heads) == 0 {
		return 0
	}
	return s.relax(from, lanes, heads, lengths[:len(heads)], slack, rows, out[:len(heads)])
}

func relax(
	from *Row,
	lanes uint32,
	heads []int32,
	lengths []float64,
	slack float64,
	rows []Row,
	out []Offer,
) (offers int) {
	for i, head := range heads {
		to := &rows[head]
		offer := Offer{Head: head, Least: math.Inf(1)}
		for mask := lanes; mask != 0; mask &= mask - 1 {
			lane := lowest(mask)
			through := from[lane] + lengths[i]
			if through <= to[lane]*slack {
				to[lane] = min(to[lane], through)
				offer.Lanes |= 1 << lane
				offer.Least = min(offer.Least, through)
			}
		}
		if offer.Lanes != 0 {
			out[offers] = offer
			offers++
		}
	}
	return offers
}
