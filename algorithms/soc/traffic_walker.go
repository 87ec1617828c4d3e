package soc

import "math/rand/v2"

// A walker is a trip that picks uniformly among the arcs that keep its target within
// reach, as in [RandomWalk]. Such walks are long, so each step is drawn when it is due.
//
// Invariant: its charge is at least what its node needs, so some arc is always left.
type walker struct {
	*walkers
	at     nodeCharge
	target int32
	need   []int32 // By node. It is found only once the walker is under way.
}

// walkers is what those of one run share.
type walkers struct {
	*network
	rng     *rand.Rand
	choices []nodeCharge
	work    int64
}

// drawTrips fills in walkers from a source to uniform targets among those that it reaches.
func (ws *walkers) drawTrips(f *flood, source int32, trips []*trip) {
	ws.work += f.from(source)
	for _, t := range trips {
		target := f.reached[1+ws.rng.IntN(len(f.reached)-1)]
		*t = &walker{walkers: ws, at: nodeCharge{source, ws.capacity}, target: target}
	}
}

func (w *walker) origin() int32 { return w.at.node }

func (w *walker) next() int32 {
	if w.at.node == w.target {
		return none
	}
	if w.need == nil {
		var work int64
		w.need, work = w.chargeNeeded([]goal{{w.target, 0}})
		w.work += work
	}

	offsets, targets := w.g.Rows()
	choices := w.choices[:0]
	for arc := offsets[w.at.node]; arc < offsets[w.at.node+1]; arc++ {
		v := targets[arc]
		if charge := w.step(w.at.charge, arc, v); charge >= w.need[v] {
			choices = append(choices, nodeCharge{v, charge})
		}
	}
	w.work += int64(w.g.Degree(w.at.node))
	w.choices = choices
	w.at = choices[w.rng.IntN(len(choices))]
	return w.at.node
}
