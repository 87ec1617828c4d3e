package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/algorithms/compare"
	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

func init() { suites["soc-figures"] = benchSOCFigures }

// socFigures prints figures for one graph. After an error it does nothing more.
type socFigures struct {
	ctx  context.Context
	l    loaded
	view *store.View
	row  string
	path string
	err  error
}

func benchSOCFigures(ctx context.Context, b *bench) error {
	printHeader("Row", "Figure", "Perron (expected)")
	routers := graphFile{path: "papers/routers.mtx"}
	for i, row := range []struct {
		graph graphFile
		run   func(*socFigures)
	}{
		{routers, func(f *socFigures) {
			f.totals("Katz", "soc.katz capacity=5 alpha=0.03"+f.every(5), 0, 3369.512321, "1808", 12.498926)
			f.totals("free entry", "soc.katz capacity=5 alpha=0.03 free_entry=true"+f.every(5),
				0, 3411.014980, "1808", 12.978927)
		}},
		{routers, (*socFigures).epidemics},
		{socMinnesota, func(f *socFigures) {
			f.totals("Katz", "soc.katz capacity=20 alpha=0.25"+f.every(5), 0, 7980.027675, "1787", 7.514159)
		}},
		{socMinnesota, func(f *socFigures) {
			f.within("traffic, M5: tau-a", f.traffic("capacity=20"+f.every(5)).TauA, 0.95, 1)
			allButTenths := f.refill(func(id int) bool { return id%10 != 0 })
			f.within("all but M10: tau-a", f.traffic("capacity=20"+allButTenths).TauA, 0.95, 1)
		}},
		{graphFile{path: gnutellaPeers.path, undirected: true}, func(f *socFigures) {
			f.within("traffic: tau-b", f.traffic("capacity=4"+f.every(5)).TauB, 0.76, 1)
		}},
		{gnutellaPeers, func(f *socFigures) {
			f.totals("betweenness", "soc.betweenness capacity=4"+f.every(5), 12714534, 78443340, "175", 903728.691994)
			f.besidePaper("traffic, 1,000,000 trips", f.trafficOf(1_000_000, "capacity=4"+f.every(5)))
		}},
		{socMinnesota, func(f *socFigures) {
			f.totals("betweenness", "soc.betweenness capacity=20"+f.every(5),
				6966962, 239321654, "1820", 1391876.970242)
		}},
		{socMinnesota, func(f *socFigures) {
			f.totals("betweenness", "soc.betweenness capacity=10"+f.every(50), 1297722, 31230582, "1434", 341795.564774)
		}},
		{socMinnesota, func(f *socFigures) {
			f.totals("betweenness", "soc.betweenness capacity=5"+f.every(10), 1840612, 67733782, "1536", 982630.677739)
			f.totals("free entry", "soc.betweenness capacity=5 free_entry=true"+f.every(10),
				6137871, 354811441, "1536", 3050160.967795)
		}},
		{socMinnesota, func(f *socFigures) {
			f.totals("capacity 99", "soc.betweenness capacity=99", 0, 239308666, "1820", 1390515.091792)
			f.totals("all refill", "soc.betweenness capacity=1"+f.every(1), 0, 239308666, "1820", 1390515.091792)
		}},
		{rome, (*socFigures).routes},
		{socMinnesota, (*socFigures).placement},
		{gnutellaPeers, func(f *socFigures) {
			f.walkers()
			f.collidingWalkers()
		}},
		{relativists, func(f *socFigures) {
			for i, want := range []float64{0.957, 0.969, 0.975, 0.986} {
				capacity := fmt.Sprint("capacity=", []int{2, 3, 4, 8}[i])
				limited := f.scores("soc.katz alpha=0.02 free_entry=true " + capacity + f.every(10))
				tau := f.tau(limited, f.scores("katz alpha=0.02")).TauA
				f.within("against katz, "+capacity+": tau-a", tau, want-0.005, want+0.005)
			}
		}},
	} {
		f := &socFigures{ctx: ctx, row: fmt.Sprint(i+1, " ", row.graph), path: filepath.Join(b.data, row.graph.path)}
		if !b.wants(strconv.Itoa(i+1), row.graph.String()) {
			continue
		}
		err := b.with(ctx, row.graph, func(l loaded) error {
			f.l = l
			f.l.engine = procedures.New(l.store, procedures.Options{}) // On every core, since nothing is timed.
			f.view, f.err = l.view(ctx, store.Selection{})
			if f.err == nil {
				row.run(f)
			}
			return f.err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *socFigures) every(k int) string { return f.refill(multiplesOf(k)) }

func (f *socFigures) refill(keep func(id int) bool) string { return socRefill(f.view, keep) }

func (f *socFigures) call(call string) *procedures.Result {
	if f.err != nil {
		return new(procedures.Result)
	}
	r, err := f.l.call(f.ctx, call+" save=false", 0)
	if err != nil {
		f.err = err
		return new(procedures.Result)
	}
	return r
}

func (f *socFigures) scores(call string) scores { return scoresOf(f.call(call)) }

func (f *socFigures) print(what, got, want string, met bool) {
	if f.err == nil {
		printRow(f.row, what, verdict(got, want, met))
	}
}

func (f *socFigures) within(what string, got, low, high float64) {
	f.print(what, fmt.Sprintf("%.3f", got), fmt.Sprintf("%.3f to %.3f", low, high), got >= low && got <= high)
}

// totals checks the feasible pairs unless that is 0, the sum of the scores, and the top row.
func (f *socFigures) totals(what, call string, pairs int64, sum float64, node string, top float64) {
	r := f.call(call)
	if f.err != nil {
		return
	}
	got := 0.0
	for _, row := range r.Rows {
		got += row[1].Float()
	}

	if pairs > 0 {
		have := r.Meta.Summary["pairs"]
		f.print(what+": pairs", have.String(), strconv.FormatInt(pairs, 10), have.Int() == pairs)
	}
	near := func(x, y float64) bool { return math.Abs(x-y) <= max(1e-9*y, 1e-6) } // Figures are given to six decimals.
	f.print(what+": sum", fmt.Sprintf("%.6f", got), fmt.Sprintf("%.6f", sum), near(got, sum))
	first := r.Rows[0][0].String()
	score := r.Rows[0][1].Float()
	f.print(what+": top", fmt.Sprintf("%s, %.6f", first, score),
		fmt.Sprintf("%s, %.6f", node, top), first == node && near(score, top))
}

// tau compares scores that are rounded to ten digits.
func (f *socFigures) tau(a, b scores) compare.RankAgreement {
	var lists [2][]float64
	for _, node := range slices.Sorted(maps.Keys(a)) {
		for i, x := range []float64{a[node], b[node]} {
			rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 9, 64), 64)
			lists[i] = append(lists[i], rounded)
		}
	}
	agreement, err := compare.Ranks(lists[0], lists[1], compare.RankOptions{})
	f.err = cmp.Or(f.err, err)
	return agreement
}

func (f *socFigures) traffic(model string) compare.RankAgreement { return f.trafficOf(100_000, model) }

func (f *socFigures) trafficOf(trips int, model string) compare.RankAgreement {
	return f.tau(
		f.scores("soc.betweenness endpoints=both free_entry=true "+model),
		f.scores(fmt.Sprint("soc.traffic trips=", trips, " free_entry=true ", model)),
	)
}

// besidePaper prints a tau for traffic on Gnutella with a fifth of the nodes refilling. The paper
// gives the range for shortest walks, and calls that of random walks similar. It is no target.
func (f *socFigures) besidePaper(what string, tau compare.RankAgreement) {
	if f.err == nil {
		printRow(f.row, what+": tau-a, tau-b", fmt.Sprintf("%.3f, %.3f (the paper: 0.79 to 0.82)", tau.TauA, tau.TauB))
	}
}

func (f *socFigures) epidemics() {
	tau := func(refill string) float64 {
		return f.tau(
			f.scores("soc.katz capacity=5 alpha=0.03"+refill),
			f.scores("soc.epidemic capacity=5 alpha=0.03 runs=10000"+refill),
		).TauA
	}
	f.within("Katz against epidemics, M5: tau-a", tau(f.every(5)), 0.95, 0.97)
	var taus []float64
	rng := rand.New(rand.NewPCG(1, 2))
	for draw := range 27 {
		taus = append(taus, tau(f.refill(func(int) bool { return rng.IntN(10) <= draw/3 })))
	}
	f.within("random 10% to 90%: least tau-a", slices.Min(taus), 0.94, 0.975)
	f.within("random 10% to 90%: greatest tau-a", slices.Max(taus), 0.94, 0.975)
}

func (f *socFigures) routes() {
	_, f.err = ingest.Load(f.ctx, f.l.store,
		[]ingest.Input{ingest.File(f.path)}, ingest.LoadOptions{Repeats: store.MinRepeat})
	for i, want := range []string{"none", "13143", "12047", "11431"} {
		capacity := fmt.Sprint("capacity=", []int{20, 30, 50, 10000}[i])
		r := f.call(
			"soc.route source=500 target=2500 weight=weight energy=weight energy_unit=100 " + capacity + f.every(20),
		)
		got := cmp.Or(r.Meta.Summary["length"].String(), "none")
		f.print("route, "+capacity, got, want, got == want)
	}
}

func (f *socFigures) placement() {
	const want = "1819 839 2098 326 1347; pairs 1353372 to 5901722"
	r := f.call("soc.place capacity=20 count=5")
	var nodes []string
	for _, row := range r.Rows {
		nodes = append(nodes, row[0].String())
	}
	got := fmt.Sprintf("%s; pairs %v to %v",
		strings.Join(nodes, " "), r.Meta.Summary["pairs_before"], r.Meta.Summary["pairs"])
	f.print("placement", got, want, got == want)
}
