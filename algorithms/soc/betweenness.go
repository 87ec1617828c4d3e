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
	// Sources, unless nil, are the only nodes from which trips count. Scores and pairs are not scaled up.
	Sources []int32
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
	sample sample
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
	isSource, err := markSources(g, opts.Sources)
	if err != nil {
		return nil, err
	}
	sums, err := r.Sum(ctx, newVisitsJob(net, opts, func(v int32) bool { return isSource == nil || isSource[v] }))
	if err != nil {
		return nil, err
	}
	n := g.Nodes()
	return &Betweenness{
		scores: tally.New(sums[:n:n]),
		pairs:  int64(sums[n]),
		refill: net.refill,
		sample: sample{isSource: isSource, squares: tally.New(sums[n+1:])},
	}, nil
}

// Scores returns a score for each node.
func (b *Betweenness) Scores() []float64 { return b.scores.Value }

// Pairs returns the number of ordered pairs that a feasible walk joins.
func (b *Betweenness) Pairs() int64 { return b.pairs }

// Fields implements [state.Holder].
func (b *Betweenness) Fields() []state.Field {
	return append(b.scores.Fields(), b.sample.after(state.Value("pairs", &b.pairs)), state.Slice("refill", &b.refill))
}

// Resume takes out what the affected sources gave before, and puts in what they
// give now. Of the options, only the refill nodes and the listed sources may have
// changed. After any error, a [*state.RestartError] included, b must be discarded.
func (b *Betweenness) Resume(ctx context.Context, r *task.Runner, d *graph.Delta, opts BetweennessOptions) error {
	current, err := newNetwork(d.Current, opts.Model)
	if err != nil {
		return err
	}
	isSource, err := markSources(d.Current, opts.Sources)
	if err != nil {
		return err
	}
	sampled := isSource != nil
	if wasSampled := b.sample.isSource != nil; sampled != wasSampled && len(b.refill) > 0 {
		return state.Restart("only one of the two runs is over a sample of the sources")
	}

	// Going from the present numbering to the wide one is Widen with the departed nodes put back.
	backwards := &graph.Delta{After: d.After, Arrived: d.Departed}
	after := opts.over(d.After, graph.Widen(backwards, current.refill, false))
	before := opts.over(d.Before, graph.Widen(d, b.refill, false))

	// A source is affected if a full charge takes it to some difference.
	need, work := before.chargeNeeded(differences(&before, &after, d.Changes))
	r.AddWork(work)
	affected := func(v int32) bool { return need[v] <= current.capacity }

	n := d.After.Nodes()
	takenOut, putIn := affected, affected
	sources, affordable := d.Current.Nodes(), n
	if sampled {
		// A source that leaves or joins the sample is searched once, whatever it reaches.
		was, is := graph.Widen(d, b.sample.isSource, false), graph.Widen(backwards, isSource, false)
		takenOut = func(v int32) bool { return was[v] && (affected(v) || !is[v]) }
		putIn = func(v int32) bool { return is[v] && (affected(v) || !was[v]) }
		b.sample.isSource = isSource
		sources = b.sample.size()
		affordable = sources
	}

	oldJob := newVisitsJob(before, opts, takenOut)
	newJob := newVisitsJob(after, opts, putIn)
	searches := len(oldJob.sources) + len(newJob.sources)
	if searches > affordable && !d.Insist {
		const format = "the change affects %d of %d sources, and each would be searched twice"
		return state.Restart(format, len(newJob.sources), sources)
	}
	had, err := r.Sum(ctx, oldJob)
	if err != nil {
		return err
	}
	has, err := r.Sum(ctx, newJob)
	if err != nil {
		return err
	}

	b.pairs += int64(has[n] - had[n])
	b.refill = current.refill
	if sampled {
		if err := replaceParts(&b.sample.squares, d, had[n+1:], has[n+1:]); err != nil {
			return err
		}
	}
	return replaceParts(&b.scores, d, had[:n], has[:n])
}

// replaceParts swaps a part of each node's sum for another. The parts are in the wide numbering.
func replaceParts(sums *tally.Tally, d *graph.Delta, had, has []float64) error {
	sums.Widen(d)
	for v := range had {
		sums.Replace(v, had[v], has[v])
	}
	sums.Narrow(d)
	return sums.CheckDrift()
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
