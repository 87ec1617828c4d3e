package procedures

import (
	"context"
	"errors"
	"strings"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

var errNeedsStore = errors.New("only a store has properties, predicates and labels")

// A plainGraph is a source that holds only nodes and edges, and the sink that fills it.
type plainGraph struct {
	nodes      []store.Term
	declared   []int32
	ends       [][][2]int32 // Of the edges, in blocks, so that growing copies nothing.
	undirected bool
	// Positions in nodes, plus one.
	numbered []int32
	named    map[store.Term]int32
}

const (
	// maxNumbered bounds the array of nodes whose ids are numbers, which is several times quicker than the map.
	maxNumbered = 1 << 22
	blockEdges  = 1 << 12
)

// smallNumber reads an id that is the one plain spelling of a number from 1 up to
// maxNumbered. It returns 0 for any other.
func smallNumber(id string) (n int) {
	for i := range len(id) {
		digit := id[i] - '0'
		n = 10*n + int(digit)
		if digit > 9 || n == 0 || n >= maxNumbered {
			return 0
		}
	}
	return n
}

func (p *plainGraph) position(node store.Term) int32 {
	text := node.String()
	if n := smallNumber(text); n > 0 && node == store.IRI(text) {
		if n >= len(p.numbered) {
			p.numbered = append(p.numbered, make([]int32, n+1-len(p.numbered))...)
		}
		if p.numbered[n] == 0 {
			p.numbered[n] = p.add(node)
		}
		return p.numbered[n] - 1
	}
	at := p.named[node]
	if at == 0 {
		at = p.add(node)
		p.named[p.nodes[at-1]] = at
	}
	return at - 1
}

func (p *plainGraph) add(node store.Term) int32 {
	if text := node.String(); node == store.IRI(text) {
		node = store.IRI(strings.Clone(text)) // It is part of a much longer string.
	}
	p.nodes = append(p.nodes, node)
	return int32(len(p.nodes))
}

func (p *plainGraph) Node(n ingest.Node) error {
	if len(n.Properties) > 0 {
		return errNeedsStore
	}
	p.declared = append(p.declared, p.position(n.ID))
	return nil
}

func (p *plainGraph) Edge(e ingest.Edge) error {
	if len(e.Properties) > 0 || !e.Predicate.IsZero() || !e.Label.IsZero() || !e.IsEdge() {
		return errNeedsStore
	}
	if len(p.ends) == 0 || len(p.ends[len(p.ends)-1]) == blockEdges {
		p.ends = append(p.ends, make([][2]int32, 0, blockEdges))
	}
	block := &p.ends[len(p.ends)-1]
	*block = append(*block, [2]int32{p.position(e.Subject), p.position(e.Object)})
	return nil
}

func (p *plainGraph) Snapshot(context.Context) (Snapshot, error) { return p, nil }
func (*plainGraph) Version() uint64                              { return 1 }
func (*plainGraph) Close()                                       {}

func (p *plainGraph) Outline(_ context.Context, s store.Selection) (store.Outline, error) {
	if len(s.Predicates) > 0 || s.Label != "" || s.Weight != "" || s.Cost != "" {
		return store.Outline{}, errNeedsStore
	}
	return store.Outline{Kind: graph.Kind{Directed: !p.undirected && s.Direction != store.Both}, Changed: 1}, nil
}

func (p *plainGraph) View(ctx context.Context, s store.Selection) (*store.View, error) {
	outline, err := p.Outline(ctx, s)
	edges := make([]graph.Edge, 0, len(p.ends)*blockEdges)
	for _, block := range p.ends {
		for _, ends := range block {
			edges = append(edges, graph.Edge{From: ends[0], To: ends[1]})
		}
	}
	stored := store.NewView(
		graph.Kind{Directed: !p.undirected},
		store.Subgraph{Nodes: p.nodes, Edges: edges, Declared: p.declared},
	)
	g := stored.Graph()
	if err != nil || (g.Edges() == g.DistinctEdges() && (p.undirected || s.Direction == store.Out)) {
		return stored, err
	}
	followed := store.Subgraph{Nodes: stored.Nodes(), Edges: make([]graph.Edge, 0, g.DistinctEdges())}
	for v := range int32(g.Nodes()) {
		followed.Declared = append(followed.Declared, v)
	}
	for _, e := range g.Simplify(graph.Simplification{}).All() { // A store holds a repeated edge once.
		if s.Direction == store.In {
			e.From, e.To = e.To, e.From
		}
		followed.Edges = append(followed.Edges, e)
	}
	return store.NewView(outline.Kind, followed), nil
}

func (*plainGraph) Changes(context.Context, store.Selection, uint64, int) (store.Changes, error) {
	return store.Changes{}, &store.NoChangesError{Reason: "a file has no history"}
}

func (*plainGraph) NodeValues(_ context.Context, name string, _ *store.NodeValues) (*store.NodeValues, error) {
	return nil, &store.UnknownError{Kind: "node property", Name: name}
}
