package store

// A moment reads a node's quads as they are in a snapshot or, by undoing changes, as they were.
type moment struct {
	*Snapshot
	undone map[key]quadChange
	gone   map[incidence][]key // The quads among those that have since been removed.
}

// An incidence names the quads of a predicate that have a node as their subject, or as their object.
type incidence struct {
	part            int
	predicate, node id
}

func (s *Snapshot) now() *moment { return &moment{Snapshot: s} }

func (s *Snapshot) before(changes map[key]quadChange) *moment {
	m := &moment{Snapshot: s, undone: changes, gone: map[incidence][]key{}}
	for q, change := range changes {
		for part := atSubject; part <= atObject && change.had && !change.has; part++ {
			at := incidence{part, q[atPredicate], q[part]}
			m.gone[at] = append(m.gone[at], q)
		}
	}
	return m
}

// each visits the quads of an incidence, in no order.
func (m *moment) each(part int, predicate, node id, visit func(key) error) error {
	x, c := indexes[atPredicate], m.cursor(byPredicate, predicate, node)
	if part == atObject {
		x, c = indexes[atObject], m.cursor(byObject, node, predicate)
	}
	for c.next() {
		q := x.quadOf(c.key)
		if change, changed := m.undone[q]; changed && !change.had {
			continue
		}
		if err := visit(q); err != nil {
			return err
		}
	}
	for _, q := range m.gone[incidence{part, predicate, node}] {
		if err := visit(q); err != nil {
			return err
		}
	}
	return c.err
}
