package soc

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/tally"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// BetweennessOptions choose which ends of a trip are credited beside its interior.
type BetweennessOptions struct {
	Model
	CreditSource, CreditTarget bool
}

// Betweenness is, for every node v,
//
//	sum over feasible ordered pairs s != t of the mean number of visits to v
//
// taken over the shortest feasible walks from s to t. A detour to refill can visit a node twice.
type Betweenness struct {
	scores tally.Tally
	pairs  int64
	refill []bool
}

// NewBetweenness computes betweenness afresh.
func NewBetweenness(
	ctx context.Context,
	r *task.Runner,
	g *graph.Graph,
	opts BetweennessOptions,
) (*Betweenness, error) {
	net, err := newNetwork(g, opts.Model)
	if err != nil {
		return nil, err
	}
	sums, err := r.Sum(ctx, newVisitsJob(net, opts, func(int32) bool { return true }))
	if err != nil {
		return nil, err
	}
	n := g.Nodes()
	return &Betweenness{scores: tally.New(sums[:n]), pairs: int64(sums[n]), refill: net.refill}, nil
}

// Scores returns a score for each node.
func (b *Betweenness) Scores() []float64 { return b.scores.Value }

// Pairs returns the number of ordered pairs that a feasible walk joins.
func (b *Betweenness) Pairs() int64 { return b.pairs }

// Fields implements [state.Holder].
func (b *Betweenness) Fields() []state.Field {
	return append(b.scores.Fields(), state.Value("pairs", &b.pairs), state.Slice("refill", &b.refill))
}

// Resume takes out what the affected sources gave before, and puts in what they
// give now. Of the options, only the refill nodes may have changed. After any
// error, a [*state.RestartError] included, b must be discarded.
func (b *Betweenness) Resume(ctx context.Context, r *task.Runner, d *graph.Delta, opts BetweennessOptions) error {
	current, err := newNetwork(d.Current, opts.Model)
	if err != nil {
		return err
	}

	// Going from the present numbering to the wide one is Widen with the departed nodes put back.
	backwards := &graph.Delta{After: d.After, Arrived: d.Departed}
	after := opts.over(d.After, graph.Widen(backwards, current.refill, false))
	before := opts.over(d.Before, graph.Widen(d, b.refill, false))

	// A source is affected if a full charge takes it to some difference.
	need, work := before.chargeNeeded(differences(&before, &after, d.Changes))
	r.AddWork(work)
	affected := func(v int32) bool { return need[v] <= current.capacity }

	oldJob := newVisitsJob(before, opts, affected)
	newJob := newVisitsJob(after, opts, affected)
	n := d.After.Nodes()
	searches := len(oldJob.sources) + len(newJob.sources)
	if searches > n && !d.Insist {
		const format = "the change affects %d of %d sources, and each would be searched twice"
		return state.Restart(format, len(newJob.sources), d.Current.Nodes())
	}
	had, err := r.Sum(ctx, oldJob)
	if err != nil {
		return err
	}
	has, err := r.Sum(ctx, newJob)
	if err != nil {
		return err
	}

	b.scores.Widen(d)
	for v := range n {
		b.scores.Replace(v, had[v], has[v])
	}
	b.scores.Narrow(d)
	b.pairs += int64(has[n] - had[n])
	b.refill = current.refill
	return b.scores.CheckDrift()
}

// differences lists where a walk can first go differently: at an arc that has
// changed, or that enters a node which began or ceased to refill. A source that
// meets none of these goals has the same search in both networks.
func differences(before, after *network, changes []graph.Change) (goals []goal) {
	for _, net := range []*network{before, after} {
		_, targets := net.g.Rows()
		arcsBetween := func(u, v int32) {
			arc, _ := net.g.Find(u, v)
			for _, end := net.g.Span(u); arc < end && targets[arc] == v; arc++ {
				goals = append(goals, goal{u, net.energy[arc]})
			}
		}
		for _, c := range changes {
			arcsBetween(c.From, c.To)
			if !net.g.Directed() {
				arcsBetween(c.To, c.From)
			}
		}
		for v := range int32(net.g.Nodes()) {
			if before.refill[v] != after.refill[v] {
				for _, u := range slices.Compact(slices.Clone(net.g.Reverse().Out(v))) {
					arcsBetween(u, v)
				}
			}
		}
	}
	return goals
}
