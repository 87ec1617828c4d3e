package main

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
)

// The walkers of row 13 have capacity 4, enter refill nodes free, and refill at every fifth node.
const socLevels = 5

// walkers compares soc.random_walk with walks simulated on the explicit state graph.
func (f *socFigures) walkers() {
	g := f.view.Graph()
	names := f.view.Nodes()
	out := make([][]int, g.Nodes()*socLevels)
	in := make([][]int, g.Nodes()*socLevels)
	for _, e := range g.All() {
		id, _ := strconv.Atoi(names[e.To].String())
		for charge := range socLevels {
			left := charge - 1
			if id%5 == 0 {
				left = socLevels - 1
			}
			if left < 0 {
				continue
			}
			from := int(e.From)*socLevels + charge
			to := int(e.To)*socLevels + left
			out[from] = append(out[from], to)
			in[to] = append(in[to], from)
		}
	}

	rng := rand.New(rand.NewPCG(1, 2))
	visits := map[string]float64{}
	var calls []string
	for _, target := range rng.Perm(g.Nodes()) {
		alive := socReaching(in, target)
		var sources []string
		var starts []int
		for _, s := range rng.Perm(g.Nodes()) {
			full := (s+1)*socLevels - 1
			if alive[full] && s != target && len(starts) < 10 {
				sources = append(sources, names[s].String())
				starts = append(starts, full)
			}
		}
		if len(starts) < 10 {
			continue
		}

		passes := make([]float64, g.Nodes())
		for walk := range 100 {
			for x := starts[walk/10]; x/socLevels != target; {
				z := out[x][rng.IntN(len(out[x]))]
				if alive[z] {
					x = z
					passes[x/socLevels]++
				}
			}
		}
		passes[target] = 0
		for v, count := range passes {
			visits[names[v].String()] += count
		}
		calls = append(calls, fmt.Sprintf(" target=%s source=%s", names[target], strings.Join(sources, ",")))
		if len(calls) == 10 {
			break
		}
	}

	for _, net := range []string{"edge", "state", "none"} {
		sum := map[string]float64{}
		for _, pairs := range calls {
			call := "soc.random_walk capacity=4 free_entry=true net=" + net + pairs + f.every(5)
			for node, score := range f.scores(call) {
				sum[node] += score
			}
		}
		f.within("random walk against simulation, net="+net+": tau-b", f.tau(sum, visits).TauB, 0.98, 1)
	}
}

// collidingWalkers compares soc.random_walk with random-walk traffic, where particles wait for each other.
func (f *socFigures) collidingWalkers() {
	model := " capacity=4 free_entry=true" + f.every(5)
	traffic := f.call("soc.traffic walk=random trips=1000 particles=16" + model)
	if f.err != nil {
		return
	}
	summary := traffic.Meta.Summary
	printRow(
		f.row,
		"1,000 random trips: dropped, abandoned",
		fmt.Sprint(summary["dropped"], ", ", summary["abandoned"]),
	)
	occupied := scoresOf(traffic)
	for _, net := range []string{"edge", "state", "none"} {
		flow := f.scores("soc.random_walk samples=300 net=" + net + model)
		f.besidePaper("random walk against traffic with collisions, net="+net, f.tau(flow, occupied))
	}
}

// socReaching marks the states from which a state of the target can be reached.
func socReaching(in [][]int, target int) []bool {
	alive := make([]bool, len(in))
	var mark func(x int)
	mark = func(x int) {
		if !alive[x] {
			alive[x] = true
			for _, u := range in[x] {
				mark(u)
			}
		}
	}
	for charge := range socLevels {
		mark(target*socLevels + charge)
	}
	return alive
}
