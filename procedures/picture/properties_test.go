package picture_test

import (
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
	"github.com/perron-graph/perron/procedures/picture"
	"github.com/perron-graph/perron/store"
)

func TestPicturesOfViewsWithShownColumns(t *testing.T) {
	s, err := store.OpenInMemory(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = s.Close() }()
	inputs := []ingest.Input{
		ingest.Stream("nodes.csv", strings.NewReader("id,code,community,score\na,A,east,9\nb,B,west,1\nc,C,east,5\n")),
		ingest.Stream("edges.csv", strings.NewReader("source,target,cost\na,f,1\nb,f,1\nb,g,1\nc,g,7\n")),
	}
	if _, err := ingest.Load(t.Context(), s, inputs, ingest.LoadOptions{}); err != nil {
		t.Fatal(err)
	}
	snapshot, err := s.Snapshot(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer snapshot.Close()

	const byScore = "Sized by score; coloured by Leiden community"
	for _, c := range []struct {
		call, legend, firstLabel string
		edges                    int
	}{
		{"degree where=cost<5 show=community", byScore, "west", 3},
		{"pagerank via=edge,^edge weight=paths*2 key=code show=community", byScore, "B", 2},
		{"wcc via=edge,^edge node_where=score<9 show=score", "Sized by degree; coloured by community", "1", 1},
	} {
		call := enginetest.ParseRequest(c.call)
		request := picture.Request{Procedure: call.Procedure, Parameters: call.Arguments}
		engine := procedures.New(s, procedures.Options{})
		p, err := picture.Compose(t.Context(), engine, snapshot, request, procedures.Observer{})
		if err != nil {
			t.Fatalf("%s: %v", c.call, err)
		}
		if p.Legend != c.legend || p.Nodes[0].Label != c.firstLabel || len(p.Edges) != c.edges {
			t.Errorf("%s: %s, with %+v and %v", c.call, p.Legend, p.Nodes, p.Edges)
		}
	}
}
