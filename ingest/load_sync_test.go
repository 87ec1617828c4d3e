package ingest

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/store"
)

// A folderStore is a store on disk, with the path of its file of removed edges.
type folderStore struct {
	*store.Store
	t       *testing.T
	removed string
}

func newFolderStore(t *testing.T) folderStore {
	dir := t.TempDir()
	s := must(store.Open(t.Context(), dir, store.Options{}))
	t.Cleanup(func() { _ = s.Close() })
	return folderStore{s, t, filepath.Join(dir, "removed.nq.gz")}
}

func (s folderStore) load(content string, opts LoadOptions) (Loaded, error) {
	return Load(s.t.Context(), s.Store, []Input{text("input", content)}, opts)
}

// contents lists every quad and direction, with the kind of each term.
func (s folderStore) contents() []string {
	snapshot := must(s.Snapshot(s.t.Context()))
	defer snapshot.Close()
	var lines []string
	must(0, snapshot.EachQuad(s.t.Context(), func(q store.Quad, properties []store.Property) error {
		lines = append(lines, fmt.Sprintf("%#v %#v", q, append([]store.Property{}, properties...)))
		return nil
	}))
	for _, p := range must(snapshot.Predicates(s.t.Context())) {
		if p.Edges > 0 {
			lines = append(lines, fmt.Sprint(p.Name, p.Undirected))
		}
	}
	slices.Sort(lines)
	return lines
}

// kept returns the file of removed edges, or "" if there is none.
func (s folderStore) kept() string {
	data, _ := os.ReadFile(s.removed)
	return string(data)
}

func syncWithin(limit string) LoadOptions {
	opts := LoadOptions{Sync: true}
	must(0, opts.MaxRemoved.UnmarshalText([]byte(limit)))
	return opts
}

func chain(edges int) string {
	var lines strings.Builder
	for i := range edges {
		fmt.Fprintln(&lines, i, i+1)
	}
	return lines.String()
}

func TestRemovalLimits(t *testing.T) {
	for _, c := range []struct {
		limit        string
		had, removed int64
		allowed      bool
	}{
		{"0", 5, 0, true}, {"0", 5, 1, false}, {"0%", 5000, 1, false}, {"3", 5, 3, true}, {"3", 5, 4, false},
		{"29%", 100, 29, true}, {"29%", 100, 30, false}, {"0.57%", 10_000, 57, true}, {"0.57%", 10_000, 58, false},
		{"33%", 3, 1, false}, {"100%", 7, 7, true},
	} {
		if got := syncWithin(c.limit).MaxRemoved.allows(c.removed, c.had); got != c.allowed {
			t.Errorf("%+v: got %v", c, got)
		}
	}
	for _, bad := range []string{
		"", "%", "-1", "-0", "+1", "1.5", "1e3", "1e1%", "101%", "NaN", "inf%", "5%%", " 5", "0x10", "1_0",
	} {
		if new(RemovalLimit).UnmarshalText([]byte(bad)) == nil {
			t.Errorf("%q is accepted", bad)
		}
	}
}

// randomEdges returns an edge list, and its edges as a set.
func randomEdges(rng *rand.Rand) (string, map[[2]int]bool) {
	var lines strings.Builder
	edges := map[[2]int]bool{}
	for range rng.IntN(25) {
		edge := [2]int{rng.IntN(5), rng.IntN(5)}
		edges[edge] = true
		fmt.Fprintln(&lines, edge[0], edge[1], 1+rng.IntN(2))
	}
	return lines.String(), edges
}

func TestLimitCountsTheEdgesThatReallyGo(t *testing.T) {
	s := folderStore{Store: newStore(t), t: t}
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 1))
		wasUndirected := seed%3 == 0
		isUndirected := seed%3 != 1
		oldText, oldEdges := randomEdges(rng)
		newText, newEdges := randomEdges(rng)
		going := map[[2]int]bool{}
		for e := range oldEdges {
			if newEdges[e] || (isUndirected && newEdges[[2]int{e[1], e[0]}]) {
				continue
			}
			if wasUndirected {
				slices.Sort(e[:])
			}
			going[e] = true
		}

		predicate := fmt.Sprint("p", seed)
		must(s.load(oldText, LoadOptions{Predicate: predicate, Undirected: wasUndirected}))
		sync := func(limit int) error {
			opts := syncWithin(fmt.Sprint(limit))
			opts.Predicate, opts.Undirected = predicate, isUndirected
			_, err := s.load(newText, opts)
			return err
		}
		if len(going) > 0 {
			before := s.contents()
			err := sync(len(going) - 1)
			if err == nil || !strings.Contains(err.Error(), fmt.Sprintf("would remove %d of", len(going))) {
				t.Fatalf("seed %d: %v go, and a limit of one less gave %v", seed, slices.Collect(maps.Keys(going)), err)
			}
			if !slices.Equal(s.contents(), before) {
				t.Fatalf("seed %d: the refused load changed the store", seed)
			}
		}
		if err := sync(len(going)); err != nil {
			t.Fatalf("seed %d: %d go, but %v", seed, len(going), err)
		}
	}
}

const richGraph = `# perron:undirected <road>
<a> <road> <b> . # perron:properties {"weight": 2.5, "toll": true, "name": "A \"1\"\n", "code": "007"}
<b> <road> <New\u0020York> <north> . # perron:properties {"lanes": 3}
<c> <road> <a> .
<a> <edge> <b> "1.5"^^<http://www.w3.org/2001/XMLSchema#double> .
<b> <edge> <a> . # perron:properties {"time": 1700000000}
<a> <edge> <b> .
_:x <edge> <a> .
"plain" <edge> "text" .
<lone> <perron:node> "true"^^<http://www.w3.org/2001/XMLSchema#boolean> <road> .
<a> <label> "Aa"@en .
<b> <label> "Bb" .
`

func TestLoadingTheRemovedFileUndoesASync(t *testing.T) {
	for name, c := range map[string]struct {
		input string
		opts  LoadOptions
	}{
		"an empty file":            {"", LoadOptions{}},
		"an undirected predicate":  {"", LoadOptions{Predicate: "road"}},
		"a change of direction":    {"", LoadOptions{Undirected: true}},
		"several, with properties": {"<c> <road> <a> .\n_:x <edge> <a> .\n<b> <label> \"Bb\" .\n", LoadOptions{}},
	} {
		t.Run(name, func(t *testing.T) {
			s := newFolderStore(t)
			must(s.load(richGraph, LoadOptions{}))
			before := s.contents()
			c.opts.Sync = true
			synced := must(s.load(c.input, c.opts))
			warnings := strings.Join(synced.Warnings, "\n")
			if !strings.Contains(warnings, s.removed) || !strings.Contains(warnings, "LoadOptions.MaxRemoved") {
				t.Errorf("the warnings are %q", warnings)
			}
			undone, err := Load(t.Context(), s.Store, []Input{File(s.removed)}, LoadOptions{})
			if err != nil || undone.Added != synced.Removed {
				t.Fatalf("%d edges went and %d came back: %v", synced.Removed, undone.Added, err)
			}
			if after := s.contents(); !slices.Equal(after, before) {
				t.Errorf("got\n%s\nwant\n%s", strings.Join(after, "\n"), strings.Join(before, "\n"))
			}
		})
	}
}

func TestOnlyALargeRemovalReplacesTheFile(t *testing.T) {
	s := newFolderStore(t)
	must(s.load(chain(16), LoadOptions{}))
	must(s.load(chain(100), LoadOptions{Predicate: "bystander"}))
	for i, step := range []struct {
		edges    int
		opts     LoadOptions
		replaces bool
	}{
		{8, LoadOptions{Sync: true}, false}, // Exactly half.
		{3, LoadOptions{Sync: true}, true},
		{0, syncWithin("99%"), false},
		{0, LoadOptions{Sync: true}, true},
		{0, LoadOptions{Sync: true}, false}, // The failing pipeline runs again.
		{0, syncWithin("0%"), false},
	} {
		before := s.kept()
		loaded, err := s.load(chain(step.edges), step.opts)
		if refused := err != nil; refused != (i == 2) {
			t.Fatalf("step %d: %v", i, err)
		}
		replaced := s.kept() != before
		warned := strings.Contains(strings.Join(loaded.Warnings, "\n"), "removed.nq.gz")
		if replaced != step.replaces || warned != step.replaces {
			t.Errorf("step %d: replaced is %v, and the warnings are %q", i, replaced, loaded.Warnings)
		}
	}
}

func TestAPipeThatEndsInsideALineDrawsAWarning(t *testing.T) {
	const cut = "0 1\n1 2\n2 3"
	upload := func(name string) Input {
		in := text(name, cut)
		in.Size = int64(len(cut))
		return in
	}
	for name, c := range map[string]struct {
		in    Input
		warns bool
	}{
		"cut":             {text(StandardInput, cut), true},
		"cut, and packed": {text(StandardInput, gzipped(cut)), true},
		"cut, uploaded":   {upload(StandardInput), true},
		"long and cut":    {text(StandardInput, strings.Repeat("0 1\n", chunkBytes)+cut), true},
		"a file":          {upload("edges.txt"), false},
		"whole":           {text(StandardInput, cut+"\n"), false},
		"whole, with CR":  {text(StandardInput, cut+"\r"), false},
		"nothing goes":    {text(StandardInput, cut+"\n3 4"), false},
		"GML":             {text(StandardInput, "graph [ directed 1 edge [ source 0 target 1 ] ]"), false},
		"JSON":            {text(StandardInput, `[{"source": 0, "target": 1}]`), false},
	} {
		s := newStore(t)
		must(Load(t.Context(), s, []Input{text("old", chain(4))}, LoadOptions{}))
		loaded := must(Load(t.Context(), s, []Input{c.in}, LoadOptions{Sync: true}))
		if warns := strings.Contains(strings.Join(loaded.Warnings, "\n"), "may have been cut"); warns != c.warns {
			t.Errorf("%s: the warnings are %q", name, loaded.Warnings)
		}
	}
}

func TestACutFileOfChangesDrawsAWarning(t *testing.T) {
	s := newStore(t)
	for _, step := range []struct {
		changes  string
		warnings int
	}{{"+ a b\n+ a c\n+ a d", 0}, {"- a b\n", 0}, {"- a", 1}} {
		loaded := must(Apply(t.Context(), s, text(StandardInput, step.changes), LoadOptions{}))
		if len(loaded.Warnings) != step.warnings {
			t.Errorf("%q: the warnings are %q", step.changes, loaded.Warnings)
		}
	}
}

func TestASyncKeepsWhatGoesOfNodes(t *testing.T) {
	const (
		edges  = "source,target\na,b\nb,c\n"
		nodes  = "id,label\na,A\nb,B\nc,C\nlone,L\n"
		quads  = "<a> <edge> <b> .\n<a> <age> \"1\" .\n"
		ages   = "<b> <age> \"2\" .\n<c> <age> \"3\" .\n"
		oneAge = "<a> <age> \"1\" .\n"
	)
	for name, c := range map[string]struct {
		before, after []string
		warning       string // "" if nothing is kept.
	}{
		"a cut table of nodes": {
			[]string{edges, nodes}, []string{edges, "id,label\na,A\n"}, `3 of the 4 node declarations of "edge"`,
		},
		"no table of nodes": {[]string{edges, nodes}, []string{edges}, `4 of the 4 node declarations of "edge"`},
		"exactly half":      {[]string{edges, nodes}, []string{edges, "id\na\nb\n"}, ""},
		"cut quads":         {[]string{quads + ages}, []string{quads}, `2 of the 3 node properties of "age"`},
		"only properties":   {[]string{oneAge + ages}, []string{oneAge}, `2 of the 3 node properties of "age"`},
		"a third":           {[]string{oneAge + ages}, []string{ages}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			s := newFolderStore(t)
			load := func(contents []string, opts LoadOptions) Loaded {
				var inputs []Input
				for _, content := range contents {
					inputs = append(inputs, text("input", content))
				}
				return must(Load(t.Context(), s.Store, inputs, opts))
			}
			load(c.before, LoadOptions{})
			before := s.contents()

			synced := load(c.after, syncWithin("0%"))
			warnings := strings.Join(synced.Warnings, "\n")
			if slices.Equal(s.contents(), before) {
				t.Fatal("the sync removed nothing")
			}
			if c.warning == "" {
				if warnings != "" || s.kept() != "" {
					t.Errorf("%d bytes are kept, and the warnings are %q", len(s.kept()), warnings)
				}
				return
			}
			if !strings.Contains(warnings, c.warning) || !strings.Contains(warnings, s.removed) {
				t.Errorf("the warnings are %q", warnings)
			}

			must(Load(t.Context(), s.Store, []Input{File(s.removed)}, LoadOptions{}))
			if after := s.contents(); !slices.Equal(after, before) {
				t.Errorf("got\n%s\nwant\n%s", strings.Join(after, "\n"), strings.Join(before, "\n"))
			}
		})
	}
}
