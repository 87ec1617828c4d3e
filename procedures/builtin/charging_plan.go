package builtin

import (
	"context"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/algorithms/charging"
	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	engine.Register(chargingProcedure(engine.Procedure{
		Name:    "soc.plan",
		Summary: "Where to add charging sites so that most trips are served",
		Details: "Give count, budget or both. Trips are served as in soc.coverage, whose summary it has, with " +
			"share_before, cost, candidates and, for drawn trips, check_share: the share of other trips, drawn " +
			"at seed + 1. The plan is a good one, but need not be the best. After a change it is computed again, " +
			"with its saved sites as one more start, which wins ties.",
		Parameters: []engine.Parameter{
			{Name: "count", Type: engine.IntType, Range: engine.AtLeast(1), Summary: "the most sites to add"},
			{Name: "budget", Type: engine.FloatType, Range: engine.Above(0), Summary: "the most that they may cost"},
			{
				Name:    "cost",
				Type:    engine.NodePropertyType,
				Summary: "the property that gives a site's cost, which a candidate must have; without it, 1 each",
			},
			{
				Name:    "candidates",
				Type:    engine.NodeListType,
				Summary: "choose only among these nodes; without it, among a shortlist of up to 500",
			},
		},
		Columns: []engine.Column{
			nodeColumn,
			{Name: "cost", Type: engine.FloatType, Summary: "of this site"},
			{Name: "loss", Type: engine.FloatType, Summary: "the volume lost if this site alone is dropped"},
		},
		RankBy: "loss",
		Memory: func(c *engine.Call) int64 {
			return charging.ChooseMemory(c.Runner, c.Graph, chargingTripCount(c), len(c.Nodes("candidates")))
		},
		SlowAdvice: "fewer trips or candidates would be quicker",
		GivesWay:   true,
		LastingIDs: true,
	}), engine.Algorithm[*planState]{
		Compute: func(ctx context.Context, c *engine.Call) (*planState, error) { return makePlan(ctx, c, nil) },
		Resume:  revisePlan,
		Rows:    func(c *engine.Call, s *planState) (*engine.Table, error) { return &s.rows, chargingCheck(c) },
	})
}

type planState struct {
	sites []int32
	rows  engine.Table
}

func (s *planState) Fields() []state.Field {
	return append(s.rows.Fields(), state.Slice("sites", &s.sites))
}

func revisePlan(ctx context.Context, c *engine.Call, s *planState, d *graph.Delta) error {
	toWide, toCurrent := d.OldToWide(), d.WideToCurrent()
	var earlier []int32
	for _, site := range s.sites {
		if v := toCurrent[toWide[site]]; v >= 0 {
			earlier = append(earlier, v)
		}
	}
	revised, err := makePlan(ctx, c, earlier)
	if err != nil {
		return err
	}
	*s = *revised
	c.Recomputed("the roads, the trips or an input has changed; the saved sites were one more start")
	return nil
}

func planOptions(c *engine.Call) (opts charging.PlanOptions, err error) {
	if !c.Has("count") && !c.Has("budget") {
		return opts, engine.BadArguments("a plan needs count, budget or both, as in count=5")
	}
	if err := socCheckLists(c, "candidates"); err != nil {
		return opts, err
	}
	opts = charging.PlanOptions{
		Count:      c.Int("count"),
		Budget:     c.Float("budget"),
		Candidates: c.Nodes("candidates"),
		Seed:       c.Seed(),
	}
	if opts.Model, err = chargingModel(c); err != nil || !c.Has("cost") {
		return opts, err
	}
	rule := fmt.Sprintf("must be above zero, up to %v", charging.MaxAmount)
	opts.Costs, err = nodeAmounts(c, "cost", rule, func(x float64) bool { return x > 0 && isChargingAmount(x) })
	return opts, err
}

func makePlan(ctx context.Context, c *engine.Call, earlier []int32) (*planState, error) {
	opts, err := planOptions(c)
	if err != nil {
		return nil, err
	}
	trips, drawn, err := chargingTrips(c, c.Seed())
	if err != nil {
		return nil, err
	}
	opts.Trips, opts.Earlier = trips, earlier
	plan, err := charging.Choose(ctx, c.Runner, c.Graph, opts)
	if err != nil {
		return nil, chargingExplain(c, err)
	}

	s := newPlanState(c, plan, drawn)
	if !drawn {
		return s, nil
	}
	others, _, err := chargingTrips(c, c.Seed()+1)
	if err != nil {
		return nil, err
	}
	opts.Sites = slices.Concat(opts.Sites, s.sites)
	check, err := charging.Cover(ctx, c.Runner, c.Graph, opts.Model, others)
	if err != nil {
		return nil, err
	}
	s.rows.Summarize("check_share", engine.Float(servedShare(check.Totals())))
	return s, nil
}

func newPlanState(c *engine.Call, plan *charging.Plan, drawn bool) *planState {
	s := new(planState)
	var costs, losses []float64
	total := 0.0
	for _, site := range plan.Sites() {
		s.sites = append(s.sites, site.Node)
		costs = append(costs, site.Cost)
		losses = append(losses, site.Loss)
		total += site.Cost
	}

	before, after := plan.Totals()
	t := s.rows.Nodes("node", s.sites).Floats("cost", costs).Floats("loss", losses)
	chargingSummarize(c, t, after, drawn).
		Summarize("share_before", engine.Float(servedShare(before))).
		Summarize("cost", engine.Float(total)).
		Summarize("candidates", engine.Int(plan.Considered()))
	stoppedShort := after.Open > 0 && len(s.sites) < c.Int("count") && !c.Has("budget")
	switch {
	case len(s.sites) > 0 && stoppedShort && plan.IsShortlisted():
		t.Warn("no further site of the %d shortlisted serves a trip; to try others, list them with candidates",
			plan.Considered())
	case len(s.sites) > 0:
	case before.Open == 0:
		t.Warn("the plan adds nothing: every trip that has a road is served already")
	case plan.Considered() == 0:
		t.Warn("the plan adds nothing: there is no candidate")
	default:
		t.Warn("the plan adds nothing: no sites were found that fit the count and budget, and serve a further trip")
	}
	return s
}
