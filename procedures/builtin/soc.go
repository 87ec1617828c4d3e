package builtin

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/perron-graph/perron/algorithms/soc"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/store"
)

// What the state-of-charge procedures share.

var socParameters = []engine.Parameter{
	{
		Name:     "capacity",
		Type:     engine.IntType,
		Required: true,
		Range:    &engine.Range{Min: 1, Max: soc.MaxCapacity},
		Summary:  "the full charge, in units of energy",
	},
	{Name: "refill", Type: engine.NodeListType, Role: engine.Input, Summary: "nodes that restore the full charge"},
	{
		Name:    "refill_property",
		Type:    engine.NodePropertyType,
		Role:    engine.Input,
		Summary: "nodes refill too where this property is true, yes or a number above zero",
	},
	{
		Name:    "energy",
		Type:    engine.EdgePropertyType,
		Summary: "the property that gives each edge's use of charge; without it, every edge uses 1",
	},
	{
		Name:    "energy_unit",
		Type:    engine.FloatType,
		Range:   engine.Above(0),
		Summary: "divide energies by this and round up; without it, they must be whole",
	},
	{
		Name:    "free_entry",
		Type:    engine.BoolType,
		Default: engine.Bool(false),
		Summary: "let edges into refill nodes use no charge, as the paper's matrix does",
	},
}

// socProcedure completes a declaration.
func socProcedure(p engine.Procedure) engine.Procedure {
	p.Parameters, p.Edges, p.CostParameter = slices.Concat(
		socParameters,
		p.Parameters,
	), engine.SeparateLengths, "energy"
	return p
}

// socWithModel runs a kernel on the call's model, and gives a bad edge its name.
func socWithModel[T any](c *engine.Call, run func(soc.Model) (T, error)) (result T, err error) {
	m := soc.Model{Capacity: c.Int("capacity"), EnergyUnit: c.Float("energy_unit"), FreeEntry: c.Bool("free_entry")}
	if c.Has("energy_unit") && !c.Has("energy") {
		return result, engine.BadArguments("energy_unit needs an energy to divide, as in energy=weight")
	}
	if m.Refill, err = socRefillNodes(c); err != nil {
		return result, err
	}
	result, err = run(m)
	if bad, ok := errors.AsType[*soc.EnergyError](err); ok {
		rule := "an energy must be finite and cannot be negative"
		if cost := bad.Edge.Cost; cost > 0 && !math.IsInf(cost, 1) {
			rule = "an energy must be a whole number; give energy_unit, and energies are divided by it and rounded up"
		}
		edge := c.EdgeName(bad.Edge.From, bad.Edge.To)
		err = fmt.Errorf("edge %s has %s %v, but %s", edge, c.Text("energy"), bad.Edge.Cost, rule)
	}
	return result, err
}

func socRefillNodes(c *engine.Call) ([]int32, error) {
	nodes := slices.Clone(c.Nodes("refill"))
	for v, value := range c.NodeValues("refill_property") {
		if value == (store.Term{}) {
			continue
		}
		text := strings.ToLower(strings.TrimSpace(value.String()))
		switch x, isNumber := value.Number(); {
		case isNumber && x > 0, slices.Contains([]string{"true", "t", "yes", "y"}, text):
			nodes = append(nodes, int32(v))
		case isNumber && x == 0, slices.Contains([]string{"false", "f", "no", "n", ""}, text):
		default:
			return nil, fmt.Errorf(
				"node %s has %s %q, but a refill property must be true, false, yes, no or a number of at least zero",
				c.NodeName(int32(v)),
				c.Text("refill_property"),
				value.String(),
			)
		}
	}
	return nodes, nil
}

// socAllPairs counts the ordered pairs, and is 1 if there are none, so that their shares are 0.
func socAllPairs(c *engine.Call) float64 {
	n := float64(c.Graph.Nodes())
	return max(1, n*(n-1))
}

func socShare(c *engine.Call, pairs int64) float64 { return float64(pairs) / socAllPairs(c) }

func socSummarizePairs(c *engine.Call, t *engine.Table, pairs int64) *engine.Table {
	return t.Summarize("pairs", engine.Int(pairs)).Summarize("share", engine.Float(socShare(c, pairs)))
}

// socCheckLists refuses an empty list where leaving it out means every node.
func socCheckLists(c *engine.Call, names ...string) error {
	for _, name := range names {
		if c.Has(name) && len(c.Nodes(name)) == 0 {
			return engine.BadArguments("the list %s is empty; leave it out to use every node", name)
		}
	}
	return nil
}
