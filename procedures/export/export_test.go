package export

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

func TestMain(m *testing.M) {
	// Seeded, unless the command line says otherwise.
	if err := errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.nofailfile", "true")); err != nil {
		panic(err)
	}
	m.Run()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func loaded(t *testing.T, opts ingest.LoadOptions, files ...string) *store.Store {
	s := must(store.OpenInMemory(t.Context()))
	t.Cleanup(func() { _ = s.Close() })
	var inputs []ingest.Input
	for _, text := range files {
		inputs = append(inputs, ingest.Stream("file", strings.NewReader(text)))
	}
	must(ingest.Load(t.Context(), s, inputs, opts))
	return s
}

var sizes = []store.Term{store.Int(1<<62 + 1), store.Float(0.1), store.Bool(true)}

// exported returns the files: one, or CSV's two.
func exported(t *testing.T, s *store.Store, opts Options) ([]string, Written, error) {
	var first, second bytes.Buffer
	opts.NodeTable = func() (io.Writer, error) { return &second, nil }
	written, err := Write(t.Context(), &first, s, procedures.New(s, procedures.Options{}), opts)
	files := []string{first.String(), second.String()}
	return slices.DeleteFunc(files, func(text string) bool { return text == "" }), written, err
}

// contents lists a store's nodes, edges and properties. If exact, it tells kinds of term apart, and lists markers.
func contents(t *testing.T, s *store.Store, exact bool) []string {
	snapshot := must(s.Snapshot(t.Context()))
	defer snapshot.Close()
	undirected := map[string]bool{}
	for _, p := range must(snapshot.Predicates(t.Context())) {
		undirected[p.Name] = p.Undirected
	}
	spell := func(term store.Term) string {
		if exact {
			return fmt.Sprintf("%#v", term)
		}
		return fmt.Sprintf("%q", term)
	}
	var lines []string
	for _, node := range must(snapshot.View(t.Context(), store.Selection{})).Nodes() {
		lines = append(lines, spell(node))
	}
	must(0, snapshot.EachQuad(t.Context(), func(q store.Quad, properties []store.Property) error {
		both := undirected[q.Predicate.String()]
		if both && store.Compare(q.Subject, q.Object) > 0 {
			q.Subject, q.Object = q.Object, q.Subject
		}
		line := fmt.Sprint(spell(q.Subject), spell(q.Predicate), spell(q.Object), spell(q.Label), both)
		if exact || !isMarker(q) {
			lines = append(lines, line)
		}
		for _, p := range properties {
			lines = append(lines, line+p.Name+"="+spell(p.Value))
		}
		return nil
	}))
	slices.Sort(lines)
	return lines
}

var awkward = []string{
	"a",
	"007",
	"7",
	"1.50",
	"1,5",
	"New York",
	" padded ",
	`"quoted"`,
	"a,b;c|d",
	"two\nlines",
	"tab\there",
	"<x>&amp;",
	`back\u0041`,
	"=1+1",
	"'=1",
	"-x",
	"# note",
	"%",
	"é😀",
	"source",
	"target",
	"id",
	"Total",
	"true",
	"_:b",
	"Undirected",
	"NaN",
	"TRUE",
	"1,250.75",
	"1.250,75",
	"```",
	"{'weight': 2}",
	"a;b\nc;d\ne;f\ng;h",
	"id:ID",
	"weight",
}

func TestEveryFormatLoadsBackAsTheSameGraph(t *testing.T) {
	text := rapid.SampledFrom(awkward)
	rapid.Check(t, func(rt *rapid.T) {
		s := must(store.OpenInMemory(t.Context()))
		defer func() { _ = s.Close() }()
		undirected := map[string]bool{
			"edge":       rapid.Bool().Draw(rt, "edge"),
			"knows well": rapid.Bool().Draw(rt, "knows"),
		}
		predicates := rapid.SampledFrom([][]string{{"edge"}, {"knows well"}, {"edge", "knows well"}}).
			Draw(rt, "predicates")
		var changes []ingest.Change
		for range rapid.IntRange(1, 8).Draw(rt, "edges") {
			c := ingest.Change{
				Source:    text.Draw(rt, "source"),
				Target:    text.Draw(rt, "target"),
				Predicate: rapid.SampledFrom(predicates).Draw(rt, "predicate"),
			}
			c.Undirected, c.Label = undirected[c.Predicate], rapid.SampledFrom([]string{"", "", "g 1"}).
				Draw(rt, "label")
			c.Properties = []store.Property{
				{
					Name:  "weight",
					Value: must(ingest.ParseWeight(fmt.Sprint(rapid.Float64Range(-1e9, 1e9).Draw(rt, "weight")))),
				},
			}
			if name := rapid.SampledFrom([]string{"", "note", "type", "from"}).Draw(rt, "name"); name != "" {
				c.Properties = append(
					c.Properties,
					store.Property{Name: name, Value: store.Text(text.Draw(rt, "note"))},
				)
			}
			changes = append(changes, c)
		}
		for range rapid.IntRange(0, 3).Draw(rt, "nodes") {
			changes = append(
				changes,
				ingest.Change{
					Source:    text.Draw(rt, "node"),
					Predicate: changes[0].Predicate,
					Properties: []store.Property{
						{
							Name:  rapid.SampledFrom([]string{"label", "zip", "from", "to"}).Draw(rt, "name"),
							Value: store.Text(text.Draw(rt, "value")),
						},
						{
							Name:  "size",
							Value: rapid.SampledFrom(sizes).Draw(rt, "size"),
						},
					},
				},
			)
		}
		must(ingest.Commit(t.Context(), s, changes...))

		for _, format := range Formats() {
			files, _, err := exported(t, s, Options{Format: format})
			if err != nil {
				rt.Fatal(err)
			}
			var inputs []ingest.Input
			for _, file := range files {
				inputs = append(
					inputs,
					ingest.Stream("g"+Options{Format: format}.format().extensions[0], strings.NewReader(file)),
				)
			}
			back := must(store.OpenInMemory(t.Context()))
			_, err = ingest.Load(t.Context(), back, inputs, ingest.LoadOptions{})
			got, want := contents(t, back, format == "nquads"), contents(t, s, format == "nquads")
			_ = back.Close()
			if err != nil || !slices.Equal(got, want) {
				rt.Fatalf("%s: %v\n%s\ngot  %s\nwant %s", format, err, strings.Join(files, "\n"), got, want)
			}
		}
	})
}

func TestQuadsKeepEveryKindOfTerm(t *testing.T) {
	s := loaded(t, ingest.LoadOptions{}, `"a" "likes" "b" .
		"a" <nick> "x"^^<http://www.w3.org/2001/XMLSchema#string> .
		_:n <p> <a> "2.5" .
		_:n <name> "Zoë"@fr .
		_:n <name> "Zoe\u0001" .
		<alone> <born> "2024-01-31T00:00:00.5Z"^^<xsd:dateTime> .
	`)
	files, _, err := exported(t, s, Options{Format: "nquads"})
	got := contents(t, loaded(t, ingest.LoadOptions{}, files...), true)
	want := contents(t, s, true)
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("%v\ngot  %s\nwant %s", err, got, want)
	}
	if _, written, err := exported(t, s, Options{Format: "json"}); err != nil || len(written.Warnings) != 3 {
		t.Errorf("JSON loses three things, and says %q, %v", written.Warnings, err)
	}
	files, _, err = exported(t, s, Options{Format: "graphml"})
	if err == nil || !strings.Contains(err.Error(), "control characters") || len(files) > 0 {
		t.Errorf("GraphML gave %q, %v", files, err)
	}
}

func TestResultsBecomeColumns(t *testing.T) {
	s := loaded(t, ingest.LoadOptions{Undirected: true}, "=a b\nb c\n", "id,rank\nb,stale\n")
	request := procedures.Request{
		Procedure: "betweenness",
		Arguments: procedures.Arguments{"name": procedures.Text("rank")},
	}
	must(procedures.New(s, procedures.Options{}).Call(t.Context(), request))
	must(ingest.Commit(t.Context(), s, ingest.Change{Source: "c", Target: "d"}))
	for raw, first := range map[bool]string{false: "'=a", true: "=a"} {
		files, written, err := exported(t, s,
			Options{Format: "csv", Table: "nodes", With: []string{"rank", "degree"}, Raw: raw})
		if want := "id,rank,degree\n" + first + ",0,1\nb,2,2\nc,2,2\nd,0,1\n"; err != nil || files[0] != want ||
			written.Version != 2 {
			t.Errorf("got %q at version %d, %v", files, written.Version, err)
		}
	}
	refusals := map[string]string{"rnak": `did you mean "rank"`, "edge_betweenness": "no row for each node"}
	for with, want := range refusals {
		files, _, err := exported(t, s, Options{Format: "json", With: []string{with}})
		if err == nil || !strings.Contains(err.Error(), want) || len(files) > 0 {
			t.Errorf("%s gave %q, %v", with, files, err)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestAFailedWriteIsAnError(t *testing.T) {
	s := loaded(t, ingest.LoadOptions{}, "a b\n")
	for _, format := range Formats() {
		_, err := Write(t.Context(), fullDisk{}, s, nil, Options{Format: format})
		if !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("%s: got %v", format, err)
		}
	}
}

func TestNetworkXAndIgraphReadIt(t *testing.T) {
	python := cmp.Or(os.Getenv("PERRON_PYTHON"), "python3")
	if exec.CommandContext(t.Context(), python, "-c", "import igraph, networkx").Run() != nil {
		t.Skip("no Python with igraph and NetworkX; PERRON_PYTHON names one")
	}
	for _, undirected := range []bool{false, true} {
		s := loaded(
			t,
			ingest.LoadOptions{Undirected: undirected},
			"source,target,weight\n007,7,2\n7,\"New \"\"York\"\", <é>\",0.5\n",
			"id,label,refill\n7,A & B,true\nlone,,false\n",
		)
		request := procedures.Request{
			Procedure: "betweenness",
			Arguments: procedures.Arguments{"name": procedures.Text("rank")},
		}
		must(procedures.New(s, procedures.Options{}).Call(t.Context(), request))
		folder := t.TempDir()
		for _, format := range []string{"csv", "gexf", "graphml", "json"} {
			files, _, err := exported(t, s, Options{Format: format, With: []string{"rank"}})
			for i, file := range must(files, err) {
				must(0, os.WriteFile(filepath.Join(folder, []string{"g.", "g.nodes."}[i]+format), []byte(file), 0o600))
			}
		}
		cmd := exec.CommandContext(t.Context(), python, "testdata/read.py", folder)
		cmd.Stderr = os.Stderr
		var found map[string]struct {
			Directed       bool
			Weights, Ranks map[string]float64
		}
		must(0, json.Unmarshal(must(cmd.Output()), &found))
		if len(found) != 5 {
			t.Fatalf("the readers are %v", found)
		}
		const city = `New "York", <é>`
		for reader, g := range found {
			if g.Directed == undirected ||
				!maps.Equal(g.Weights, map[string]float64{"007 > 7": 2, "7 > " + city: 0.5}) ||
				!maps.Equal(g.Ranks, map[string]float64{"007": 0, "7": 1, city: 0, "lone": 0}) {
				t.Errorf("%s found %+v", reader, g)
			}
		}
	}
}

func TestSeveralLabelsAreJoined(t *testing.T) {
	s := loaded(t, ingest.LoadOptions{}, "<a> <p> <b> .\n<a> <class> \"Q;R\" .\n<a> <class> \"P\" .\n")
	files, written, err := exported(t, s, Options{Format: "graphml"})
	if err != nil || len(written.Warnings) > 0 || !strings.Contains(files[0], ">P;Q;R<") {
		t.Errorf("%q, %v\n%s", written.Warnings, err, files)
	}
}
