package procedures

import (
	"fmt"
	"math"
	"testing"
)

// withinL1 accepts two results that are each within a tolerance of the truth.
func withinL1(tolerance float64) func(resumed, fresh *Result) error {
	return func(resumed, fresh *Result) error {
		if off := distanceL1(columnOf(resumed, "score"), columnOf(fresh, "score")); !(off <= 2*tolerance) {
			return fmt.Errorf("off by %v", off)
		}
		return nil
	}
}

func distanceL1(got, want scores) (sum float64) {
	for node, x := range want {
		sum += math.Abs(got[node] - x)
	}
	return sum
}

func init() {
	resumeCases["pagerank"] = resumeCase{
		variants: []string{"", "damping=0.5", "sources=0,1", "direction=both"},
		accept:   withinL1(1e-6),
	}
}

func TestPageRankCases(t *testing.T) {
	const exact = "pagerank tolerance=1e-12"
	f := newFixture(t, "a>b a>c")
	f.has(f.call(exact), scores{"a": 20.0 / 77, "b": 57.0 / 154, "c": 57.0 / 154}, 1e-12)

	f = newFixture(t, "a>b c>a")
	f.has(f.call(exact+" sources=a"), scores{"a": 20.0 / 37, "b": 17.0 / 37, "c": 0}, 1e-12)

	f = openFixture(t, t.TempDir()).change("a>b b>c c>a a>c")
	f.call(exact)
	f.has(
		f.restart().change("!c>a").expect(Resumed, exact),
		scores{"a": 800.0 / 4049, "b": 1140.0 / 4049, "c": 2109.0 / 4049},
		1e-12,
	)

	f = newFixture(t, "a>b:3 a>c:1 b>a:1 c>a:1")
	f.has(f.call(exact+" weight=weight"), scores{"a": 18.0 / 37, "b": 533.0 / 1480, "c": 227.0 / 1480}, 1e-12)
	f.has(
		f.change("a>b:1 a>c:3").expect(Resumed, exact+" weight=weight"),
		scores{"a": 18.0 / 37, "c": 533.0 / 1480, "b": 227.0 / 1480},
		1e-12,
	)

	f = newFixture(t, "a>b:0 b>a:1") // An edge of no strength is no way out.
	f.has(f.call(exact+" weight=weight"), scores{"a": 37.0 / 57, "b": 20.0 / 57}, 1e-12)
	f.change("a>b:-1").refuse("pagerank weight=weight", "edge a>b has weight -1, but a strength cannot be negative")
}
