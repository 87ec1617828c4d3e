package export

import (
	"context"
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A survey is what a first pass finds, since most formats list nodes and columns ahead of the edges.
// Nodes are held in memory; edges, but for a sample, are not.
type survey struct {
	snapshot                 *store.Snapshot
	chosen                   map[store.Term]*predicate
	predicates               []*predicate
	nodes                    []*node // In natural order.
	byTerm                   map[store.Term]*node
	nodeColumns, edgeColumns columns
	edges, quads             int64
	trial                    []storedEdge // What the reader of tables is tried on.

	directed, undirected bool // Some edge is.
	named, labelled      bool // Some edge has a predicate but the default, or a quad label.
	parallel             bool // Two edges may join the same nodes.
	extraValues          int  // Of properties that a node has more than once.
}

type storedEdge struct {
	quad       store.Quad
	properties []store.Property
}

type predicate struct {
	term       store.Term
	undirected bool
}

type node struct {
	id       store.Term
	cells    []cell
	inGraph  bool
	hasEdges bool
}

// find returns the index of the node's cell in a column, or -1.
func (n *node) find(c *column) int {
	return slices.IndexFunc(n.cells, func(other cell) bool { return other.column == c })
}

func (n *node) set(c *column, value store.Term) {
	i := n.find(c)
	if i < 0 {
		n.cells = append(n.cells, cell{c, value})
		return
	}
	n.cells[i].value = value
}

func (n *node) get(c *column) store.Term {
	i := n.find(c)
	if i < 0 {
		return store.Term{}
	}
	return n.cells[i].value
}

func isMarker(q store.Quad) bool { return q.Predicate == store.IRI(store.MarkerPredicate) }

func takeSurvey(ctx context.Context, snapshot *store.Snapshot, opts Options) (*survey, error) {
	stored, err := snapshot.PredicatesCalled(ctx, opts.Predicates)
	if err != nil {
		return nil, err
	}
	undirected := map[string]bool{} // Of each predicate that is wanted.
	for _, p := range stored {
		undirected[p.Name] = p.Undirected
	}
	s := &survey{snapshot: snapshot, chosen: map[store.Term]*predicate{}, byTerm: map[store.Term]*node{}}
	choose := func(term store.Term) *predicate {
		isUndirected, wanted := undirected[term.String()]
		if wanted && s.chosen[term] == nil {
			s.chosen[term] = &predicate{term, isUndirected}
			s.predicates = append(s.predicates, s.chosen[term])
		}
		return s.chosen[term]
	}
	var last store.Quad // Quads come in order, so parallel edges of one predicate are neighbours.
	err = snapshot.EachQuad(ctx, func(q store.Quad, properties []store.Property) error {
		s.quads++
		switch {
		case isMarker(q):
			if choose(q.Label) != nil {
				s.node(q.Subject).inGraph = true
			}
		case !q.IsEdge():
			s.seeProperty(q)
		case choose(q.Predicate) != nil:
			sameEnds := q.Subject == last.Subject && q.Object == last.Object
			if s.edges > 0 && (sameEnds || q.Predicate != last.Predicate) {
				s.parallel = true
			}
			s.seeEdge(q, properties)
			last = q
		}
		return nil
	})
	for _, n := range s.byTerm {
		if n.inGraph {
			s.nodes = append(s.nodes, n)
		}
	}
	slices.SortFunc(s.nodes, func(a, b *node) int { return store.Compare(a.id, b.id) })
	if s.edges == 0 {
		s.undirected = slices.ContainsFunc(s.predicates, func(p *predicate) bool { return p.undirected })
	}
	return s, err
}

func (s *survey) node(id store.Term) *node {
	n := s.byTerm[id]
	if n == nil {
		n = &node{id: id}
		s.byTerm[id] = n
	}
	return n
}

// seeProperty keeps the first in natural order of several values, as procedures do.
// But it joins those of class, which are a node's labels, as a loader would have.
func (s *survey) seeProperty(q store.Quad) {
	n := s.node(q.Subject)
	c := s.nodeColumns.named(q.Predicate.String())
	c.see(q.Object)
	earlier := n.get(c)
	labels, hasLabels := earlier.Text()
	if label, isLabel := q.Object.Text(); hasLabels && isLabel && q.Predicate.String() == "class" {
		all := slices.Sorted(strings.SplitSeq(labels+";"+label, ";"))
		n.set(c, store.Text(strings.Join(slices.Compact(all), ";")))
		return
	}
	if !earlier.IsZero() {
		s.extraValues++
	}
	if earlier.IsZero() || store.Compare(q.Object, earlier) < 0 {
		n.set(c, q.Object)
	}
}

func (s *survey) seeEdge(q store.Quad, properties []store.Property) {
	for _, end := range [...]*node{s.node(q.Subject), s.node(q.Object)} {
		end.inGraph = true
		end.hasEdges = true
	}
	if s.isForTrial(q) {
		s.trial = append(s.trial, storedEdge{q, slices.Clone(properties)})
	}
	s.edges++
	undirected := s.chosen[q.Predicate].undirected
	s.directed = s.directed || !undirected
	s.undirected = s.undirected || undirected
	s.named = s.named || q.Predicate.String() != store.DefaultPredicate
	s.labelled = s.labelled || !q.Label.IsZero()
	for _, p := range withLabelWeight(q, properties) {
		s.edgeColumns.named(p.Name).see(p.Value)
	}
}

// withLabelWeight spells out the weight of an edge that has it in its label, where no other tool would look.
func withLabelWeight(q store.Quad, properties []store.Property) []store.Property {
	isWeight := func(p store.Property) bool { return p.Name == store.WeightProperty }
	if q.Label.IsZero() || slices.ContainsFunc(properties, isWeight) {
		return properties
	}
	if x, ok := q.Label.Number(); ok {
		return append(properties, store.Property{Name: store.WeightProperty, Value: store.Float(x)})
	}
	return properties
}
