package builtin

import (
	"math"
	"strconv"

	"github.com/perron-graph/perron/algorithms/soc"
	"github.com/perron-graph/perron/procedures/engine"
)

// Warnings about a model that is valid, but probably not the one that was meant.

// socWarnOfRounding warns if whole units add over 5% to the edges' total energy.
func socWarnOfRounding(c *engine.Call, t *engine.Table) *engine.Table {
	const tolerated = 0.05 + 1e-9 // Exactly 5% passes, however the sums round.
	if added := soc.AddedByRounding(c.Graph, c.Float("energy_unit")); added > tolerated {
		percentage := strconv.FormatFloat(math.Round(1000*added)/10, 'f', -1, 64)
		t.Warn("rounding up to energy_unit=%s adds %s%% to the edges' total energy, so trips look harder than "+
			"they are; give a smaller energy_unit, and a capacity to match", c.Text("energy_unit"), percentage)
	}
	return t
}

// socWarnOfHops is for the procedures that take shortest walks.
func socWarnOfHops(c *engine.Call, t *engine.Table) {
	if c.Has("energy") && !c.Has("weight") {
		t.Warn("energy is given but weight is not, so the shortest walks are those of fewest hops; " +
			"give weight to measure their length")
	}
}
