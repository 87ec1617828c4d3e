package builtin

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

func TestMain(m *testing.M) {
	// Seeded and quick, unless the command line says otherwise.
	err := errors.Join(
		flag.Set("rapid.seed", "1"),
		flag.Set("rapid.checks", "40"),
		flag.Set("rapid.nofailfile", "true"),
	)
	if err != nil {
		panic(err)
	}
	m.Run()
}

// A resumeCase adapts TestResumedEqualsFresh to one procedure. Most need none, and every field is optional.
type resumeCase struct {
	// variants are arguments, one set of which is drawn for each graph. Nodes are named from 0.
	variants []string
	// inputs draws arguments that may change from one call to the next.
	inputs func(t *rapid.T, w *world) string
	// allows keeps the graph to a kind, such as forests, by refusing an edge.
	allows func(w *world, from, to int) bool
	// undirected and unweighted keep to those kinds of graph.
	undirected, unweighted bool
	// tolerance is the share of the top score that a number may be off by; 1e-9 if zero.
	tolerance float64
	// accept replaces the comparison of the two results, as for partitions.
	accept func(resumed, fresh *engine.Result) error
	// usually is a stricter comparison, which nine resumed results in ten must pass.
	usually func(resumed, fresh *engine.Result) error
	// holds checks a result against the graph itself.
	holds func(w *world, r *engine.Result) error
	// largest is the greatest of worldSizes that is quick enough; 530 if zero.
	largest int
	// restarts lists parts of the reasons for which the procedure may decline to resume.
	restarts []string
	// recomputes is part of the reason that a procedure gives if it always starts again, helped by its state.
	recomputes string
	// anyRows leaves the number of rows to accept.
	anyRows bool
}

// resumeCases is filled by the init functions beside each procedure's own tests.
var resumeCases = map[string]resumeCase{}

// TestResumedEqualsFresh covers every procedure that resumes, including any added later.
func TestResumedEqualsFresh(t *testing.T) {
	for _, p := range engine.All() {
		// A history has no fresh answer; such a procedure is tested against its definition.
		if !p.Resumes() || p.History {
			continue
		}
		t.Run(p.Name, func(t *testing.T) {
			t.Parallel()
			c := resumeCases[p.Name]
			c.largest = cmp.Or(c.largest, 530)
			if testing.Short() {
				c.largest = worldSizes[0]
			}
			seen := &resumeTally{}
			rapid.Check(t, func(rt *rapid.T) { followWorld(t, rt, p, c, seen) })
			if seen.resumed < 20 || seen.largest < c.largest {
				t.Errorf("only %d calls resumed, on up to %d nodes", seen.resumed, seen.largest)
			}
			if 10*len(seen.unusual) > seen.resumed {
				t.Errorf("of %d resumed calls, too many were off: %v", seen.resumed, errors.Join(seen.unusual...))
			}
		})
	}
}

// worldSizes pass the 32 lanes of a vector, the 512 sources of a bit-parallel search with a block of
// the store, and a block of saved state. Most worlds are small, since those have the odd cases.
var worldSizes = []int{12, 40, 530, 4200}

type resumeTally struct {
	resumed int
	largest int // World in which a call resumed.
	unusual []error
}

func drawSize(t *rapid.T, largest int) int {
	sizes := worldSizes[:slices.Index(worldSizes, largest)+1]
	// Scrambling undoes rapid's liking for small numbers.
	pick := int(rapid.Uint64().Draw(t, "size") * 0x9e3779b97f4a7c15 >> 32 % 10)
	if pick >= len(sizes) {
		return sizes[0]
	}
	return sizes[pick]
}

func followWorld(outer *testing.T, t *rapid.T, p *engine.Procedure, c resumeCase, seen *resumeTally) {
	w := &world{
		Fixture:  &enginetest.Fixture{T: outer},
		size:     drawSize(t, c.largest),
		directed: !c.undirected && rapid.Bool().Draw(t, "directed"),
		weighted: !c.unweighted && rapid.Bool().Draw(t, "weighted"),
		edges:    map[[2]int]bool{},
		declared: map[int]bool{},
		allows:   c.allows,
	}
	if rapid.IntRange(0, 7).Draw(t, "disk") == 7 {
		w.Dir = outer.TempDir()
		defer func() { _ = os.RemoveAll(w.Dir) }()
	}
	w.Restart()
	defer func() { w.Must(w.Store.Close()) }()
	w.Change(w.spell([2]int{0, 1}) + " !" + w.spell([2]int{0, 1})) // Fixes the direction.

	if w.size > worldSizes[0] {
		w.grow(rapid.Uint64().Draw(t, "graph"))
	}

	call := fmt.Sprint(p.Name, " seed=", rapid.IntRange(0, 3).Draw(t, "seed"))
	if len(c.variants) > 0 {
		call += " " + rapid.SampledFrom(c.variants).Draw(t, "arguments")
	}
	if w.weighted {
		call += " weight=weight"
	}
	saved := false
	for step := range 7 {
		if step == 0 {
			w.mutate(t, 8, 40)
		} else {
			w.mutate(t, 1, 5)
		}
		if rapid.IntRange(0, 3).Draw(t, "restart") == 0 {
			w.Restart()
		}
		call := call
		if c.inputs != nil {
			call += " " + c.inputs(t, w)
		}
		got, err := w.Try(call)
		want, freshErr := w.Try(call + " fresh=true save=false")
		if (err == nil) != (freshErr == nil) {
			t.Fatalf("%s gave %v, but afresh %v", call, err, freshErr)
		} else if err != nil {
			continue
		}
		excused := slices.ContainsFunc(c.restarts, func(part string) bool {
			return strings.Contains(got.Meta.Reason, part)
		})
		usedState := c.recomputes != "" && strings.Contains(got.Meta.Reason, c.recomputes)
		if saved && got.Meta.Mode == engine.Computed && !excused && !usedState {
			t.Fatalf("%s did not resume: %s %v", call, got.Meta.Reason, got.Meta.Warnings)
		}
		if err := c.compare(got, want); err != nil {
			t.Fatalf("%s, %s: %v\n%v\n%v", call, got.Meta.Mode, err, got.Meta.Summary, want.Meta.Summary)
		}
		saved = true
		if c.holds != nil {
			if err := c.holds(w, got); err != nil {
				t.Fatalf("%s, %s: %v\n%v\n%v", call, got.Meta.Mode, err, got.Meta.Summary, want.Meta.Summary)
			}
		}
		if got.Meta.Mode == engine.Resumed || usedState {
			seen.add(c, w, got, want)
		}
	}
}

func (s *resumeTally) add(c resumeCase, w *world, resumed, fresh *engine.Result) {
	s.resumed++
	s.largest = max(s.largest, w.size)
	if c.usually == nil {
		return
	}
	if err := c.usually(resumed, fresh); err != nil {
		s.unusual = append(s.unusual, err)
	}
}

func (c resumeCase) compare(got, want *engine.Result) error {
	if len(got.Rows) != len(want.Rows) && !c.anyRows {
		return fmt.Errorf("%d rows, want %d", len(got.Rows), len(want.Rows))
	}
	if c.accept != nil {
		return c.accept(got, want)
	}
	for i, name := range want.Columns {
		if len(want.Rows) == 0 || !want.Rows[0][i].IsNumber() {
			continue
		}
		have, right := enginetest.ColumnOf(got, name), enginetest.ColumnOf(want, name)
		if err := enginetest.Differ(have, right, max(c.tolerance, 1e-9)*enginetest.Greatest(right)); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		for key, x := range right {
			if c.tolerance == 0 && x == 0 && have[key] != 0 {
				return fmt.Errorf("%s: %s has %v for a true zero", name, key, have[key])
			}
		}
	}
	return nil
}
