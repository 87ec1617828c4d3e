package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/procedures"
)

const (
	// tightTolerance gives the truth that a tolerance bounds the distance from. A default run does not.
	tightTolerance = 1e-12
	// eigenvectorSlack allows for its error being estimated, and not bounded.
	eigenvectorSlack = 10
	// leastQuality is the share of a fresh run's modularity that a partition must have.
	// Two fresh runs differ by a few hundredths on a graph with weak communities.
	leastQuality = 0.95
)

// A reading is an answer's first column of numbers, and its meta.
type reading struct {
	scores scores
	meta   procedures.Meta
}

// A reader makes a call, and reads every row.
type reader func(ctx context.Context, call string) (reading, error)

func (l loaded) read(ctx context.Context, call string) (reading, error) {
	result, err := l.call(ctx, call, 0)
	if err != nil {
		return reading{}, err
	}
	return reading{scoresOf(result), result.Meta}, nil
}

// checkAgainstFresh holds the saved scores to their stated tolerance, and leaves them as they are.
func (l loaded) checkAgainstFresh(ctx context.Context, call string) error {
	saved, err := l.read(ctx, call)
	if err != nil {
		return err
	}
	return checkPromise(ctx, call, saved, l.read)
}

// checkPromise holds all the rows of a call to what the manual says of them, against a fresh run.
func checkPromise(ctx context.Context, call string, got reading, read reader) error {
	request := requestOf(call)
	fresh := call + " fresh=true save=false"
	switch request.Procedure {
	case "pagerank", "eigenvector":
		fresh = withArgument(fresh, "tolerance", tightTolerance)
	case "katz": // The default alpha is an estimate, which two runs need not share.
		fresh = withArgument(fresh, "tolerance", tightTolerance)
		fresh = withArgument(fresh, "alpha", got.meta.Summary["alpha"].Float())
	}
	want, err := read(ctx, fresh)
	if err != nil {
		return err
	}
	return keepsPromise(request, got, want)
}

func keepsPromise(request procedures.Request, got, want reading) error {
	tolerance := numberArgument(request, "tolerance")
	epsilon := numberArgument(request, "epsilon")
	switch {
	case request.Procedure == "pagerank":
		return agreeInTotal(got.scores, want.scores, tolerance+tightTolerance)
	case request.Procedure == "katz":
		return agreeEach(got.scores, want.scores, func(x float64) float64 { return (tolerance + tightTolerance) * x })
	case request.Procedure == "eigenvector":
		return agreeEach(got.scores, want.scores, func(float64) float64 { return eigenvectorSlack * tolerance })
	case request.Procedure == "leiden":
		return agreeInQuality(got, want)
	case epsilon > 0: // Each is within epsilon of the exact scores, which the call must normalise.
		return agreeEach(got.scores, want.scores, func(float64) float64 { return 2 * epsilon })
	}
	return agree(got.scores, want.scores, exactShare)
}

// numberArgument returns the default if the request has none, and 0 if there is no default.
func numberArgument(request procedures.Request, name string) float64 {
	text := request.Arguments[name].String()
	if p, err := procedures.Lookup(request.Procedure); err == nil {
		parameter, _ := p.Parameter(name)
		text = cmp.Or(text, parameter.Default.String())
	}
	x, _ := strconv.ParseFloat(text, 64)
	return x
}

// withArgument replaces any value that the call gives.
func withArgument(call, name string, x float64) string {
	words := slices.DeleteFunc(
		strings.Fields(call),
		func(word string) bool { return strings.HasPrefix(word, name+"=") },
	)
	return fmt.Sprintf("%s %s=%v", strings.Join(words, " "), name, x)
}

// agreeEach fails if the nodes differ, or a score is further from the one wanted than is allowed for that.
func agreeEach(got, want scores, allowed func(wanted float64) float64) error {
	if _, err := gapBetween(got, want); err != nil {
		return err
	}
	for node, wanted := range want {
		if math.Abs(got[node]-wanted) > allowed(wanted) {
			return scoreError(got, want, node)
		}
	}
	return nil
}

func agreeInQuality(got, want reading) error {
	if _, err := gapBetween(got.scores, want.scores); err != nil {
		return err
	}
	ours := got.meta.Summary["modularity"].Float()
	fresh := want.meta.Summary["modularity"].Float()
	if fresh <= 0 || ours < leastQuality*fresh {
		return fmt.Errorf("the modularity is %g, against %g afresh", ours, fresh)
	}
	return nil
}

// checkTop fails unless the top rows are among all the rows and, where those are ranked, the best of them.
func checkTop(call string, top, all scores) error {
	if err := agree(all.of(top), top, exactShare); err != nil {
		return fmt.Errorf("the top rows against all: %w", err)
	}
	if procedure := requestOf(call).Procedure; procedure == "wcc" || procedure == "leiden" {
		return nil
	}
	least := slices.Min(slices.Collect(maps.Values(top)))
	for node, score := range all {
		if _, isTop := top[node]; !isTop && score > least*(1+exactShare) {
			return fmt.Errorf("node %s has %v, and is not among the top rows, which go down to %v", node, score, least)
		}
	}
	return nil
}
