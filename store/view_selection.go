package store

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
)

// Direction says which way a view follows directed edges. Undirected ones always run both ways.
type Direction uint8

// The directions.
const (
	Out Direction = iota
	In
	Both
)

// A Selection says which edges a view holds.
type Selection struct {
	Predicates []string // All if empty.
	Except     []string // Predicates that are left out.
	Label      string   // Only edges with this label, if set.
	Direction  Direction
	Weight     string // The edge property that gives weights, if any.
	Cost       string // The edge property that gives costs, if any.

	// Via, in place of Predicates and Except, derives an edge from a to b wherever a walk along these
	// predicates leads from a to another node b. A leading ^ goes backwards. The edge's one property,
	// paths, counts such walks, with parallel edges as one.
	Via []string
	// MaxBytes, if set, refuses a derived view that would take more memory.
	MaxBytes int64

	Filter *Filter
}

// Key is the same for selections that choose the same view, given the same inputs for their filters.
func (s Selection) Key() string {
	key := fmt.Sprintf("%q %q %q %d %q %q %q", s.Predicates, s.Except, s.Label, s.Direction, s.Weight, s.Cost, s.Via)
	if s.Filter != nil {
		key += " " + s.Filter.Key
	}
	return key
}

// An Outline is what can be told of a view without reading its edges.
type Outline struct {
	Kind graph.Kind
	// Changed is the last version that may have changed the view.
	Changed uint64
	// HasWeights reports that a weight property is stored, whether or not it is selected.
	HasWeights bool
	// HasTypes reports that some edges are of rdf:type.
	HasTypes bool
	// Refines says that the source heeds all of a Selection. One that knows only of Predicates,
	// Label, Direction, Weight and Cost leaves it false, and is then refused calls that need more.
	Refines bool
}

// A selector is a Selection worked out for one snapshot.
type selector struct {
	Selection
	Outline
	snapshot    *Snapshot
	predicates  map[id]knownPredicate
	storedEdges int64
	marker      id
	labels      []id
	route       route // Of Via.

	filter         Filter
	nodeProperties []*nodeProperty
	readsID        bool
	// edgeProperties are the filter's, and then those at weightAt and costAt, which are -1 for none.
	edgeProperties   []string
	weightAt, costAt int
}

// Outline checks a selection's names, and describes its view.
func (s *Snapshot) Outline(ctx context.Context, selection Selection) (Outline, error) {
	sel, err := s.selector(ctx, selection)
	if err != nil {
		return Outline{}, err
	}
	return sel.Outline, nil
}

func (s *Snapshot) selector(ctx context.Context, selection Selection) (*selector, error) {
	sel := &selector{Selection: selection, snapshot: s, predicates: map[id]knownPredicate{}}
	if selection.Filter != nil {
		sel.filter = *selection.Filter
	}
	chosen, err := sel.choosePredicates(ctx)
	if err != nil {
		return nil, err
	}
	stored, err := sel.outline(chosen)
	if err != nil {
		return nil, err
	}
	if err := sel.findEdgeProperties(stored); err != nil {
		return nil, err
	}
	if err := sel.findNodeProperties(ctx); err != nil {
		return nil, err
	}
	if sel.marker, err = s.idOf(markerPredicate); err != nil {
		return nil, err
	}
	return sel, sel.findLabels()
}

func (sel *selector) choosePredicates(ctx context.Context) (chosen []knownPredicate, err error) {
	if len(sel.Via) > 0 {
		if len(sel.Predicates)+len(sel.Except) > 0 {
			return nil, errors.New("a derived view has only the predicates that its walks follow")
		}
		sel.route, chosen, err = sel.snapshot.findRoute(ctx, sel.Via)
		return chosen, err
	}

	chosen, err = sel.snapshot.edgePredicates(ctx, sel.Predicates)
	if err == nil && len(sel.Except) > 0 {
		_, err = sel.snapshot.edgePredicates(ctx, sel.Except)
	}
	isExcepted := func(p knownPredicate) bool { return slices.ContainsFunc(sel.Except, p.isCalled) }
	return slices.DeleteFunc(chosen, isExcepted), err
}

// outline also returns what the view's edges have been seen to have.
func (sel *selector) outline(chosen []knownPredicate) (stored predicateInfo, err error) {
	var directedEdges int64
	for _, p := range chosen {
		sel.predicates[p.id] = p
		sel.Changed = max(sel.Changed, p.Changed)
		sel.HasTypes = sel.HasTypes || (p.Edges > 0 && p.isCalled("rdf:type"))
		sel.storedEdges += p.Edges
		stored.Undirected = stored.Undirected || p.Undirected
		stored.Properties = append(stored.Properties, p.Properties...)
		if !p.Undirected {
			directedEdges += p.Edges
		}
	}
	if sel.storedEdges > maxViewEdges {
		return stored, fmt.Errorf("a view can hold %d edges, and this one has %d", maxViewEdges, sel.storedEdges)
	}
	directed := directedEdges > 0 || !stored.Undirected
	if sel.route != nil {
		directed, stored.Properties, sel.HasTypes = !sel.route.isSymmetric(), []string{pathsProperty}, false
	}

	sel.Refines = true
	sel.HasWeights = stored.hasProperty(WeightProperty)
	sel.Kind = graph.Kind{
		Directed: sel.Direction != Both && directed,
		Weighted: sel.Weight != "",
		Costed:   sel.Cost != "",
	}
	return stored, nil
}

const maxViewEdges = math.MaxInt32 / 2

func (sel *selector) findEdgeProperties(stored predicateInfo) error {
	sel.edgeProperties = slices.Clone(sel.filter.EdgeProperties)
	place := func(name string, isComputed bool) int {
		if name == "" || isComputed {
			return -1
		}
		sel.edgeProperties = append(sel.edgeProperties, name)
		return len(sel.edgeProperties) - 1
	}
	sel.weightAt = place(sel.Weight, sel.filter.Weight != nil)
	sel.costAt = place(sel.Cost, sel.filter.Cost != nil)

	if sel.storedEdges == 0 {
		return nil
	}
	return stored.checkProperties(sel.edgeProperties)
}

func (sel *selector) findNodeProperties(ctx context.Context) error {
	for _, name := range sel.filter.NodeProperties {
		property, err := sel.findNodeProperty(ctx, name)
		if err != nil {
			return err
		}
		sel.nodeProperties = append(sel.nodeProperties, property)
		sel.readsID = sel.readsID || isID(name)
		sel.Changed = max(sel.Changed, property.changed)
	}
	return nil
}

// findNodeProperty still reads an optional one that all nodes have lost, since that was a change.
func (sel *selector) findNodeProperty(ctx context.Context, name string) (*nodeProperty, error) {
	if !isID(name) && !slices.Contains(sel.filter.Optional, name) {
		return sel.snapshot.presentNodeProperty(ctx, name)
	}
	property, err := sel.snapshot.nodeProperty(ctx, name)
	if name == "" || isUnknown(err) {
		return new(nodeProperty), nil
	}
	return property, err
}

func (sel *selector) readsNodes() bool { return sel.filter.KeepsNode != nil || sel.filter.ReadsEnds }

// maxLabelsCompared keeps the search for a near spelling short when every edge has its own label.
const maxLabelsCompared = 1000

func (sel *selector) findLabels() error {
	if sel.Label == "" {
		return nil
	}
	for _, t := range spellings(sel.Label) {
		found, err := sel.snapshot.idOf(t)
		if err != nil {
			return err
		}
		if found != 0 {
			sel.labels = append(sel.labels, found)
		}
	}
	if len(sel.labels) > 0 {
		return nil
	}
	var known []string
	for label := id(0); len(known) < maxLabelsCompared; {
		c := sel.snapshot.cursor(byLabel)
		c.resume = (key{label + 1})
		if !c.next() {
			break
		}
		label = c.key[0]
		if t, err := sel.snapshot.term(label); err == nil {
			known = append(known, t.String())
		}
	}
	return Unknown("quad label", sel.Label, slices.Values(known))
}

// holds reports whether a quad is one of the view's edges or declarations.
func (sel *selector) holds(q key) bool {
	if !q.isEdge() {
		_, selected := sel.predicates[q[atLabel]]
		return selected && q[atPredicate] == sel.marker
	}
	_, selected := sel.predicates[q[atPredicate]]
	return selected && sel.hasLabel(q)
}

func (sel *selector) hasLabel(q key) bool {
	return sel.labels == nil || slices.Contains(sel.labels, q[atLabel])
}
