package extension_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/cayleygraph/cayley/graph"
	"github.com/cayleygraph/cayley/graph/kv/bbolt"
	"github.com/cayleygraph/cayley/graph/memstore"
	"github.com/cayleygraph/cayley/query"
	"github.com/cayleygraph/cayley/query/gizmo"
	"github.com/cayleygraph/cayley/query/graphql"
	"github.com/cayleygraph/cayley/query/mql"
	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/extension"
	"github.com/perron-graph/perron/store"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func follows(from, to string) quad.Quad { return quad.MakeIRI(from, "follows", to, "") }

func write(t *testing.T, qs graph.QuadStore, action graph.Procedure, quads ...quad.Quad) {
	t.Helper()
	var deltas []graph.Delta
	for _, q := range quads {
		deltas = append(deltas, graph.Delta{Quad: q, Action: action})
	}
	if err := qs.ApplyDeltas(deltas, graph.IgnoreOpts{}); err != nil {
		t.Fatal(err)
	}
}

// a > b > c > d, with e > b and x > y. Betweenness is 4 for b and 3 for c.
var people = []quad.Quad{
	follows("a", "b"), follows("b", "c"), follows("c", "d"), follows("e", "b"), follows("x", "y"),
	quad.Make(quad.IRI("a"), quad.IRI("age"), 30, nil), quad.Make(quad.IRI("b"), quad.IRI("age"), 4, nil),
	quad.Make(quad.IRI("c"), quad.IRI("height"), 3.0, nil),
}

// worked holds scores worked out by hand, as ordinary quads.
func worked() (quads []quad.Quad) {
	for node, score := range map[string]float64{"a": 0, "b": 4, "c": 3, "d": 0, "e": 0, "x": 0, "y": 0} {
		quads = append(quads, quad.Make(quad.IRI(node), quad.IRI("perron:betweenness"), score, nil))
	}
	for node, part := range map[string]int{"a": 0, "b": 0, "c": 0, "d": 0, "e": 0, "x": 1, "y": 1} {
		quads = append(quads, quad.Make(quad.IRI(node), quad.IRI("perron:wcc"), part, nil))
	}
	return quads
}

func openBolt(t *testing.T, dir string) graph.QuadStore {
	t.Helper()
	_ = graph.InitQuadStore(bbolt.Type, dir, nil) // It may exist.
	return must(graph.NewQuadStore(bbolt.Type, dir, nil))
}

func native(t *testing.T) *extension.Graph {
	s := must(store.OpenInMemory(t.Context()))
	g := extension.New(s, procedures.New(s, procedures.Options{}))
	t.Cleanup(func() { _ = g.Close() })
	write(t, g, graph.Add, people...)
	return g
}

func backends(t *testing.T) map[string]graph.QuadStore {
	all := map[string]graph.QuadStore{
		"bare perron":   must(store.OpenInMemory(t.Context())),
		"bare memstore": memstore.New(),
		"memstore":      must(extension.Attach(t.Context(), memstore.New(), t.TempDir(), procedures.Options{})),
		"bolt": must(
			extension.Attach(t.Context(), openBolt(t, t.TempDir()), t.TempDir(), procedures.Options{}),
		),
	}
	for _, qs := range all {
		write(t, qs, graph.Add, people...)
		t.Cleanup(func() { _ = qs.Close() })
	}
	all["perron"] = native(t)
	return all
}

// canonical sorts every array, since Cayley promises no order.
func canonical(v any) any {
	switch v := v.(type) {
	case []any:
		for i := range v {
			v[i] = canonical(v[i])
		}
		slices.SortFunc(v, func(a, b any) int { return strings.Compare(fmt.Sprint(a), fmt.Sprint(b)) })
	case map[string]any:
		for key := range v {
			v[key] = canonical(v[key])
		}
	}
	return v
}

func execute(t *testing.T, session query.Session, text string) (string, error) {
	results, err := session.Execute(t.Context(), text, query.Options{Collation: query.JSON})
	if err != nil {
		return "", err
	}
	rows := []any{}
	for results.Next(t.Context()) {
		rows = append(rows, results.Result())
	}
	var decoded any
	_ = json.Unmarshal(must(json.Marshal(rows)), &decoded)
	return strings.NewReplacer(`\u003c`, "<", `\u003e`, ">").
			Replace(string(must(json.Marshal(canonical(decoded))))),
		results.Err()
}

func TestScoresActAsStoredQuadsWould(t *testing.T) {
	plain := memstore.New(slices.Concat(people, worked())...)
	stock := map[string]func() query.Session{
		"gizmo":   func() query.Session { return gizmo.NewSession(plain) },
		"graphql": func() query.Session { return graphql.NewSession(plain) },
		"mql":     func() query.Session { return mql.NewSession(plain) },
	}
	queries := map[string][]string{
		"gizmo": {
			`g.V("<a>").out("<follows>").save("<perron:betweenness>", "rank").all()`,
			`g.V().save("<perron:betweenness>", "rank").save("<perron:wcc>", "part").all()`,
			`g.V("<a>", "<follows>").saveOpt("<perron:betweenness>", "rank").all()`,
			`g.V().has("<perron:betweenness>", gt(3.5)).all()`,
			`g.V().has("<perron:betweenness>", gt(0.5), lt(3.5)).out("<follows>").all()`,
			`g.V().has("<perron:wcc>", 1).all()`,
			`g.V("<b>", "<c>").tag("from").out("<perron:betweenness>").all()`,
			`g.V().out("<perron:wcc>").all()`,
			`g.V().out("<perron:wcc>").unique().all()`,
			`g.V("<x>").out("<perron:wcc>").in("<perron:wcc>").all()`,
			`g.V(1).in("<perron:wcc>").all()`,
			`g.V().tag("n").out("<perron:wcc>").is(1).all()`,
			`g.V().tag("n").out("<perron:wcc>").except(g.V(0)).all()`,
			`g.V("<b>").out("<perron:wcc>").except(g.V().has("<perron:wcc>", 1)).all()`,
			`g.V("<a>", "<c>", "<x>").out("<perron:betweenness>").except(g.V().has("<follows>")).all()`,
			`g.V().out("<perron:wcc>").intersect(g.V().filter(lt(1))).all()`,
			`g.V("<b>").out(["<follows>", "<perron:betweenness>", "<perron:wcc>"], "via").all()`,
			`g.V("<c>").out("<perron:betweenness>").in("<height>").all()`,
			`g.V("<c>").out("<height>").in("<perron:betweenness>").all()`,
			`g.V("<a>").followRecursive("<follows>").save("<perron:betweenness>", "rank").all()`,
			`g.V().follow(g.M().has("<perron:wcc>", 1).out("<follows>")).all()`,
			`g.V().has("<perron:wcc>", 0).forEach(function (d) { g.emit(d.id) })`,
			`g.emit(g.V().has("<perron:wcc>").count())`,
			`g.V().has("<age>", 30).all()`,
			`g.V(30, 99).all()`,
			`g.emit(g.V(iri("a")).out("<follows>").toArray())`,
		},
		"graphql": {
			`{ nodes(id: <a>) { id follows { id rank: <perron:betweenness> } } }`,
			`{ nodes(<perron:wcc>: 1) { id <perron:betweenness> } }`,
		},
		"mql": {
			`[{"id": null, "<follows>": "<b>", "<perron:betweenness>": null}]`,
			`[{"id": null, "<perron:wcc>": 1}]`,
		},
	}
	for backend, qs := range backends(t) {
		for language, texts := range queries {
			for _, text := range texts {
				want := must(execute(t, stock[language](), text))
				got, err := execute(t, query.NewSession(qs, language), text)
				if err != nil || got != want || want == "[]" {
					t.Errorf("%s: %s\n got %s, %v\nwant %s", backend, text, got, err, want)
				}
			}
		}
	}
}

func TestWhatStockCayleyCannotDo(t *testing.T) {
	for backend, qs := range backends(t) {
		for _, c := range [][3]string{
			{"gizmo", `g.V().has("<perron:betweenness>", gt(3)).all()`, `[{"id":"<b>"}]`},
			{"gizmo", `g.V().has("<perron:betweenness>", 3).all()`, `[{"id":"<c>"}]`},
			{"gizmo", `g.V().has("<age>", gt(4.5)).all()`, `[{"id":"<a>"}]`},
			{
				"gizmo",
				`g.V("<b>").save("<perron:wcc>", "part").out().all()`,
				`[{"id":4,"part":0},{"id":"<c>","part":0}]`,
			},
			{"gizmo", `g.V("<d>").out("<perron:hits/hub>").all()`, `[{"id":0}]`},
			{"gizmo", `g.call("betweenness", {nodes: ["a", "b", "c"]}).slice(0, 1)`, `[{"node":"b","score":1}]`},
			{"gizmo", `g.call("betweenness", {}, 1)`, `[{"node":"b","score":4}]`},
			{"gizmo", `g.V(iri(g.call("betweenness")[0].node)).out("<follows>").all()`, `[{"id":"<c>"}]`},
			{"gizmo", `g.V("<b>").in("<follows>").count()`, `[2]`},
			{"gizmo", `g.emit({x: NaN, y: [Infinity]})`, `[{"x":null,"y":[null]}]`},
			{"gizmo", `try { g.call("nope") } catch (e) { g.emit("caught") }`, `["caught"]`},
			{"call", `CALL betweenness() YIELD node, score WHERE score > 3`, `[{"node":"b","score":4}]`},
		} {
			session := query.NewSession(&graph.Handle{QuadStore: qs}, c[0])
			for range 2 {
				if got, err := execute(t, session, c[1]); err != nil || got != c[2] {
					t.Errorf("%s: %s\n got %s, %v\nwant %s", backend, c[1], got, err, c[2])
				}
			}
		}
	}
}

func TestAnotherBackendResumesInANewProcess(t *testing.T) {
	dir, side := t.TempDir(), t.TempDir()
	const n = 400
	var chain []quad.Quad
	for i := range n {
		chain = append(chain, follows(fmt.Sprint(i), fmt.Sprint(i+1)))
	}
	other := quad.MakeIRI("p", "likes", "0", "")
	for _, step := range []struct {
		action graph.Procedure
		quads  []quad.Quad
		mode   procedures.Mode
		second float64 // The betweenness of node 1.
	}{
		{graph.Add, chain, procedures.Computed, n - 1},
		{graph.Add, nil, procedures.Cached, n - 1},
		{graph.Add, []quad.Quad{other}, procedures.Resumed, 2 * (n - 1)},
		{graph.Delete, []quad.Quad{other}, procedures.Resumed, n - 1},
	} {
		g := must(extension.Attach(t.Context(), openBolt(t, dir), side, procedures.Options{}))
		write(t, g, step.action, step.quads...)
		answer := must(
			g.Query(
				t.Context(),
				extension.Query{Language: "gizmo", Text: `g.V("<1>").out("<perron:betweenness>").toValue()`},
			),
		)
		var got []float64
		if err := json.Unmarshal(
			answer.Rows,
			&got,
		); err != nil || math.Abs(got[0]-step.second) > 1e-9 ||
			answer.Meta.Mode != step.mode {
			t.Errorf("got %s, %s (%s); want %v, %s",
				answer.Rows, answer.Meta.Mode, answer.Meta.Reason, step.second, step.mode)
		}
		if err := g.Close(); err != nil {
			t.Fatal(err)
		}
	}
}

func TestASnapshotKeepsItsScoresWhenANamedResultMovesOn(t *testing.T) {
	g := native(t)
	name := func() {
		must(
			g.Engine().
				Call(t.Context(), procedures.Request{
					Procedure: "betweenness",
					Arguments: procedures.Arguments{"name": procedures.Text("rank")},
				}),
		)
	}
	name()
	before := must(g.Snapshot(t.Context()))
	defer func() { _ = before.Close() }()
	write(t, g, graph.Add, follows("d", "z"))
	name()
	const text = `g.V("<b>").out("<perron:rank>").all()`
	if got, err := execute(t, gizmo.NewSession(before), text); got != `[{"id":4}]` {
		t.Errorf("before the write: %s, %v", got, err)
	}
	if got, err := execute(t, query.NewSession(g, "gizmo"), text); got != `[{"id":6}]` {
		t.Errorf("after it: %s, %v", got, err)
	}
}
