// Package enginetest drives an engine by text, for the tests of the engine and of the catalogue.
package enginetest

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/store"
)

// A Fixture is a store with an engine on it, driven by text.
type Fixture struct {
	T      *testing.T
	Dir    string // Empty if the store is in memory.
	Store  *store.Store
	Engine *engine.Engine
}

// Must ends the test on an error.
func (f *Fixture) Must(err error) {
	f.T.Helper()
	if err != nil {
		f.T.Fatal(err)
	}
}

// New returns a store in memory that holds edges such as "a-b:2 b-c z": see Change.
func New(t *testing.T, edges string) *Fixture {
	t.Helper()
	return Open(t, "").Change(edges)
}

// Open returns the store in a folder, or one in memory if dir is empty.
func Open(t *testing.T, dir string) *Fixture {
	t.Helper()
	f := &Fixture{T: t, Dir: dir}
	f.Restart()
	t.Cleanup(func() { f.Must(f.Store.Close()) })
	return f
}

// Restart forgets all that a new process would not know. Its engine resumes however small the graph.
func (f *Fixture) Restart() *Fixture {
	f.T.Helper()
	var err error
	switch {
	case f.Dir != "":
		if f.Store != nil {
			f.Must(f.Store.Close())
		}
		f.Store, err = store.Open(f.T.Context(), f.Dir, store.Options{})
	case f.Store == nil:
		f.Store, err = store.OpenInMemory(f.T.Context())
	}
	f.Must(err)
	f.Engine = engine.New(f.Store, engine.Options{}).Insisting()
	return f
}

var edgePattern = regexp.MustCompile(`^(!?)(?:(\w+)/)?(\w+)(?:([->])(\w+))?(?::(.+))?$`)

// Change commits "a-b" (undirected), "a>b" (directed), "a-b:2" (weighted) and "z" (a lone node).
// A leading "!" removes, and "p/" names a predicate.
func (f *Fixture) Change(edges string) *Fixture {
	f.T.Helper()
	var changes []ingest.Change
	for word := range strings.FieldsSeq(edges) {
		m := edgePattern.FindStringSubmatch(word)
		c := ingest.Change{Remove: m[1] == "!", Predicate: m[2], Source: m[3], Undirected: m[4] == "-", Target: m[5]}
		if m[6] != "" {
			c.Properties = []store.Property{{Name: "weight", Value: store.ParseValue(m[6])}}
		}
		changes = append(changes, c)
	}
	_, err := ingest.Commit(f.T.Context(), f.Store, changes...)
	f.Must(err)
	return f
}

// DataPath skips the test unless the public graphs are at hand.
func DataPath(t *testing.T, path string) string {
	t.Helper()
	if os.Getenv("PERRON_DATA") == "" {
		t.Skip("PERRON_DATA is not set")
	}
	return filepath.Join(os.Getenv("PERRON_DATA"), path)
}

// Load loads one of the public graphs.
func Load(t *testing.T, path string, opts ingest.LoadOptions) *Fixture {
	t.Helper()
	input := ingest.File(DataPath(t, path))
	f := Open(t, "")
	_, err := ingest.Load(t.Context(), f.Store, []ingest.Input{input}, opts)
	f.Must(err)
	return f
}

// ParseRequest reads "pagerank damping=0.9 sources=a,b".
func ParseRequest(call string) engine.Request {
	words := strings.Fields(call)
	r := engine.Request{Procedure: words[0], Arguments: engine.Arguments{}}
	for _, word := range words[1:] {
		name, text, _ := strings.Cut(word, "=")
		r.Arguments[name] = engine.Text(text)
		if strings.Contains(text, ",") {
			var items []engine.Value
			for item := range strings.SplitSeq(text, ",") {
				items = append(items, engine.Text(item))
			}
			r.Arguments[name] = engine.List(items...)
		}
	}
	return r
}

// Try makes a call that may fail.
func (f *Fixture) Try(call string) (*engine.Result, error) {
	return f.Engine.Call(f.T.Context(), ParseRequest(call))
}

// Call makes a call that must succeed.
func (f *Fixture) Call(call string) *engine.Result {
	f.T.Helper()
	r, err := f.Try(call)
	f.Must(err)
	return r
}

// Expect makes a call, and checks how it was answered.
func (f *Fixture) Expect(mode engine.Mode, call string) *engine.Result {
	f.T.Helper()
	r := f.Call(call)
	if r.Meta.Mode != mode {
		f.T.Errorf("%s was %s (%s), want %s", call, r.Meta.Mode, r.Meta.Reason, mode)
	}
	return r
}

// Refuse checks that a call fails with a message that holds want.
func (f *Fixture) Refuse(call, want string) {
	f.T.Helper()
	if _, err := f.Try(call); err == nil || !strings.Contains(err.Error(), want) {
		f.T.Errorf("%s gave %v, want an error with %q", call, err, want)
	}
}

// Scores are by node or edge.
type Scores = map[string]float64

// ColumnOf returns a column by node, or for edges by "source target".
func ColumnOf(r *engine.Result, name string) Scores {
	values := Scores{}
	for _, row := range r.Rows {
		var key []string
		var x float64
		for i, v := range row {
			if r.Columns[i] == name {
				x = v.Float()
			} else if v.Type() == engine.NodeType {
				key = append(key, v.String())
			}
		}
		values[strings.Join(key, " ")] = x
	}
	return values
}

// Differ describes a value of want that got misses by more than the tolerance.
func Differ(got, want Scores, tolerance float64) error {
	for key, x := range want {
		if y, has := got[key]; !has || !(math.Abs(x-y) <= tolerance) {
			return errors.New(key + " has " + engine.Float(y).String() + ", want " + engine.Float(x).String())
		}
	}
	return nil
}

// Greatest returns the greatest absolute value.
func Greatest(s Scores) (top float64) {
	for _, x := range s {
		top = max(top, math.Abs(x))
	}
	return top
}

// Has checks the scores of the nodes listed.
func (f *Fixture) Has(r *engine.Result, want Scores, tolerance float64) {
	f.T.Helper()
	if err := Differ(ColumnOf(r, "score"), want, tolerance); err != nil {
		f.T.Errorf("%s: %v", r.Meta.Procedure, err)
	}
}
