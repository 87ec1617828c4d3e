package procedures

import (
	"context"
	"errors"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

var errNeedsStore = errors.New("only a store has properties, predicates and labels")

// An edgeListSource is a source with one version, and so its own snapshot.
type edgeListSource struct{ *ingest.EdgeList }

func (l edgeListSource) Snapshot(context.Context) (Snapshot, error) { return l, nil }
func (edgeListSource) Version() uint64                              { return 1 }
func (edgeListSource) Close()                                       {}

func (l edgeListSource) Outline(_ context.Context, s store.Selection) (store.Outline, error) {
	if s.Key() != (store.Selection{Direction: s.Direction}).Key() {
		return store.Outline{}, errNeedsStore
	}
	kind := graph.Kind{Directed: !l.Undirected && s.Direction != store.Both}
	return store.Outline{Kind: kind, Changed: 1}, nil
}

func (l edgeListSource) View(ctx context.Context, s store.Selection) (*store.View, error) {
	outline, err := l.Outline(ctx, s)
	if err != nil {
		return nil, err
	}

	// Most files repeat no edge, and most calls follow edges as they are listed.
	listed := l.asListed()
	g := listed.Graph()
	if g.Edges() == g.DistinctEdges() && (l.Undirected || s.Direction == store.Out) {
		return listed, nil
	}

	followed := store.Subgraph{Nodes: listed.Nodes(), Edges: make([]graph.Edge, 0, g.DistinctEdges())}
	for v := range int32(g.Nodes()) {
		followed.Declared = append(followed.Declared, v)
	}
	for _, e := range g.Simplify(graph.Simplification{}).All() {
		if s.Direction == store.In {
			e.From, e.To = e.To, e.From
		}
		followed.Edges = append(followed.Edges, e)
	}
	return store.NewView(outline.Kind, followed), nil
}

func (l edgeListSource) asListed() *store.View {
	edges := make([]graph.Edge, len(l.Edges)) // NewView renumbers them in place.
	for i, ends := range l.Edges {
		edges[i] = graph.Edge{From: ends[0], To: ends[1]}
	}
	listed := store.Subgraph{Nodes: l.Nodes, Edges: edges, Declared: l.Declared}
	return store.NewView(graph.Kind{Directed: !l.Undirected}, listed)
}

func (edgeListSource) Changes(context.Context, store.Selection, uint64, int) (store.Changes, error) {
	return store.Changes{}, &store.NoChangesError{Reason: "a file has no history"}
}

func (edgeListSource) NodeValues(_ context.Context, name string, _ *store.NodeValues) (*store.NodeValues, error) {
	return nil, &store.UnknownError{Kind: "node property", Name: name}
}
