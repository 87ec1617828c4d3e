package engine

import (
	"fmt"
	"math"
	"sync"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/store"
)

// A shapedView is a view, with the graphs that procedures have asked to see it as.
type shapedView struct {
	*store.View
	live   *store.LiveView // That it is the packed form of, if it is in a family.
	mu     sync.Mutex
	graphs map[shape]*graph.Graph
}

type shape struct {
	use        EdgeUse
	invert     bool
	allowsZero bool // As a length.
}

func (c *Call) shape() shape {
	invert := c.procedure.Edges == Lengths && c.Bool("invert")
	return shape{use: c.procedure.Edges, invert: invert, allowsZero: c.procedure.AllowsZeroLength && !invert}
}

// Weights are kept this far inside the range of a float64, so that sums and products of them stay finite.
const (
	largestWeight  = 1e150
	smallestLength = 1e-150
)

// A badEdgeError is given its edge's name by the call, which knows the nodes.
type badEdgeError struct {
	graph.Edge
	cost bool
	rule string
}

func (e *badEdgeError) Error() string { return e.rule }

func (e *badEdgeError) explain(c *Call) error {
	property, value := c.Text("weight"), e.Weight
	if e.cost {
		property = c.Text(c.procedure.CostParameter)
		value = e.Cost
	}
	if math.IsNaN(value) && isExpression(property) {
		return fmt.Errorf("edge %s has no number for %s", c.EdgeName(e.From, e.To), property)
	}
	if math.IsNaN(value) {
		return fmt.Errorf("edge %s has no number in its property %q", c.EdgeName(e.From, e.To), property)
	}
	return fmt.Errorf("edge %s has %s %v, but %s", c.EdgeName(e.From, e.To), property, value, e.rule)
}

func (s shape) check(g *graph.Graph) error {
	if !g.Weighted() && !g.Kind().Costed {
		return nil
	}
	for _, e := range g.All() {
		if err := s.checkEdge(e); err != nil {
			return err
		}
	}
	return nil
}

func (s shape) checkEdge(e graph.Edge) error {
	isLength := s.use == Lengths || s.use == SeparateLengths
	switch w := e.Weight; {
	case s.use == Lengths && e.From == e.To:
	case math.IsNaN(e.Cost):
		return &badEdgeError{Edge: e, cost: true}
	case isLength && s.allowsZero && w < 0:
		return &badEdgeError{Edge: e, rule: "a length cannot be negative"}
	case isLength && !s.allowsZero && !(w > 0):
		return &badEdgeError{Edge: e, rule: "a length must be above zero"}
	case s.use == Strengths && w < 0:
		return &badEdgeError{Edge: e, rule: "a strength cannot be negative"}
	case !(math.Abs(w) <= largestWeight) || (w != 0 && math.Abs(w) < smallestLength):
		return &badEdgeError{Edge: e, rule: "weights must lie between 1e-150 and 1e150"}
	}
	return nil
}

func (s shape) simplification() graph.Simplification {
	return graph.Simplification{SumWeights: s.use != Lengths, DropLoops: s.use == Lengths}
}

// simplify is for the shapes that a follower can have.
func (s shape) simplify(g *graph.Live) *graph.Live { return g.Simplify(s.simplification()) }

// as returns the view's graph in a shape, or a *badEdgeError.
func (v *shapedView) as(s shape) (*graph.Graph, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if g := v.graphs[s]; g != nil {
		return g, nil
	}
	if err := s.check(v.Graph()); err != nil {
		return nil, err
	}
	if v.graphs == nil {
		v.graphs = map[shape]*graph.Graph{}
	}
	v.graphs[s] = v.derive(s)
	return v.graphs[s], nil
}

// derive shares one graph among the shapes that differ only in the weights that they allow.
func (v *shapedView) derive(s shape) *graph.Graph {
	g := v.Graph()
	if s.use == SeparateLengths {
		return g
	}
	for other, derived := range v.graphs {
		if other.use != SeparateLengths && other.invert == s.invert && other.simplification() == s.simplification() {
			return derived
		}
	}
	if s.invert && g.Weighted() {
		g = g.Reweigh(func(w float64) float64 { return 1 / w })
	}
	return g.Simplify(s.simplification())
}
