package wire

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// Changes are one commit: first the removals, then the additions, then the properties set.
type Changes struct {
	Add    []Change `json:"add,omitempty"`
	Remove []Change `json:"remove,omitempty"`
	Set    []Change `json:"set,omitempty" doc:"Properties for nodes that exist; null clears one"`
}

// A Change concerns either a node, or the edge from a source to a target.
type Change struct {
	Node       procedures.Value            `json:"node,omitzero"`
	Source     procedures.Value            `json:"source,omitzero"`
	Target     procedures.Value            `json:"target,omitzero"`
	Predicate  string                      `json:"predicate,omitempty" doc:"The default is edge"`
	Label      string                      `json:"quad_label,omitempty"`
	Undirected bool                        `json:"undirected,omitempty" doc:"Makes the predicate undirected, if it has no edges yet"`
	Properties map[string]procedures.Value `json:"properties,omitempty"`
}

// Decode returns the changes in the order in which they are made.
func (c Changes) Decode() ([]ingest.Change, error) {
	lists := []struct {
		name    string
		changes []Change
		kind    ingest.Change
	}{
		{"remove", c.Remove, ingest.Change{Remove: true}},
		{"add", c.Add, ingest.Change{}},
		{"set", c.Set, ingest.Change{Existing: true}},
	}

	var decoded []ingest.Change
	for _, list := range lists {
		for i, change := range list.changes {
			next, err := change.decode(list.kind)
			if err != nil {
				return nil, fmt.Errorf("%s[%d]: %w", list.name, i, err)
			}
			decoded = append(decoded, next)
		}
	}
	return decoded, nil
}

// isID refuses fractions, which is also what an integer too long for 64 bits has become.
func isID(v procedures.Value) bool {
	return (v.Type() == procedures.TextType || v.Type() == procedures.IntType) && v.String() != ""
}

// decode fills in d, which so far says only what kind of change it is.
func (c Change) decode(d ingest.Change) (ingest.Change, error) {
	d.Predicate = c.Predicate
	d.Label = c.Label
	d.Undirected = c.Undirected
	switch {
	case isID(c.Node) && c.Source.IsNull() && c.Target.IsNull():
		d.Source = c.Node.String()
	case d.Existing:
		return d, errors.New(`expected a "node"; to change an edge's properties, add it again`)
	case isID(c.Source) && isID(c.Target) && c.Node.IsNull():
		d.Source = c.Source.String()
		d.Target = c.Target.String()
	default:
		return d, errors.New(`expected a "node", or a "source" and a "target", ` +
			"each an integer or text that is not empty")
	}

	isEdge := d.Target != ""
	if d.Remove && !isEdge && c.Predicate != "" {
		return d, errors.New(`a node is removed from every predicate, so "predicate" has no meaning here`)
	}

	for _, name := range slices.Sorted(maps.Keys(c.Properties)) {
		value, err := propertyValue(name, c.Properties[name], isEdge)
		if err != nil {
			return d, fmt.Errorf("property %q: %w", name, err)
		}
		d.Properties = append(d.Properties, store.Property{Name: name, Value: value})
	}
	return d, nil
}

func propertyValue(name string, v procedures.Value, ofEdge bool) (store.Term, error) {
	if ofEdge && strings.EqualFold(name, store.WeightProperty) {
		return ingest.ParseWeight(v.String())
	}
	term, err := termOf(v)
	if err == nil && ofEdge && term.IsZero() {
		return term, errors.New("an edge's property cannot be null; remove the edge and add it again")
	}
	return term, err
}

func termOf(v procedures.Value) (store.Term, error) {
	switch v.Type() {
	case procedures.NullType:
		return store.Term{}, nil
	case procedures.BoolType:
		return store.Bool(v.Bool()), nil
	case procedures.IntType:
		return store.Int(v.Int()), nil
	case procedures.FloatType:
		return store.Float(v.Float()), nil
	case procedures.ListType:
		return store.Term{}, errors.New("a property cannot be a list")
	default:
		return store.Text(v.String()), nil
	}
}

// Encode adds one change to the list that it belongs in.
func (c *Changes) Encode(d ingest.Change) {
	change := Change{
		Predicate:  d.Predicate,
		Label:      d.Label,
		Undirected: d.Undirected,
		Properties: map[string]procedures.Value{},
	}
	if d.Target != "" {
		change.Source = procedures.Text(d.Source)
		change.Target = procedures.Text(d.Target)
	} else {
		change.Node = procedures.Text(d.Source)
		if d.Remove {
			change.Predicate = "" // A node is removed from every predicate.
		}
	}
	for _, p := range d.Properties {
		change.Properties[p.Name] = valueOf(p.Value)
	}

	switch {
	case d.Remove:
		c.Remove = append(c.Remove, change)
	case d.Existing:
		c.Set = append(c.Set, change)
	default:
		c.Add = append(c.Add, change)
	}
}

func valueOf(t store.Term) procedures.Value {
	switch v := t.Value().(type) {
	case nil:
		return procedures.Value{}
	case quad.Bool:
		return procedures.Bool(bool(v))
	case quad.Int:
		return procedures.Int(int64(v))
	case quad.Float:
		return procedures.Float(float64(v))
	default:
		return procedures.Text(t.String())
	}
}
