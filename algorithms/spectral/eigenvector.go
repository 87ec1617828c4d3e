package spectral

import (
	"context"
	"errors"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// ErrNoCycle means that the spectral radius is 0, so no eigenvector ranks the nodes.
var ErrNoCycle = errors.New("the graph has no cycle, so it has no leading eigenvector")

// EigenvectorOptions choose the matrix and the precision.
type EigenvectorOptions struct {
	// HITS scores each node twice, as a hub and as an authority (Kleinberg,
	// "Authoritative Sources in a Hyperlinked Environment").
	HITS bool
	// Tolerance is the length of the error to aim for, as estimated from the rate of convergence.
	Tolerance float64
}

// Eigenvector is the unit vector x of no negative entry with A'x = radius * x:
// a node is as central as those that point to it (Bonacich, "Factoring and
// weighting approaches to status scores and clique identification").
//
// HITS is the same for the undirected graph that joins u as a hub to v as an
// authority for each arc from u to v.
type Eigenvector struct {
	vector  []float64 // For HITS, the hubs and then the authorities.
	radius  float64
	leaders int64
}

// NewEigenvector computes the vector afresh.
func NewEigenvector(
	ctx context.Context,
	r *task.Runner,
	g *graph.Graph,
	opts EigenvectorOptions,
) (*Eigenvector, error) {
	e := new(Eigenvector)
	return e, e.solve(ctx, r, g, opts)
}

// Resume starts from the saved vector. Every component that could now be the
// dominant one is looked at again. After an error e must be discarded.
func (e *Eigenvector) Resume(ctx context.Context, r *task.Runner, d *graph.Delta, opts EigenvectorOptions) error {
	if opts.HITS {
		hubs := e.vector[:len(e.vector)/2]
		authorities := e.vector[len(e.vector)/2:]
		e.vector = slices.Concat(carry(d, hubs), carry(d, authorities))
	} else {
		e.vector = carry(d, e.vector)
	}
	return e.solve(ctx, r, d.Current, opts)
}

func carry(d *graph.Delta, old []float64) []float64 { return graph.Narrow(d, graph.Widen(d, old, 0)) }

// Scores returns the vector.
func (e *Eigenvector) Scores() []float64 { return e.vector }

// HubsAndAuthorities returns the two halves of a HITS vector, each of unit length.
func (e *Eigenvector) HubsAndAuthorities() (hubs, authorities []float64) {
	hubs = slices.Clone(e.vector[:len(e.vector)/2])
	authorities = slices.Clone(e.vector[len(e.vector)/2:])
	normalize(hubs)
	normalize(authorities)
	return hubs, authorities
}

// Radius returns the eigenvalue; for HITS, the greatest singular value.
func (e *Eigenvector) Radius() float64 { return e.radius }

// Leaders returns how many components share the eigenvalue. If there are several, the vector is one of many.
func (e *Eigenvector) Leaders() int { return int(e.leaders) }

// Fields implements [state.Holder].
func (e *Eigenvector) Fields() []state.Field {
	return []state.Field{
		state.Slice("vector", &e.vector),
		state.Value("radius", &e.radius),
		state.Value("leaders", &e.leaders),
	}
}

func (e *Eigenvector) solve(ctx context.Context, r *task.Runner, g *graph.Graph, opts EigenvectorOptions) error {
	if g.Nodes() == 0 {
		*e = Eigenvector{}
		return nil
	}
	g = withoutZeros(g)
	if opts.HITS {
		g = hubsToAuthorities(g)
	}

	// The margin is for what later steps add to the error: scaling halves, and spreading downstream.
	d, err := dominate(ctx, r, g, e.vector, opts.Tolerance/16)
	if err != nil {
		return err
	}
	if d.radius == 0 {
		return ErrNoCycle
	}

	// A leader that feeds another would make that one grow without bound, so it must be zero.
	upstream := reachedFrom(g.Reverse(), d.component, d.leaders)
	leaders := slices.DeleteFunc(d.leaders, func(c int32) bool { return upstream[c] })

	// Tied leaders are mixed as the power method would mix them from a uniform start.
	shares := make([]float64, len(upstream))
	for v, c := range d.component {
		if _, leads := slices.BinarySearch(leaders, c); leads {
			shares[c] += d.vectors[v]
		}
	}
	*e = Eigenvector{vector: d.vectors, radius: d.radius, leaders: int64(len(leaders))}
	for v, c := range d.component {
		e.vector[v] *= shares[c]
	}
	normalize(e.vector)

	var downstream []int32
	fed := reachedFrom(g, d.component, leaders)
	for v, c := range d.component {
		if fed[c] {
			downstream = append(downstream, int32(v))
		}
	}
	return e.solveDownstream(ctx, r, g, downstream, opts.Tolerance)
}

// reachedFrom marks the components that a path of one or more steps between components reaches from the given ones.
func reachedFrom(g *graph.Graph, component, starts []int32) []bool {
	reached := make([]bool, slices.Max(component)+1)
	visited := make([]bool, g.Nodes())
	if !g.Directed() {
		return reached
	}

	var stack []int32
	for v, c := range component {
		_, visited[v] = slices.BinarySearch(starts, c)
		if visited[v] {
			stack = append(stack, int32(v))
		}
	}

	for len(stack) > 0 {
		u := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, v := range g.Out(u) {
			if component[v] != component[u] {
				reached[component[v]] = true
			}
			if !visited[v] {
				visited[v] = true
				stack = append(stack, v)
			}
		}
	}
	return reached
}

// solveDownstream fills in the nodes that the leaders reach, where x = (inflow + A'x) / radius has one solution.
func (e *Eigenvector) solveDownstream(
	ctx context.Context,
	r *task.Runner,
	g *graph.Graph,
	downstream []int32,
	tolerance float64,
) error {
	if len(downstream) == 0 {
		return nil
	}
	inflow := make([]float64, g.Nodes())
	if err := gather(ctx, r, g.Reverse(), e.vector, inflow, 0, g.Nodes()); err != nil {
		return err
	}

	s := &system{
		estimate: &estimate{x: make([]float64, len(downstream)), residual: make([]float64, len(downstream))},
		runner:   r,
		g:        g.Subgraph(downstream),
		b:        make([]float64, len(downstream)),
		// Downstream the error can be many times the residual, and sweeps there are usually few.
		rule: rule{factor: 1 / e.radius, allowed: tolerance * 1e-4},
	}
	for i, v := range downstream {
		s.b[i] = inflow[v] / e.radius
	}
	if err := newSweeper(s).solve(ctx); err != nil {
		return err
	}

	top := max(1, slices.Max(s.x)) // Keeps the squares finite.
	for i, v := range downstream {
		e.vector[v] = s.x[i]
	}
	for v := range e.vector {
		e.vector[v] /= top
	}
	normalize(e.vector)
	return nil
}

func hubsToAuthorities(g *graph.Graph) *graph.Graph {
	n := int32(g.Nodes())
	edges := make([]graph.Edge, 0, g.Arcs())
	for u := range n {
		first, _ := g.Span(u)
		for i, v := range g.Out(u) {
			edges = append(edges, graph.Edge{From: u, To: n + v, Weight: g.Weight(first + int32(i))})
		}
	}
	return graph.New(graph.Kind{Weighted: g.Weighted()}, 2*g.Nodes(), edges)
}
