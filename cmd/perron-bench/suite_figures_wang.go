package main

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/perron-graph/perron/algorithms/compare"
	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/local"
	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/algorithms/tree"
)

var tightSolver = local.Options{Tolerance: 1e-6, MaxSweeps: 20000}

func (f figures) allDistances(g *graph.Graph) (distances [][]float64) {
	for v := range int32(g.Nodes()) {
		distances = append(distances, paths.Distances(f.runner, g, v))
	}
	return distances
}

func (f figures) treeRounds() {
	rng := figureRandom()
	var plain, known float64
	for range 60 {
		g := randomRecursiveTree(rng, 2+rng.IntN(200))
		diameter := int64(slices.Max(slices.Concat(f.allDistances(g)...)))
		rounds := func(opts tree.Options) float64 { return float64(need(tree.New(f.ctx, f.runner, g, opts)).Rounds()) }
		plain = max(plain, rounds(tree.Options{})/float64(diameter))
		known = max(known, rounds(tree.Options{Variant: tree.KnownSize})/float64((diameter+1)/2))
	}
	printFigure("Tree rounds over D / with known size over ⌈D/2⌉; worst of 60 trees", "1 / 1", inRange(0, 1),
		plain, known)
}

// pairsServed is indicator betweenness by its definition: the pairs with some shortest
// path through each node, and along each edge.
func (f figures) pairsServed(g *graph.Graph) (nodes, edges []float64) {
	d := f.allDistances(g)
	list := edgeList(g)
	nodes = make([]float64, g.Nodes())
	edges = make([]float64, len(list))
	for s := range d {
		for t := range d {
			for v := range nodes {
				if s < t && v != s && v != t && d[s][v]+d[v][t] == d[s][t] {
					nodes[v]++
				}
			}
			for i, e := range list {
				if d[s][e.From]+1+d[e.To][t] == d[s][t] {
					edges[i]++
				}
			}
		}
	}
	return nodes, edges
}

func oncePerEdge(g *graph.Graph, byArc []float64) (byEdge []float64) {
	for arc := range g.All() {
		byEdge = append(byEdge, byArc[arc])
	}
	return byEdge
}

// A rankTally averages agreements with the truth.
type rankTally struct{ accuracy, tau []float64 }

// Estimates this near are tied, or solver noise decides. Betweenness counts a pair once, so its margin is half.
const (
	farnessMargin     = 0.01
	betweennessMargin = 0.005
)

func (t *rankTally) add(estimate, truth []float64, tie float64) {
	a := need(compare.Ranks(estimate, truth, compare.RankOptions{TieA: tie, TieB: 1e-7}))
	t.accuracy = append(t.accuracy, a.OrderingAccuracy)
	t.tau = append(t.tau, a.TauB)
}

func (f figures) farness(g *graph.Graph) []float64 {
	return need(paths.NewCloseness(f.ctx, f.runner, g, paths.ClosenessOptions{Term: paths.Distance})).Sums()
}

func (f figures) estimatesOnRandomGraphs() {
	rng := figureRandom()
	var nodes, edges rankTally
	for n := 10; n <= 25; n += 5 {
		for i := range 40 {
			g := drawConnected(func() *graph.Graph { return geometricGraph(rng, n, float64(2+i/10)/10) })
			e := need(local.New(f.ctx, f.runner, g, tightSolver))
			byNode, byEdge := f.pairsServed(g)
			nodes.add(e.Betweenness(), byNode, betweennessMargin)
			edges.add(oncePerEdge(g, e.EdgeBetweenness(g)), byEdge, betweennessMargin)
		}
	}
	printFigure("Estimated node betweenness, ordering accuracy", "0.9000", inRange(0.90, 0.95), mean(nodes.accuracy))
	printFigure("Estimated edge betweenness, ordering accuracy", "0.8294", inRange(0.87, 0.93), mean(edges.accuracy))
	printFigure("Their tau-b, node / edge", "none", giveOrTake(0.04, 0.83, 0.76), mean(nodes.tau), mean(edges.tau))

	firstStage := tightSolver
	firstStage.ClosenessOnly = true
	var accuracy, tau, cells []float64
	for _, family := range []struct {
		first int
		draw  func(n, k int) *graph.Graph
	}{
		{2, func(n, k int) *graph.Graph { return geometricGraph(rng, n, float64(k)/10) }},
		{1, func(n, k int) *graph.Graph { return erdosRenyiGraph(rng, n, float64(k)/10) }},
		{1, func(n, k int) *graph.Graph { return barabasiAlbertGraph(rng, n, k) }},
	} {
		var all rankTally
		for n := 10; n <= 50; n += 10 {
			for k := family.first; k <= 5; k++ {
				for range 10 {
					g := drawConnected(func() *graph.Graph { return family.draw(n, k) })
					all.add(need(local.New(f.ctx, f.runner, g, firstStage)).RelativeFarness(), f.farness(g),
						farnessMargin)
				}
				cells = append(cells, mean(all.accuracy[len(all.accuracy)-10:]))
			}
		}
		accuracy = append(accuracy, mean(all.accuracy))
		tau = append(tau, mean(all.tau))
	}
	printFigure("Estimated closeness, mean ordering accuracy", "0.91", inRange(0.93, 0.97), mean(cells))
	printFigure(
		"The same, geometric / Erdős-Rényi / Barabási-Albert",
		"plots only",
		giveOrTake(0.02, 0.932, 0.962, 0.954),
		accuracy...)
	printFigure("Their tau-b", "none", giveOrTake(0.04, 0.84, 0.89, 0.87), tau...)
	printFigure("The same, worst cell", "0.76", inRange(0.72, 1), slices.Min(cells))
}

// flowBySweeps stops the flow early, as Wang must have, on geometric graphs like those above.
func (f figures) flowBySweeps() {
	rng := figureRandom()
	var graphs []*graph.Graph
	for i := range 16 {
		n, radius := 10+5*(i/4), float64(2+i%4)/10
		graphs = append(graphs, drawConnected(func() *graph.Graph { return geometricGraph(rng, n, radius) }))
	}
	accuracy := func(opts local.Options) float64 {
		var t rankTally
		for _, g := range graphs {
			byNode, _ := f.pairsServed(g)
			t.add(need(local.New(f.ctx, f.runner, g, opts)).Betweenness(), byNode, betweennessMargin)
		}
		return mean(t.accuracy)
	}
	for _, c := range []struct {
		rho, gamma float64
		paper      string
	}{{1e-3, 1e6, "0.9000, sweeps not given"}, {0.1, 10, "none"}} {
		var ours []float64
		for _, sweeps := range []int{100, 1000, 10_000, 100_000} {
			ours = append(ours, accuracy(local.Options{Flow: true, Rho: c.rho, Gamma: c.gamma, MaxSweeps: sweeps}))
		}
		optimum := tightSolver
		optimum.Rho, optimum.Gamma = c.rho, c.gamma
		const what = "Node ordering accuracy of the flow, rho %g and gamma %g: " +
			"100 / 1e3 / 1e4 / 1e5 sweeps / the optimum"
		printFigure(fmt.Sprintf(what, c.rho, c.gamma), c.paper, expectation{text: "none"},
			append(ours, accuracy(optimum))...)
	}
}

func (f figures) estimatesOnRealGraphs() {
	for _, c := range []struct {
		file graphFile
		want []float64
	}{
		{karate, []float64{.78, .81, .75, .79, .47}},
		{dolphinPod, []float64{.54, .67, .39, .55, .19}},
		{jazzBands, []float64{.75, .58, .74, .74, .55}},
		{urvEmail, []float64{.76, .77, .67, .73, .04}},
		{minnesotaRoads, []float64{.14, .38, -.05, .12, -.2}}, {power, []float64{.59, .67, .18, .18, .06}},
		{astro, []float64{.82, .49, .42, .50}},
	} {
		var opts local.Options
		if c.file == astro {
			opts.MaxSweeps = 2500 // It would take many minutes to converge.
		}
		g := f.read(c.file).g
		degree := make([]float64, g.Nodes())
		remoteness := make([]float64, g.Nodes())
		for v := range degree {
			degree[v] = float64(g.Degree(int32(v)))
			remoteness[v] = -degree[v]
		}
		e := need(local.New(f.ctx, f.runner, g, opts))
		exact := f.exactBetweenness(g, false)
		farness := f.farness(g)

		var t rankTally
		t.add(e.Betweenness(), exact, betweennessMargin)
		t.add(degree, exact, 0)
		t.add(e.RelativeFarness(), farness, farnessMargin)
		t.add(remoteness, farness, 0)
		t.add(oncePerEdge(g, e.EdgeBetweenness(g)), oncePerEdge(g, f.exactBetweenness(g, true)), betweennessMargin)
		printFigure(
			fmt.Sprint("Tau-b on ", c.file,
				": betweenness by estimate / degree, closeness by estimate / degree, edges"),
			"none",
			roughly(c.want...),
			t.tau...)
	}
}

func (f figures) exactBetweenness(g *graph.Graph, edges bool) []float64 {
	return need(paths.NewBetweenness(f.ctx, f.runner, g, paths.BetweennessOptions{Edges: edges})).Scores()
}

func (f figures) resumedEstimates() {
	for _, file := range []graphFile{dolphinPod, urvEmail} {
		rng := figureRandom()
		g := f.read(file).g
		e := need(local.New(f.ctx, f.runner, g, local.Options{}))
		var gaps, shares []float64
		for i := range 6 {
			d := perturbed(rng, g, i%2, 1-i%2)
			g = d.Current
			needNoError(e.Resume(f.ctx, f.runner, d, local.Options{}))
			cold := need(local.New(f.ctx, f.runner, g, local.Options{}))
			gaps = append(gaps, 100*worstGap(e.Betweenness(), cold.Betweenness()))
			shares = append(shares, float64(e.Sweeps())/float64(cold.Sweeps()))
		}
		printFigure(fmt.Sprint("Resumed estimate against a cold one on ", file, ", worst % of the top score"),
			"none", inRange(0, 2), slices.Max(gaps))
		printFigure("Its share of the sweeps, median", "none", inRange(0, 0.99), median(shares))
	}
}

// directOptimum compares the solver with the interior-point method of wang.py, beside the protocols' reference.
func (f figures) directOptimum() {
	rng := figureRandom()
	graphs := []*graph.Graph{f.read(minnesotaRoads).g}
	for range 30 {
		graphs = append(graphs, drawConnected(func() *graph.Graph { return erdosRenyiGraph(rng, 5+rng.IntN(8), 0.35) }))
	}
	job := referenceTask{
		Path:     filepath.Join(filepath.Dir(f.protocolsReference()), "wang.py"),
		Function: "estimated_betweenness",
	}
	direct := need(f.askReference(f.ctx, job, graphs...))
	if direct == nil {
		return
	}

	roads := need(local.New(f.ctx, f.runner, graphs[0], local.Options{}))
	printFigure("Solver against a direct optimum on minnesota, % of the top score",
		"none", inRange(0, 1), 100*worstGap(bothWays(roads.Betweenness()), direct[0].Scores))

	worst := 0.0
	for i := 1; i < len(graphs); i++ {
		e := need(local.New(f.ctx, f.runner, graphs[i], tightSolver))
		top := slices.Max(direct[i].Scores)
		if e.Violation() < 0.001 && top > 0 {
			worst = max(worst, top*worstGap(bothWays(e.Betweenness()), direct[i].Scores))
		}
	}
	printFigure("The same on small feasible graphs, worst difference", "none", inRange(0, 0.02), worst)
}

// bothWays turns scores that count a pair once into the papers'.
func bothWays(once []float64) []float64 {
	twice := make([]float64, len(once))
	for i, x := range once {
		twice[i] = 2 * x
	}
	return twice
}
