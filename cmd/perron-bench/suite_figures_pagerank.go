package main

import (
	"fmt"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/protocol"
	"github.com/perron-graph/perron/algorithms/spectral"
)

var stepwiseDefaults = protocol.PageRankOptions{Damping: 0.85, Tolerance: 1e-6, MaxSteps: 1e8, Omega: 0.15}

func (f figures) exactPageRank(g *graph.Graph) []float64 {
	opts := spectral.PageRankOptions{Damping: 0.85, Tolerance: 1e-11}
	return need(spectral.NewPageRank(f.ctx, f.runner, g, opts)).Scores()
}

// stepsToTruth resumes p until it stops by itself or, for a surfer, until the true
// error is 1e-6, looking after each stride.
func (f figures) stepsToTruth(p *protocol.PageRank, d *graph.Delta, opts protocol.PageRankOptions) (steps float64) {
	truth := f.exactPageRank(d.Current)
	for {
		needNoError(p.Resume(f.ctx, f.runner, d, opts))
		steps += float64(p.Cost().Rounds)
		d = unchanged(d.Current)
		if totalGap(p.Scores(), truth) <= 1e-6 {
			return steps
		}
		if p.Cost().Converged {
			needNoError(fmt.Errorf("the error is %v after converging", totalGap(p.Scores(), truth)))
		}
	}
}

func (f figures) pageRankSteps() {
	methods := map[string]protocol.Method{
		"printed":    protocol.Printed,
		"projection": protocol.Projection,
		"push":       protocol.Push,
	}
	for _, c := range []struct {
		method     string
		file       graphFile
		cold, warm float64
	}{
		{"printed", karate, 1.2e6, 7.1e5},
		{"printed", dolphinPod, 3e6, 1.4e6},
		{"projection", karate, 8e4, 5e4},
		{"projection", urvEmail, 2.7e6, 6.6e5},
		{"push", karate, 1.5e3, 930}, {"push", urvEmail, 5.1e4, 1.3e4}, {"push", gnutellaPeers, 1.2e5, 1.3e4},
	} {
		rng := figureRandom()
		g := f.read(c.file).g
		opts := stepwiseDefaults
		opts.Method = methods[c.method]
		if opts.Method != protocol.Push {
			opts.MaxSteps = int64(c.cold / 50)
			opts.Tolerance = 1e-12
		}
		var cold, warm []float64
		for seed := range uint64(9) {
			opts.Seed = seed
			idle := opts
			idle.MaxSteps = 0
			p := need(protocol.NewPageRank(f.ctx, f.runner, g, idle))
			cold = append(cold, f.stepsToTruth(p, unchanged(g), opts))
			warm = append(warm, f.stepsToTruth(p, perturbed(rng, g, 0, 1), opts))
		}
		printFigure(fmt.Sprintf("Steps of %s to error 1e-6 on %s, median cold / after one deletion", c.method, c.file),
			"no counts", withinFactor(2, c.cold, c.warm), median(cold), median(warm))
	}

	g := f.read(urvEmail).g
	opts := stepwiseDefaults
	opts.Method = protocol.Printed
	opts.MaxSteps = 3e8
	p := need(protocol.NewPageRank(f.ctx, f.runner, g, opts))
	printFigure("Error of printed on email after 3e8 steps", "falls exponentially", withinFactor(2, 0.04),
		totalGap(p.Scores(), f.exactPageRank(g)))
}

func (f figures) sizeEstimates() {
	var web []graph.Edge
	for from, targets := range [][]int32{{1, 3}, {0, 2}, {1, 3, 5}, {2, 5}, {3}, {3, 4}} {
		for _, to := range targets {
			web = append(web, graph.Edge{From: int32(from), To: to})
		}
	}
	opts := stepwiseDefaults
	opts.Method = protocol.Printed
	opts.UnknownSize = true
	opts.Omega = 0
	opts.MaxSteps = 1e7

	for _, c := range []struct {
		name string
		g    *graph.Graph
	}{
		{"50 random nodes", erdosRenyiGraph(figureRandom(), 50, 0.5)},
		{"karate", f.read(karate).g},
		{"the six-node example", graph.New(graph.Kind{Directed: true}, 6, web)},
	} {
		p := need(protocol.NewPageRank(f.ctx, f.runner, c.g, opts))
		n := float64(c.g.Nodes())
		printFigure("Least / greatest size estimate after 1e7 steps on "+c.name, "tend to n", withinFactor(1.05, n, n),
			slices.Min(p.SizeEstimates()), slices.Max(p.SizeEstimates()))
		printFigure("Its L1 error", "none", inRange(0, 0.01), totalGap(p.Scores(), f.exactPageRank(c.g)))
	}
}

// temporalSizes takes ten ticks of a million steps, with a few links changed before each.
func (f figures) temporalSizes() {
	const n, ticks = 25, 10
	rng := figureRandom()
	g := drawConnected(func() *graph.Graph { return erdosRenyiGraph(rng, n, 0.25) })
	unknown := stepwiseDefaults
	unknown.Method, unknown.UnknownSize, unknown.Omega, unknown.MaxSteps = protocol.Projection, true, 0, 1e7/ticks

	var estimated, exact protocol.Temporal
	known := slices.Repeat([]int32{-1}, n)
	for range ticks {
		snapshot := protocol.Snapshot{Graph: g, Known: known, Ticks: 1, Rho: 0.9}
		estimated.Record(snapshot)
		exact.Record(snapshot)
		needNoError(estimated.Solve(f.ctx, f.runner, unknown))
		for v := range known {
			known[v] = int32(v)
		}
		g = perturbed(rng, g, 2, 2).Current
	}
	needNoError(exact.Solve(f.ctx, f.runner, stepwiseDefaults))
	printFigure("Least / greatest size estimate over a history of 25 nodes, after 1e7 steps", "tend to n",
		withinFactor(1.05, n, n), slices.Min(estimated.SizeEstimates()), slices.Max(estimated.SizeEstimates()))
	printFigure("Its L1 error", "none", inRange(0, 0.02), totalGap(estimated.Scores(), exact.Scores()))
}

// spam has nodes 1 to 100 of email link to node 644 for 5 ticks, after 95 clean ones.
func (f figures) spam() {
	email := f.read(urvEmail)
	n := email.g.Nodes()
	spammer := email.node("644")
	var arcs []graph.Edge
	for _, e := range email.g.All() {
		arcs = append(arcs, e, graph.Edge{From: e.To, To: e.From})
	}
	directed := graph.Kind{Directed: true}
	clean := graph.New(directed, n, arcs)
	for id := 1; id <= 100; id++ {
		arcs = append(arcs, graph.Edge{From: email.node(fmt.Sprint(id)), To: spammer})
	}
	spammed := graph.New(directed, n, arcs).Simplify(graph.Simplification{})

	rank := func(scores []float64) float64 {
		place := 1.0
		for _, score := range scores {
			if score > scores[spammer] {
				place++
			}
		}
		return place
	}
	ranks := []float64{rank(f.exactPageRank(clean)), rank(f.exactPageRank(spammed))}
	var gaps []float64
	for _, rho := range []float64{1, 0.9} {
		var history protocol.Temporal
		history.Record(protocol.Snapshot{Graph: clean, Known: slices.Repeat([]int32{-1}, n), Ticks: 95, Rho: rho})
		history.Record(protocol.Snapshot{Graph: spammed, Known: largestStrongPiece(clean), Ticks: 5, Rho: rho})
		needNoError(history.Solve(f.ctx, f.runner, stepwiseDefaults))

		var blend []graph.Edge // The definition, tick by tick.
		weight := 1.0
		for age := range 100 {
			g := clean
			if age < 5 {
				g = spammed
			}
			for _, e := range g.All() {
				blend = append(blend, graph.Edge{From: e.From, To: e.To, Weight: weight / float64(g.Degree(e.From))})
			}
			weight *= rho
		}
		blended := graph.New(graph.Kind{Directed: true, Weighted: true}, n, blend)
		truth := f.exactPageRank(blended.Simplify(graph.Simplification{SumWeights: true}))

		ranks = append(ranks, rank(history.Scores()))
		gaps = append(gaps, totalGap(history.Scores(), truth))
	}

	printFigure(
		"Rank of a spammer on email: clean / spammed snapshot / rho 1 / rho 0.9",
		"no experiment",
		exactly(1133, 2, 689, 21),
		ranks...)
	printFigure("L1 error against the definition, rho 1 / 0.9", "none", inRange(0, 1e-5), gaps...)
}
