package builtin

import (
	"math"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

func init() {
	resumeCases["katz"] = resumeCase{variants: []string{"", "alpha=0.05 beta=2", "alpha=0.4"}, tolerance: 1e-9}
	resumeCases["eigenvector"] = resumeCase{tolerance: 1e-9}
	resumeCases["hits"] = resumeCase{tolerance: 1e-9}
}

func TestKatzCases(t *testing.T) {
	f := enginetest.New(t, "a-b a-c a-d b-c b-d c-d")
	f.Has(f.Call("katz alpha=0.25"), enginetest.Scores{"a": 4, "b": 4, "c": 4, "d": 4}, 4e-9)
	f.Has(f.Call("katz beta=3"), enginetest.Scores{"a": 20}, 20e-9)
	f.Refuse("katz alpha=0.5", "below 1/3 = 0.333333")
	f.Change("e-a e-b e-c e-d").Refuse("katz alpha=0.25", "below 1/4")
	f.Has(f.Change("!e-a !e-b !e-c !e-d").Expect(engine.Cached, "katz alpha=0.25"), enginetest.Scores{"a": 4}, 4e-9)

	f = enginetest.New(t, "a>b b>c a>c")
	f.Has(f.Call("katz"), enginetest.Scores{"a": 1, "b": 1.1, "c": 1.21}, 1e-9)
}

func TestEigenvectorCases(t *testing.T) {
	f := enginetest.New(t, "h-a h-b h-c h-d")
	f.Has(f.Call("eigenvector"), enginetest.Scores{"h": math.Sqrt(0.5), "a": math.Sqrt(0.125), "d": math.Sqrt(0.125)},
		1e-9)
	r := f.Change("x-y y-z z-x").Expect(engine.Resumed, "eigenvector")
	if !strings.Contains(strings.Join(r.Meta.Warnings, ""), "2 components tie") {
		t.Errorf("warnings are %q", r.Meta.Warnings)
	}
	f.Has(
		f.Change("w-x w-y w-z").Expect(engine.Resumed, "eigenvector"),
		enginetest.Scores{"h": 0, "w": 0.5, "z": 0.5},
		1e-9,
	)

	enginetest.New(t, "a>b b>c a>c").Refuse("eigenvector", "katz or pagerank")

	// Only the later of two equal cycles can carry the vector.
	f = enginetest.New(t, "a>b b>a b>c c>d d>c d>e")
	f.Has(f.Call("eigenvector"),
		enginetest.Scores{"a": 0, "b": 0, "c": 1 / math.Sqrt(3), "d": 1 / math.Sqrt(3), "e": 1 / math.Sqrt(3)}, 1e-9)
}

func TestHITSCase(t *testing.T) {
	r := enginetest.New(t, "a>x a>y b>y").Call("hits")
	golden := (1 + math.Sqrt(5)) / 2
	small := 1 / math.Hypot(1, golden)
	for column, want := range map[string]enginetest.Scores{
		"hub":       {"a": golden * small, "b": small, "x": 0},
		"authority": {"y": golden * small, "x": small, "a": 0},
	} {
		err := enginetest.Differ(enginetest.ColumnOf(r, column), want, 1e-9)
		if err != nil || r.Rows[0][0].String() != "y" {
			t.Errorf("%s: %v in %v", column, err, r.Rows)
		}
	}
}
