package main

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/algorithms/protocol"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/store"
)

func (f figures) vector(g *graph.Graph, opts protocol.DistanceVectorOptions) *protocol.DistanceVector {
	return need(protocol.NewDistanceVector(f.ctx, f.runner, g, opts))
}

// withLengths keeps the weights of Rome alone.
func (f figures) withLengths(file graphFile) *graph.Graph {
	weight := ""
	if file == rome {
		weight = store.WeightProperty
	}
	return need(f.paperGraph(f.ctx, file, weight)).g
}

// mostHops is Diam: the most edges on any shortest path.
func (f figures) mostHops(g *graph.Graph) (most float64) {
	order := largestStrongPiece(g)
	hops := make([]float64, g.Nodes())
	for source := range int32(g.Nodes()) {
		d := paths.Distances(f.runner, g, source)
		slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(d[a], d[b]) })
		clear(hops)
		for _, u := range order {
			first, _ := g.Span(u)
			for k, v := range g.Out(u) {
				if d[u]+g.Weight(first+int32(k)) == d[v] {
					hops[v] = max(hops[v], hops[u]+1)
				}
			}
		}
		most = max(most, slices.Max(hops))
	}
	return most
}

var printedTrace = protocol.DistanceVectorOptions{Printed: true, Trace: true}

func (f figures) vectorPhases() {
	for _, c := range []struct {
		file                              graphFile
		paper, paperZeros                 string
		diam, top, messages, zeros, still float64
	}{
		{file: karate, diam: 5, top: 462.142857, messages: 11309},
		{file: urvEmail, diam: 8, top: 50558.549058, messages: 31030785},
		{
			file:       internet971109,
			paper:      "Diam 9; ",
			paperZeros: "about 65",
			diam:       9,
			top:        3296269.27409,
			messages:   84236178,
			zeros:      62.2,
			still:      1.5,
		},
		{
			file:       rome,
			paper:      "Diam about 120; ",
			paperZeros: "about 50",
			diam:       116,
			top:        1190152,
			messages:   7.2e8,
			zeros:      14.9,
			still:      1.53,
		},
	} {
		g := f.withLengths(c.file)
		eager := f.vector(g, protocol.DistanceVectorOptions{NoTables: true})
		printed := f.vector(g, printedTrace)
		diam := f.mostHops(g)

		on := " on " + c.file.String()
		printFigure("Diam / phases printed / eager"+on, c.paper+"at most 2 Diam + 1",
			exactly(c.diam, 2*c.diam, 2*c.diam-1), diam, float64(printed.Cost().Rounds), float64(eager.Cost().Rounds))
		printFigure("Largest betweenness"+on, "as NetworkX", giveOrTake(1e-5, c.top), slices.Max(eager.Betweenness()))
		printFigure("Its worst relative difference from Brandes", "none",
			inRange(0, 1e-9), worstGap(eager.Betweenness(), bothWays(f.exactBetweenness(g, false))))
		printFigure("Eager messages"+on, "none", withinFactor(1.01, c.messages), float64(eager.Cost().Messages))
		if c.zeros == 0 {
			continue
		}

		var settled []float64
		for v, b := range printed.Betweenness() {
			phase := printed.Settled()[v]
			if phase > 0 {
				settled = append(settled, float64(phase)/diam)
			} else if b != 0 {
				needNoError(fmt.Errorf("node %d has a score but never moved", v))
			}
		}
		positive := slices.DeleteFunc(slices.Clone(eager.Betweenness()), func(b float64) bool { return b == 0 })
		printFigure("% of nodes with zero betweenness"+on,
			c.paperZeros, giveOrTake(0.1, c.zeros), 100-100*float64(len(positive))/float64(g.Nodes()))
		printFigure("Mean phase in which a node settles, over Diam,"+on, "about 1.5",
			giveOrTake(0.05, c.still), mean(settled))
	}
}

func (f figures) vectorCurves() {
	printFigure(
		"Printed error on email, phases 1 to 10",
		"still for 3 phases; small by Diam",
		giveOrTake(1e-3, 1, 1, 1, .9632, .8137,
			.5256, .3097, .1134, .0603, .0133),
		f.vector(f.read(urvEmail).g, printedTrace).Errors()[:10]...)
	printFigure("Printed error on as at phase 9", "small",
		giveOrTake(1e-3, .0716), f.vector(f.read(internet971109).g, printedTrace).Errors()[8])

	const diam = 11 // Of both.
	onGrid := func(u, v int32) bool { return u-v == 7 || (u-v == 1 && u%7 > 0) }
	onCube := func(u, v int32) bool { return bits.OnesCount32(uint32(u^v)) == 1 }
	grid := f.vector(joining(42, onGrid), printedTrace).Errors()
	cube := f.vector(joining(1<<diam, onCube), printedTrace).Errors()
	printFigure("% error at phase Diam + 2, 7x6 grid / 11-cube",
		"under 10", giveOrTake(0.1, 12.4, 12.9), 100*grid[diam+1], 100*cube[diam+1])
	printFigure("The same, one phase later", "none", giveOrTake(0.1, 7.5, 6.8), 100*grid[diam+2], 100*cube[diam+2])

	club := f.read(karate)
	p := f.vector(club.g, protocol.DistanceVectorOptions{})
	intervals := p.HelloIntervals(club.g)
	var timed, uniform float64
	for v, b := range p.Betweenness() {
		b += 2 * float64(club.g.Nodes()-1)
		timed += b * intervals[v]
		uniform += b
	}
	printFigure("HELLO intervals on karate, nodes 1 / 34 / 12", "formula only", giveOrTake(1e-4, .8522, 1.0261, .6027),
		intervals[club.node("1")], intervals[club.node("34")], intervals[club.node("12")])
	printFigure("Their betweenness-weighted sum over a uniform timer's", "formula only",
		giveOrTake(1e-3, .978), timed/uniform)
}

func (f figures) distancePhases() {
	p := f.vector(f.read(internet971109).g, protocol.DistanceVectorOptions{Trace: true})
	var all, central []float64
	for _, phase := range p.DistancePhases() {
		all = append(all, float64(phase))
	}
	for _, v := range engine.Rank(p.Betweenness(), 10) {
		central = append(central, all[v])
	}
	printFigure("Mean phase in which a node's distances settle on as: all / the ten of most betweenness",
		"6.6 / 5.5", giveOrTake(0.005, 6.6, 5.4), mean(all), mean(central))
}

func (f figures) vectorResumes() {
	var opts protocol.DistanceVectorOptions
	for _, c := range []struct {
		file    graphFile
		batches []float64
	}{{urvEmail, []float64{23, 89}}, {internet971109, []float64{23, 79}}, {rome, []float64{18}}} {
		rng := figureRandom()
		g := f.withLengths(c.file)
		p := f.vector(g, opts)
		restart := float64(p.Cost().Messages)
		scores := p.Betweenness()
		share := func(insertions, deletions, trials int) (percent float64) {
			for range trials {
				d := perturbed(rng, g, insertions, deletions)
				needNoError(p.Resume(f.ctx, f.runner, d, opts))
				percent += 100 * float64(p.Cost().Messages) / restart / float64(trials)
				needNoError(p.Resume(f.ctx, f.runner, undone(d), opts))
			}
			return percent
		}
		printFigure(fmt.Sprint("Resume messages on ", c.file, ", mean % of a restart's: one insertion / one deletion"),
			"none", inRange(0, 15), share(1, 0, 10), share(0, 1, 10))
		batches := []float64{share(5, 5, 1)}
		if len(c.batches) > 1 {
			batches = append(batches, share(50, 50, 1))
		}
		printFigure("The same for one batch of 10 (/ 100) mixed changes", "none", roughly(c.batches...), batches...)
		printFigure("Difference from the first scores once every change is undone", "none",
			exactly(0), worstGap(p.Betweenness(), scores))
	}

	before := f.read(internet971108)
	after := f.read(internet971109)
	arrived, departed := store.Turnover(before.view, after.view)
	p := f.vector(before.g, opts)
	d := graph.Diff(before.g, after.g, arrived, departed)
	d.Insist = true
	needNoError(p.Resume(f.ctx, f.runner, d, opts))
	restart := f.vector(after.g, protocol.DistanceVectorOptions{NoTables: true})
	printFigure("A real day of as: changes / % of a restart's messages", "none", roughly(72, 71),
		float64(len(d.Changes)), 100*float64(p.Cost().Messages)/float64(restart.Cost().Messages))
}

func (f figures) levelsRedone() {
	const trials = 50
	rng := figureRandom()
	g := f.read(urvEmail).g
	l := need(protocol.NewLevels(f.ctx, f.runner, g))
	redone := make([]float64, 2)
	for i := range 2 * trials {
		d := perturbed(rng, g, i%2, 1-i%2)
		needNoError(l.Resume(f.ctx, f.runner, d))
		redone[i%2] += 100 * float64(l.Redone()) / float64(g.Nodes()) / trials
		needNoError(l.Resume(f.ctx, f.runner, undone(d)))
	}
	printFigure(
		"Level sets on email, % of nodes redone: one deletion / one insertion",
		"none",
		roughly(9, 14),
		redone...)
}
