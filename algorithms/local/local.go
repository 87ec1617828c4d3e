// Package local estimates betweenness and closeness from constraints that each
// node can write down knowing only its neighbours and theirs (Wang 2016,
// chapters 4 and 5; equation numbers are Wang's).
//
// These are estimates. They rank well on small geometric graphs and on graphs
// made of cliques, and elsewhere no better than degree. Graphs must be
// undirected; weights, loops and parallel edges are ignored.
package local

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

const (
	defaultTolerance = 1e-4
	paperRho         = 1e-3
	paperGamma       = 1e6
)

// Options tune the solver. The zero value estimates everything, with the defaults.
type Options struct {
	Tolerance     float64 // Of the optimality conditions, per node of a component; 1e-4 if zero.
	MaxSweeps     int     // For each stage and component; 5,000 if zero.
	ClosenessOnly bool    // Leave out the second stage, which only betweenness needs.

	Rho   float64 // Makes the minimiser unique; 0.001 if zero.
	Gamma float64 // The penalty on violations; 1e6 if zero.

	// Flow takes Wang's gradient flow in place of the solver. A sweep is then one step of both stages,
	// and Tolerance bounds each entry of the gradient. With Wang's Rho and Gamma it is far too slow to converge.
	Flow bool
	Step float64 // Of the flow; a stable one for each component if zero.
}

// An Estimate is, for each component and stage, the minimiser of
//
//	c.z + (rho/2) |z|^2 + (gamma/2) sum of violation^2
//
// over that stage's constraints. The first stage finds x (per arc, the targets
// reached that way) and F (farness, up to a constant); the second, with x fixed,
// E and B (edge and node betweenness). The minimiser is unique, so the point that
// the solver starts from changes only the cost.
type Estimate struct {
	stages    [2]stored
	closeness []float64
	sweeps    int64
	converged bool
	violation float64
}

// New estimates afresh.
func New(ctx context.Context, r *task.Runner, g *graph.Graph, opts Options) (*Estimate, error) {
	e := new(Estimate)
	for s, shape := range shapes {
		if s == 0 || !opts.ClosenessOnly {
			e.stages[s].allocate(shape, g)
		}
	}
	return e, e.solve(ctx, r, g, opts)
}

// Resume continues from the stored values and multipliers. ClosenessOnly must be
// as it was. After an error e must be discarded.
func (e *Estimate) Resume(ctx context.Context, r *task.Runner, d *graph.Delta, opts Options) error {
	e.stages[0].carry(shapes[0], d)
	if !opts.ClosenessOnly {
		e.stages[1].carry(shapes[1], d)
	}
	if len(d.Changes) > 0 && e.wasInfeasible(d.Before, opts) {
		// Such a stage's multipliers grow without bound. While they drained, the values would seem to have settled.
		e.stages[1].clearMultipliers()
	}
	return e.solve(ctx, r, d.Current, opts)
}

// wasInfeasible reports whether the last run, on g, ended far further from feasible than the tolerance allows.
func (e *Estimate) wasInfeasible(g *graph.Graph, opts Options) bool {
	return e.violation > 10*cmp.Or(opts.Tolerance, defaultTolerance)*float64(g.Nodes())
}

func (e *Estimate) solve(ctx context.Context, r *task.Runner, g *graph.Graph, opts Options) error {
	if g.Directed() {
		return errors.New("the local estimators need an undirected graph")
	}
	opts.Tolerance = cmp.Or(opts.Tolerance, defaultTolerance)
	opts.MaxSweeps = cmp.Or(opts.MaxSweeps, 5000)
	opts.Rho, opts.Gamma = cmp.Or(opts.Rho, paperRho), cmp.Or(opts.Gamma, paperGamma)
	e.closeness = make([]float64, g.Nodes())

	members, number := split(g)
	outcomes := make([]outcome, len(members))
	err := r.Each(ctx, len(members), func(ctx context.Context, _, i int) (err error) {
		report := func(float64) {}
		if 2*len(members[i]) > g.Nodes() { // At most one component is, so reports do not overlap.
			report = r.Report
		}
		c := newComponent(g, members[i], number)
		outcomes[i], err = e.solveComponent(ctx, c, opts, report)
		r.AddWork(outcomes[i].sweeps * int64(len(c.arcs)))
		return err
	})

	e.sweeps = 0
	e.converged = true
	e.violation = 0
	for _, o := range outcomes {
		e.sweeps = max(e.sweeps, o.sweeps)
		e.converged = e.converged && !o.capped
		e.violation = max(e.violation, o.violation)
	}
	return err
}

func (e *Estimate) solveComponent(
	ctx context.Context,
	c *component,
	opts Options,
	report func(float64),
) (outcome, error) {
	if len(c.nodes) == 1 {
		e.stages[0].clearNode(c.nodes[0])
		e.stages[1].clearNode(c.nodes[0])
		return outcome{}, nil
	}

	first := e.stages[0].gather(shapes[0], c)
	var second *point
	if !opts.ClosenessOnly {
		second = e.stages[1].gather(shapes[1], c)
	}
	method := c.solveInTurn
	if opts.Flow {
		method = c.flow
	}
	o, err := method(ctx, first, second, opts, report)
	if err != nil {
		return o, err
	}

	e.stages[0].scatter(shapes[0], c, first)
	c.anchor(first.z[len(c.arcs):], e.closeness)
	if second != nil {
		e.stages[1].scatter(shapes[1], c, second)
	}
	return o, nil
}

// Betweenness returns each node's estimate. A pair counts once, so this is half Wang's B.
func (e *Estimate) Betweenness() []float64 {
	scores := slices.Clone(e.stages[1].byNode[0])
	for v, b := range scores {
		scores[v] = max(0, b) / 2
	}
	return scores
}

// EdgeBetweenness returns an estimate for each arc of g, the graph that e belongs
// to; the two arcs of an edge have the same. A pair counts once.
func (e *Estimate) EdgeBetweenness(g *graph.Graph) []float64 {
	halves := e.stages[1].byArc[0]
	scores := make([]float64, len(halves))
	if len(scores) == 0 { // The second stage was left out.
		return scores
	}
	_, targets := g.Rows()
	for u := range int32(g.Nodes()) {
		for arc, end := g.Span(u); arc < end; arc++ {
			back, _ := g.Find(targets[arc], u)
			scores[arc] = (halves[arc] + halves[back]) / 2
		}
	}
	return scores
}

// Closeness returns each node's estimate of (N-1)/farness, N being the size of its component.
func (e *Estimate) Closeness() []float64 { return e.closeness }

// RelativeFarness returns F, which estimates farness less its mean over the component.
func (e *Estimate) RelativeFarness() []float64 { return e.stages[0].byNode[0] }

// Sweeps returns how many the last run took, in both stages, on its slowest component.
func (e *Estimate) Sweeps() int { return int(e.sweeps) }

// Converged reports whether every stage stopped before its limit.
func (e *Estimate) Converged() bool { return e.converged }

// Violation returns the most by which a constraint is broken. It can stay large,
// because the first stage's x may leave the second stage no feasible point.
func (e *Estimate) Violation() float64 { return e.violation }

// Fields implements [state.Holder].
func (e *Estimate) Fields() []state.Field {
	fields := []state.Field{
		state.Slice("closeness", &e.closeness),
		state.Value("sweeps", &e.sweeps),
		state.Value("converged", &e.converged),
		state.Value("violation", &e.violation),
	}
	for s, shape := range shapes {
		fields = append(fields, state.Nested(fmt.Sprint("stage", s+1), e.stages[s].fields(shape))...)
	}
	return fields
}
