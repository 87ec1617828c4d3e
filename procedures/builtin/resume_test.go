package builtin

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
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
	// variants are arguments, one set of which is drawn for each graph. Nodes are named 0 to 11.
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
	// restarts lists parts of the reasons for which the procedure may decline to resume.
	restarts []string
}

// resumeCases is filled by the init functions beside each procedure's own tests.
var resumeCases = map[string]resumeCase{}

const worldNodes = 12

// A world is a random graph that keeps changing.
type world struct {
	*enginetest.Fixture
	directed, weighted bool
	edges              map[[2]int]bool // The lower end first, if undirected.
	declared           map[int]bool
	allows             func(w *world, from, to int) bool
}

// nodes lists those that the graph has.
func (w *world) nodes() []int {
	present := maps.Clone(w.declared)
	for e := range w.edges {
		present[e[0]], present[e[1]] = true, true
	}
	return slices.Sorted(maps.Keys(present))
}

func (w *world) spell(e [2]int) string {
	return strconv.Itoa(e[0]) + map[bool]string{true: ">", false: "-"}[w.directed] + strconv.Itoa(e[1])
}

// mutate draws a batch of insertions, new weights, removals, and nodes that come and go.
func (w *world) mutate(t *rapid.T, least, most int) {
	var batch []string
	node := rapid.IntRange(0, worldNodes-1)
	for range rapid.IntRange(least, most).Draw(t, "changes") {
		edges := slices.SortedFunc(maps.Keys(w.edges), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
		e := [2]int{node.Draw(t, "from"), node.Draw(t, "to")}
		if !w.directed {
			slices.Sort(e[:])
		}
		switch action := rapid.SampledFrom([]string{
			"add",
			"add",
			"add",
			"remove",
			"remove",
			"reweigh",
			"drop",
			"declare",
		}).Draw(t, "action"); {
		case action == "remove" && len(edges) > 0:
			e = rapid.SampledFrom(edges).Draw(t, "edge")
			delete(w.edges, e)
			batch = append(batch, "!"+w.spell(e))
		case action == "drop" && slices.Contains(w.nodes(), e[0]):
			maps.DeleteFunc(w.edges, func(other [2]int, _ bool) bool { return other[0] == e[0] || other[1] == e[0] })
			delete(w.declared, e[0])
			batch = append(batch, "!"+strconv.Itoa(e[0]))
		case action == "declare":
			w.declared[e[0]] = true
			batch = append(batch, strconv.Itoa(e[0]))
		default:
			if action == "reweigh" && len(edges) > 0 {
				e = rapid.SampledFrom(edges).Draw(t, "edge")
			}
			if w.edges[e] || w.allows == nil || w.allows(w, e[0], e[1]) {
				w.edges[e] = true
				batch = append(batch, fmt.Sprintf("%s:0.%d", w.spell(e), rapid.IntRange(1, 4).Draw(t, "tenths")))
			}
		}
	}
	t.Log("change:", batch)
	w.Change(strings.Join(batch, " "))
}

// TestResumedEqualsFresh covers every procedure that resumes, including any added later.
func TestResumedEqualsFresh(t *testing.T) {
	for _, p := range engine.All() {
		// A history has no fresh answer; such a procedure is tested against its definition.
		if !p.Resumes() || p.History {
			continue
		}
		t.Run(p.Name, func(t *testing.T) {
			t.Parallel()
			resumed := 0
			rapid.Check(t, func(rt *rapid.T) { resumed += followWorld(t, rt, p, resumeCases[p.Name]) })
			if resumed < 20 {
				t.Errorf("only %d calls resumed", resumed)
			}
		})
	}
}

func followWorld(outer *testing.T, t *rapid.T, p *engine.Procedure, c resumeCase) (resumed int) {
	w := &world{
		Fixture:  &enginetest.Fixture{T: outer},
		edges:    map[[2]int]bool{},
		declared: map[int]bool{},
		allows:   c.allows,
		directed: !c.undirected &&
			rapid.Bool().Draw(t, "directed"),
		weighted: !c.unweighted && rapid.Bool().Draw(t, "weighted"),
	}
	if rapid.IntRange(0, 7).Draw(t, "disk") == 7 {
		w.Dir = outer.TempDir()
		defer func() { _ = os.RemoveAll(w.Dir) }()
	}
	w.Restart()
	defer func() { w.Must(w.Store.Close()) }()
	w.Change(w.spell([2]int{0, 1}) + " !" + w.spell([2]int{0, 1})) // Fixes the direction.

	call := p.Name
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
		if saved && got.Meta.Mode == engine.Computed && !excused {
			t.Fatalf("%s did not resume: %s %v", call, got.Meta.Reason, got.Meta.Warnings)
		}
		if err := c.compare(got, want); err != nil {
			t.Fatalf("%s, %s: %v", call, got.Meta.Mode, err)
		}
		saved = true
		if got.Meta.Mode == engine.Resumed {
			resumed++
		}
	}
	return resumed
}

func (c resumeCase) compare(got, want *engine.Result) error {
	if len(got.Rows) != len(want.Rows) {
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
