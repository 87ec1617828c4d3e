package ingest

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// An EdgeList is what [Load] would put in an empty store, for a file that has only nodes and
// edges: no properties, predicates or labels.
type EdgeList struct {
	Nodes    []store.Term
	Declared []int32 // Indexes into Nodes.
	// Edges are pairs of such indexes. A pair that comes again, in either order if the graph
	// is undirected, is the same edge.
	Edges      [][2]int32
	Undirected bool
	Warnings   []string
}

// ReadEdgeList reads as [Load] does, for a caller that wants only the graph. It builds no store,
// whose indexes take as long as all the rest. It returns nil and no error if only a store can hold
// the graph. The inputs can then be loaded.
func ReadEdgeList(ctx context.Context, inputs []Input, opts LoadOptions) (*EdgeList, error) {
	if err := opts.Check(); err != nil {
		return nil, err
	}
	// Only an input of known size can be read again. A rule for repeats may make weights.
	if len(inputs) != 1 || inputs[0].Size == 0 || !opts.repeatRule().IsZero() || opts.Predicate != "" {
		return nil, nil
	}

	sink := &edgeListSink{named: map[store.Term]int32{}}
	report, err := Read(ctx, inputs[0], opts.reading(), sink)
	switch {
	case errors.Is(err, errNotEdgeList):
		return nil, nil
	case err != nil:
		return nil, err
	case report.Edges == 0: // The loader says what such a file looks like.
		return nil, nil
	}

	list := sink.list
	list.Undirected = opts.makesUndirected(report.Direction)
	list.Warnings = slices.Concat(report.Warnings, lookalikeWarnings(maps.Keys(sink.named)))
	return &list, nil
}

var errNotEdgeList = errors.New("only a store has properties, predicates and labels")

type edgeListSink struct {
	list EdgeList
	// Each node's index in the list, plus one.
	numbered []int32
	named    map[store.Term]int32
}

func (s *edgeListSink) Node(n Node) error {
	if len(n.Properties) > 0 {
		return errNotEdgeList
	}
	s.list.Declared = append(s.list.Declared, s.index(n.ID))
	return nil
}

func (s *edgeListSink) Edge(e Edge) error {
	if len(e.Properties) > 0 || !e.Predicate.IsZero() || !e.Label.IsZero() || !e.IsEdge() {
		return errNotEdgeList
	}
	list := &s.list
	if len(list.Edges) == cap(list.Edges) {
		// Append would grow a large slice by a quarter, and so copy it far more often.
		list.Edges = slices.Grow(list.Edges, len(list.Edges))
	}
	list.Edges = append(list.Edges, [2]int32{s.index(e.Subject), s.index(e.Object)})
	return nil
}

// index adds the node if it is new.
func (s *edgeListSink) index(node store.Term) int32 {
	text := node.String()
	n := smallNumber(text)
	if n > 0 && node == store.IRI(text) {
		if n >= len(s.numbered) {
			s.numbered = append(s.numbered, make([]int32, n+1-len(s.numbered))...)
		}
		if s.numbered[n] == 0 {
			s.numbered[n] = s.add(node)
		}
		return s.numbered[n] - 1
	}

	at := s.named[node]
	if at == 0 {
		at = s.add(node)
		s.named[s.list.Nodes[at-1]] = at
	}
	return at - 1
}

// add returns the new node's index, plus one.
func (s *edgeListSink) add(node store.Term) int32 {
	text := node.String()
	if node == store.IRI(text) {
		node = store.IRI(strings.Clone(text)) // It is part of a much longer string.
	}
	s.list.Nodes = append(s.list.Nodes, node)
	return int32(len(s.list.Nodes))
}

// maxNumbered bounds the array of nodes whose ids are numbers, which is several times quicker than the map.
const maxNumbered = 1 << 22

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
