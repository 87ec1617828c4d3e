package engine_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
	"github.com/perron-graph/perron/store"
)

// A town is a fixture whose calls are written "degree | where=km < 2", since expressions have spaces.
type town struct{ *enginetest.Fixture }

func requestOf(call string) engine.Request {
	parts := strings.Split(call, " | ")
	request := enginetest.ParseRequest(parts[0])
	for _, part := range parts[1:] {
		name, text, _ := strings.Cut(part, "=")
		request.Arguments[name] = engine.Text(text)
	}
	return request
}

func (w town) try(call string) (*engine.Result, error) {
	return w.Engine.Call(w.T.Context(), requestOf(call))
}

func (w town) call(call string) *engine.Result {
	w.T.Helper()
	r, err := w.try(call)
	w.Must(err)
	return r
}

func (w town) expect(mode engine.Mode, call, rows string) {
	w.T.Helper()
	r := w.call(call)
	if got := fmt.Sprint(r.Rows); r.Meta.Mode != mode || got != rows {
		w.T.Errorf("%s was %s (%s) with %s; want %s with %s", call, r.Meta.Mode, r.Meta.Reason, got, mode, rows)
	}
}

func (w town) load(files ...string) town {
	w.T.Helper()
	var inputs []ingest.Input
	for _, file := range files {
		inputs = append(inputs, ingest.Stream("f.csv", strings.NewReader(file)))
	}
	_, err := ingest.Load(w.T.Context(), w.Store, inputs, ingest.LoadOptions{})
	w.Must(err)
	return w
}

func (w town) set(node, name, value string) {
	w.T.Helper()
	property := ingest.NodeProperty(name, value)
	_, err := ingest.Commit(w.T.Context(), w.Store, ingest.Change{Source: node, Properties: []store.Property{property}})
	w.Must(err)
}

func newTown(t *testing.T) town {
	return town{enginetest.Open(t, t.TempDir())}.load(
		"source,target,km,Unit Cost,a-b\n1,2,1,5,7\n2,3,2,5,7\n3,1,4,5,7\n3,4,1,5,7\n",
		"id,code,side,lat,lon\n1,A,West,0,0\n2,B,West,0,90\n3,C,east,90,0\n4,D,east,,\n",
	)
}

func TestSpellingsThatParseAlikeShareTheirState(t *testing.T) {
	w := newTown(t)
	const rows = "[[1 1] [2 1] [3 1] [4 0]]"
	w.expect(engine.Computed, "degree | where=km < 3 and source.side <> 'x'", rows)
	w.expect(engine.Cached, `degree | where=(KM<3) AND Source.`+"`Side`"+` <> "x"`, rows)
	w.expect(engine.Computed, "degree | weight=km*2", "[[3 10] [2 4] [1 2] [4 0]]")
	w.Restart()
	w.expect(engine.Cached, "degree | weight=(KM * 2)", "[[3 10] [2 4] [1 2] [4 0]]")

	// Text in quotes keeps its case, and a property's name need not look like one.
	const west = "degree | weight=CASE source.side WHEN '%s' THEN 1 ELSE 0 END"
	w.expect(engine.Computed, fmt.Sprintf(west, "West"), "[[1 1] [2 1] [3 0] [4 0]]")
	w.expect(engine.Computed, fmt.Sprintf(west, "west"), "[[1 0] [2 0] [3 0] [4 0]]")
	w.expect(engine.Computed, "degree | weight=a-b", "[[3 14] [1 7] [2 7] [4 0]]")
	w.expect(engine.Computed, "degree | weight=unit cost", "[[3 10] [1 5] [2 5] [4 0]]")
	w.expect(engine.Cached, "degree | weight=`Unit Cost`", "[[3 10] [1 5] [2 5] [4 0]]")
}

func TestOnlyAnEditThatAnExpressionReadsIsAChange(t *testing.T) {
	w := newTown(t)
	const call = "degree | node_where=side = 'West' | where=km < 3"
	w.expect(engine.Computed, call, "[[1 1] [2 0]]")
	w.set("3", "colour", "red")
	w.set("4", "side", "north")
	w.load("source,target,toll,km\n1,2,true,2\n")
	w.expect(engine.Cached, call, "[[1 1] [2 0]]")
	w.set("3", "side", "West")
	w.Restart()
	w.expect(engine.Resumed, call, "[[1 1] [2 1] [3 0]]")
	w.load("source,target,km\n1,2,3\n")
	w.expect(engine.Resumed, call, "[[2 1] [1 0] [3 0]]")
}

func TestShowAndKey(t *testing.T) {
	w := newTown(t)
	w.set("1", "score", "9")
	w.set("2", "label", "Bee")
	w.call("wcc name=parts")
	for call, want := range map[string]string{
		"degree show=side,CODE,parts nodes=1,2": "[node score label side CODE parts] [[1 1  West A 0] [2 0 Bee West B 0]]",
		"degree show=score,label nodes=1":       "[node score node_score label] [[1 0 9 ]]",
		"degree key=code show=code nodes=D":     "[node score code] [[4 0 D]]",
		"distances key=code source=C show=lat":  "[node distance label code lat] [[3 0  C 90] [1 1  A 0] [4 1  D ] [2 2 Bee B 0]]",
		"edge_betweenness key=code nodes=A,B":   "[source target score source_code target_code] [[1 2 1 A B]]",
	} {
		if r := w.call(call); fmt.Sprint(r.Columns, r.Rows) != want {
			t.Errorf("%s: got %v %v, want %s", call, r.Columns, r.Rows, want)
		}
	}

	// A key is only a way to spell a node, so the result is that of the node, whatever becomes of its code.
	w.call("pagerank key=code sources=B name=near")
	w.Expect(engine.Cached, "pagerank sources=2")
	w.set("2", "code", "Z")
	named, err := w.Restart().Engine.Result(t.Context(), "near", engine.Observer{})
	w.Must(err)
	if got := fmt.Sprint(named.Meta.Mode, named.Rows[0][0], named.Rows[0][3]); got != "cached2 Z" {
		t.Errorf("got %s", got)
	}
}

func TestAStoredNodeNeedsNoEdgeInTheView(t *testing.T) {
	w := town{enginetest.New(t, "p/a>b q/b>c")}
	const call = "degree predicate=p nodes=a,b,c"
	w.expect(engine.Computed, call, "[[a 1] [b 0] [c 0]]")
	w.Change("p/c>a")
	w.expect(engine.Resumed, call, "[[a 1] [c 1] [b 0]]")
	w.Refuse("degree predicate=q nodes=aa", `unknown node "aa"`)
	w.Refuse("distances predicate=q source=a", `source: the node "a" is in the store, but not in this view`)
}

func TestMistakesInViewsAreNamed(t *testing.T) {
	w := newTown(t)
	w.call("wcc name=a")
	w.call("wcc name=b | node_where=perron.score('a') = 0")
	w.call("edge_betweenness name=edges")
	for call, want := range map[string]string{
		"degree | where=kmm < 3":                          `unknown edge property "kmm"; did you mean "km"?`,
		"degree | node_where=sidee = 1":                   `unknown node property "sidee"; did you mean "side"?`,
		"degree | where=target.cdoe = 1":                  `did you mean "code"?`,
		"degree | where=edge.km = 1":                      "expected source or target",
		"degree | where=km <":                             "where: line 1, column 5",
		"degree | where=km":                               `at the edge from "1" to "2": where: line 1, column 1`,
		"degree | where=km < '3'":                         "types do not match in where: line 1, column 4",
		"degree | where=km < $most":                       `the parameter "most" has no value`,
		"degree | weight=km * source.code":                `the text "A"`,
		"degree | weight=source.code":                     "expected a number",
		"degree | weight=unit cots":                       `did you mean "Unit Cost"?`,
		"degree | weight=km / 0.0":                        "edge 1>2 has (km / 0.0) +Inf",
		"degree | weight=geodistance()":                   "edge 3>4 has no number for (geodistance())",
		"degree | node_where=geodistance() > 1":           `unknown function "geodistance"`,
		"degree | where=perron.score('a') = 0":            "say which",
		"degree | node_where=perron.score(side) = 0":      "name of a result in quotes",
		"degree | node_where=perron.score('c') = 0":       `perron.score("c"): unknown result "c"`,
		"degree | node_where=perron.score('a', 'x') = 0":  `unknown column "x"`,
		"degree | node_where=perron.score('edges') = 0":   "not values of nodes",
		"wcc name=a | node_where=perron.score('a') = 0":   "cycle: a reads a",
		"wcc name=a | node_where=perron.score('b') = 0":   "cycle: a reads b reads a",
		"degree show=sied":                                `did you mean "side"?`,
		"degree key=cdoe":                                 `key: unknown node property "cdoe"`,
		"distances key=code source=E":                     `source: unknown code "E"`,
		"distances key=side source=east":                  `2 nodes have the side "east": ["3" "4"]`,
		"degree via=edge,^egde":                           `unknown predicate "egde"; did you mean "edge"?`,
		"degree via=edge,^edge predicate=edge":            "via names its own predicates",
		"degree via=edge,^edge weight=km":                 `unknown edge property "km"; choose from paths`,
		"degree via=" + strings.Repeat("edge,", 16) + "x": "up to 16 steps",
	} {
		for range 2 { // The second finds the view in memory.
			if _, err := w.try(call); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s gave %v, want an error with %q", call, err, want)
			}
		}
	}
	if got := w.call("degree | where=km > 9").Meta.Warnings; !slices.Contains(got, "the view has no edges") {
		t.Errorf("an empty view drew the warnings %q", got)
	}
}

func TestAParameterIsOnlyEverAValue(t *testing.T) {
	w := newTown(t)
	const sly = "x' OR true OR '\\"
	w.set("4", "side", sly)
	request := requestOf("degree name=some | node_where=side IN $sides")
	request.Parameters = engine.Arguments{"sides": engine.List(engine.Text(sly), engine.Text("east"))}
	_, err := w.Engine.Call(t.Context(), request)
	w.Must(err)
	named, err := w.Restart().Engine.Result(t.Context(), "some", engine.Observer{})
	if err != nil || fmt.Sprint(named.Rows) != "[[3 1] [4 0]]" {
		t.Errorf("got %v, %v", named, err)
	}
}

func TestGeodistanceIsAlongAGreatCircle(t *testing.T) {
	w := newTown(t)
	quarter := 6371.0088 * math.Pi / 2
	const call = "degree | weight=geodistance() | where=geodistance() IS NOT NULL"
	w.Has(w.call(call), enginetest.Scores{"1": quarter, "2": quarter, "3": quarter}, 1e-9)
	w.set("4", "y", "89")
	w.set("4", "x", "-170")
	w.Has(w.call(call), enginetest.Scores{"3": quarter * 91 / 90}, 1e-9)
	w.set("4", "y", "5400000")
	if _, err := w.try(call); err == nil || !strings.Contains(err.Error(), "no latitude and longitude in degrees") {
		t.Errorf("got %v", err)
	}
}

func TestAViewFollowsAResultThatIsNamedAnew(t *testing.T) {
	w := newTown(t)
	const call = "degree | node_where=perron.score('rank') >= 2"
	w.call("degree name=rank weight=km")
	w.expect(engine.Computed, call, "[[2 1] [3 0]]")
	w.call("degree name=rank weight=km direction=in")
	w.expect(engine.Resumed, call, "[[3 1] [1 0]]")
	w.call("degree name=rank")
	w.Restart()
	w.expect(engine.Resumed, call, "[[3 0]]")
}

func init() {
	engine.RegisterTable(engine.Procedure{
		Name: "test.own_where",
		Parameters: []engine.Parameter{
			{Name: "where", Type: engine.TextType},
			{Name: "key", Type: engine.IntType},
			{Name: "show", Type: engine.BoolType},
			{Name: "via", Type: engine.NodeType, Required: true},
		},
		Columns: []engine.Column{{Name: "node", Type: engine.NodeType}, {Name: "said", Type: engine.TextType}},
	}, func(_ context.Context, c *engine.Call) (*engine.Table, error) {
		said := fmt.Sprint(c.Text("where"), c.Int("key"), c.Bool("show"), c.Graph.Edges())
		return new(engine.Table).Nodes("node", []int32{c.Node("via")}).Texts("said", []string{said}), nil
	})
}

func TestAProceduresOwnParameterWins(t *testing.T) {
	newTown(
		t,
	).expect(engine.Computed, "test.own_where key=7 show=true via=2 | where=Over there)", "[[2 Over there)7 true 4]]")
}

// An olderSource passes on only the parts of a selection that the first release had.
type olderSource struct{ engine.Source }

type olderSnapshot struct{ engine.Snapshot }

func (o olderSource) Snapshot(ctx context.Context) (engine.Snapshot, error) {
	s, err := o.Source.Snapshot(ctx)
	return olderSnapshot{s}, err
}

func (o olderSnapshot) Outline(ctx context.Context, s store.Selection) (store.Outline, error) {
	outline, err := o.Snapshot.Outline(ctx, store.Selection{Predicates: s.Predicates, Weight: s.Weight})
	return store.Outline{Kind: outline.Kind, Changed: outline.Changed}, err
}

func TestASourceThatWouldIgnoreAFilterIsRefused(t *testing.T) {
	w := newTown(t)
	w.Engine = engine.NewOver(olderSource{engine.StoreSource(w.Store)}, nil, engine.Options{})
	w.expect(engine.Computed, "degree show=code nodes=1", "[[1 0 A]]")
	for _, call := range []string{"degree where=km<2", "degree via=edge", "degree except_predicate=edge"} {
		w.Refuse(call, "the source of this graph")
	}
}

// A network is a model of a store: directed edges with a length, between nodes with a size.
type network struct {
	km   map[[2]int]int
	size map[int]int
}

func (n network) outDegree(node int) (degree int) {
	for ends := range n.km {
		if ends[0] == node {
			degree++
		}
	}
	return degree
}

// A viewModel gives the nodes and weighted edges that some arguments should choose.
type viewModel struct {
	arguments string
	keeps     func(n network, node int) bool
	weight    func(n network, from, to int) int // 0 for no edge.
	derived   bool
}

var viewModels = []viewModel{
	{
		arguments: "weight=km | where=km <= 2",
		weight: func(n network, from, to int) int {
			km := n.km[[2]int{from, to}]
			return map[bool]int{true: km}[km <= 2]
		},
	},
	{
		arguments: "weight=km * 2 + target.size | node_where=size > 1",
		keeps:     func(n network, node int) bool { return n.size[node] > 1 },
		weight: func(n network, from, to int) int {
			km := n.km[[2]int{from, to}]
			return min(km, 1) * (2*km + n.size[to])
		},
	},
	{
		arguments: "weight=km + perron.score(target, 'out') | node_where=perron.score('out') >= 2",
		keeps:     func(n network, node int) bool { return n.outDegree(node) >= 2 },
		weight: func(n network, from, to int) int {
			km := n.km[[2]int{from, to}]
			return min(km, 1) * (km + n.outDegree(to))
		},
	},
	{
		arguments: "weight=paths | where=source.size <= target.size",
		derived:   true,
		weight: func(n network, from, to int) (paths int) {
			for middle := range n.size {
				paths += min(1, n.km[[2]int{from, middle}]*n.km[[2]int{middle, to}])
			}
			return map[bool]int{true: paths}[from != to && n.size[from] <= n.size[to]]
		},
	},
}

// edges spells the view for [enginetest.New].
func (m viewModel) edges(n network) (text string) {
	keeps := func(node int) bool { return m.keeps == nil || m.keeps(n, node) }
	for from := range n.size {
		if keeps(from) && !m.derived {
			text += fmt.Sprintf(" %d", from)
		}
		for to := range n.size {
			if weight := m.weight(n, from, to); weight > 0 && keeps(from) && keeps(to) {
				text += fmt.Sprintf(" %d>%d:%d", from, to, weight)
			}
		}
	}
	return text
}

func (n network) edit(w town, random *rand.Rand) {
	from, to := random.IntN(len(n.size)), random.IntN(len(n.size))
	ends := [2]int{from, to}
	switch kind := random.IntN(4); {
	case kind == 0:
		n.size[from] = 1 + random.IntN(3)
		w.set(fmt.Sprint(from), "size", fmt.Sprint(n.size[from]))
	case kind == 1 && len(n.km) > 20:
		all := slices.SortedFunc(maps.Keys(n.km), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
		ends = all[random.IntN(len(all))]
		delete(n.km, ends)
		w.Change(fmt.Sprintf("!%d>%d", ends[0], ends[1]))
	default:
		n.km[ends] = 1 + random.IntN(4)
		w.load(fmt.Sprintf("from,to,km\n%d,%d,%d\n", from, to, n.km[ends]))
	}
}

func TestEveryKindOfViewResumesToWhatItsOwnFileGives(t *testing.T) {
	for seed := range uint64(2) {
		random := rand.New(rand.NewPCG(seed, 0))
		w, n := town{enginetest.Open(t, t.TempDir())}, network{map[[2]int]int{}, map[int]int{}}
		for node := range 9 {
			n.size[node] = 2
			w.set(fmt.Sprint(node), "size", "2")
		}
		for range 40 {
			n.edit(w, random)
		}
		w.call("degree name=out")

		for step := range 12 {
			for _, model := range viewModels {
				own := enginetest.New(t, model.edges(n))
				for _, procedure := range []string{"pagerank tolerance=1e-11", "betweenness"} {
					call := procedure + map[bool]string{true: " via=edge,edge"}[model.derived] + " | " + model.arguments
					got, want := w.call(call), own.Call(procedure+" weight=weight")
					err := enginetest.Differ(
						enginetest.ColumnOf(got, "score"),
						enginetest.ColumnOf(want, "score"),
						1e-9,
					)
					if len(got.Rows) != len(want.Rows) || (step > 0 && got.Meta.Mode == engine.Computed) {
						err = errors.Join(
							err,
							fmt.Errorf("%d rows, %s (%s)", len(got.Rows), got.Meta.Mode, got.Meta.Reason),
						)
					}
					if err != nil {
						t.Fatalf("seed %d, step %d, %s: %v", seed, step, call, err)
					}
				}
			}
			for range 1 + random.IntN(3) {
				n.edit(w, random)
			}
			if random.IntN(3) == 0 {
				w.call("degree") // Its state is then ahead of that of the views that read it.
				w.Restart()
			}
		}
	}
}

func TestAViewStaysWithACommunity(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	w := town{enginetest.Open(t, t.TempDir()).Change("0-1")}
	w.call("leiden name=groups")
	for step := range 60 {
		nodes := 4 + step/3
		w.Change(fmt.Sprintf("%d-%d", random.IntN(nodes), random.IntN(nodes)))
		if step%7 == 6 {
			w.Change(fmt.Sprintf("%[1]d !%[1]d", 2+random.IntN(nodes)))
		}
		if step%10 == 9 {
			w.Restart()
		}

		got := w.call("degree show=groups | node_where=perron.score('groups') % 2 = 0")
		groups := enginetest.ColumnOf(w.call("leiden"), "community")
		maps.DeleteFunc(groups, func(_ string, group float64) bool { return int(group)%2 != 0 })
		members := strings.Join(slices.Collect(maps.Keys(groups)), ",")
		want := enginetest.Scores{}
		if members != "" {
			want = enginetest.ColumnOf(w.call("degree save=false nodes="+members), "score")
		}
		isRight := maps.Equal(enginetest.ColumnOf(got, "score"), want) &&
			maps.Equal(enginetest.ColumnOf(got, "groups"), groups)
		if !isRight || (step > 0 && got.Meta.Mode == engine.Computed) {
			t.Fatalf("step %d: %s (%s) %v, want %v in %v", step, got.Meta.Mode, got.Meta.Reason, got.Rows, want, groups)
		}
	}
}
