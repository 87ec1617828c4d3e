package charging

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// PlanOptions say what a plan is for, and what it may use. At least one of Count and Budget is needed.
type PlanOptions struct {
	Model

	Trips  []Trip
	Count  int     // The most sites to add; 0 for no limit.
	Budget float64 // The most that they may cost; 0 for no limit.
	// Costs has one for each node, or 0 if that is no candidate. Nil means that each costs 1.
	Costs []float64
	// Candidates, if there are any, narrow the choice, and are all considered. Otherwise at most 500 are.
	Candidates []int32
	// Earlier are the sites of an earlier plan. They are one more start, and win ties.
	Earlier []int32
	Seed    uint64
}

// A Site is one that a plan adds.
type Site struct {
	Node int32
	Cost float64
	Loss float64 // The volume that is lost if this site alone is dropped. It is never 0.
}

// A Plan is some new sites, and what they serve.
type Plan struct {
	sites         []Site
	before, after Totals
	considered    int
	isShortlisted bool
}

// Sites returns the new sites, in the order of their nodes.
func (p *Plan) Sites() []Site { return p.sites }

// Totals returns those of the trips without the new sites, and with them.
func (p *Plan) Totals() (before, after Totals) { return p.before, p.after }

// Considered returns the number of candidates that the sites were chosen from.
func (p *Plan) Considered() int { return p.considered }

// IsShortlisted reports whether there were too many candidates to consider them all.
func (p *Plan) IsShortlisted() bool { return p.isShortlisted }

// ChooseMemory estimates the bytes that [Choose] needs for so many trips, and so many [PlanOptions.Candidates].
func ChooseMemory(r *task.Runner, g *graph.Graph, trips, candidates int) int64 {
	sites := cmp.Or(candidates, min(g.Nodes(), shortlistSize))
	return CoverMemory(r, g, trips) + overlayBytes(sites, 2*min(g.Nodes(), trips))
}

// Choose adds sites so that much volume is served. The plan is a good one, but need not be the best.
func Choose(ctx context.Context, r *task.Runner, g *graph.Graph, opts PlanOptions) (*Plan, error) {
	if opts.Count <= 0 && opts.Budget <= 0 {
		return nil, errors.New("a plan needs a count or a budget")
	}
	roads, err := newRoads(g, opts.Model)
	if err != nil {
		return nil, err
	}
	coverage, err := roads.cover(ctx, r, opts.Trips)
	if err != nil {
		return nil, err
	}
	unserved := slices.DeleteFunc(slices.Collect(coverage.Outcomes()), func(o Outcome) bool {
		return o.Status == Served || o.Status == NoRoad
	})
	p := &Plan{before: coverage.Totals(), after: coverage.Totals()}
	candidates := opts.eligible(roads)
	if p.isShortlisted = len(opts.Candidates) == 0 && len(candidates) > shortlistSize; p.isShortlisted {
		if candidates, err = opts.narrow(ctx, r, roads, candidates, unserved); err != nil {
			return nil, err
		}
	}
	p.considered = len(candidates)
	if len(unserved) == 0 || len(candidates) == 0 {
		return p, nil
	}

	shuffleByVolume(unserved, opts.Seed)
	o, err := newOverlay(ctx, r, g, roads, candidates, unserved)
	if err != nil {
		return nil, err
	}
	best, err := opts.search(ctx, r, o, candidates)
	if err != nil {
		return nil, err
	}
	for i, site := range best.sites {
		node := candidates[site]
		p.sites = append(p.sites, Site{Node: node, Cost: opts.costOf(node), Loss: best.losses[i]})
	}
	p.after.Served = servedVolume(coverage, unserved, best.unserved)
	p.after.Open = len(best.unserved)
	return p, nil
}

func (o *PlanOptions) costOf(v int32) float64 {
	if o.Costs == nil {
		return 1
	}
	return o.Costs[v]
}

func (o *PlanOptions) limits() limits {
	return limits{count: cmp.Or(float64(o.Count), infinity), budget: cmp.Or(o.Budget, infinity)}
}

// consider returns the candidates, in ascending order.
// eligible returns the candidates, in order.
func (o *PlanOptions) eligible(roads *roads) []int32 {
	candidates := slices.Clone(o.Candidates)
	if len(o.Candidates) == 0 {
		for v := range int32(roads.nodes()) {
			candidates = append(candidates, v)
		}
	}
	return o.among(roads, candidates)
}

// among leaves out the nodes that are sites already, or have no cost.
func (o *PlanOptions) among(roads *roads, nodes []int32) []int32 {
	nodes = slices.DeleteFunc(nodes, func(v int32) bool { return roads.isSite[v] || o.costOf(v) == 0 })
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

// narrow returns a shortlist of the candidates, and the earlier sites.
func (o *PlanOptions) narrow(
	ctx context.Context,
	r *task.Runner,
	roads *roads,
	candidates []int32,
	unserved []Outcome,
) ([]int32, error) {
	var trips []Trip
	for _, outcome := range unserved {
		trips = append(trips, outcome.Trip)
	}
	affordable := slices.DeleteFunc(candidates, func(v int32) bool { return !o.limits().allow(1, o.costOf(v)) })
	shortlist, err := roads.shortlist(ctx, r, affordable, trips)
	return o.among(roads, slices.Concat(shortlist, o.Earlier)), err
}

func (o *PlanOptions) search(ctx context.Context, r *task.Runner, over *overlay, candidates []int32) (choice, error) {
	limits := o.limits()
	var earlier []int32
	for site, v := range candidates {
		limits.costs = append(limits.costs, o.costOf(v))
		if slices.Contains(o.Earlier, v) {
			earlier = append(earlier, int32(site))
		}
	}

	fresh, err := newChooser(r, over, limits).choose(ctx)
	if err != nil || len(earlier) == 0 {
		return fresh, err
	}
	revised, err := newChooser(r, over, limits).revise(ctx, earlier)
	if fresh.beats(revised) {
		return fresh, err
	}
	return revised, err
}

// shuffleByVolume orders trips so that the first of any subset are a sample drawn by volume: each gets the key
// Exp(1)/volume, as in Efraimidis and Spirakis, "Weighted random sampling with a reservoir".
func shuffleByVolume(trips []Outcome, seed uint64) {
	type keyed struct {
		Outcome
		key float64
	}
	rng := rand.New(rand.NewPCG(seed, 1))
	order := make([]keyed, len(trips))
	for i, trip := range trips {
		order[i] = keyed{trip, math.Log(rng.ExpFloat64()) - math.Log(trip.Volume)}
	}
	slices.SortStableFunc(order, func(a, b keyed) int { return cmp.Compare(a.key, b.key) })
	for i := range trips {
		trips[i] = order[i].Outcome
	}
}

// servedVolume adds up in the order of [Coverage.Totals], so that a plan and its coverage agree to the last digit.
func servedVolume(before *Coverage, open []Outcome, stillOpen []int32) (served float64) {
	isLeft := map[Trip]bool{}
	for _, t := range stillOpen {
		isLeft[open[t].Trip] = true
	}
	for outcome := range before.Outcomes() {
		if outcome.Status != NoRoad && !isLeft[outcome.Trip] {
			served += outcome.Volume
		}
	}
	return served
}
