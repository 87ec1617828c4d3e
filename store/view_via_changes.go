package store

import "slices"

// walkCounts say how many walks lead to each of some nodes.
type walkCounts map[id]float64

// A walker follows a route from single nodes, at one moment.
type walker struct {
	*differ
	at            *moment
	forth, back   route
	starts, stops map[id]walkCounts // How far the first half of the route leads from a node, and the rest back.
	work          *int64            // Left, of what both moments may do.
}

// compareWalks finds the derived edges that have changed, at the cost of the walks that have.
//
// A pair's count differs only if some walk between them has an edge that came or went. So the pairs to look at
// are, for each such edge at each step, those from a node that leads to its tail to a node that its head leads
// to. A count is then the product of two short rows, one from each end, which meet in the middle of the route.
func (d *differ) compareWalks(touched map[id]bool) error {
	const (
		workPerChange = 64
		mostWork      = 1 << 24
	)
	work := d.storedEdges + min(mostWork, workPerChange*int64(d.limit))
	earlier, present := d.walker(d.earlier.at, &work), d.walker(d.present.at, &work)

	pairs := map[[2]id]bool{}
	for q, change := range d.net {
		w := present
		if change.had {
			w = earlier
		}
		if err := w.addPairsThrough(pairs, q); err != nil {
			return err
		}
	}
	for node := range touched { // Its pairs that are no more have lost a walk, and so are in already.
		if err := present.addPairs(pairs, node, nil, node, present.forth); err != nil {
			return err
		}
		if err := present.addPairs(pairs, node, present.back, node, nil); err != nil {
			return err
		}
	}

	symmetric := d.route.isSymmetric()
	for pair := range pairs {
		if symmetric && pair[0] > pair[1] && pairs[[2]id{pair[1], pair[0]}] {
			continue
		}
		had, err := earlier.shareOf(d.earlier, pair, symmetric)
		if err != nil {
			return err
		}
		has, err := present.shareOf(d.present, pair, symmetric)
		if err != nil {
			return err
		}
		if err := d.compare(pair[0], pair[1], had, has, symmetric); err != nil {
			return err
		}
	}
	return nil
}

func (d *differ) walker(at *moment, work *int64) *walker {
	return &walker{
		differ: d,
		at:     at,
		forth:  d.route,
		back:   d.route.reversed(),
		starts: map[id]walkCounts{},
		stops:  map[id]walkCounts{},
		work:   work,
	}
}

func (w *walker) spend(work int) error {
	*w.work -= int64(work)
	if *w.work < 0 {
		return &NoChangesError{"so many walks changed that starting again is cheaper"}
	}
	return w.ctx.Err()
}

// addPairsThrough adds those that are joined by a walk with a quad as one of its steps.
func (w *walker) addPairsThrough(pairs map[[2]id]bool, q key) error {
	for i, s := range w.forth {
		at := slices.IndexFunc(s.predicates, func(p knownPredicate) bool { return p.id == q[atPredicate] })
		if at < 0 || !q.isEdge() {
			continue
		}
		for _, tail := range s.tails(s.predicates[at]) {
			err := w.addPairs(pairs, q[tail], w.back[len(w.back)-i:], q[otherEnd(tail)], w.forth[i+1:])
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// tails returns the parts of a quad from which the step may follow it.
func (s step) tails(p knownPredicate) []int {
	switch {
	case p.Undirected:
		return []int{atSubject, atObject}
	case s.backwards:
		return []int{atObject}
	}
	return []int{atSubject}
}

func otherEnd(part int) int { return atSubject + atObject - part }

// addPairs adds each from a node that some steps back from tail lead to, to one that some steps on from head do.
func (w *walker) addPairs(pairs map[[2]id]bool, tail id, back route, head id, onward route) error {
	sources, err := w.walk(tail, back)
	if err != nil || len(sources) == 0 {
		return err
	}
	targets, err := w.walk(head, onward)
	if err == nil {
		err = w.spend(len(sources) * len(targets))
	}
	if err != nil {
		return err
	}
	for source := range sources {
		for target := range targets {
			if source != target {
				pairs[[2]id{source, target}] = true
			}
		}
	}
	return nil
}

func (w *walker) walk(from id, steps route) (walkCounts, error) {
	reached := walkCounts{from: 1}
	for _, s := range steps {
		next := walkCounts{}
		for node, walks := range reached {
			neighbours, err := w.neighbours(node, s)
			if err != nil {
				return nil, err
			}
			for _, neighbour := range neighbours {
				next[neighbour] += walks
			}
		}
		reached = next
	}
	return reached, nil
}

// neighbours returns each once, however many edges lead to it.
func (w *walker) neighbours(node id, s step) (found []id, err error) {
	for _, p := range s.predicates {
		for _, tail := range s.tails(p) {
			err := w.at.each(tail, p.id, node, func(q key) error {
				if q.isEdge() && w.hasLabel(q) {
					found = append(found, q[otherEnd(tail)])
				}
				return nil
			})
			if err != nil {
				return nil, err
			}
		}
	}
	slices.Sort(found)
	return slices.Compact(found), w.spend(1 + len(found))
}

func (w *walker) shareOf(s *sieve, pair [2]id, symmetric bool) (share, error) {
	middle := len(w.forth) / 2
	some, err := w.remembered(w.starts, pair[0], w.forth[:middle])
	if err != nil {
		return share{}, err
	}
	others, err := w.remembered(w.stops, pair[1], w.back[:len(w.back)-middle])
	if err != nil {
		return share{}, err
	}

	if len(some) > len(others) {
		some, others = others, some
	}
	var walks float64
	for node, count := range some {
		walks += count * others[node]
	}
	if err := w.spend(len(some)); err != nil {
		return share{}, err
	}
	return s.shareOfWalks(pair[0], pair[1], walks, symmetric)
}

func (w *walker) remembered(known map[id]walkCounts, from id, steps route) (_ walkCounts, err error) {
	if known[from] == nil {
		known[from], err = w.walk(from, steps)
	}
	return known[from], err
}
