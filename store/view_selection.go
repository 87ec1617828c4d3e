package store

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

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
}

// Key is the same for selections that choose the same view.
func (s Selection) Key() string {
	return fmt.Sprintf("%q %q %q %d %q %q", s.Predicates, s.Except, s.Label, s.Direction, s.Weight, s.Cost)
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
	snapshot   *Snapshot
	predicates map[id]knownPredicate
	marker     id
	labels     []id
	codec      *propertyCodec
	properties []Property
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
	chosen, err := s.edgePredicates(ctx, selection.Predicates)
	if err != nil {
		return nil, err
	}
	if len(selection.Except) > 0 {
		if _, err := s.edgePredicates(ctx, selection.Except); err != nil {
			return nil, err
		}
		isLeftOut := func(p knownPredicate) bool { return slices.ContainsFunc(selection.Except, p.isCalled) }
		chosen = slices.DeleteFunc(chosen, isLeftOut)
	}
	sel := &selector{Selection: selection, snapshot: s, predicates: map[id]knownPredicate{}, codec: newPropertyCodec()}
	var edges, directedEdges int64
	var stored predicateInfo
	for _, p := range chosen {
		sel.predicates[p.id] = p
		sel.Changed = max(sel.Changed, p.Changed)
		stored.Undirected = stored.Undirected || p.Undirected
		stored.Properties = append(stored.Properties, p.Properties...)
		sel.HasTypes = sel.HasTypes || (p.Edges > 0 && p.isCalled("rdf:type"))
		edges += p.Edges
		if !p.Undirected {
			directedEdges += p.Edges
		}
	}
	if edges > math.MaxInt32/2 {
		return nil, fmt.Errorf("a view can hold %d edges, and this one has %d", math.MaxInt32/2, edges)
	}
	sel.Refines = true
	sel.HasWeights = stored.hasProperty(WeightProperty)
	sel.Kind = graph.Kind{
		Directed: selection.Direction != Both && (directedEdges > 0 || !stored.Undirected),
		Weighted: selection.Weight != "",
		Costed:   selection.Cost != "",
	}
	for _, name := range []string{selection.Weight, selection.Cost} {
		if name != "" && edges > 0 && !stored.hasProperty(name) {
			slices.Sort(stored.Properties)
			return nil, Unknown("edge property", name, slices.Values(slices.Compact(stored.Properties)))
		}
	}
	if sel.marker, err = s.idOf(markerPredicate); err != nil {
		return nil, err
	}
	return sel, sel.findLabels()
}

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

// appendEdge adds the edges that stand for a quad.
func (sel *selector) appendEdge(c *collector, r record, undirected bool) (err error) {
	e := graph.Edge{From: c.position(r.key[atSubject]), To: c.position(r.key[atObject]), Weight: 1, Cost: 1}
	if sel.Kind.Weighted || sel.Kind.Costed {
		if sel.properties, err = sel.codec.decode(sel.properties[:0], r.value); err != nil {
			return err
		}
		if e.Weight, err = sel.number(sel.Weight, r.key); err != nil {
			return err
		}
		if e.Cost, err = sel.number(sel.Cost, r.key); err != nil {
			return err
		}
	}
	back := e
	back.From, back.To = e.To, e.From
	switch {
	case undirected && sel.Kind.Directed && e.From != e.To:
		c.Edges = append(c.Edges, e, back)
	case sel.Direction == In:
		c.Edges = append(c.Edges, back)
	default:
		c.Edges = append(c.Edges, e)
	}
	return nil
}

// number reads a property of the edge last decoded. With no weight, a number in its label serves.
func (sel *selector) number(name string, q key) (float64, error) {
	if name == "" {
		return 1, nil
	}
	if q[atLabel] == 0 || !strings.EqualFold(name, WeightProperty) || findProperty(sel.properties, name) >= 0 {
		return numberIn(sel.properties, name), nil
	}
	label, err := sel.snapshot.term(q[atLabel])
	return numberIn([]Property{{name, label}}, name), err
}
