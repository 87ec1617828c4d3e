package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/store"
)

func init() { suites["peers"] = benchPeers }

// A contest is one kind of work against the fastest rival, on graphs from small to large.
type contest struct {
	procedure, settings string
	weighted            bool
	graphs              []graphFile
	each, overall       float64            // The targets for each ratio, and for their geometric mean if there is one.
	overallWith         map[string]float64 // Targets with slower instruction sets.
}

func (c contest) String() string {
	if c.weighted {
		return "weighted " + c.procedure
	}
	return c.procedure
}

func benchPeers(ctx context.Context, b *bench) error {
	defer oneThread()()
	plain, lengthy := []graphFile{
		power,
		facebook,
		wikiVote,
		caida,
		pgp,
		mit,
		routeViews,
		astro,
		enron,
		condMat,
	}, []graphFile{
		rome,
		power,
		facebook,
	}
	igraph := map[string]float64{}
	printHeader(slices.Concat([]string{"Work", "Graph", "Perron"}, rivals, []string{"Against the fastest (target)"})...)
	for _, c := range []contest{
		{
			procedure:   "betweenness",
			graphs:      plain,
			each:        8,
			overall:     15,
			overallWith: map[string]float64{"avx2": 5, "off": 2},
		},
		{procedure: "betweenness", settings: "weight=weight", weighted: true, graphs: lengthy, each: 3},
		{procedure: "closeness", settings: "weight=weight scaled=false", weighted: true, graphs: lengthy, each: 3},
		{procedure: "closeness", settings: "scaled=false", graphs: plain, each: 10, overall: 40},
		{procedure: "harmonic", graphs: plain, each: 10, overall: 40},
		{
			procedure: "pagerank",
			settings:  "tolerance=1e-9",
			graphs:    []graphFile{slashdot, {generated: tenMillion}},
			each:      2,
		},
	} {
		err := (&match{
			bench:   b,
			contest: c,
			losses:  map[string]int{},
			ratios:  map[string][]float64{},
			igraph:  igraph,
		}).play(ctx)
		if err != nil {
			return fmt.Errorf("%s: %w", c, err)
		}
	}
	if err := benchTopTen(ctx, b); err != nil {
		return err
	}
	return benchWholeProcess(ctx, b, igraph)
}

// A match is a contest under way.
type match struct {
	*bench
	contest
	losses map[string]int       // By rival.
	ratios map[string][]float64 // By instruction set; "" is the best.
	igraph map[string]float64   // Its seconds, by work and graph.
}

// The larger graphs would take some rivals hours. So one is left out of the rest of a contest
// once it has been twice as slow as the fastest on two graphs, or ten times on one.
const maxLosses = 2

// longCall is the seconds past which a call is timed only once.
const longCall = 5

func (m *match) play(ctx context.Context) error {
	for _, g := range m.graphs {
		if m.wants(m.String(), g.String()) {
			if err := m.with(ctx, g, func(l loaded) error { return m.round(ctx, g, l) }); err != nil {
				return fmt.Errorf("%s: %w", g, err)
			}
		}
	}
	targets := map[string]float64{"": m.overall, "avx2": m.overallWith["avx2"], "off": m.overallWith["off"]}
	for _, set := range []string{"", "avx2", "off"} {
		if ratios := m.ratios[set]; targets[set] > 0 && len(ratios) == len(m.graphs) {
			work := m.String() + map[string]string{"avx2": ", AVX2", "off": ", portable Go"}[set]
			printRow(work, "geometric mean", "", "", "", "", atLeast(geometricMean(ratios), targets[set]))
		}
	}
	return nil
}

func geometricMean(values []float64) float64 {
	product := 1.0
	for _, x := range values {
		product *= x
	}
	return math.Pow(product, 1/float64(len(values)))
}

func (m *match) round(ctx context.Context, file graphFile, l loaded) error {
	view, err := m.view(ctx, l)
	if err != nil {
		return err
	}
	ours := map[string]float64{}
	var scores map[string]float64
	for _, set := range []string{"avx2", "off", ""} {
		if set == "" || m.overallWith[set] > 0 {
			if ours[set], scores, err = m.ourCall(ctx, l, set); err != nil {
				return err
			}
		}
	}

	g := view.Graph().Simplify(graph.Simplification{DropLoops: m.procedure != "pagerank"})
	cells := []string{m.String(), file.String(), duration(ours[""])}
	theirs := map[string]float64{}
	fastest := math.Inf(1)
	for _, rival := range rivals {
		if m.losses[rival] >= maxLosses {
			cells = append(cells, "left out")
			continue
		}
		theirs[rival], err = m.bestOf(func() (float64, error) {
			t, err := m.rivalCall(ctx, rival, m.procedure, g)
			return t.Seconds, cmp.Or(err, m.check(scores, view, t.Scores))
		})
		if err != nil {
			return fmt.Errorf("%s: %w", rival, err)
		}
		cells = append(cells, duration(theirs[rival]))
		fastest = min(fastest, theirs[rival])
	}
	m.igraph[m.String()+" "+file.String()] = theirs["igraph"]
	for rival, seconds := range theirs {
		if seconds > 10*fastest {
			m.losses[rival] = maxLosses
		} else if seconds > 2*fastest {
			m.losses[rival]++
		}
	}
	for set, seconds := range ours {
		if seconds > 0 {
			m.ratios[set] = append(m.ratios[set], fastest/seconds)
		}
	}
	printRow(append(cells, atLeast(fastest/ours[""], m.each))...)
	return nil
}

func (m *match) bestOf(call func() (seconds float64, err error)) (least float64, err error) {
	least = math.Inf(1)
	for round := 0; round < m.rounds && err == nil && (round == 0 || least < longCall); round++ {
		var seconds float64
		seconds, err = call()
		least = min(least, seconds)
	}
	return least, err
}

// view gives a graph that has no lengths random ones, from 1 to 100, if the contest needs them.
func (m *match) view(ctx context.Context, l loaded) (*store.View, error) {
	view, err := l.view(ctx, store.Selection{})
	if err != nil || !m.weighted {
		return view, err
	}
	weighted := store.Selection{Weight: store.WeightProperty}
	if view, err := l.view(ctx, weighted); err == nil {
		return view, nil
	}
	random := rand.New(rand.NewPCG(1, 1))
	_, err = l.store.Update(ctx, func(tx *store.Tx) (err error) {
		for _, e := range view.Graph().All() {
			edge := store.Quad{
				Subject:   view.Nodes()[e.From],
				Predicate: store.IRI(store.DefaultPredicate),
				Object:    view.Nodes()[e.To],
			}
			err = errors.Join(
				err,
				tx.Add(edge, store.Property{Name: store.WeightProperty, Value: store.Int(1 + random.Int64N(100))}),
			)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return l.view(ctx, weighted)
}

// ourCall takes no time if this processor lacks the instruction set.
func (m *match) ourCall(
	ctx context.Context,
	l loaded,
	set string,
) (seconds float64, scores map[string]float64, err error) {
	const variable = "PERRON_SIMD"
	was := os.Getenv(variable)
	defer func() { err = errors.Join(err, os.Setenv(variable, was)) }()
	if err := os.Setenv(variable, cmp.Or(set, was)); err != nil {
		return 0, nil, err
	}
	if _, err := paths.SIMD(); err != nil {
		return 0, nil, nil
	}
	call := m.procedure + " save=false " + m.settings
	result, err := l.call(ctx, call, 0) // It also reads the view.
	if err != nil {
		return 0, nil, err
	}
	if result.Meta.Seconds >= longCall {
		return result.Meta.Seconds, scoresOf(result), nil
	}
	seconds, err = m.bestOf(func() (float64, error) { // The rivals do not sort all their scores either.
		return timed(func() error {
			_, err := l.call(ctx, call, 10)
			return err
		})
	})
	return seconds, scoresOf(result), err
}

func (m *match) check(ours map[string]float64, view *store.View, theirs []float64) error {
	byName, distance := map[string]float64{}, 0.0
	for v, score := range theirs {
		name := view.Nodes()[v].String()
		byName[name], distance = score, distance+math.Abs(score-ours[name])
	}
	if m.procedure != "pagerank" {
		return agree(ours, byName, 1e-9)
	}
	if len(theirs) != len(ours) || !(distance < 1e-8) {
		return fmt.Errorf("the answers differ by %g", distance)
	}
	return nil
}
