package builtin

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

// socPath is the path 0, 1, ..., n-1, with "-" or ">" for its edges.
func socPath(t *testing.T, n int, edge string) *enginetest.Fixture {
	t.Helper()
	var edges []string
	for v := range n - 1 {
		edges = append(edges, fmt.Sprint(v, edge, v+1))
	}
	return enginetest.New(t, strings.Join(edges, " "))
}

// socSources returns the sample, which soc.reach shows.
func socSources(f *enginetest.Fixture, sample string) []string {
	return slices.Sorted(maps.Keys(enginetest.ColumnOf(f.Call("soc.reach capacity=1 "+sample), "score")))
}

// estimateOfSum follows the textbook: n times the mean, and n times the mean's standard error.
func estimateOfSum(n float64, parts []float64) (estimate, standardError float64) {
	k := float64(len(parts))
	var mean, variance float64
	for _, x := range parts {
		mean += x / k
	}
	for _, x := range parts {
		variance += (x - mean) * (x - mean) / (k - 1)
	}
	return n * mean, n * math.Sqrt((1-k/n)*variance/k)
}

// On a directed path with capacity 4, source s reaches s+1 to s+4, and passes v on the way to those beyond v.
func TestSOCSamplesOnAPath(t *testing.T) {
	const n, call = 12, " capacity=4 samples=5 seed="
	f := socPath(t, n, ">")
	for seed := range 5 {
		reach := f.Call(fmt.Sprint("soc.reach", call, seed))
		var sources []int
		var reached []float64
		for s := range n {
			if got, sampled := enginetest.ColumnOf(reach, "score")[fmt.Sprint(s)]; sampled {
				sources = append(sources, s)
				reached = append(reached, got)
				if got != float64(min(4, n-1-s)) {
					t.Errorf("%d reaches %v", s, got)
				}
			}
		}
		if len(sources) != 5 {
			t.Fatalf("the sources are %v", sources)
		}
		pairs, errorOfPairs := estimateOfSum(n, reached)
		hasSummary(f, reach, "error", errorOfPairs/(n*(n-1)), 1e-12)

		plain := f.Call(fmt.Sprint("soc.betweenness", call, seed))
		normalized := f.Call(fmt.Sprint("soc.betweenness normalized=true", call, seed))
		for _, r := range []*engine.Result{reach, plain} {
			hasSummary(f, r, "pairs", math.Round(pairs), 0)
			hasSummary(f, r, "share", pairs/(n*(n-1)), 1e-12)
		}
		for v := range n {
			parts := make([]float64, len(sources))
			for i, s := range sources {
				if s < v {
					parts[i] = float64(max(0, min(s+4, n-1)-v))
				}
			}
			score, errorOfScore := estimateOfSum(n, parts)
			for column, want := range map[string]float64{"score": score, "error": errorOfScore} {
				got := enginetest.ColumnOf(plain, column)[fmt.Sprint(v)]
				scaled := enginetest.ColumnOf(normalized, column)[fmt.Sprint(v)] * (n - 1) * (n - 2)
				if math.Abs(got-want) > 1e-9 || math.Abs(scaled-want) > 1e-9 {
					t.Errorf("from %v, the %s of %d is %v and %v, want %v", sources, column, v, got, scaled, want)
				}
			}
		}
	}
}

func TestSOCSamplesOfEveryNodeAreExact(t *testing.T) {
	f := enginetest.New(t, "0-1 1-2 2-3 3-4 2-5")
	for _, samples := range []string{"6", "9223372036854775807"} {
		model := " capacity=3 refill=5 samples=" + samples
		r := socScores(f, "soc.betweenness"+model, 0, 8, 18, 8, 0, 2)
		if worst := enginetest.Greatest(enginetest.ColumnOf(r, "error")); worst != 0 {
			t.Errorf("an exact score has the error %v", worst)
		}
		hasSummary(f, r, "pairs", 30, 0)
		hasSummary(f, socScores(f, "soc.reach"+model, 5, 5, 5, 5, 5, 5), "error", 0, 0)
	}
	if r := f.Call("soc.betweenness capacity=3"); !slices.Equal(r.Columns, []string{"node", "score"}) {
		t.Errorf("without samples, the columns are %v", r.Columns)
	}
	if r := f.Call("soc.reach capacity=3"); len(r.Meta.Summary) != 2 {
		t.Errorf("without samples, the summary is %v", r.Meta.Summary)
	}
	f.Refuse("soc.betweenness capacity=3 samples=1", "samples must be at least 2")
	f.Refuse("soc.reach capacity=3 samples=0", "samples must be at least 2")
	socScores(enginetest.New(t, "0"), "soc.betweenness capacity=1 samples=2", 0)
	hasSummary(f, enginetest.New(t, "0").Call("soc.reach capacity=1 samples=2"), "error", 0, 0)
}

func TestSOCSampleOutlastsChanges(t *testing.T) {
	f := socPath(t, 40, "-")
	sources := socSources(f, "samples=8")
	if slices.Equal(sources, socSources(f, "samples=8 seed=1")) {
		t.Errorf("two seeds both pick %v", sources)
	}
	call := "soc.betweenness capacity=2 samples=8"
	f.Expect(engine.Computed, call)
	replaced := 0
	for v := range 30 {
		newcomer := fmt.Sprint("new", v)
		f.Change(fmt.Sprint(v, "-", newcomer))
		now := socSources(f, "samples=8")
		for _, s := range now {
			if s == newcomer {
				replaced++
			} else if !slices.Contains(sources, s) {
				t.Fatalf("%s turned %v into %v", newcomer, sources, now)
			}
		}
		sources = now
		resumed := f.Restart().Expect(engine.Resumed, call)
		f.Must(resumeCase{}.compare(resumed, f.Call(call+" fresh=true save=false")))
	}
	if replaced == 0 {
		t.Error("no newcomer joined the sample")
	}
}
