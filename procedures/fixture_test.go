package procedures

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

// A fixture is a store with an engine on it, driven by text.
type fixture struct {
	t      *testing.T
	dir    string // Empty if the store is in memory.
	store  *store.Store
	engine *Engine
}

func (f *fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

// newFixture returns a store in memory that holds edges such as "a-b:2 b-c z": see change.
func newFixture(t *testing.T, edges string) *fixture {
	t.Helper()
	return openFixture(t, "").change(edges)
}

func openFixture(t *testing.T, dir string) *fixture {
	t.Helper()
	f := &fixture{t: t, dir: dir}
	f.restart()
	t.Cleanup(func() { f.must(f.store.Close()) })
	return f
}

// restart forgets all that a new process would not know. Its engine resumes however small the graph.
func (f *fixture) restart() *fixture {
	f.t.Helper()
	var err error
	switch {
	case f.dir != "":
		if f.store != nil {
			f.must(f.store.Close())
		}
		f.store, err = store.Open(f.t.Context(), f.dir, store.Options{})
	case f.store == nil:
		f.store, err = store.OpenInMemory(f.t.Context())
	}
	f.must(err)
	f.engine = New(f.store, Options{})
	f.engine.insist = true
	return f
}

var edgePattern = regexp.MustCompile(`^(!?)(?:(\w+)/)?(\w+)(?:([->])(\w+))?(?::(.+))?$`)

// change commits "a-b" (undirected), "a>b" (directed), "a-b:2" (weighted) and "z" (a lone node).
// A leading "!" removes, and "p/" names a predicate.
func (f *fixture) change(edges string) *fixture {
	f.t.Helper()
	var changes []ingest.Change
	for word := range strings.FieldsSeq(edges) {
		m := edgePattern.FindStringSubmatch(word)
		c := ingest.Change{Remove: m[1] == "!", Predicate: m[2], Source: m[3], Undirected: m[4] == "-", Target: m[5]}
		if m[6] != "" {
			c.Properties = []store.Property{{Name: "weight", Value: store.ParseValue(m[6])}}
		}
		changes = append(changes, c)
	}
	_, err := ingest.Commit(f.t.Context(), f.store, changes...)
	f.must(err)
	return f
}

// dataPath skips the test unless the public graphs are at hand.
func dataPath(t *testing.T, path string) string {
	t.Helper()
	if os.Getenv("PERRON_DATA") == "" {
		t.Skip("PERRON_DATA is not set")
	}
	return filepath.Join(os.Getenv("PERRON_DATA"), path)
}

// dataFixture loads one of the public graphs.
func dataFixture(t *testing.T, path string, opts ingest.LoadOptions) *fixture {
	t.Helper()
	input := ingest.File(dataPath(t, path))
	f := openFixture(t, "")
	_, err := ingest.Load(t.Context(), f.store, []ingest.Input{input}, opts)
	f.must(err)
	return f
}

// request reads "pagerank damping=0.9 sources=a,b".
func request(call string) Request {
	words := strings.Fields(call)
	r := Request{Procedure: words[0], Arguments: Arguments{}}
	for _, word := range words[1:] {
		name, text, _ := strings.Cut(word, "=")
		r.Arguments[name] = Text(text)
		if strings.Contains(text, ",") {
			var items []Value
			for item := range strings.SplitSeq(text, ",") {
				items = append(items, Text(item))
			}
			r.Arguments[name] = List(items...)
		}
	}
	return r
}

func (f *fixture) try(call string) (*Result, error) {
	return f.engine.Call(f.t.Context(), request(call))
}

func (f *fixture) call(call string) *Result {
	f.t.Helper()
	r, err := f.try(call)
	f.must(err)
	return r
}

// expect makes a call, and checks how it was answered.
func (f *fixture) expect(mode Mode, call string) *Result {
	f.t.Helper()
	r := f.call(call)
	if r.Meta.Mode != mode {
		f.t.Errorf("%s was %s (%s), want %s", call, r.Meta.Mode, r.Meta.Reason, mode)
	}
	return r
}

// refuse checks that a call fails with a message that holds want.
func (f *fixture) refuse(call, want string) {
	f.t.Helper()
	if _, err := f.try(call); err == nil || !strings.Contains(err.Error(), want) {
		f.t.Errorf("%s gave %v, want an error with %q", call, err, want)
	}
}

type scores = map[string]float64

// columnOf returns a column by node, or for edges by "source target".
func columnOf(r *Result, name string) scores {
	values := scores{}
	for _, row := range r.Rows {
		var key []string
		var x float64
		for i, v := range row {
			if r.Columns[i] == name {
				x = v.Float()
			} else if v.Type() == NodeType {
				key = append(key, v.String())
			}
		}
		values[strings.Join(key, " ")] = x
	}
	return values
}

// differ describes a value of want that got misses by more than the tolerance.
func differ(got, want scores, tolerance float64) error {
	for key, x := range want {
		if y, has := got[key]; !has || !(math.Abs(x-y) <= tolerance) {
			return errors.New(key + " has " + Float(y).String() + ", want " + Float(x).String())
		}
	}
	return nil
}

func greatest(s scores) (top float64) {
	for _, x := range s {
		top = max(top, math.Abs(x))
	}
	return top
}

// has checks the scores of the nodes listed.
func (f *fixture) has(r *Result, want scores, tolerance float64) {
	f.t.Helper()
	if err := differ(columnOf(r, "score"), want, tolerance); err != nil {
		f.t.Errorf("%s: %v", r.Meta.Procedure, err)
	}
}
