package engine_test

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	_ "github.com/perron-graph/perron/procedures/builtin"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
	"github.com/perron-graph/perron/store"
)

// A describedGraph is the path a, b, c in RDF, with the named result "ties".
type describedGraph struct {
	t      *testing.T
	store  *store.Store
	engine *engine.Engine
}

func newDescribedGraph(t *testing.T) describedGraph {
	s, err := store.OpenInMemory(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	const quads = `<a> <edge> <b> .
<b> <edge> <c> .
<b> <nick> "Bo" .
<b> <nick> "Bea" .
<b> <nick> "Bee" .
<b> <http://www.w3.org/2000/01/rdf-schema#label> "Biene"@de .
<b> <http://www.w3.org/2000/01/rdf-schema#label> "Honeybee"@en .
`
	inputs := []ingest.Input{ingest.Stream("bees.nq", strings.NewReader(quads))}
	if _, err := ingest.Load(t.Context(), s, inputs, ingest.LoadOptions{}); err != nil {
		t.Fatal(err)
	}
	g := describedGraph{t, s, engine.New(s, engine.Options{})}
	g.call("degree name=ties")
	return g
}

func (g describedGraph) call(call string) {
	g.t.Helper()
	if _, err := g.engine.Call(g.t.Context(), enginetest.ParseRequest(call)); err != nil {
		g.t.Fatal(err)
	}
}

func (g describedGraph) commit(change ingest.Change) {
	g.t.Helper()
	if _, err := ingest.Commit(g.t.Context(), g.store, change); err != nil {
		g.t.Fatal(err)
	}
}

func (g describedGraph) expect(request engine.NodeRequest, parts ...string) {
	g.t.Helper()
	report, err := g.engine.Node(g.t.Context(), request)
	encoded, _ := json.Marshal(report)
	for _, part := range parts {
		if err != nil || !strings.Contains(string(encoded), part) {
			g.t.Errorf("no %s in %s (%v)", part, encoded, err)
		}
	}
}

func TestNodeListsValuesAndFallsBackOnRDFLabels(t *testing.T) {
	g := newDescribedGraph(t)
	g.expect(engine.NodeRequest{Node: "Bee", Key: "NICK"},
		`{"node":"b",`, `"label":"Honeybee","nick":["Bea","Bee","Bo"]}`, `"degree":{"edge":{"out":1,"in":1}}`)
	g.expect(engine.NodeRequest{Node: "c"}, `"properties":{},"scores":{"ties":0}`)

	_, err := g.engine.Node(t.Context(), engine.NodeRequest{Node: "nick"})
	if _, unknown := errors.AsType[*store.UnknownError](err); !unknown {
		t.Errorf("a predicate was taken for a node: %v", err)
	}
}

func TestNodeRefreshesResultsAndOutlastsOneThatFails(t *testing.T) {
	g := newDescribedGraph(t)
	g.call("pagerank sources=a name=near")
	g.call("edge_betweenness name=edges")
	g.call("kcore")
	g.commit(ingest.Change{Source: "b", Target: "d"})
	g.commit(ingest.Change{Source: "a", Remove: true})
	g.expect(engine.NodeRequest{Node: "b"},
		`"scores":{"near":null,"ties":2}`, `"version":3,"warnings":["near cannot be brought up to date: `)
}

func TestNodeUsesOnlyEditionsOfItsVersion(t *testing.T) {
	g := newDescribedGraph(t)
	g.call("degree direction=both name=both")
	other, err := g.engine.Edition(t.Context(), "both", engine.Observer{})
	if err != nil {
		t.Fatal(err)
	}
	request := engine.NodeRequest{
		Node:    "b",
		Current: func(context.Context, string, uint64) (*engine.Edition, error) { return other, nil },
	}
	g.expect(request, `"scores":{"both":2,"ties":2}`)
	g.commit(ingest.Change{Source: "c", Target: "b"})
	g.expect(request, `"scores":{"both":2,"ties":1}`, `"version":2`)
}
