package protocol

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/lockstep"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// DistanceVectorOptions choose the rule, and what is kept of its run.
type DistanceVectorOptions struct {
	// Printed is the paper's rule, which resends everything in every phase and in
	// which a distance can never grow. Otherwise only entries that changed are sent.
	Printed   bool
	MaxPhases int  // No limit if zero.
	Trace     bool // Record the error after each phase, at the price of a second run.
	NoTables  bool // Keep only the sums, so that nothing can be resumed.
}

// DistanceVector is betweenness and load as a routing protocol finds them. For
// each target, node v holds a distance D, a path count S, a dependency B and a load L:
//
//	D_v = min (D_u + w_vu)        S_v = sum over NH of S_u
//	B_v = S_v sum over PH of (B_u + 1) / S_u
//	L_v = sum over PH of (L_u + 1) / |NH_u|
//
// where the next hops NH have D_u + w = D_v, and the previous hops PH have
// D_u = D_v + w. Sums run in neighbour order, so the tables of a resumed run equal
// a restart's bit for bit. They take 32 n^2 bytes.
type DistanceVector struct {
	tables            tables
	betweenness, load []float64 // Over ordered pairs.
	errors            []float64
	settled           []int64
	distancePhases    []int64
	cost              lockstep.Cost
}

// NewDistanceVector runs the protocol from empty tables.
func NewDistanceVector(
	ctx context.Context,
	r *task.Runner,
	g *graph.Graph,
	opts DistanceVectorOptions,
) (*DistanceVector, error) {
	p, g := new(DistanceVector), lockstep.Simple(g)
	job := &vectorJob{g: g, printed: opts.Printed, limit: int64(opts.MaxPhases)}
	if !opts.Printed && !opts.Trace && !opts.NoTables {
		p.tables.allocate(g.Nodes())
		job.tables = &p.tables
		job.keep = true
	}
	err := p.run(ctx, r, job)
	if err != nil || !opts.Trace {
		return p, err
	}
	if p.distancePhases, err = distancePhases(ctx, g, int64(opts.MaxPhases)); err != nil {
		return p, err
	}
	return p, p.trace(ctx, r, job)
}

// Resume repairs the tables. Entries that have lost their support are first reset,
// since otherwise a disconnection counts to infinity; then the rule runs from the
// nodes disturbed. After any error, a [*state.RestartError] included, p must be discarded.
func (p *DistanceVector) Resume(ctx context.Context, r *task.Runner, d *graph.Delta, opts DistanceVectorOptions) error {
	const mostChanges = 100 // By now a repair sends about as much as a restart.
	switch {
	case opts.Printed:
		return state.Restart("under the printed rule a distance can never grow, so it starts from empty tables")
	case opts.Trace || opts.MaxPhases > 0:
		return state.Restart("a trace or a limit on phases follows a run from empty tables")
	case !p.cost.Converged || len(p.tables[0]) != len(p.load)*len(p.load):
		return state.Restart("the last run left no finished tables")
	case len(d.Changes) > mostChanges && !d.Insist:
		return state.Restart("after %d changes the protocol is cheaper to start again", len(d.Changes))
	}

	p.tables.widen(d)
	job := &vectorJob{
		g:       lockstep.Simple(d.After),
		keep:    true,
		tables:  &p.tables,
		before:  lockstep.Simple(d.Before),
		changes: d.Changes,
	}
	if err := p.run(ctx, r, job); err != nil {
		return err
	}
	for _, c := range d.Changes {
		if !c.Had && c.From != c.To { // The two ends of a new link exchange their tables.
			p.cost.Messages += 2 * int64(d.Current.Nodes())
		}
	}

	p.tables.narrow(d)
	p.betweenness = graph.Narrow(d, p.betweenness)
	p.load = graph.Narrow(d, p.load)
	return nil
}

func (p *DistanceVector) run(ctx context.Context, r *task.Runner, job *vectorJob) error {
	if weights := job.g.Weights(); len(weights) > 0 {
		// An edge that adds nothing to a distance would be a next hop both ways, and count paths for ever.
		longest := float64(job.g.Nodes()) * slices.Max(weights)
		if longest+slices.Min(weights)/2 == longest {
			return errors.New("the weights are too far apart: " +
				"the least would be lost in rounding when added to a distance")
		}
	}

	total, err := r.Sum(ctx, job)
	if err != nil {
		return err
	}
	sums := job.parts(total)
	p.betweenness = slices.Clone(sums.betweenness)
	p.load = slices.Clone(sums.load)

	p.cost = lockstep.Cost{Messages: int64(*sums.messages), Converged: *sums.unfinished == 0}
	for phase, targets := range sums.lastMoves {
		if targets > 0 {
			p.cost.Rounds = int64(phase)
		}
	}
	if job.printed { // The entries that stood still were not simulated, but every phase resends them.
		phases := p.cost.Rounds
		if !p.cost.Converged {
			phases = job.limit
		}
		p.cost.Messages = phases * int64(job.g.Nodes()) * int64(lockstep.Links(job.g).Arcs())
	}
	if !p.cost.Converged {
		p.cost.Rounds = job.limit
	}
	return nil
}

// trace runs the job again, to its end, now that the number of phases to record is known.
func (p *DistanceVector) trace(ctx context.Context, r *task.Runner, job *vectorJob) error {
	whole := *p
	job.limit = 0
	if !p.cost.Converged {
		if err := whole.run(ctx, r, job); err != nil {
			return err
		}
	}
	job.traced = max(whole.cost.Rounds, p.cost.Rounds)
	total, err := r.Sum(ctx, job)
	if err != nil {
		return err
	}

	// Replay the moves, and compare each phase's sums with the final ones.
	n := job.g.Nodes()
	moves := job.parts(total).moves
	sums := make([]float64, n)
	p.settled = make([]int64, n)
	for phase := range p.cost.Rounds {
		var wrong, norm float64
		for v, final := range whole.betweenness {
			move := moves[int(phase)*n+v]
			sums[v] += move
			if math.Abs(move) > 1e-9+roundingShare*final {
				p.settled[v] = phase + 1
			}
			wrong += (sums[v] - final) * (sums[v] - final)
			norm += final * final
		}
		if norm == 0 {
			norm = 1
		}
		p.errors = append(p.errors, math.Sqrt(wrong/norm))
	}
	return nil
}

// Betweenness returns each node's, over ordered pairs even in an undirected graph.
func (p *DistanceVector) Betweenness() []float64 { return p.betweenness }

// Load returns each node's, over ordered pairs.
func (p *DistanceVector) Load() []float64 { return p.load }

// Errors returns, if traced, the relative L2 error of betweenness after phases 1, 2, ...
func (p *DistanceVector) Errors() []float64 { return p.errors }

// Settled returns, if traced, the last phase in which each node's betweenness moved.
func (p *DistanceVector) Settled() []int64 { return p.settled }

// DistancePhases returns, if traced, the last phase in which one of each node's distances fell.
// Without weights that is its eccentricity.
func (p *DistanceVector) DistancePhases() []int64 { return p.distancePhases }

// Cost returns the last phase in which a dependency moved, and the entries sent, one to each neighbour.
func (p *DistanceVector) Cost() Cost { return costOf(p.cost) }

// HelloIntervals returns how long each node of g, the graph that p belongs to,
// should wait between HELLO messages: sqrt(degree / betweenness), endpoints
// included so that it is finite. They are scaled to send as many messages as a
// uniform interval of 1, which is what a node without links keeps.
func (p *DistanceVector) HelloIntervals(g *graph.Graph) []float64 {
	links := lockstep.Links(lockstep.Simple(g))
	intervals := slices.Repeat([]float64{1}, g.Nodes())
	rate := 0.0
	for v, b := range p.betweenness {
		if degree := float64(links.Degree(int32(v))); degree > 0 {
			intervals[v] = math.Sqrt(degree / (b + 2*float64(g.Nodes()-1)))
			rate += degree / intervals[v]
		}
	}

	for v := range intervals {
		if links.Degree(int32(v)) > 0 {
			intervals[v] *= rate / float64(links.Arcs())
		}
	}
	return intervals
}

// Fields implements [state.Holder].
func (p *DistanceVector) Fields() []state.Field {
	answers := []state.Field{
		state.Slice("betweenness", &p.betweenness),
		state.Slice("load", &p.load),
		state.Slice("errors", &p.errors),
		state.Slice("settled", &p.settled),
		state.Slice("distance_phases", &p.distancePhases),
	}
	return slices.Concat(p.cost.Fields(), answers, p.tables.fields())
}
