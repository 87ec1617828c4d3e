package ingest

import (
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A record gathers one node or edge, for the formats whose values have types.
type record struct {
	ids        [roleType]string
	edgeID     string
	direction  Direction
	properties []store.Property
}

// set gives a property its value, in place of any earlier one.
func (r *record) set(name string, value store.Term) {
	if !value.IsZero() && name != "" {
		r.properties = append(r.properties, store.Property{Name: propertyName(name), Value: value})
	}
}

// put stores a value according to its column. The text is the value as an id would spell it.
func (r *record) put(c column, text string, value store.Term) {
	switch {
	case c.role == roleSkipped || value.IsZero():
	case c.role == roleType && directionNamed(text) != Unstated:
		r.direction = directionNamed(text)
	case c.role == roleProperty || c.role == roleType:
		r.set(c.name, value)
	case text != "":
		r.ids[c.role] = c.space + text
	}
}

func (r *record) has(name string) bool {
	return slices.ContainsFunc(r.properties, func(p store.Property) bool { return p.Name == name })
}

// setClass gives a node the labels of a property graph, once its own properties are set.
func (p *parser) setClass(r *record, labels string) {
	isOther := func(own store.Property) bool {
		return strings.EqualFold(own.Name, classProperty) && own.Value.String() != labels
	}
	if slices.ContainsFunc(r.properties, isOther) {
		p.warn("a node's labels are its %s, so its own property of that name is not read", excerpt(classProperty))
	}
	r.set(classProperty, store.Text(labels))
}

// settled keeps the last value of each property.
func (r *record) settled() []store.Property {
	places := make(map[string]int, len(r.properties))
	kept := r.properties[:0]
	for _, p := range r.properties {
		name := strings.ToLower(p.Name)
		if i, seen := places[name]; seen {
			kept[i].Value = p.Value
		} else {
			places[name] = len(kept)
			kept = append(kept, p)
		}
	}
	return kept
}

// columnsOfKeys reads the keys of a record as a table's header, but makes none of the guesses that draw a warning.
func (p *parser) columnsOfKeys(keys []string) (columns []column, understood bool) {
	if _, _, areAlike := looseEnds(keys); !areAlike {
		return columnsFrom(keys)
	}
	header := sampleRow{fields: keys}
	l := &layout{parser: p, sample: []sampleRow{header}}
	return l.columnsUnder(header)
}

func (p *parser) nodeRecord(r *record) error {
	if r.ids[roleNode] == "" {
		return badInput("the node has no id")
	}
	return p.node(Node{ID: store.IRI(r.ids[roleNode]), Properties: nodeProperties(r.settled())})
}

// edgeOf checks an edge's ends, weight and time, and notes its direction.
func (p *parser) edgeOf(r *record) (e Edge, err error) {
	if r.ids[roleSource] == "" || r.ids[roleTarget] == "" {
		return e, badInput("an edge needs a source and a target")
	}
	e = edgeAmong(&r.ids, r.settled())
	e.id = r.edgeID
	for i, property := range e.Properties {
		text := strings.TrimSpace(property.Value.String())
		if err := p.bytes.expand(len(text)); err != nil {
			return e, err
		}
		switch property.Name {
		case store.WeightProperty:
			e.Properties[i].Value, err = ParseWeight(text)
		case store.TimeProperty:
			e.Properties[i].Value, err = p.dates.parse(text)
		}
		if err != nil {
			return e, err
		}
	}
	return e, p.state(e.Predicate, r.direction)
}

func (p *parser) edgeRecord(r *record) error {
	e, err := p.edgeOf(r)
	if err != nil {
		return err
	}
	return p.edge(e)
}

func edgeAmong(ids *[roleType]string, properties []store.Property) Edge {
	e := between(ids[roleSource], ids[roleTarget], properties)
	if ids[rolePredicate] != "" {
		e.Predicate = store.IRI(ids[rolePredicate])
	}
	if ids[roleQuadLabel] != "" {
		e.Label = store.IRI(ids[roleQuadLabel])
	}
	return e
}

// maxHeldEdges bounds the wait for a file's first weight.
const maxHeldEdges = 1 << 18

// unitWeights serves formats in which a missing weight means 1. A file with no weight at all stays unweighted.
type unitWeights struct {
	held               []Edge
	weighted, released bool
}

// add takes an edge whose properties will not be reused.
func (u *unitWeights) add(p *parser, e Edge) error {
	if !u.weighted && slices.ContainsFunc(e.Properties, isWeight) {
		u.weighted = true
		if u.released {
			p.warn("weights begin only after the first %d edges, which are left without one", p.report.Edges)
		}
	}
	u.held = append(u.held, e)
	if !u.weighted && !u.released && len(u.held) < maxHeldEdges {
		return nil
	}
	return u.release(p)
}

func (u *unitWeights) release(p *parser) error {
	for _, e := range u.held {
		if u.weighted && !slices.ContainsFunc(e.Properties, isWeight) {
			e.Properties = append(e.Properties, store.Property{Name: store.WeightProperty, Value: store.Int(1)})
		}
		if err := p.edge(e); err != nil {
			return err
		}
	}
	u.held = u.held[:0]
	u.released = true
	return nil
}

func isWeight(p store.Property) bool { return p.Name == store.WeightProperty }
