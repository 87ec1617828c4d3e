package builtin

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/charging"
	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/procedures/engine"
)

// chargingTrips returns the call's demand, or else trips made up from a seed.
func chargingTrips(c *engine.Call, seed uint64) (trips []charging.Trip, drawn bool, err error) {
	if c.Has("demand") {
		trips, err = demandTrips(c)
		return trips, false, err
	}

	masses := slices.Repeat([]float64{1}, c.Graph.Nodes())
	if c.Has("mass") {
		if masses, err = nodeAmounts(c, "mass", chargingAmountRule, isChargingAmount); err != nil {
			return nil, false, err
		}
	}
	trips, drawn = charging.Draw(masses, c.Int("samples"), seed)
	switch {
	case len(trips) > 0:
		return trips, drawn, nil
	case c.Has("mass"):
		return nil, false, fmt.Errorf("mass: there are no trips, as no two nodes have %s above 0", c.Text("mass"))
	}
	return nil, false, errors.New("there are no trips, as the view has fewer than two nodes")
}

// chargingTripCount is at least the number of trips.
func chargingTripCount(c *engine.Call) int {
	if c.Has("demand") {
		return c.Demand().Graph().Arcs()
	}
	return int(min(int64(c.Int("samples")), int64(c.Graph.Nodes())*int64(c.Graph.Nodes())))
}

// demandTrips numbers an end that is off the roads by its number in the demand, after the roads' nodes.
func demandTrips(c *engine.Call) (trips []charging.Trip, err error) {
	var numbers []int32
	for i, node := range c.Demand().Nodes() {
		v, isOnRoads := c.FindNode(node.String())
		if !isOnRoads {
			v = int32(c.Graph.Nodes() + i)
		}
		numbers = append(numbers, v)
	}

	demand := c.Demand().Graph()
	for _, e := range demand.All() {
		source, target := numbers[e.From], numbers[e.To]
		if source == target || e.Weight == 0 {
			continue
		}
		if !isChargingAmount(e.Weight) {
			return nil, badVolume(c, e)
		}
		trips = append(trips, charging.Trip{Source: source, Target: target, Volume: e.Weight})
		if !demand.Directed() {
			trips = append(trips, charging.Trip{Source: target, Target: source, Volume: e.Weight})
		}
	}
	if len(trips) == 0 {
		return nil, fmt.Errorf("demand: there are no trips in %q, other than loops and volumes of 0", c.Text("demand"))
	}
	return trips, nil
}

func badVolume(c *engine.Call, e graph.Edge) error {
	nodes, link := c.Demand().Nodes(), "-"
	if c.Demand().Graph().Directed() {
		link = ">"
	}
	trip := nodes[e.From].String() + link + nodes[e.To].String()
	if math.IsNaN(e.Weight) {
		return fmt.Errorf("volume: the trip %s has no number in its property %q", trip, c.Text("volume"))
	}
	return fmt.Errorf("the trip %s has %s %v, but a volume %s", trip, c.Text("volume"), e.Weight, chargingAmountRule)
}

// tripEndName undoes the numbering of demandTrips.
func tripEndName(c *engine.Call, v int32) string {
	if offRoads := int(v) - c.Graph.Nodes(); offRoads >= 0 {
		return c.Demand().Nodes()[offRoads].String()
	}
	return c.NodeName(v)
}

// nodeAmounts reads the node property that a parameter names, with 0 where it is missing.
func nodeAmounts(c *engine.Call, parameter, rule string, isAllowed func(float64) bool) ([]float64, error) {
	amounts := make([]float64, c.Graph.Nodes())
	for v, value := range c.NodeValues(parameter) {
		if value.IsZero() {
			continue
		}
		amount, isNumber := value.Number()
		if !isNumber || !isAllowed(amount) {
			const message = "node %s has %s %.40q, but a %s is a number that %s"
			return nil, fmt.Errorf(message, c.NodeName(int32(v)), c.Text(parameter), value.String(), parameter, rule)
		}
		amounts[v] = amount
	}
	return amounts, nil
}
