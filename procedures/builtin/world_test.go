package builtin

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"pgregory.net/rapid"

	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

// A world is a random graph that keeps changing.
type world struct {
	*enginetest.Fixture
	size               int // Nodes are named from 0 up to this.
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

// grow joins most nodes to an earlier one, and adds some cycles unless only some edges are allowed.
func (w *world) grow(seed uint64) {
	rng := rand.New(rand.NewPCG(seed, 0))
	var batch []string
	join := func(from, to int) {
		e := [2]int{from, to}
		w.edges[e] = true
		batch = append(batch, fmt.Sprintf("%s:0.%d", w.spell(e), 1+rng.IntN(4)))
	}
	for v := 1; v < w.size; v++ {
		if rng.IntN(20) > 0 {
			join(rng.IntN(v), v)
		}
		if w.allows != nil {
			continue
		}
		if w.directed {
			join(v, rng.IntN(v))
		} else if rng.IntN(2) == 0 {
			join(rng.IntN(v), v)
		}
	}
	w.Change(strings.Join(batch, " "))
}

var actions = []string{"add", "add", "add", "remove", "remove", "reweigh", "drop", "declare"}

// mutate draws a batch of insertions, new weights, removals, and nodes that come and go.
func (w *world) mutate(t *rapid.T, least, most int) {
	var batch []string
	node := rapid.IntRange(0, w.size-1)
	for range rapid.IntRange(least, most).Draw(t, "changes") {
		edges := slices.SortedFunc(maps.Keys(w.edges), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
		e := [2]int{node.Draw(t, "from"), node.Draw(t, "to")}
		if !w.directed {
			slices.Sort(e[:])
		}
		action := rapid.SampledFrom(actions).Draw(t, "action")
		switch {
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
