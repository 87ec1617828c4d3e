package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/compare"
	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/protocol"
)

// byPruning measures an election in the modes ytq, paper and safe.
func (f figures) byPruning(
	g *graph.Graph,
	opts protocol.ElectionOptions,
	measure func(*protocol.Election) float64,
) (values []float64) {
	for _, pruning := range []protocol.Pruning{protocol.NoPruning, protocol.PaperPruning, protocol.SafePruning} {
		opts.Pruning = pruning
		values = append(values, measure(need(protocol.Elect(f.ctx, f.runner, g, opts))))
	}
	return values
}

func (f figures) hopsByPruning(g *graph.Graph, opts protocol.ElectionOptions) []float64 {
	return f.byPruning(g, opts, func(e *protocol.Election) float64 {
		return float64(need(protocol.HopsToCentre(f.ctx, f.runner, g, e.Leaders[0], opts)))
	})
}

func (f figures) leaderMessages() {
	g := f.read(internet971109).g
	opts := protocol.ElectionOptions{Rounds: 10}
	total := func(e *protocol.Election) float64 { return float64(e.Cost.Messages) }
	perNode := func(e *protocol.Election) float64 { return total(e) / float64(g.Nodes()) }
	most := func(e *protocol.Election) float64 { return float64(slices.Max(e.Received)) }

	printFigure("Mean messages per node on as, D = 10, ytq / paper / safe", "down 30-50%",
		giveOrTake(0.005, 19.46, 9.2, 10.87), f.byPruning(g, opts, perNode)...)
	printFigure("The most at one node", "down 30% or more", exactly(2945, 1114, 1114), f.byPruning(g, opts, most)...)
	printFigure("Hops from their leaders to the centre", "0-2", exactly(0, 0, 0), f.hopsByPruning(g, opts)...)
	for _, c := range []struct {
		file graphFile
		name string
		want expectation
	}{
		{karate, "karate", exactly(538, 312, 349)},
		{dolphinPod, "dolphins", exactly(1908, 1028, 1328)},
		{urvEmail, "email", exactly(58464, 51970, 54083)},
		{internet000102, "as.20000102", exactly(148618, 71482, 87808)},
		{relativists, "ca-GrQc", exactly(267976, 106646, 143673)},
	} {
		printFigure("Total messages on "+c.name+", D = 10, ytq / paper / safe", "depends on structure",
			c.want, f.byPruning(f.read(c.file).g, opts, total)...)
	}
}

func (f figures) leaderHops() {
	for _, c := range []struct {
		file   graphFile
		rounds int
		paper  float64
	}{{dolphinPod, 10, 3}, {relativists, 10, 6}, {rome, 60, 15}, {minnesotaRoads, 100, 39}} {
		g := f.read(c.file).g
		byRatio := f.hopsByPruning(g, protocol.ElectionOptions{Rounds: c.rounds, Ratio: true})
		byHorizon := f.hopsByPruning(g, protocol.ElectionOptions{Rounds: c.rounds})
		what := fmt.Sprintf("Hops from leader to centre on %s, D = %d, ytq / paper / safe by ratio, then by horizon",
			c.file, c.rounds)
		printFigure(what, "0-2, pruning no worse", exactly(0, c.paper, 0, 0, 0, 0),
			slices.Concat(byRatio, byHorizon)...)
	}

	graphs := f.sparseGeometricGraphs()
	for _, c := range []struct {
		rounds int
		paper  string
		want   expectation
	}{{10, "ytq 13-20, pruning 0-1", roughly(14.3, 15.6, 13.9)}, {26, "none", roughly(3.6, 15.6, 3.6)}} {
		hops := make([]float64, 4)
		for _, g := range graphs {
			horizon := f.hopsByPruning(g, protocol.ElectionOptions{Rounds: c.rounds})[2]
			byRatio := f.hopsByPruning(g, protocol.ElectionOptions{Rounds: c.rounds, Ratio: true})
			for i, x := range append(byRatio, horizon) {
				hops[i] += x / float64(len(graphs))
			}
		}
		printFigure(
			fmt.Sprintf("Mean hops on 30 geometric graphs, D = %d, ytq / paper / safe by ratio", c.rounds),
			c.paper,
			c.want,
			hops[:3]...)
		printFigure(
			"The same, safe by horizon",
			"none",
			expectation{"fewer than by ratio", func(_ int, x float64) bool { return x < slices.Min(hops[:3]) }},
			hops[3],
		)
	}
}

func (f figures) leaderFailures() {
	rng := figureRandom()
	g := f.read(dolphinPod).g
	edges := edgeList(g)
	found := make([]float64, 2)
	cutOff := make([]float64, 2)
	for trial := range 200 {
		opts := protocol.ElectionOptions{Rounds: 10}
		if trial%2 == 0 {
			for _, i := range rng.Perm(len(edges))[:8] {
				opts.Failures = append(opts.Failures, protocol.Failure{Round: 2, From: edges[i].From, To: edges[i].To})
			}
		} else {
			for _, v := range rng.Perm(g.Nodes())[:3] {
				opts.Failures = append(opts.Failures, protocol.Failure{Round: 2, From: int32(v), To: int32(v)})
			}
		}
		if f.hopsByPruning(g, opts)[2] == 0 {
			found[trial%2]++
		}
		opts.Ratio = true
		if f.hopsByPruning(g, opts)[0] < 0 {
			cutOff[trial%2]++
		}
	}
	printFigure(
		"Of 100 trials on dolphins, safe by horizon finds the surviving centre: 8 links / 3 nodes lost",
		"none",
		roughly(84, 86),
		found...)
	printFigure("And ytq by ratio elects a node that is cut off", "none", roughly(39, 33), cutOff...)
}

// sparseGeometricGraphs stand in for Masakuna and Kafunda's.
func (f figures) sparseGeometricGraphs() (graphs []*graph.Graph) {
	rng := figureRandom()
	for len(graphs) < 30 {
		g := geometricGraph(rng, 800, 8.0/200)
		g = g.Subgraph(largestStrongPiece(g))
		if g.Nodes() >= 50 && g.Nodes() <= 500 {
			diameter := f.mostHops(g)
			if diameter >= 20 && diameter <= 60 {
				graphs = append(graphs, g)
			}
		}
	}
	return graphs
}

func (f figures) eccentricities() {
	var taus []float64
	for _, g := range f.sparseGeometricGraphs() {
		levels := need(protocol.NewLevels(f.ctx, f.runner, g))
		_, closeness, _ := levels.Measures()
		var inverses []float64
		for _, eccentricity := range levels.Eccentricities() {
			inverses = append(inverses, 1/float64(eccentricity))
		}
		taus = append(taus, need(compare.Ranks(inverses, closeness, compare.RankOptions{})).TauB)
	}
	var squares []float64
	for _, tau := range taus {
		squares = append(squares, (tau-mean(taus))*(tau-mean(taus)))
	}
	printFigure("Tau-b of 1/eccentricity and closeness on 30 geometric graphs: mean / standard deviation",
		"0.78 / 0.07", expectation{text: "none"}, mean(taus), math.Sqrt(mean(squares)))
}
