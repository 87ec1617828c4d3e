package soc

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
)

// A trial is a small random input, with slow answers that follow the definitions.
type trial struct {
	g *graph.Graph
	Model
}

func randomTrial(rng *rand.Rand, kind graph.Kind, maxNodes int) trial {
	n := 2 + rng.IntN(maxNodes-1)
	kind.Costed = rng.IntN(2) == 0
	edges := make([]graph.Edge, n-1+rng.IntN(n))
	for i := range edges {
		edges[i] = graph.Edge{
			From:   rng.Int32N(int32(n)),
			To:     rng.Int32N(int32(n)),
			Weight: float64(1+rng.IntN(3)) / 10,
			Cost:   float64(rng.IntN(4)),
		}
	}
	return trial{
		graph.New(kind, n, edges),
		Model{Capacity: 1 + rng.IntN(4), Refill: randomNodes(rng, n), FreeEntry: rng.IntN(4) == 0},
	}
}

func randomNodes(rng *rand.Rand, n int) (nodes []int32) {
	for v := range int32(n) {
		if rng.IntN(3) == 0 {
			nodes = append(nodes, v)
		}
	}
	return nodes
}

func (c trial) full(v int32) nodeCharge { return nodeCharge{v, int32(c.Capacity)} }

// moves lists the allowed steps, with their lengths in tenths.
func (c trial) moves(at nodeCharge) (next []nodeCharge, tenths []int) {
	first, _ := c.g.Span(at.node)
	for i, v := range c.g.Out(at.node) {
		arc := first + int32(i)
		energy := int32(1)
		refills := slices.Contains(c.Refill, v)
		if c.g.Kind().Costed {
			energy = int32(c.g.Costs()[arc])
		}
		if refills && c.FreeEntry {
			energy = 0
		}
		if to := (nodeCharge{v, at.charge - energy}); to.charge >= 0 {
			if refills {
				to = c.full(v)
			}
			next = append(next, to)
			tenths = append(tenths, int(math.Round(10*c.g.Weight(arc))))
		}
	}
	return next, tenths
}

// shortestWalks enumerates every feasible walk that repeats no state, and keeps the shortest to each node.
func (c trial) shortestWalks(start nodeCharge) map[int32][][]nodeCharge {
	walks := map[int32][][]nodeCharge{}
	least := map[int32]int{}
	var extend func(walk []nodeCharge, length int)
	extend = func(walk []nodeCharge, length int) {
		at := walk[len(walk)-1]
		if best, seen := least[at.node]; !seen || length < best {
			least[at.node] = length
			walks[at.node] = nil
		}
		if length == least[at.node] {
			walks[at.node] = append(walks[at.node], slices.Clone(walk))
		}
		next, tenths := c.moves(at)
		for i, to := range next {
			if !slices.Contains(walk, to) {
				extend(append(walk, to), length+tenths[i])
			}
		}
	}
	extend([]nodeCharge{start}, 0)
	return walks
}

func (c trial) reached(from nodeCharge) map[int32]bool {
	nodes := map[int32]bool{}
	for states, i := []nodeCharge{from}, 0; i < len(states); i++ {
		nodes[states[i].node] = true
		next, _ := c.moves(states[i])
		for _, to := range next {
			if !slices.Contains(states, to) {
				states = append(states, to)
			}
		}
	}
	return nodes
}

func (c trial) pairs() (pairs int64) {
	for _, s := range everyNode(c.g) {
		pairs += int64(len(c.reached(c.full(s))) - 1)
	}
	return pairs
}

// katz adds up the walks hop by hop.
func (c trial) katz(source int32, alpha float64) (sum float64) {
	for walks := map[nodeCharge]float64{c.full(source): 1}; len(walks) > 0; {
		longer := map[nodeCharge]float64{}
		for at, weight := range walks {
			sum += weight
			if next, _ := c.moves(at); weight > 1e-14 {
				for _, to := range next {
					longer[to] += alpha * weight
				}
			}
		}
		walks = longer
	}
	return sum
}

// walkerFlow moves a walker's probability step by step until it has all arrived.
func (c trial) walkerFlow(s, t int32, netting Netting, scores []float64) {
	if !c.reached(c.full(s))[t] {
		return
	}
	flow := map[[2]nodeCharge]float64{}
	choices := map[nodeCharge][]nodeCharge{}
	for walkers := map[nodeCharge]float64{c.full(s): 1}; len(walkers) > 0; {
		moved := map[nodeCharge]float64{}
		for at, chance := range walkers {
			if choices[at] == nil {
				next, _ := c.moves(at)
				choices[at] = slices.DeleteFunc(next, func(to nodeCharge) bool { return !c.reached(to)[t] })
			}
			for _, to := range choices[at] {
				share := chance / float64(len(choices[at]))
				key := [2]nodeCharge{at, to}
				if netting == NetEdges {
					key = [2]nodeCharge{{node: at.node}, {node: to.node}}
				}
				flow[key] += share
				if to.node != t && chance > 1e-12 {
					moved[to] += share
				}
			}
		}
		walkers = moved
	}
	for key, f := range flow {
		if netting != NetNothing {
			f = max(0, f-flow[[2]nodeCharge{key[1], key[0]}])
		}
		scores[key[0].node] += f / 2
		scores[key[1].node] += f / 2
	}
	scores[s] -= 0.5
	scores[t] -= 0.5
}
