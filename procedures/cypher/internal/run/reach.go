package run

import "github.com/perron-graph/perron/procedures/cypher/internal/graph"

// reach gives each node once that some chain leads to. A shortest chain repeats no relationship, so a
// breadth-first search finds them all but the start itself, which takes a cycle unless no hops will do.
func (e *expander) reach(next emit) error {
	from, to := e.ends()
	arrive := func(node graph.Node) error {
		if to != 0 && node != to {
			return nil
		}
		*e.far = graph.NodeValue(node)
		return e.tickThen(next)
	}
	if e.step.Min == 0 {
		if err := arrive(from); err != nil {
			return err
		}
	}

	t := e.newTree(from, e.walk, false)
	defer t.release()
	for t.depth < e.step.Most && len(t.deepest()) > 0 && !t.has(to) {
		if err := t.grow(); err != nil {
			return err
		}
		for _, r := range t.deepest() {
			if err := arrive(r.node); err != nil {
				return err
			}
		}
	}

	if e.step.Min == 0 || (to != from && (to != 0 || !t.returns)) {
		return nil
	}
	if onCycle, err := e.isOnCycle(from); !onCycle {
		return err
	}
	return arrive(from)
}

// isOnCycle tries each first hop, and looks for a way back without it.
func (e *expander) isOnCycle(node graph.Node) (found bool, err error) {
	done := newStop()
	err = e.eachHop(node, 0, e.walk, func(first graph.Edge, far graph.Node) error {
		back := e.newTree(far, e.walk, false)
		defer back.release()
		back.avoids = first
		for back.depth+1 < e.step.Most && len(back.deepest()) > 0 && !back.has(node) {
			if err := back.grow(); err != nil {
				return err
			}
		}
		if found = back.has(node); found {
			return done
		}
		return nil
	})
	return found, done.ended(err)
}
