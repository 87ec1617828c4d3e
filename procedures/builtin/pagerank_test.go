package builtin

import (
	"fmt"
	"math"
	"testing"

	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

// withinL1 accepts two results that are each within a tolerance of the truth.
func withinL1(tolerance float64) func(resumed, fresh *engine.Result) error {
	return func(resumed, fresh *engine.Result) error {
		off := distanceL1(enginetest.ColumnOf(resumed, "score"), enginetest.ColumnOf(fresh, "score"))
		if !(off <= 2*tolerance) {
			return fmt.Errorf("off by %v", off)
		}
		return nil
	}
}

func distanceL1(got, want enginetest.Scores) (sum float64) {
	for node, x := range want {
		sum += math.Abs(got[node] - x)
	}
	return sum
}

func init() {
	resumeCases["pagerank"] = resumeCase{
		variants: []string{"", "damping=0.5", "sources=0,1", "direction=both"},
		accept:   withinL1(1e-6),
		largest:  4200,
	}
}

func TestPageRankCases(t *testing.T) {
	const exact = "pagerank tolerance=1e-12"
	f := enginetest.New(t, "a>b a>c")
	f.Has(f.Call(exact), enginetest.Scores{"a": 20.0 / 77, "b": 57.0 / 154, "c": 57.0 / 154}, 1e-12)

	f = enginetest.New(t, "a>b c>a")
	f.Has(f.Call(exact+" sources=a"), enginetest.Scores{"a": 20.0 / 37, "b": 17.0 / 37, "c": 0}, 1e-12)

	f = enginetest.Open(t, t.TempDir()).Change("a>b b>c c>a a>c")
	f.Call(exact)
	f.Has(
		f.Restart().Change("!c>a").Expect(engine.Resumed, exact),
		enginetest.Scores{"a": 800.0 / 4049, "b": 1140.0 / 4049, "c": 2109.0 / 4049},
		1e-12,
	)

	f = enginetest.New(t, "a>b:3 a>c:1 b>a:1 c>a:1")
	f.Has(f.Call(exact+" weight=weight"), enginetest.Scores{"a": 18.0 / 37, "b": 533.0 / 1480, "c": 227.0 / 1480},
		1e-12)
	f.Has(
		f.Change("a>b:1 a>c:3").Expect(engine.Resumed, exact+" weight=weight"),
		enginetest.Scores{"a": 18.0 / 37, "c": 533.0 / 1480, "b": 227.0 / 1480},
		1e-12,
	)

	f = enginetest.New(t, "a>b:0 b>a:1") // An edge of no strength is no way out.
	f.Has(f.Call(exact+" weight=weight"), enginetest.Scores{"a": 37.0 / 57, "b": 20.0 / 57}, 1e-12)
	f.Change("a>b:-1").Refuse("pagerank weight=weight", "edge a>b has weight -1, but a strength cannot be negative")
}
