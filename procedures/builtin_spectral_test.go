package procedures

import (
	"math"
	"strings"
	"testing"
)

func init() {
	resumeCases["katz"] = resumeCase{variants: []string{"", "alpha=0.05 beta=2", "alpha=0.4"}, tolerance: 1e-9}
	resumeCases["eigenvector"] = resumeCase{tolerance: 1e-9}
	resumeCases["hits"] = resumeCase{tolerance: 1e-9}
}

func TestKatzCases(t *testing.T) {
	f := newFixture(t, "a-b a-c a-d b-c b-d c-d")
	f.has(f.call("katz alpha=0.25"), scores{"a": 4, "b": 4, "c": 4, "d": 4}, 4e-9)
	f.has(f.call("katz beta=3"), scores{"a": 20}, 20e-9)
	f.refuse("katz alpha=0.5", "below 1/3 = 0.333333")
	f.change("e-a e-b e-c e-d").refuse("katz alpha=0.25", "below 1/4")
	f.has(f.change("!e-a !e-b !e-c !e-d").expect(Cached, "katz alpha=0.25"), scores{"a": 4}, 4e-9)

	f = newFixture(t, "a>b b>c a>c")
	f.has(f.call("katz"), scores{"a": 1, "b": 1.1, "c": 1.21}, 1e-9)
}

func TestEigenvectorCases(t *testing.T) {
	f := newFixture(t, "h-a h-b h-c h-d")
	f.has(f.call("eigenvector"), scores{"h": math.Sqrt(0.5), "a": math.Sqrt(0.125), "d": math.Sqrt(0.125)}, 1e-9)
	if r := f.change(
		"x-y y-z z-x",
	).expect(
		Resumed,
		"eigenvector",
	); !strings.Contains(
		strings.Join(r.Meta.Warnings, ""),
		"2 components tie",
	) {
		t.Errorf("warnings are %q", r.Meta.Warnings)
	}
	f.has(f.change("w-x w-y w-z").expect(Resumed, "eigenvector"), scores{"h": 0, "w": 0.5, "z": 0.5}, 1e-9)

	newFixture(t, "a>b b>c a>c").refuse("eigenvector", "katz or pagerank")

	// Only the later of two equal cycles can carry the vector.
	f = newFixture(t, "a>b b>a b>c c>d d>c d>e")
	f.has(
		f.call("eigenvector"),
		scores{"a": 0, "b": 0, "c": 1 / math.Sqrt(3), "d": 1 / math.Sqrt(3), "e": 1 / math.Sqrt(3)},
		1e-9,
	)
}

func TestHITSCase(t *testing.T) {
	r := newFixture(t, "a>x a>y b>y").call("hits")
	golden := (1 + math.Sqrt(5)) / 2
	small := 1 / math.Hypot(1, golden)
	for column, want := range map[string]scores{"hub": {"a": golden * small, "b": small, "x": 0}, "authority": {"y": golden * small, "x": small, "a": 0}} {
		if err := differ(columnOf(r, column), want, 1e-9); err != nil || r.Rows[0][0].String() != "y" {
			t.Errorf("%s: %v in %v", column, err, r.Rows)
		}
	}
}
