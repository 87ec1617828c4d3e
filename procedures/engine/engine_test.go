package engine_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	_ "github.com/perron-graph/perron/procedures/builtin"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

func TestWhatLeavesAResultCached(t *testing.T) {
	f := enginetest.Open(t, t.TempDir()).Change("p/a-b p/b-c q/x>y")
	const call = "betweenness predicate=p"
	f.Expect(engine.Computed, call)
	f.Expect(engine.Cached, call+" normalized=true")
	f.Restart().Expect(engine.Cached, call)
	f.Change("q/y>z").Expect(engine.Cached, call)
	f.Change("p/c-d").Change("!p/c-d").Restart().Expect(engine.Cached, call)
	f.Change("p/a-b:7").Expect(engine.Cached, call)
	f.Change("p/b-b").Expect(engine.Cached, call) // Path measures ignore loops.
	f.Change("p/lone").Expect(engine.Resumed, call)
	f.Expect(engine.Computed, call+" endpoints=true")
	f.Expect(engine.Computed, call+" fresh=true")

	f.Expect(engine.Computed, "harmonic nodes=a,b")
	f.Change("p/c-e").Expect(engine.Cached, "harmonic nodes=b,a")
}

func TestAnInputIsAChangeToResumeFrom(t *testing.T) {
	f := enginetest.New(t, "a>b b>c c>a a>c")
	f.Expect(engine.Computed, "pagerank tolerance=0.1")
	f.Expect(engine.Resumed, "pagerank tolerance=1e-12")
	f.Expect(engine.Cached, "pagerank tolerance=1e-12 damping=0.85")
}

func TestReasonsForComputing(t *testing.T) {
	f := enginetest.New(t, "a-b b-c")
	reason := func(call, want string) {
		t.Helper()
		if got := f.Expect(engine.Computed, call).Meta.Reason; !strings.Contains(got, want) {
			t.Errorf("%s: the reason is %q, want %q", call, got, want)
		}
	}
	reason("degree save=false", "nothing was saved")
	reason("degree", "nothing was saved")
	f.Call("harmonic")
	f.Change("p/c>d")
	reason("harmonic", "between directed and undirected")
	f.Call("scc")
	f.Change("c-e")
	reason("scc", "does not resume")

	var many []string
	for i := range 2001 {
		many = append(many, fmt.Sprintf("%d-%d", i, i+1))
	}
	f.Change(strings.Join(many, " "))
	reason("harmonic", "more than 2000 edges changed")
}

func TestUnusableStateIsComputedAgainWithAWarning(t *testing.T) {
	for name, spoil := range map[string]func(r *store.Result, state []store.Section){
		"another layout": func(r *store.Result, _ []store.Section) { r.Layout++ },
		"another graph":  func(r *store.Result, _ []store.Section) { r.Digest++ },
		"another field":  func(_ *store.Result, state []store.Section) { state[0].Name = "old" },
		"a cut field":    func(_ *store.Result, state []store.Section) { state[0].Data = state[0].Data[1:] },
	} {
		t.Run(name, func(t *testing.T) {
			f := enginetest.New(t, "a-b b-c")
			f.Call("betweenness")
			header, state, err := f.Store.LoadResult(t.Context(), "betweenness{}")
			f.Must(err)
			spoil(header, state)
			f.Must(f.Store.SaveResult(t.Context(), *header, state))

			r := f.Change("c-d").Expect(engine.Computed, "betweenness")
			f.Has(r, enginetest.Scores{"b": 2}, 0)
			if len(r.Meta.Warnings) != 1 {
				t.Errorf("warnings are %q", r.Meta.Warnings)
			}
			f.Expect(engine.Cached, "betweenness")
		})
	}
}

func TestAFailedCallLeavesSavedStateAlone(t *testing.T) {
	f := enginetest.New(t, "a-b:1 b-c:1")
	f.Call("betweenness weight=weight")
	f.Change("c-d:0").Refuse("betweenness weight=weight", "edge c-d")

	ctx, cancel := context.WithCancel(t.Context())
	r := enginetest.ParseRequest("betweenness weight=weight")
	r.Progress = func(string, float64) { cancel() }
	if _, err := f.Change("c-d:1 d-a:5").Engine.Call(ctx, r); !errors.Is(err, context.Canceled) {
		t.Fatalf("a cancelled call gave %v", err)
	}
	f.Has(f.Expect(engine.Resumed, "betweenness weight=weight"), enginetest.Scores{"b": 2, "c": 2}, 0)
}

func TestNamedResults(t *testing.T) {
	f := enginetest.New(t, "a-b b-c")
	f.Call("degree")
	f.Call("pagerank")
	f.Expect(engine.Cached, "pagerank name=rank")
	f.Change("c-d").Call("betweenness normalized=true name=bridges")
	list := func() (lines []string) {
		saved, err := f.Engine.Results(t.Context())
		f.Must(err)
		for _, s := range saved {
			lines = append(lines, fmt.Sprint(s.Name, " ", s.Procedure, " ", s.Behind, " ", s.Parameters["normalized"]))
		}
		return lines
	}
	unnamed := engine.Handle("degree{}")
	got, want := list(), []string{
		"bridges betweenness 0 true",
		"rank pagerank 1 ",
		unnamed + " degree 1 ",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	f.Must(errors.Join(f.Engine.Drop(t.Context(), "rank"), f.Engine.Drop(t.Context(), unnamed)))
	if got := list(); len(got) != 1 {
		t.Errorf("%q are left", got)
	}
	err := f.Engine.Drop(t.Context(), "brigdes")
	if err == nil || !strings.Contains(err.Error(), `did you mean "bridges"`) {
		t.Errorf("got %v", err)
	}
}

func TestBadCalls(t *testing.T) {
	f := enginetest.New(t, "follows/alice>bob")
	for call, want := range map[string]string{
		"pagernak":                      `unknown procedure "pagernak"; did you mean "pagerank"?`,
		"pagerank dampening=1":          `unknown parameter "dampening"; did you mean "damping"?`,
		"pagerank damping=1":            "damping must be at least 0 and below 1, not 1",
		"pagerank damping=NaN":          "damping must be a finite number",
		"pagerank damping=0.1,0.2":      "not a list",
		"pagerank iterations=2.5":       "iterations must be an integer",
		"pagerank fresh=maybe":          "fresh must be true or false",
		"pagerank sources=alice,bbo":    `sources: unknown node "bbo"; did you mean "bob"?`,
		"pagerank predicate=folows":     `unknown predicate "folows"; did you mean "follows"?`,
		"pagerank direction=bothh":      `did you mean "both"?`,
		"pagerank quad_label=x":         `unknown quad label "x"`,
		"pagerank nodes=alice,carol":    `unknown node "carol"`,
		"pagerank name=degree":          "is taken",
		"pagerank name=a/b":             "letters, digits",
		"pagerank name=rank save=false": "must be saved",
		"harmonic invert=true":          "invert needs a weight",
	} {
		f.Refuse(call, want)
	}
	f.Engine = engine.New(f.Store, engine.Options{MaxMemory: 10})
	f.Refuse("betweenness", "of memory, and the limit is 10 B")
}

func TestEmptyGraphGivesNoRows(t *testing.T) {
	f := enginetest.New(t, "")
	for _, p := range engine.All() {
		if slices.ContainsFunc(p.Parameters, func(p engine.Parameter) bool { return p.Required }) {
			continue
		}
		r, err := f.Try(p.Name)
		if _, incomplete := errors.AsType[*engine.ArgumentError](err); incomplete {
			continue // It needs one of several parameters.
		}
		f.Must(err)
		if data, err := json.Marshal(r); err != nil || !strings.HasPrefix(string(data), `{"rows":[],`) {
			t.Errorf("%s gave %s, %v", p.Name, data, err)
		}
	}
}

func TestRowsAndMetaAsJSON(t *testing.T) {
	f := enginetest.New(t, "10-9:2 9-x:1 x-x:1")
	_, err := ingest.Commit(t.Context(), f.Store,
		ingest.Change{Source: "x", Properties: []store.Property{ingest.NodeProperty("Label", "<\u009b>")}})
	f.Must(err)
	r := f.Call("betweenness normalized=true")
	r.Meta.Seconds, r.Meta.Work = 0, 0
	got, err := json.Marshal(r)
	f.Must(err)
	want := `{"rows":[{"node":"9","score":1},{"node":"10","score":0},` +
		`{"node":"x","score":0,"label":"\u003c\u009b\u003e"}],` +
		`"meta":{"procedure":"betweenness","parameters":{"normalized":true},"mode":"computed",` +
		`"reason":"nothing was saved for this call","version":2,"nodes":3,"edges":3,"work":0,"seconds":0,` +
		`"warnings":[],"notes":["the stored weights are not used; weight=weight uses them"],"summary":{}}}`
	if string(got) != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestRankBreaksTiesByIDAtAnyCut(t *testing.T) {
	values := []float64{0.3, 0.1 + 0.2*(1+1e-15), 7, -1, 0.3 * (1 - 1e-15), 0.30000001, 0, 0}
	want := []int32{2, 5, 0, 1, 4, 6, 7, 3}
	for top := 1; top <= len(values); top++ {
		if got := engine.Rank(values, top); !slices.Equal(got, want[:top]) {
			t.Errorf("the top %d are %v", top, got)
		}
	}
}

// Version v is a path of v edges, so each answer can be checked against the version that it reports.
func TestCallsDuringWrites(t *testing.T) {
	f := enginetest.New(t, "0-1")
	const versions = 40
	var calls sync.WaitGroup
	for _, call := range []string{"betweenness", "betweenness", "betweenness ordered=false seed=1"} {
		calls.Go(func() {
			for version := uint64(0); version < versions; {
				r, err := f.Try(call)
				if err != nil {
					t.Error(err)
					return
				}
				version = r.Meta.Version
				if got := enginetest.ColumnOf(r, "score")["1"]; got != float64(version-1) || len(r.Meta.Warnings) > 0 {
					t.Errorf("node 1 has %v at version %d, %s %q", got, version, r.Meta.Mode, r.Meta.Warnings)
				}
			}
		})
	}
	for v := 1; v < versions; v++ {
		f.Change(fmt.Sprintf("%d-%d", v, v+1))
		time.Sleep(time.Millisecond)
	}
	calls.Wait()
}

func init() {
	engine.RegisterTable(engine.Procedure{
		Name:       "pick",
		Summary:    "Gives the node with a number",
		Parameters: []engine.Parameter{{Name: "number", Type: engine.IntType, Role: engine.Display, Required: true}},
		Columns:    []engine.Column{{Name: "node", Type: engine.NodeType}},
	}, func(_ context.Context, c *engine.Call) (*engine.Table, error) {
		return new(engine.Table).Nodes("node", []int32{int32(c.Int("number"))}), nil
	})
}

func TestSavedTableFollowsEveryArgument(t *testing.T) {
	f := enginetest.New(t, "a-b")
	for number, want := range []string{"a", "b"} {
		if got := f.Call(fmt.Sprint("pick number=", number)).Rows[0][0].String(); got != want {
			t.Errorf("node %d is %s, want %s", number, got, want)
		}
	}
	f.Expect(engine.Cached, "pick number=1")
}

func TestTableThatFailsItsCheckIsNotSaved(t *testing.T) {
	f := enginetest.New(t, "a-b")
	f.Call("pick number=0")
	f.Refuse("pick number=2", "the node number 2, and the view has 2 nodes")
	f.Expect(engine.Cached, "pick number=0")
}
