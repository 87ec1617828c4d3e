package run

import (
	"slices"

	"github.com/perron-graph/perron/procedures/cypher/internal/graph"
)

func (e *expander) everyChain(next emit) error {
	from, to := e.ends()
	_, err := e.eachTrail(from, to, e.step.Min, e.step.Most, func(chain []graph.Edge, far graph.Node) error {
		if err := e.bind(chain, far); err != nil {
			return err
		}
		return next()
	})
	return err
}

// A pendingHop has yet to be taken, after so many others.
type pendingHop struct {
	edge  graph.Edge
	to    graph.Node
	after int
}

const pendingHopBytes = 64

// eachTrail visits the chains from a node that repeat no relationship, depth first. If to is not zero they
// must end there. It keeps its own stack, since a chain can be as long as the graph is large.
// It reports whether longer chains may have been left out.
func (w *walker) eachTrail(
	from, to graph.Node,
	least, most int64,
	visit func(chain []graph.Edge, end graph.Node) error,
) (mayGoOn bool, err error) {
	var chain trail
	var pending []pendingHop
	held := holding{budget: w.Budget}
	defer held.release()
	push := func(e graph.Edge, far graph.Node) error {
		if chain.has(e) {
			return nil
		}
		pending = append(pending, pendingHop{e, far, len(chain.edges)})
		return held.keep(max(0, pendingHopBytes*int64(len(pending)+len(chain.edges))-held.bytes))
	}

	for at := from; ; {
		length := int64(len(chain.edges))
		if length >= least && (to == 0 || at == to) {
			if err := visit(chain.edges, at); err != nil {
				return false, err
			}
		}
		if length < most {
			var only graph.Node
			if length+1 == most {
				only, mayGoOn = to, true
			}
			before := len(pending)
			if err := w.eachHop(at, only, w.walk, push); err != nil {
				return false, err
			}
			slices.Reverse(pending[before:])
		}
		if len(pending) == 0 {
			return mayGoOn, nil
		}
		hop := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		chain.replaceAfter(hop.after, hop.edge)
		at = hop.to
	}
}

// A trail is a chain that can tell quickly whether it has a relationship.
type trail struct {
	edges []graph.Edge
	later map[graph.Edge]bool // Those after the first few.
}

const fewHops = 16

func (t *trail) has(e graph.Edge) bool {
	return slices.Contains(t.edges[:min(fewHops, len(t.edges))], e) || (len(t.edges) > fewHops && t.later[e])
}

// replaceAfter keeps so many relationships, and adds one.
func (t *trail) replaceAfter(kept int, e graph.Edge) {
	for i := max(kept, fewHops); i < len(t.edges); i++ {
		delete(t.later, t.edges[i])
	}
	t.edges = append(t.edges[:kept], e)
	if kept < fewHops {
		return
	}
	if t.later == nil {
		t.later = map[graph.Edge]bool{}
	}
	t.later[e] = true
}
