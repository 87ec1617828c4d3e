package call

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// computations counts the runs of the procedures below.
var computations atomic.Int64

// nearTies has runs of scores that differ only past 12 digits, and lists its nodes backwards.
func nearTies(_ context.Context, c *procedures.Call) (*procedures.Table, error) {
	computations.Add(1)
	c.Runner.AddWork(7)
	var nodes []int32
	var floats []float64
	var ints []int64
	for v := int32(c.Graph.Nodes()) - 1; v >= 0; v-- {
		nodes = append(nodes, v)
		floats = append(floats, float64(v%5)+1-float64(v)*1e-15)
		ints = append(ints, int64(v%5+1)*1e15-int64(v))
	}
	return new(procedures.Table).Nodes("node", nodes).Floats("score", floats).Ints("large", ints), nil
}

func init() {
	for _, p := range []procedures.Procedure{
		{Name: "test.ties"},
		{Name: "test.large", RankBy: "large"},
		{Name: "test.once", OneOff: true},
	} {
		p.Columns = []procedures.Column{
			{Name: "node", Type: procedures.NodeType},
			{Name: "score", Type: procedures.FloatType},
			{Name: "large", Type: procedures.IntType},
		}
		procedures.RegisterTable(p, nearTies)
	}
}

func commit(t *testing.T, s *store.Store, changes ...ingest.Change) {
	t.Helper()
	if _, err := ingest.Commit(t.Context(), s, changes...); err != nil {
		t.Fatal(err)
	}
}

func labelling(node int) ingest.Change {
	label := store.Property{Name: store.LabelProperty, Value: store.Text(fmt.Sprint("n", node))}
	return ingest.Change{Source: fmt.Sprint(node), Properties: []store.Property{label}}
}

// seededStore has a ring with random chords, and some labels.
func seededStore(t *testing.T, seed uint64, nodes, labels int) *store.Store {
	s, err := store.OpenInMemory(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })

	rng := rand.New(rand.NewPCG(seed, 0))
	var changes []ingest.Change
	for v := range nodes {
		changes = append(changes,
			ingest.Change{Source: fmt.Sprint(v), Target: fmt.Sprint((v + 1) % nodes)},
			ingest.Change{Source: fmt.Sprint(rng.IntN(nodes)), Target: fmt.Sprint(rng.IntN(v + 1))},
		)
	}
	for _, v := range rng.Perm(nodes)[:labels] {
		changes = append(changes, labelling(v))
	}
	commit(t, s, changes...)
	return s
}

func randomQuery(rng *rand.Rand) (text string, skip, limit int) {
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	call, column, _ := strings.Cut(pick(
		"degree() score", "pagerank() score", "kcore() score", "hits() authority", "hits() hub", "wcc() component",
		"test.ties() score", "test.large() large", "test.large() score", "test.once() score",
		"degree({fresh:true}) score", "pagerank({save:false}) score",
	), " ")
	yield := ""
	if rng.IntN(2) == 0 {
		yield = "YIELD label, node, " + column + " AS x"
		column = "x"
	}
	where := pick("", "", "", "", "WHERE # > 2", "WHERE toInteger(node) % 3 = 0", "WHERE node ENDS WITH '17'",
		"WHERE label IS NOT NULL", "WHERE label > 1", "WHERE label", "WHERE NOT node IN [1, 2] AND 0 < # <= 3")
	returns := pick("", "", "", "RETURN node, #", "RETURN node", "RETURN # AS y, node AS #", "RETURN -# AS #, node",
		"RETURN DISTINCT #", "RETURN DISTINCT size(node) AS y, #", "RETURN coalesce(label, node), # AS y",
		"RETURN abs(label)", "RETURN #, count(*)", "RETURN node, 1 IN label")
	order := pick("", "", "ORDER BY # DESC", "ORDER BY # DESC", "ORDER BY #", "ORDER BY y DESC", "ORDER BY node DESC",
		"ORDER BY # DESC, node", "ORDER BY # DESC, node DESC", "ORDER BY y DESC, node DESC", "ORDER BY # DESC, -label")
	text = strings.Join([]string{"CALL", call, yield, where, returns, order}, " ")
	return strings.ReplaceAll(text, "#", column), rng.IntN(2) * rng.IntN(30), rng.IntN(12)
}

// Each side has a store of its own, so that the modes and the work must agree too.
func TestALimitGivesAPageOfTheWholeAnswer(t *testing.T) {
	const nodes = 300
	for seed, labels := range []int{0, 1, 20, nodes} {
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		limited := seededStore(t, uint64(seed), nodes, labels)
		whole := seededStore(t, uint64(seed), nodes, labels)
		limitedEngine := procedures.New(limited, procedures.Options{})
		wholeEngine := procedures.New(whole, procedures.Options{})

		for i := range 400 {
			if i%50 == 0 {
				edge := ingest.Change{Source: fmt.Sprint(rng.IntN(nodes)), Target: fmt.Sprint(rng.IntN(nodes))}
				commit(t, limited, edge)
				commit(t, whole, edge)
			}
			text, skip, limit := randomQuery(rng)
			paged := fmt.Sprintf("%s\nSKIP %d LIMIT %d", text, skip, limit)
			got, err := Run(t.Context(), limitedEngine, paged, Options{})
			want, wantErr := Run(t.Context(), wholeEngine, text, Options{})
			if fmt.Sprint(err) != fmt.Sprint(wantErr) {
				t.Fatalf("seed %d: %s\ngave the error %v\nwant %v", seed, paged, err, wantErr)
			}
			if err != nil {
				continue
			}
			page := want.Rows[min(skip, len(want.Rows)):min(skip+limit, len(want.Rows))]
			if fmt.Sprint(got.Columns, got.Rows) != fmt.Sprint(want.Columns, page) {
				t.Fatalf("seed %d: %s\ngave %v %v\nwant %v %v", seed, paged, got.Columns, got.Rows, want.Columns, page)
			}
			want.Meta.Seconds = got.Meta.Seconds
			if !reflect.DeepEqual(got.Meta, want.Meta) {
				t.Fatalf("seed %d: %s\ngave %+v\nwant %+v", seed, paged, got.Meta, want.Meta)
			}
		}
	}
}

// rowsRead returns how many rows the engine gave to the query's last call.
func rowsRead(t *testing.T, s *store.Store, text string) int {
	t.Helper()
	q, err := parse(text, nil)
	if err != nil {
		t.Fatal(err)
	}
	p, err := newPlan(t.Context(), q, 0)
	if err != nil {
		t.Fatal(err)
	}
	engine := procedures.New(s, procedures.Options{})
	_, results, err := p.run(t.Context(), engine, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return len(results[0].Rows)
}

func TestALimitReadsFewRows(t *testing.T) {
	const nodes = 3000
	for _, labels := range []int{0, nodes} {
		s := seededStore(t, 1, nodes, labels)
		for text, want := range map[string]int{
			"CALL pagerank() YIELD node LIMIT 0":                                           1,
			"CALL pagerank() YIELD node, score SKIP 5 LIMIT 10":                            15,
			"CALL pagerank() YIELD score AS a RETURN a AS b ORDER BY b DESC LIMIT 10":      10,
			"CALL pagerank({fresh: true}) RETURN coalesce(label, node), 2 * score LIMIT 3": 3,
			"CALL pagerank() ORDER BY score DESC LIMIT 10":                                 36,
			"CALL pagerank() WHERE score > 0 ORDER BY score DESC, node LIMIT 10":           36,
			"CALL pagerank() WHERE toInteger(node) % 20 = 0 LIMIT 10":                      36 * 16,
			"CALL pagerank() WHERE score < 0 LIMIT 10":                                     nodes,
			"CALL pagerank() ORDER BY score LIMIT 10":                                      nodes,
		} {
			if got := rowsRead(t, s, text); got != want {
				t.Errorf("with %d labels, %s read %d rows, want %d", labels, text, got, want)
			}
		}
	}
}

func TestAskingForMoreRowsComputesNothingTwice(t *testing.T) {
	for _, call := range []string{"test.ties()", "test.ties({fresh: true})", "test.ties({save: 'false'})", "test.once()"} {
		s := seededStore(t, 1, 700, 0)
		text := "CALL " + call + " WHERE node = 0 LIMIT 1"
		before := computations.Load()
		// A write that lands once the call is under way must not reach the further ones.
		states := writingStates{s, func() { commit(t, s, ingest.Change{Source: "0", Target: "new"}) }}
		source := procedures.StoreSource(s)
		r, err := Run(
			t.Context(),
			procedures.NewOver(source, states, procedures.Options{}),
			text,
			Options{},
		)
		if err != nil {
			t.Fatal(err)
		}
		if runs := computations.Load() - before; runs != 1 || len(r.Rows) != 1 {
			t.Errorf("%s ran %d times, and gave %v", text, runs, r.Rows)
		}
		if m := r.Meta; m.Mode != procedures.Computed || m.Work != 7 || m.Version != 1 || m.Nodes != 700 {
			t.Errorf("%s gave %+v", text, m)
		}
	}
}

// writingStates changes the graph whenever a result is saved.
type writingStates struct {
	*store.Store
	write func()
}

func (w writingStates) SaveResult(ctx context.Context, r store.Result, state []store.Section) error {
	w.write()
	return w.Store.SaveResult(ctx, r, state)
}

func TestAnEngineThatSavesNothingComputesOnce(t *testing.T) {
	source := procedures.StoreSource(seededStore(t, 1, 700, 0))
	engine := procedures.NewOver(source, nil, procedures.Options{})
	before := computations.Load()
	r, err := Run(t.Context(), engine, "CALL test.ties() WHERE node = 0 LIMIT 1", Options{})
	if err != nil {
		t.Fatal(err)
	}
	if runs := computations.Load() - before; runs != 1 || r.Meta.Work != 7 {
		t.Errorf("it ran %d times, and reports the work %d", runs, r.Meta.Work)
	}
}

func TestALimitGoesOnPastTheRowsThatWereSavedWithTheResult(t *testing.T) {
	s := seededStore(t, 1, 6000, 0)
	var answers []string
	for range 2 {
		const text = "CALL test.ties() WHERE toInteger(node) % 100 = 4 LIMIT 10"
		r, err := Run(t.Context(), procedures.New(s, procedures.Options{}), text, Options{})
		if err != nil || len(r.Rows) != 10 {
			t.Fatalf("it gave %v, %v", r, err)
		}
		answers = append(answers, fmt.Sprint(r.Rows))
	}
	if answers[0] != answers[1] {
		t.Errorf("it gave %s, and cached %s", answers[0], answers[1])
	}
}

func TestALimitLeavesTheStoreFreeWhileItComputes(t *testing.T) {
	dir := t.TempDir()
	s, err := store.Open(t.Context(), dir, store.Options{ReleaseAfter: time.Millisecond})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = s.Close() }()
	commit(t, s, ingest.Change{Source: "a", Target: "b"}, ingest.Change{Source: "b", Target: "c"})

	opened := errors.New("the call reported no progress")
	var opts Options
	opts.Progress = func(string, float64) {
		var other *store.Store
		if other, opened = store.Open(t.Context(), dir, store.Options{}); opened == nil {
			opened = other.Close()
		}
	}
	_, err = Run(t.Context(), procedures.New(s, procedures.Options{}), "CALL leiden() LIMIT 1", opts)
	if err != nil || opened != nil {
		t.Errorf("the query gave %v, and opening the store meanwhile %v", err, opened)
	}
}

// Every operation is tried on values of every type, of which the texts are too long to join.
func TestWhatIsCalledSafeDoesNotFail(t *testing.T) {
	long := strings.Repeat("1", 4<<10+1)
	samples := row{
		null, procedures.Bool(true), procedures.Int(0), procedures.Float(-1.5), procedures.Text("2"),
		procedures.Text(long), procedures.Node(long), procedures.List(procedures.Text(long)),
	}
	templates := []string{"NOT $a", "-$a", "$a IS NULL", "$a IS NOT NULL", "[$a, $b]", "coalesce($a, $b)"}
	const infix = "OR,XOR,AND,=,<>,!=,<=,>=,<,>,IN,CONTAINS,STARTS WITH,ENDS WITH,+,-,*,/,%,^"
	for name := range strings.SplitSeq(infix, ",") {
		templates = append(templates, "$a "+name+" $b", "coalesce($a, $b) "+name+" $b")
	}
	templates = append(templates, "CASE WHEN $a THEN $b ELSE 1 END", "CASE $a WHEN $b THEN $a END", "$a =~ '1+'")
	for _, name := range releasedFunctions {
		templates = append(templates, name+"($a)")
	}

	for _, template := range templates {
		everSafe := false
		for _, a := range samples {
			for _, b := range samples {
				types, safe := columnTypes{}.typeOf(parseWith(t, template, a, b).returns[0].expression)
				evaluate := compileWith(t, template, a, b)
				if v, err := evaluate(nil); safe && (err != nil || !only(v.Type()).within(types)) {
					t.Errorf(
						"%s of a %s and a %s gave a %s, and the error %v",
						template,
						a.Type(),
						b.Type(),
						v.Type(),
						err,
					)
				}
				everSafe = everSafe || safe
			}
		}
		if !everSafe {
			t.Errorf("%s is never called safe", template)
		}
	}
}
