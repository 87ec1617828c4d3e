package builtin

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/perron-graph/perron/algorithms/community"
	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
	"github.com/perron-graph/perron/store"
)

// A history is a graph of small clusters that changes at random, with every followed procedure named on it.
type history struct {
	*enginetest.Fixture
	rng                *rand.Rand
	directed, weighted bool
	edges              [][2]int
	last               map[string]*engine.Result // By call.
	followed           int                       // Calls that resumed with less work than a pass over the edges.
}

const historyNodes = 1500

var followedCalls = []string{
	"degree",
	"wcc",
	"leiden",
	"louvain",
	"label_propagation",
	"pagerank tolerance=1e-2",
	"pagerank tolerance=1e-10 damping=0.8",
	"pagerank tolerance=1e-3 sources=0,1",
	"katz alpha=0.02 tolerance=1e-4 beta=3",
	"betweenness epsilon=0.1 normalized=true",
}

func (h *history) spell(e [2]int) string {
	return strconv.Itoa(e[0]) + map[bool]string{true: ">", false: "-"}[h.directed] + strconv.Itoa(e[1])
}

// change adds and removes edges. About a third of the nodes are absent at any time, so many come and go.
func (h *history) change(adds, removes int) {
	var batch []string
	for range removes {
		i := h.rng.IntN(len(h.edges))
		batch = append(batch, "!"+h.spell(h.edges[i]))
		h.edges = slices.Delete(h.edges, i, i+1)
	}
	for range adds {
		e := [2]int{2 + h.rng.IntN(historyNodes), 2 + h.rng.IntN(historyNodes)}
		if h.rng.IntN(10) > 0 {
			e[0] -= e[0] % 3
			e[1] = e[0] - e[0]%24 + 3*h.rng.IntN(8)
		}
		if !h.directed {
			slices.Sort(e[:])
		}
		if !slices.Contains(h.edges, e) {
			h.edges = append(h.edges, e)
		}
		batch = append(batch, fmt.Sprintf("%s:%v", h.spell(e), float64(4+h.rng.IntN(4))/8)) // Sums of these are exact.
	}
	h.Change(strings.Join(batch, " "))
}

// kill goes on with the folder as it is, without what closing would have saved.
func (h *history) kill() {
	copied := h.T.TempDir()
	h.Must(os.CopyFS(copied, os.DirFS(h.Dir)))
	h.Dir = copied
	h.Restart()
	clear(h.last)
}

func (h *history) arguments(call string) string {
	if h.weighted && call != "wcc" {
		return call + " weight=weight"
	}
	return call
}

// read has readers go through the editions of every named result, until the function that it returns is called.
func (h *history) read() (stop func()) {
	ctx, cancel := context.WithCancel(h.T.Context())
	var readers sync.WaitGroup
	e, s := h.Engine, h.Store
	readers.Go(func() {
		var earlier *engine.Edition
		for i := 0; ctx.Err() == nil; i++ {
			edition, err := e.Edition(h.T.Context(), fmt.Sprint("r", i%len(followedCalls)), engine.Observer{})
			if err == nil && earlier != nil {
				err = checkEdition(earlier) // Later updates must not show in it.
			}
			if err != nil {
				h.T.Error(err)
				return
			}
			earlier = edition
			if i%5 == 0 {
				s.Checkpoint(ctx)
			}
		}
	})
	return func() {
		cancel()
		readers.Wait()
	}
}

// checkEdition finds rows that are not all of one version.
func checkEdition(e *engine.Edition) error {
	top, err := e.Top(7)
	if err != nil {
		return err
	}
	all, err := e.Top(0)
	if err != nil {
		return err
	}
	last := all.Rows[len(all.Rows)-1]
	one, err := e.Row(last[0].String())
	if err != nil {
		return err
	}
	if len(all.Rows) != e.Meta.Nodes || !reflect.DeepEqual(top.Rows, all.Rows[:7]) ||
		!reflect.DeepEqual(one.Rows[0], last) {
		return fmt.Errorf("%s: the top, one row and all rows disagree", e.Meta.Procedure)
	}
	sum := 0.0
	for _, row := range all.Rows {
		sum += row[1].Float()
	}
	if e.Meta.Procedure == "pagerank" && math.Abs(sum-1) > 1e-11 {
		return fmt.Errorf("PageRank sums to %v", sum)
	}
	return nil
}

func (h *history) check(call string) error {
	request := enginetest.ParseRequest(h.arguments(call))
	request.Top = 1 + h.rng.IntN(200)
	top, err := h.Engine.Call(h.T.Context(), request)
	if err != nil {
		return err
	}
	if top.Meta.Mode == engine.Resumed && top.Meta.Work < int64(top.Meta.Edges) {
		h.followed++
	}
	got := h.Expect(engine.Cached, h.arguments(call))
	want := h.Call(h.arguments(call) + " fresh=true save=false")
	before := h.last[call]
	h.last[call] = got

	switch {
	case len(top.Meta.Warnings) > 0:
		return errors.New(top.Meta.Warnings[0])
	case !reflect.DeepEqual(top.Rows, got.Rows[:request.Top]):
		return errors.New("the top rows are not the first of all rows")
	case got.Total != want.Total || got.Meta.Nodes != want.Meta.Nodes || got.Meta.Edges != want.Meta.Edges:
		return fmt.Errorf("the counts are %+v, want %+v", got.Meta, want.Meta)
	}
	switch got.Meta.Procedure {
	case "degree", "wcc":
		if !reflect.DeepEqual(got.Rows, want.Rows) || !reflect.DeepEqual(got.Meta.Summary, want.Meta.Summary) {
			return errors.New("the rows are not those of a fresh run")
		}
		return nil
	case "betweenness":
		return withinBounds(got, h.Call(h.arguments("betweenness normalized=true")+" fresh=true save=false"))
	case "pagerank", "katz":
		return withinTolerance(got, h.Call(h.arguments(call)+" fresh=true save=false tolerance=1e-13"))
	}
	return errors.Join(h.checkPartition(got, want), keepsIDs(before, got, top.Meta.Mode))
}

func withinTolerance(got, exact *engine.Result) error {
	scores := enginetest.ColumnOf(got, "score")
	off := 0.0
	for node, score := range enginetest.ColumnOf(exact, "score") {
		if got.Meta.Procedure == "katz" {
			off = max(off, math.Abs(scores[node]/score-1))
		} else {
			off += math.Abs(scores[node] - score)
		}
	}
	if !(off <= got.Meta.Parameters["tolerance"].Float()) {
		return fmt.Errorf("the scores are off by %g", off)
	}
	return nil
}

func withinBounds(got, exact *engine.Result) error {
	low, high := enginetest.ColumnOf(got, "low"), enginetest.ColumnOf(got, "high")
	for node, score := range enginetest.ColumnOf(exact, "score") {
		if !(low[node] <= score && score <= high[node]) {
			return fmt.Errorf("%s has %v, outside [%v, %v]", node, score, low[node], high[node])
		}
	}
	return nil
}

// checkPartition holds the summary to the definitions, and the communities to being connected.
func (h *history) checkPartition(got, fresh *engine.Result) error {
	snapshot, err := h.Store.Snapshot(h.T.Context())
	h.Must(err)
	defer snapshot.Close()
	view, err := snapshot.View(h.T.Context(), store.Selection{
		Direction: store.Both,
		Weight:    got.Meta.Parameters["weight"].String(),
	})
	h.Must(err)
	g := view.Graph().Simplify(graph.Simplification{SumWeights: true})

	group := make([]int32, g.Nodes())
	for v, row := range got.Rows {
		group[v] = int32(row[1].Int())
	}
	var inside []graph.Edge
	for _, e := range g.All() {
		if group[e.From] == group[e.To] {
			inside = append(inside, e)
		}
	}
	_, pieces := graph.New(graph.Kind{}, g.Nodes(), inside).WeakComponents()
	count := community.Renumber(group)
	modularity := community.Modularity(g, group, 1)

	switch summary := got.Meta.Summary; {
	case pieces != count || summary["communities"].Int() != int64(count):
		return fmt.Errorf("%d communities are in %d pieces, and the summary is %v", count, pieces, summary)
	case !(math.Abs(modularityOf(got)-modularity) < 1e-12):
		return fmt.Errorf("modularity is %v, and the summary is %v", modularity, summary)
	case got.Meta.Procedure != "label_propagation" && modularity < 0.99*modularityOf(fresh):
		return fmt.Errorf("modularity is %v, but afresh %v", modularity, modularityOf(fresh))
	}
	return nil
}

// keepsIDs finds a community that has the same members as before, and another id.
func keepsIDs(before, after *engine.Result, mode engine.Mode) error {
	if before == nil || after.Meta.Version > before.Meta.Version+1 || mode != engine.Resumed {
		return nil
	}
	byMembers := func(r *engine.Result) map[string]int64 {
		members := map[int64]string{}
		for _, row := range r.Rows {
			members[row[1].Int()] += row[0].String() + " "
		}
		ids := map[string]int64{}
		for id, nodes := range members {
			ids[nodes] = id
		}
		return ids
	}
	had, has := byMembers(before), byMembers(after)
	moved := slices.DeleteFunc(slices.Collect(maps.Keys(has)), func(nodes string) bool {
		id, existed := had[nodes]
		return !existed || id == has[nodes]
	})
	// A small one may be merged by a repair, and then made again by the comparison with a fresh run.
	if len(moved) > len(has)/20 {
		return fmt.Errorf("the communities %q have changed their ids", moved)
	}
	return nil
}

func (h *history) step() {
	switch h.rng.IntN(24) {
	case 0:
		h.change(150, 150) // Past what a live view carries, so it gets a new base.
	case 1, 2:
		h.change(h.rng.IntN(20), 1+h.rng.IntN(20))
	case 3:
		h.Restart()
	case 4:
		h.Restart()
		h.change(1, 1)
		h.Call(h.arguments(followedCalls[h.rng.IntN(len(followedCalls))]))
		h.change(1, 0)
		h.Call(h.arguments(followedCalls[h.rng.IntN(len(followedCalls))]))
		h.kill()
	case 5:
		h.Store.Checkpoint(h.T.Context())
	case 6:
		stop := h.read()
		for range 10 {
			h.change(1, 1)
		}
		stop()
	case 7:
		node := 2 + h.rng.IntN(historyNodes)
		h.edges = slices.DeleteFunc(h.edges, func(e [2]int) bool { return e[0] == node || e[1] == node })
		h.Change(strconv.Itoa(node)).Change("!" + strconv.Itoa(node))
	case 8:
		h.Change(fmt.Sprint("lone", h.rng.IntN(100)))
	default:
		adds := h.rng.IntN(2)
		h.change(adds, 1-adds)
	}
}

func TestFollowedEqualsFreshOverLongHistories(t *testing.T) {
	steps := 150
	if testing.Short() {
		steps = 30
	}
	for seed := range 4 {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			h := &history{
				Fixture:  enginetest.Open(t, t.TempDir()),
				rng:      rand.New(rand.NewPCG(uint64(seed), 15)),
				directed: seed%2 == 0,
				weighted: seed/2 == 0,
				last:     map[string]*engine.Result{},
			}
			h.change(3*historyNodes, 0)
			h.Change("0 1")
			for i, call := range followedCalls {
				h.Call(fmt.Sprint(h.arguments(call), " name=r", i))
			}

			for step := range steps {
				h.step()
				for _, call := range followedCalls {
					if h.rng.IntN(3) == 0 {
						continue // It falls behind the others.
					}
					if err := h.check(call); err != nil {
						t.Fatalf("step %d, %s: %v", step, call, err)
					}
				}
			}
			h.Must(h.Store.Check(t.Context()))
			if h.followed < 2*steps {
				t.Errorf("only %d calls were local", h.followed)
			}
		})
	}
}

func TestKatzNoticesWhenAChangeMakesItDiverge(t *testing.T) {
	f := enginetest.New(t, "a-b b-c")
	const call = "katz alpha=0.6"
	f.Call(call)
	f.Change("x-y").Expect(engine.Resumed, call)
	f.Change("a-c").Refuse(call, "makes the sum diverge")
	f.Has(f.Change("!a-c").Call(call), enginetest.Scores{"b": 2.2 / 0.28, "x": 2.5}, 1e-7)
}
