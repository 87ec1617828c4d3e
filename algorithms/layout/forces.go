package layout

import "math"

const (
	// restShare is the rest length over the mean edge's. Without one, a leaf of a
	// large graph hides under its neighbour.
	restShare = 0.25
	// gravityShare is how much of the repulsion gravity holds back, so that loosely tied parts do not fly off.
	gravityShare = 0.55
)

// forces are the constants of the energy.
type forces struct{ repulsion, rest float64 }

// forcesAt recovers the constants from the places of the kept nodes. Scaling cannot lower the energy at a minimum,
// so there Σ_edges |u-v| (|u-v| - rest) = (1 - gravityShare) k Σ_pairs m(u) m(v).
// An edge with both ends touched may be new, and is left out.
func forcesAt(l *level, at []point, kept, touched []bool) forces {
	var edges, lengths, squares, mass, pairs float64
	for _, v := range where(kept) {
		pairs += mass * l.mass[v]
		mass += l.mass[v]
		for arc := l.offsets[v]; arc < l.offsets[v+1]; arc++ {
			u, w := l.targets[arc], l.weights[arc]
			if u < v && kept[u] && (!touched[u] || !touched[v]) {
				d2 := norm2(at[u] - at[v])
				edges += w
				lengths += w * math.Sqrt(d2)
				squares += w * d2
			}
		}
	}

	rest := restShare * lengths / max(edges, 1)
	repulsion := (squares - rest*lengths) / (1 - gravityShare) / max(pairs, 1)
	return forces{repulsion: repulsion, rest: rest}
}

// gravityAt returns the centre of mass, and the g that gives gravity its share.
func gravityAt(l *level, at []point, f forces) (centre point, g float64) {
	var mass, pairs, inertia float64
	for v, m := range l.mass {
		centre += scaled(at[v], m)
		pairs += mass * m
		mass += m
	}
	centre = scaled(centre, 1/mass)
	for v, m := range l.mass {
		inertia += m * norm2(at[v]-centre)
	}
	return centre, gravityShare * f.repulsion * pairs / (inertia + touching)
}
