package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/store"
)

func init() { suites["peers"] = benchPeers }

const (
	// peerTolerance is the one that igraph's PageRank is fixed at, so every other side is asked for it too.
	peerTolerance = "tolerance=1e-10"
	// peerTotalGap leaves room for each library's own reading of that tolerance.
	peerTotalGap = 1e-9

	// The larger graphs would take some rivals hours. So one is left out of the rest of a contest
	// once it has been twice as slow as the fastest on two graphs, or ten times on one.
	maxLosses = 2
	// longCall is the seconds past which a call is timed only once.
	longCall = 5
)

func agreeWithPeer(procedure string, ours, theirs scores) error {
	if procedure == "pagerank" {
		return agreeInTotal(ours, theirs, peerTotalGap)
	}
	return agree(ours, theirs, exactShare)
}

// A contest is one kind of work against the fastest rival, on graphs from small to large.
type contest struct {
	procedure  string
	settings   string
	weighted   bool
	graphs     []graphFile
	target     float64 // For each ratio.
	meanTarget float64 // For their geometric mean, if that is reported.
	slowerSets []instructionSet
}

// An instructionSet is a value of PERRON_SIMD, with its own target for the geometric mean.
type instructionSet struct {
	name       string
	label      string
	meanTarget float64
}

func (c contest) String() string {
	if c.weighted {
		return "weighted " + c.procedure
	}
	return c.procedure
}

// A job is one row of the table.
type job struct {
	work  string
	graph graphFile
}

// An answer is the scores of a call, with the time that it took.
type answer struct {
	Seconds float64
	Scores  scores
}

func benchPeers(ctx context.Context, b *bench) error {
	defer oneThread()()
	plain := []graphFile{power, facebook, wikiVote, caida, pgp, mit, routeViews, astro, enron, condMat}
	lengthy := []graphFile{rome, power, facebook}
	large := []graphFile{slashdot, {generated: tenMillion}}
	slowerSets := []instructionSet{{"avx2", "AVX2", 5}, {"off", "portable Go", 2}}

	igraph := map[job]answer{}
	printHeader(slices.Concat([]string{"Work", "Graph", "Perron"}, rivals, []string{"Against the fastest (target)"})...)
	for _, c := range []contest{
		{procedure: "betweenness", graphs: plain, target: 8, meanTarget: 15, slowerSets: slowerSets},
		{procedure: "betweenness", settings: "weight=weight", weighted: true, graphs: lengthy, target: 3},
		{procedure: "closeness", settings: "weight=weight scaled=false", weighted: true, graphs: lengthy, target: 3},
		{procedure: "closeness", settings: "scaled=false", graphs: plain, target: 10, meanTarget: 40},
		{procedure: "harmonic", graphs: plain, target: 10, meanTarget: 40},
		{procedure: "pagerank", settings: peerTolerance, graphs: large, target: 2},
	} {
		m := match{bench: b, contest: c, losses: map[string]int{}, slowerRatios: map[string][]float64{}, igraph: igraph}
		if err := m.play(ctx); err != nil {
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
	losses       map[string]int // By rival.
	ratios       []float64
	slowerRatios map[string][]float64 // By instruction set.
	igraph       map[job]answer
}

func (m *match) play(ctx context.Context) error {
	for _, g := range m.graphs {
		if !m.wants(m.String(), g.String()) {
			continue
		}
		err := m.with(ctx, g, func(l loaded) error { return m.round(ctx, g, l) })
		if err != nil {
			return fmt.Errorf("%s: %w", g, err)
		}
	}

	m.printMean(m.String(), m.ratios, m.meanTarget)
	for _, set := range m.slowerSets {
		m.printMean(m.String()+", "+set.label, m.slowerRatios[set.name], set.meanTarget)
	}
	return nil
}

// printMean prints nothing unless every graph was measured.
func (m *match) printMean(work string, ratios []float64, target float64) {
	if target > 0 && len(ratios) == len(m.graphs) {
		printRow(work, "geometric mean", "", "", "", "", atLeast(geometricMean(ratios), target))
	}
}

func (m *match) round(ctx context.Context, file graphFile, l loaded) error {
	view, err := m.view(ctx, l)
	if err != nil {
		return err
	}
	slower, err := m.slowerCalls(ctx, l)
	if err != nil {
		return err
	}
	ours, err := m.ourCall(ctx, l)
	if err != nil {
		return err
	}
	theirs, err := m.rivalCalls(ctx, view)
	if err != nil {
		return err
	}

	fastest := math.Inf(1)
	ourAnswers := append(slices.Collect(maps.Values(slower)), ours)
	for rival, a := range theirs {
		fastest = min(fastest, a.Seconds)
		for _, our := range ourAnswers {
			if err := agreeWithPeer(m.procedure, our.Scores, a.Scores); err != nil {
				return fmt.Errorf("%s: %w", rival, err)
			}
		}
	}
	m.ratios = append(m.ratios, fastest/ours.Seconds)
	for set, a := range slower {
		m.slowerRatios[set] = append(m.slowerRatios[set], fastest/a.Seconds)
	}

	cells := []string{m.String(), file.String(), duration(ours.Seconds)}
	for _, rival := range rivals {
		a, played := theirs[rival]
		if !played {
			cells = append(cells, "left out")
			continue
		}
		cells = append(cells, duration(a.Seconds))
		m.countLoss(rival, a.Seconds/fastest)
		if rival == "igraph" {
			m.igraph[job{m.String(), file}] = a
		}
	}
	printRow(append(cells, atLeast(fastest/ours.Seconds, m.target))...)
	return nil
}

func (m *match) countLoss(rival string, slowness float64) {
	switch {
	case slowness > 10:
		m.losses[rival] = maxLosses
	case slowness > 2:
		m.losses[rival]++
	}
}

// rivalCalls returns the answers of the rivals that are still in the contest.
func (m *match) rivalCalls(ctx context.Context, view *store.View) (map[string]answer, error) {
	g := view.Graph().Simplify(graph.Simplification{DropLoops: m.procedure != "pagerank"})
	answers := map[string]answer{}
	for _, rival := range rivals {
		if m.losses[rival] >= maxLosses {
			continue
		}
		var last timing
		seconds, err := m.bestOf(func() (_ float64, err error) {
			last, err = m.rivalCall(ctx, rival, m.procedure, g)
			return last.Seconds, err
		})
		if err != nil {
			return nil, fmt.Errorf("%s: %w", rival, err)
		}

		byNode := scores{}
		for v, score := range last.Scores {
			byNode[view.Nodes()[v].String()] = score
		}
		answers[rival] = answer{seconds, byNode}
	}
	return answers, nil
}

func (m *match) bestOf(call trial) (float64, error) {
	least := math.Inf(1)
	for range m.rounds {
		seconds, err := call()
		if err != nil {
			return 0, err
		}
		least = min(least, seconds)
		if least >= longCall {
			break
		}
	}
	return least, nil
}

// view gives a graph that has no lengths random ones, from 1 to 100, if the contest needs them.
func (m *match) view(ctx context.Context, l loaded) (*store.View, error) {
	plain, err := l.view(ctx, store.Selection{})
	if err != nil || !m.weighted {
		return plain, err
	}
	byLength := store.Selection{Weight: store.WeightProperty}
	weighted, err := l.view(ctx, byLength)
	_, unweighted := errors.AsType[*store.UnknownError](err)
	if !unweighted {
		return weighted, err
	}

	random := rand.New(rand.NewPCG(1, 1))
	_, err = l.store.Update(ctx, func(tx *store.Tx) error {
		for _, e := range plain.Graph().All() {
			edge := store.Quad{
				Subject:   plain.Nodes()[e.From],
				Predicate: store.IRI(store.DefaultPredicate),
				Object:    plain.Nodes()[e.To],
			}
			length := store.Property{Name: store.WeightProperty, Value: store.Int(1 + random.Int64N(100))}
			if err := tx.Add(edge, length); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return l.view(ctx, byLength)
}

// slowerCalls returns our answers with each of the slower instruction sets that this processor has.
func (m *match) slowerCalls(ctx context.Context, l loaded) (answers map[string]answer, err error) {
	const variable = "PERRON_SIMD"
	was := os.Getenv(variable)
	defer func() { err = errors.Join(err, os.Setenv(variable, was)) }()

	answers = map[string]answer{}
	for _, set := range m.slowerSets {
		if err := os.Setenv(variable, set.name); err != nil {
			return nil, err
		}
		if _, err := paths.SIMD(); err != nil {
			continue
		}
		answers[set.name], err = m.ourCall(ctx, l)
		if err != nil {
			return nil, err
		}
	}
	return answers, nil
}

func (m *match) ourCall(ctx context.Context, l loaded) (answer, error) {
	call := m.procedure + " save=false " + m.settings
	result, err := l.call(ctx, call, 0) // It also reads the view.
	if err != nil {
		return answer{}, err
	}
	if result.Meta.Seconds >= longCall {
		return answer{result.Meta.Seconds, scoresOf(result)}, nil
	}

	// The rivals do not sort all their scores either.
	topOnly := func() error {
		_, err := l.call(ctx, call, topRows)
		return err
	}
	seconds, err := m.bestOf(func() (float64, error) { return timed(topOnly) })
	return answer{seconds, scoresOf(result)}, err
}
