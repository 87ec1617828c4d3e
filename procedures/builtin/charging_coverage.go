package builtin

import (
	"cmp"
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/charging"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	engine.Register(chargingProcedure(engine.Procedure{
		Name:    "soc.coverage",
		Summary: "Which trips a set of charging sites serves",
		Details: "A trip is served if a walk that the charge allows is at most 1 + detour times as long as its " +
			"shortest road. Energies are never rounded. The summary gives the distinct trips, their volume, the " +
			"volume served, its share, and for drawn trips the standard error of that.",
		Parameters: []engine.Parameter{{
			Name:    "list",
			Type:    engine.TextType,
			Role:    engine.Display,
			Default: engine.Text("unserved"),
			Choices: []string{"unserved", "all"},
			Summary: "which trips have rows",
		}},
		Columns: []engine.Column{
			{Name: "source", Type: engine.NodeType, Summary: "where the trip starts"},
			{Name: "target", Type: engine.NodeType, Summary: "where it ends"},
			{Name: "volume", Type: engine.FloatType, Summary: "how much it counts"},
			{Name: "shortest", Type: engine.FloatType, Summary: "the length with no limit on charge, or null"},
			{Name: "length", Type: engine.FloatType, Summary: "that of the shortest feasible walk, one way, or null"},
			{Name: "status", Type: engine.TextType, Summary: "served, detour, range or no_road"},
		},
		RankBy:     "volume",
		Memory:     func(c *engine.Call) int64 { return charging.CoverMemory(c.Runner, c.Graph, chargingTripCount(c)) },
		SlowAdvice: "fewer trips would be quicker",
		GivesWay:   true,
	}), engine.Algorithm[*coverageState]{Compute: computeCoverage, Rows: coverageRows})
}

type coverageState struct {
	coverage charging.Coverage
	drawn    bool
}

func (s *coverageState) Fields() []state.Field {
	return append(s.coverage.Fields(), state.Value("drawn", &s.drawn))
}

func computeCoverage(ctx context.Context, c *engine.Call) (*coverageState, error) {
	model, err := chargingModel(c)
	if err != nil {
		return nil, err
	}
	trips, drawn, err := chargingTrips(c, c.Seed())
	if err != nil {
		return nil, err
	}
	coverage, err := charging.Cover(ctx, c.Runner, c.Graph, model, trips)
	if err != nil {
		return nil, chargingExplain(c, err)
	}
	return &coverageState{coverage: *coverage, drawn: drawn}, nil
}

var tripStatusNames = map[charging.Status]string{
	charging.Served:     "served",
	charging.TooLong:    "detour",
	charging.OutOfRange: "range",
	charging.NoRoad:     "no_road",
}

func coverageRows(c *engine.Call, s *coverageState) (*engine.Table, error) {
	if err := chargingCheck(c); err != nil {
		return nil, err
	}
	listed := slices.Collect(s.coverage.Outcomes())
	if c.Text("list") != "all" {
		listed = slices.DeleteFunc(listed, func(o charging.Outcome) bool { return o.Status == charging.Served })
	}
	t := tripEndColumns(c, listed)

	var volumes, shortest, lengths []float64
	var statuses []string
	for _, outcome := range listed {
		volumes = append(volumes, outcome.Volume)
		shortest = append(shortest, outcome.Shortest)
		lengths = append(lengths, outcome.Length)
		statuses = append(statuses, tripStatusNames[outcome.Status])
	}
	t.Floats("volume", volumes).FloatsOrNull("shortest", shortest).FloatsOrNull("length", lengths)
	return chargingSummarize(c, t.Texts("status", statuses), s.coverage.Totals(), s.drawn), nil
}

// tripEndColumns starts a table with "source" and "target". It sorts the trips by id if their numbers are not.
func tripEndColumns(c *engine.Call, trips []charging.Outcome) *engine.Table {
	isOffRoads := func(o charging.Outcome) bool { return int(max(o.Source, o.Target)) >= c.Graph.Nodes() }
	if !slices.ContainsFunc(trips, isOffRoads) {
		var sources, targets []int32
		for _, trip := range trips {
			sources = append(sources, trip.Source)
			targets = append(targets, trip.Target)
		}
		return new(engine.Table).Nodes("source", sources).Nodes("target", targets)
	}

	byID := func(u, v int32) int {
		return engine.Compare(engine.Node(tripEndName(c, u)), engine.Node(tripEndName(c, v)))
	}
	slices.SortFunc(trips, func(a, b charging.Outcome) int {
		return cmp.Or(byID(a.Source, b.Source), byID(a.Target, b.Target))
	})
	var sources, targets []string
	for _, trip := range trips {
		sources = append(sources, tripEndName(c, trip.Source))
		targets = append(targets, tripEndName(c, trip.Target))
	}
	return new(engine.Table).NodeNames("source", sources).NodeNames("target", targets)
}
