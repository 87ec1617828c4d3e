package main

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

func init() { suites["figures"] = benchFigures }

// figures reproduces the papers' experiments. A step that fails unwinds to
// benchFigures, so that an experiment reads as its recipe.
type figures struct {
	*bench
	ctx    context.Context
	runner *task.Runner
}

// A figureFailure carries an error out of an experiment.
type figureFailure struct{ error }

// need ends the experiment if a step failed.
func need[T any](value T, err error) T {
	needNoError(err)
	return value
}

func needNoError(err error) {
	if err != nil {
		panic(figureFailure{err})
	}
}

func benchFigures(ctx context.Context, b *bench) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case figureFailure:
			err = cause.error
		default:
			panic(cause)
		}
	}()
	f := figures{b, ctx, new(task.Runner)}
	printHeader("Figure", "Paper", "Ours", "Expected")
	for _, experiment := range []struct {
		name string
		run  func()
	}{
		{"tree rounds", f.treeRounds},
		{"local random", f.estimatesOnRandomGraphs},
		{"local real", f.estimatesOnRealGraphs},
		{"local flow", f.flowBySweeps},
		{"local resume", f.resumedEstimates},
		{"local optimum", f.directOptimum},
		{"vector phases", f.vectorPhases},
		{"vector curves", f.vectorCurves},
		{"vector distances", f.distancePhases},
		{"vector resume", f.vectorResumes},
		{"levels", f.levelsRedone},
		{"eccentricity", f.eccentricities},
		{"pagerank steps", f.pageRankSteps}, {"pagerank size", f.sizeEstimates}, {"spam", f.spam},
		{"temporal size", f.temporalSizes},
		{"leader messages", f.leaderMessages}, {"leader hops", f.leaderHops}, {"leader failures", f.leaderFailures},
	} {
		if b.wants(experiment.name, "") {
			experiment.run()
		}
	}
	return nil
}

// An expectation is what an independent prototype's figures lead us to expect of ours.
type expectation struct {
	text string
	met  func(i int, ours float64) bool
}

func spellFigures(values []float64) string {
	texts := make([]string, len(values))
	for i, x := range values {
		texts[i] = strconv.FormatFloat(x, 'g', 4, 64)
		if math.Abs(x) >= 1000 {
			texts[i] = strconv.FormatFloat(x, 'f', 0, 64)
		}
	}
	return strings.Join(texts, " / ")
}

func exactly(want ...float64) expectation {
	return expectation{spellFigures(want), func(i int, ours float64) bool { return ours == want[i] }}
}

func giveOrTake(margin float64, want ...float64) expectation {
	return expectation{
		fmt.Sprintf("%s ± %g", spellFigures(want), margin),
		func(i int, ours float64) bool { return math.Abs(ours-want[i]) <= margin },
	}
}

func withinFactor(factor float64, want ...float64) expectation {
	return expectation{fmt.Sprintf("%s, within %gx", spellFigures(want), factor), func(i int, ours float64) bool {
		return ours <= want[i]*factor && ours >= want[i]/factor
	}}
}

func inRange(low, high float64) expectation {
	return expectation{
		fmt.Sprintf("%g to %g", low, high),
		func(_ int, ours float64) bool { return ours >= low && ours <= high },
	}
}

// roughly is a figure from a random sample that no tolerance was set for.
func roughly(want ...float64) expectation { return expectation{text: "about " + spellFigures(want)} }

func printFigure(what, paper string, want expectation, ours ...float64) {
	text := spellFigures(ours)
	missed := false
	for i, x := range ours {
		missed = missed || (want.met != nil && !want.met(i, x))
	}
	if missed {
		text = "**" + text + " (missed)**"
	}
	printRow(what, paper, text, want.text)
}

// worstGap returns the greatest difference, as a share of want's top score.
func worstGap(got, want []float64) float64 {
	var gap, top float64
	for i := range want {
		gap = max(gap, math.Abs(got[i]-want[i]))
		top = max(top, want[i])
	}
	return gap / top
}

func totalGap(got, want []float64) (gap float64) {
	for i := range want {
		gap += math.Abs(got[i] - want[i])
	}
	return gap
}

func unchanged(g *graph.Graph) *graph.Delta { return graph.Diff(g, g, nil, nil) }
