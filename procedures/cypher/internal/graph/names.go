package graph

import (
	"errors"
	"maps"
	"slices"
)

// LabelNames lists those that some node has.
func (g *Graph) LabelNames() ([]string, error) {
	candidates := slices.Collect(maps.Keys(g.labelled))
	for _, p := range g.labelPredicates() {
		index, err := g.classIndexOf(p)
		if err != nil {
			return nil, err
		}
		candidates = slices.AppendSeq(candidates, maps.Keys(index.byLabel))
	}
	return inUse(candidates, g.usesLabel)
}

// errFound ends a search for any one thing.
var errFound = errors.New("found")

func wasFound(err error) (bool, error) {
	if errors.Is(err, errFound) {
		return true, nil
	}
	return false, err
}

func (g *Graph) usesLabel(label string) (bool, error) {
	return wasFound(g.EachLabelled(label, func(Node) error { return errFound }))
}

// KnowsLabel reports whether some node has it, or had it when it was read.
func (g *Graph) KnowsLabel(label string) (bool, error) {
	for _, labels := range g.classes {
		if slices.Contains(labels, label) {
			return true, nil
		}
	}
	return g.usesLabel(label)
}

// TypeNames lists those that some relationship has.
func (g *Graph) TypeNames() ([]string, error) {
	g.readsAll = true
	var candidates []string
	for _, p := range g.catalog.ofEdges {
		candidates = append(candidates, p.Name)
	}
	for _, e := range g.edgeOrder {
		candidates = append(candidates, g.predicateOf(e.Predicate).Name)
	}
	return inUse(candidates, g.usesType)
}

// KnowsType reports whether some relationship has it, or had it when the transaction began.
func (g *Graph) KnowsType(name string) (bool, error) {
	if slices.ContainsFunc(g.called(name), func(p *predicate) bool { return p.Edges > 0 }) {
		return true, nil
	}
	return g.usesType(name)
}

func (g *Graph) usesType(name string) (bool, error) {
	types := g.called(name)
	if types == nil {
		return false, nil
	}
	return wasFound(g.EachEdgeOf(types, func(Edge) error { return errFound }))
}

func inUse(candidates []string, isUsed func(string) (bool, error)) (names []string, err error) {
	slices.Sort(candidates)
	for _, name := range slices.Compact(candidates) {
		used, err := isUsed(name)
		if err != nil {
			return nil, err
		}
		if used {
			names = append(names, name)
		}
	}
	return names, nil
}

// PropertyKeys lists those that nodes have, and those that relationships have had.
func (g *Graph) PropertyKeys() []string {
	keys := slices.Collect(maps.Keys(g.writtenKeys))
	for _, p := range g.catalog.all {
		if key, isProperty := keyOf(p.Name); isProperty && p.Values > 0 {
			keys = append(keys, key)
		}
		if p.Edges > 0 {
			keys = append(keys, p.Properties...)
		}
	}
	if g.CountNodes() > 0 {
		keys = append(keys, IDKey)
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// KnowsKey reports whether it is one of the [Graph.PropertyKeys].
func (g *Graph) KnowsKey(key string) bool {
	return key == IDKey || g.writtenKeys[key] || g.StoresKey(key) ||
		slices.ContainsFunc(g.catalog.ofEdges, func(p *predicate) bool {
			return slices.Contains(p.Properties, key)
		})
}

// StoresKey reports whether the snapshot has values of a node property.
func (g *Graph) StoresKey(key string) bool {
	return slices.ContainsFunc(g.predicatesOf(key), func(p *predicate) bool { return p.Values > 0 })
}
