package soc

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
)

const (
	// maxChainStates keeps a thread's chain and solver to about a gibibyte.
	maxChainStates = 2_000_000
	// What a chain takes, with its solver and its meter.
	bytesPerChainState, bytesPerChainArc = 512, 16
)

// A chain is the part of the state graph that walks from some sources to one
// target use. Dominance does not hold for a random walker, so it is written out.
// States come highest charge first: only refills and free arcs lead backwards.
type chain struct {
	states  []nodeCharge
	offsets []int32
	heads   []int32 // none stands for the target.
}

func compareStates(a, b nodeCharge) int {
	return cmp.Or(cmp.Compare(b.charge, a.charge), cmp.Compare(a.node, b.node))
}

// newChain leaves out the states with less charge than their node needs to reach the target.
func newChain(
	ctx context.Context,
	net *network,
	sources []int32,
	target int32,
	need []int32,
	maxMemory int64,
) (*chain, error) {
	c := &chain{offsets: []int32{0}}
	number := map[nodeCharge]int32{}
	offsets, targets := net.g.Rows()
	successors := func(at nodeCharge, use func(nodeCharge)) {
		for arc := offsets[at.node]; arc < offsets[at.node+1]; arc++ {
			v := targets[arc]
			charge := net.step(at.charge, arc, v)
			if charge >= need[v] {
				use(nodeCharge{v, charge})
			}
		}
	}

	// Find the states, breadth first.
	var arcs int64
	discover := func(at nodeCharge) {
		arcs++
		if _, known := number[at]; !known && at.node != target {
			number[at] = 0
			c.states = append(c.states, at)
		}
	}
	for _, s := range sources {
		discover(nodeCharge{s, net.capacity})
	}
	for next := 0; next < len(c.states); next++ { //nolint:intrange // The list grows as it is read.
		bytes := bytesPerChainState*int64(len(c.states)) + bytesPerChainArc*arcs
		if len(c.states) > maxChainStates || arcs > math.MaxInt32/2 || (maxMemory > 0 && bytes > maxMemory) {
			const format = "a random walk here has more than the limit of %d states (a node with a charge); " +
				"lower the capacity, choose a larger energy_unit, or narrow the graph with nodes="
			return nil, fmt.Errorf(format, min(maxChainStates, len(c.states)-1))
		}
		if next%pollEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		successors(c.states[next], discover)
	}

	// Number them in order, and list their arcs.
	slices.SortFunc(c.states, compareStates)
	for x, at := range c.states {
		number[at] = int32(x)
	}
	for x, at := range c.states {
		if x%pollEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		successors(at, func(next nodeCharge) {
			if next.node == target {
				c.heads = append(c.heads, none)
			} else {
				c.heads = append(c.heads, number[next])
			}
		})
		c.offsets = append(c.offsets, int32(len(c.heads)))
	}
	return c, nil
}

func (c *chain) out(x int32) []int32 { return c.heads[c.offsets[x]:c.offsets[x+1]] }

// fullAt returns the state in which a source starts.
func (c *chain) fullAt(source int32) int {
	x, _ := slices.BinarySearchFunc(c.states, nodeCharge{source, c.states[0].charge}, compareStates)
	return x
}

// A flowMeter turns the use of arcs into scores. Flows cancel within a channel.
type flowMeter struct {
	*chain
	target   int32
	channel  []int32    // By arc.
	sign     []float64  // By arc.
	ends     [][2]int32 // The nodes of each channel.
	flows    []float64  // By channel.
	incident []float64  // By node.
}

func newFlowMeter(c *chain, netting Netting, target int32, nodes int) *flowMeter {
	m := &flowMeter{chain: c, target: target, incident: make([]float64, nodes)}
	channels := map[[2]int32]int32{}
	for x, at := range c.states {
		for _, z := range c.out(int32(x)) {
			ends := [2]int32{at.node, target}
			if z != none {
				ends[1] = c.states[z].node
			}

			// The two directions share a channel, with opposite signs if they are to cancel.
			key := ends
			if netting == NetStates {
				key = [2]int32{int32(x), z}
			}
			sign := 1.0
			if netting != NetNothing {
				sign = float64(cmp.Compare(key[0], key[1]))
			}
			key = [2]int32{min(key[0], key[1]), max(key[0], key[1])}

			channel, known := channels[key]
			if !known {
				channel = int32(len(m.ends))
				channels[key] = channel
				m.ends = append(m.ends, ends)
			}
			m.channel = append(m.channel, channel)
			m.sign = append(m.sign, sign)
		}
	}
	m.flows = make([]float64, len(m.ends))
	return m
}

// flowNoise is the flow for each walker that is taken for rounding, so that what cancels scores exactly 0.
const flowNoise = 1e-11

// add scores one walker from each of the sources, given how often each arc out of a state is used.
func (m *flowMeter) add(perArc []float64, sources []int32, sum []float64) {
	clear(m.flows)
	clear(m.incident)
	for x, f := range perArc {
		for arc := m.offsets[x]; arc < m.offsets[x+1]; arc++ {
			m.flows[m.channel[arc]] += m.sign[arc] * f
		}
	}

	for channel, ends := range m.ends {
		m.incident[ends[0]] += math.Abs(m.flows[channel])
		m.incident[ends[1]] += math.Abs(m.flows[channel])
	}
	for _, s := range sources {
		m.incident[s]--
	}
	m.incident[m.target] = 0

	for v, flow := range m.incident {
		if flow > flowNoise {
			sum[v] += flow / 2
		}
	}
}
