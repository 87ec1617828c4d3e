package ingest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/store"
)

// storedEdges lists a store's edges as a transcript does, sorted, and without their labels or the default predicate.
func storedEdges(t *testing.T, s *store.Store) string {
	t.Helper()
	snapshot, err := s.Snapshot(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer snapshot.Close()
	var got transcript
	err = snapshot.EachQuad(t.Context(), func(q store.Quad, properties []store.Property) error {
		if !q.IsEdge() {
			return nil
		}
		if q.Predicate == store.IRI(store.DefaultPredicate) {
			q.Predicate = store.Term{}
		}
		return got.Edge(Edge{Quad: q, Properties: properties})
	})
	if err != nil {
		t.Fatal(err)
	}
	slices.Sort(got)
	return strings.Join(got, " ")
}

func ruled(t *testing.T, rule string) (opts LoadOptions) {
	t.Helper()
	if rule != "" {
		if err := opts.RepeatRule.UnmarshalText([]byte(rule)); err != nil {
			t.Fatal(err)
		}
	}
	return opts
}

func TestRulesForRepeats(t *testing.T) {
	const (
		lengths = "source,target,length\na,b,21\na,b,179\n"
		weights = "source,target,weight\na,b,21\na,b,179\n"
		fares   = "source,target,length,fare,line\na,b,21,3,x\na,b,179,2,y\n"
	)
	for _, c := range []struct{ file, rule, want, message string }{
		{lengths, "", "a>b{length=179} a>b{length=21}", "parallel edges: 1; exact duplicates merged: 0"},
		{lengths + "a,b,21.0\n", "", "a>b{length=179} a>b{length=21}", "duplicates merged: 1"},
		{lengths + "a,b,\n", "", "a>b{length=179} a>b{length=21}", "duplicates merged: 1"},
		{lengths + "a,b,\n", "keep", "a>b a>b{length=179} a>b{length=21}", "LoadOptions.Repeats says"},
		{lengths, "min:length", "a>b{length=21}", ""},
		{lengths, "max:LENGTH", "a>b{length=179}", ""},
		{lengths, "sum:length", "a>b{length=200}", ""},
		{lengths, "mean:length", "a>b{length=100}", ""},
		{lengths + "a,b,21\na,b,\na,b,19\n", "mean:length", "a>b{length=60}", ""},
		{lengths, "last:length", "a>b{length=179}", ""},
		{lengths, "last", "a>b{length=179}", ""},
		{lengths, "min", "a>b{length=179}", "as in LoadOptions.Repeats=min:length"},
		{lengths, "min:lenght", "", `unknown edge property "lenght"; did you mean "length"?`},
		{weights, "", "a>b{weight=179}", "different weights: 1"},
		{weights, "keep", "a>b{weight=179} a>b{weight=21}", "parallel edges: 1"},
		{weights, "mean", "a>b{weight=100}", ""},
		{fares, "min:length,fare", "a>b{length=21 fare=2 line=y}", ""},
		{fares, "min:length", "a>b{length=21 fare=2 line=y}", "min:fare"},
		{fares, "sum:line", "", `its line must be numbers, not "x" and "y"`},
		{"from,to,amount,timestamp\na,b,5,100\na,b,5,200\n", "", "a>b{amount=5 time=100} a>b{amount=5 time=200}", "parallel"},
		{"from,to,time\na,b,100\na,b,200\n", "", "a>b{time=200}", ""},
		{"from,to,weight,line\na,b,1,x\na,b,1,y\n", "", "a>b{weight=1 line=y}", "says keep"},
		{"from,to,weight,key\na,b,1,0\na,b,1,1\n", "", "a>b{weight=1 key=0} a>b{weight=1 key=1}", "parallel"},
		{"from,to,weight,key\na,b,1,0\na,b,2,1\n", "sum", "a>b{weight=3 key=1}", ""},
		{"from,to,weight,Id\na,b,1,7\na,b,1,8\n", "", "a>b{weight=1 Id=7} a>b{weight=1 Id=8}", "parallel"},
		{"from,to,km,quad_label\na,b,1,g\na,b,2,g\n", "", "a>b{km=2}", "same quad label"},
		{"a b 2\na b 2\n", "", "a>b{weight=2}", ""},
		{"a b\na b 2\n", "", "a>b{weight=2}", ""},
		{"a b 1 100\na b 3 200\n", "", "a>b{weight=3 time=200}", "says keep"},
		{"a b 1 100\na b 1 200\n", "", "a>b{weight=1 time=200}", ""},
		{`[{"from":1,"to":2,"x":1,"y":2},{"Y":2,"x":1.0,"from":1,"to":2}]`, "", "1>2{x=1 Y=2}", ""},
	} {
		s := newStore(t)
		loaded, err := Load(t.Context(), s, []Input{text("f", c.file)}, ruled(t, c.rule))
		message := strings.Join(loaded.Warnings, "\n")
		if err != nil {
			message = err.Error()
		}
		got := storedEdges(t, s)
		if !strings.EqualFold(got, c.want) || !strings.Contains(message, c.message) ||
			(c.message == "" && message != "") {
			t.Errorf("%q under %q: got %s and %q, want %s and %q", c.file, c.rule, got, message, c.want, c.message)
		}
	}
}

func TestLaterWritesReplaceParallelEdges(t *testing.T) {
	const keyed = "from,to,key,km\n"
	s := newStore(t)
	for _, step := range [][2]string{
		{"from,to,km,quad_label\na,b,9,mine\na,b,1,\na,b,2,\n", "a>b{km=1} a>b{km=2} a>b{km=9}"},
		{"from,to,km\na,b,3\n", "a>b{km=3} a>b{km=9}"},
		{"from,to,toll\na,b,true\n", "a>b{km=3 toll=true} a>b{km=9}"},
		{"from,to,km\na,b,4\na,b,5\n", "a>b{km=4} a>b{km=5} a>b{km=9}"},
		{"+ a b 6\n+ a b 7\n", "a>b{km=9} a>b{weight=7}"},
		{"- a b\n", ""},
		{keyed + "a,b,0,1\na,b,1,2\n", "a>b{key=0 km=1} a>b{key=1 km=2}"},
		{"from,to,key,toll\na,b,1,true\n", "a>b{key=0 km=1} a>b{key=1 km=2 toll=true}"},
		{keyed + "a,b,2,3\n", "a>b{key=0 km=1} a>b{key=1 km=2 toll=true} a>b{key=2 km=3}"},
		{"+ a c\n- a b\n+ a b\n", "a>b a>c"},
	} {
		var err error
		if strings.HasPrefix(step[0], "from") {
			_, err = Load(t.Context(), s, []Input{text("f.csv", step[0])}, LoadOptions{})
		} else {
			_, err = Apply(t.Context(), s, text("f", step[0]), LoadOptions{})
		}
		if got := storedEdges(t, s); err != nil || got != step[1] {
			t.Fatalf("after %q: got %s, %v; want %s", step[0], got, err, step[1])
		}
	}
}

// A pairModel is the rule for repeats done the obvious way: for each pair, the set of its edges.
type pairModel map[string]map[string]bool

type modelRow struct{ from, to, key, km int }

func (m pairModel) load(rows []modelRow, keyed, undirected bool) {
	pairOf := func(r modelRow) string {
		if undirected {
			return fmt.Sprintf("%d>%d", min(r.from, r.to), max(r.from, r.to))
		}
		return fmt.Sprintf("%d>%d", r.from, r.to)
	}
	start := func(r modelRow) string {
		if keyed {
			return fmt.Sprintf("{key=%d ", r.key)
		}
		return "{"
	}
	for _, r := range rows {
		if m[pairOf(r)] == nil {
			m[pairOf(r)] = map[string]bool{}
		}
		for edge := range m[pairOf(r)] {
			if strings.HasPrefix(edge, start(r)) {
				delete(m[pairOf(r)], edge)
			}
		}
	}
	for _, r := range rows {
		m[pairOf(r)][fmt.Sprintf("%skm=%d}", start(r), r.km)] = true
	}
}

func (m pairModel) String() string {
	var all []string
	for pair, edges := range m {
		for edge := range edges {
			all = append(all, pair+edge)
		}
	}
	slices.Sort(all)
	return strings.Join(all, " ")
}

func TestParallelEdgesFollowAModel(t *testing.T) {
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 0))
		keyed, undirected := seed%2 == 0, seed%3 == 0
		s, model := newStore(t), pairModel{}
		load := func(rows []modelRow, sync bool) Loaded {
			file := "from,to,key,km\n"
			for _, r := range rows {
				file += fmt.Sprintf("%d,%d,%d,%d\n", r.from, r.to, r.key, r.km)
			}
			if !keyed {
				file = strings.Replace(file, "key", "-", 1)
			}
			opts := LoadOptions{Sync: sync, Undirected: undirected}
			loaded, err := Load(t.Context(), s, []Input{text("n.csv", "id\n0\n1\n2\n"), text("e.csv", file)}, opts)
			if err != nil {
				t.Fatal(err)
			}
			return loaded
		}

		load(nil, false) // An undirected edge is stored from the end that came first.
		for step := range 25 {
			rows := make([]modelRow, 1+random.IntN(12))
			for i := range rows {
				rows[i] = modelRow{random.IntN(3), random.IntN(3), random.IntN(3), random.IntN(4)}
			}
			sync := random.IntN(4) == 0
			if sync {
				clear(model)
			}
			model.load(rows, keyed, undirected)
			first := load(rows, sync)
			if got := storedEdges(t, s); got != model.String() {
				t.Fatalf("seed %d, step %d:\ngot  %s\nwant %s", seed, step, got, model)
			}

			random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
			if again := load(rows, sync); again.Version != first.Version {
				t.Fatalf("seed %d, step %d: the same rows again were a change: %+v", seed, step, again.Summary)
			}
		}
		if err := s.Check(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
}

func TestTimelineKeepsParallelEdgesInItsWindow(t *testing.T) {
	const file = "from,to,amount,time\na,b,5,1\na,b,5,2\na,b,7,3\nb,c,1,4\n"
	timeline, err := ReadTimeline(t.Context(), text("f.csv", file), LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	s := newStore(t)
	for i, want := range []string{
		"a>b{amount=5 time=1} a>b{amount=5 time=2}",
		"a>b{amount=5 time=2} a>b{amount=7 time=3}",
		"a>b{amount=7 time=3} b>c{amount=1 time=4}",
		"b>c{amount=1 time=4}",
	} {
		_, err := timeline.Advance(t.Context(), s, float64(i+1), float64(i+3))
		if got := storedEdges(t, s); err != nil || got != want {
			t.Errorf("step %d: got %s, %v; want %s", i, got, err, want)
		}
	}
}

func TestTimelineWarnsOnceOfWhatALoadWould(t *testing.T) {
	const amounts = "from,to,amount,time\na,b,5,1\na,b,6,2\na,b,7,3\n"
	for _, c := range []struct{ file, rule, want string }{
		{"a,b,5,1\na,b,6,2\na,b,7,3\n", "", "different weights"},
		{"a,b,5,1\na,b,6,2\na,b,7,3\n", "sum", ""},
		{"a,b,1\na,b,2\na,b,3\n", "", ""},
		{amounts, "", ""},
		{amounts, "sum", "sum:amount"},
		{"Ann,b,1\nb,ann,2\nAnn,b,3\n", "", `: 1, such as "Ann" and "ann"`},
	} {
		timeline := must(ReadTimeline(t.Context(), text("f.csv", c.file), ruled(t, c.rule)))
		s := newStore(t)
		for until := 2.0; until <= 4; until++ {
			must(timeline.Advance(t.Context(), s, 0, until))
		}
		got := strings.Join(timeline.Warnings, "\n")
		if !strings.Contains(got, c.want) || len(timeline.Warnings) != min(1, len(c.want)) {
			t.Errorf("%q under %q: got %q, want %q", c.file, c.rule, got, c.want)
		}
	}
}
