package builtin

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/charging"
	"github.com/perron-graph/perron/procedures/engine"
)

// What soc.coverage and soc.plan share: the vehicle, and the summary. Their trips are in charging_trips.go.

const chargingMaxSamples = 10_000_000

var chargingParameters = []engine.Parameter{
	{
		Name:     "capacity",
		Type:     engine.FloatType,
		Required: true,
		Range:    engine.Above(0),
		Summary:  "the full charge, in units of energy",
	},
	{Name: "refill", Type: engine.NodeListType, Role: engine.Input, Summary: "the sites that exist"},
	{
		Name:    "refill_property",
		Type:    engine.NodePropertyType,
		Role:    engine.Input,
		Summary: "nodes are sites too where this property is true, yes or a number above zero",
	},
	{
		Name:    "energy",
		Type:    engine.EdgePropertyType,
		Summary: "each edge's use of charge, else 1; also its length, unless weight is given",
	},
	{Name: "energy_unit", Type: engine.FloatType, Range: engine.Above(0), Summary: "divide energies by this"},
	{
		Name:    "detour",
		Type:    engine.FloatType,
		Default: engine.Float(0.25),
		Range:   engine.AtLeast(0),
		Summary: "the share by which a trip may be longer than its shortest road",
	},
	{
		Name:    "reserve",
		Type:    engine.FloatType,
		Default: engine.Float(0),
		Range:   engine.AtLeast(0),
		Summary: "the charge never falls below this",
	},
	{
		Name:    "start_charge",
		Type:    engine.FloatType,
		Range:   engine.AtLeast(0),
		Summary: "the charge at the source, unless that is a site; full by default",
	},
	{
		Name:    "round_trip",
		Type:    engine.BoolType,
		Default: engine.Bool(false),
		Summary: "the vehicle must also get back the way it came, at the same energy",
	},
	{Name: "demand", Type: engine.TextType, Summary: "the predicate whose edges are the trips, and no roads"},
	{
		Name:    "volume",
		Type:    engine.EdgePropertyType,
		Summary: "the property that weighs those trips; without it, 1 each",
	},
	{
		Name:    "samples",
		Type:    engine.IntType,
		Default: engine.Int(1000),
		Range:   &engine.Range{Min: 1, Max: chargingMaxSamples},
		Summary: "without demand, how many trips to draw; all pairs are taken if they are no more",
	},
	{
		Name: "mass",
		Type: engine.NodePropertyType,
		Summary: "without demand, the property that weighs the ends of trips, 0 where it is missing; " +
			"without it, 1 each",
	},
	{
		Name:    "free_entry",
		Type:    engine.BoolType,
		Default: engine.Bool(false),
		Summary: "must be false, since a vehicle has to reach a site",
	},
}

// chargingProcedure completes a declaration.
func chargingProcedure(p engine.Procedure) engine.Procedure {
	p.Parameters = slices.Concat(chargingParameters, p.Parameters)
	p.Edges, p.AllowsZeroLength, p.CostParameter = engine.SeparateLengths, true, "energy"
	p.DemandParameter, p.VolumeParameter = "demand", "volume"
	return p
}

// chargingCheck refuses arguments that do not go together. Cached rows need it too, since an argument that is
// given as its default finds the same saved result.
func chargingCheck(c *engine.Call) error {
	capacity, reserve, start := c.Float("capacity"), c.Float("reserve"), c.Float("start_charge")
	switch {
	case c.Bool("free_entry"):
		return engine.BadArguments("a vehicle has to reach a site, so leave out free_entry")
	case c.Has("energy_unit") && !c.Has("energy"):
		return engine.BadArguments("energy_unit needs an energy to divide, as in energy=weight")
	case reserve >= capacity:
		return engine.BadArguments("reserve must be less than the capacity, %v, not %v", capacity, reserve)
	case c.Has("start_charge") && (start < reserve || start > capacity):
		const message = "start_charge must be from the reserve, %v, to the capacity, %v, not %v"
		return engine.BadArguments(message, reserve, capacity, start)
	case c.Has("demand") && c.Has("mass"):
		return engine.BadArguments("mass is for drawn trips, and demand gives the trips; leave out one of them")
	case c.Has("demand") && c.Given("samples"):
		return engine.BadArguments("samples is for drawn trips, and demand gives the trips; leave out one of them")
	case c.Has("volume") && !c.Has("demand"):
		return engine.BadArguments("volume needs a demand to weigh, as in demand=trip")
	}
	return nil
}

func chargingModel(c *engine.Call) (m charging.Model, err error) {
	if err := chargingCheck(c); err != nil {
		return m, err
	}
	m = charging.Model{
		Capacity:   c.Float("capacity"),
		Reserve:    c.Float("reserve"),
		EnergyUnit: c.Float("energy_unit"),
		Detour:     c.Float("detour"),
		RoundTrip:  c.Bool("round_trip"),
	}
	if c.Has("start_charge") {
		m.Spent = m.Capacity - c.Float("start_charge")
	}
	m.Sites, err = socRefillNodes(c)
	return m, err
}

// chargingExplain gives a bad edge its name.
func chargingExplain(c *engine.Call, err error) error {
	bad, isBad := errors.AsType[*charging.EnergyError](err)
	if !isBad {
		return err
	}
	edge := c.EdgeName(bad.Edge.From, bad.Edge.To)
	return fmt.Errorf("edge %s has %s %v, but an energy %s", edge, c.Text("energy"), bad.Edge.Cost, chargingAmountRule)
}

var chargingAmountRule = fmt.Sprintf("cannot be negative, and must be finite, up to %v", charging.MaxAmount)

func isChargingAmount(x float64) bool { return x >= 0 && x <= charging.MaxAmount }

func servedShare(totals charging.Totals) float64 { return totals.Served / totals.Volume }

// chargingSummarize gives drawn trips the standard error of a proportion, √(share·(1−share)/samples).
func chargingSummarize(c *engine.Call, t *engine.Table, totals charging.Totals, drawn bool) *engine.Table {
	share, standardError := servedShare(totals), 0.0
	if drawn {
		standardError = math.Sqrt(share * (1 - share) / c.Float("samples"))
	}
	if totals.NoRoad > 0 {
		const message = "%d of %d trips have the status no_road: there is no path, or an end is off the roads"
		t.Warn(message, totals.NoRoad, totals.Trips)
	}
	return t.Summarize("trips", engine.Int(totals.Trips)).
		Summarize("volume", engine.Float(totals.Volume)).
		Summarize("served", engine.Float(totals.Served)).
		Summarize("share", engine.Float(share)).
		Summarize("error", engine.Float(standardError))
}
