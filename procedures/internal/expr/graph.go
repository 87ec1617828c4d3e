package expr

import "slices"

// A Graph tells about the host's nodes and relationships. An entity is either.
type Graph interface {
	// Property is null if the entity has none of that name.
	Property(entity Value, key string) (Value, error)
	// Properties gives a map.
	Properties(entity Value) (Value, error)
	Labels(node Value) ([]string, error)
	// HasLabel takes a relationship's type for its label.
	HasLabel(entity Value, label string) (bool, error)
	Type(relationship Value) (string, error)
	Ends(relationship Value) (source, target Value)
	ID(entity Value) (int64, error)
	ElementID(entity Value) (string, error)
}

var errNoGraph = TypeFault.Errorf("nodes and relationships cannot be read here")

// inGraph makes a function of one map, node, relationship or path.
func (t signature) inGraph(apply func(s *site, v Value) (Value, error)) operation {
	op := t.checked(func(s *site, v []Value) (Value, error) {
		if v[0].isEntity() && s.graph == nil {
			return null, errNoGraph
		}
		return apply(s, v[0])
	})
	op.ofGraph = true
	return op
}

func property[Row any](s *site, owner Evaluator[Row]) Evaluator[Row] {
	key := s.node.Name
	return func(row Row) (Value, error) {
		v, err := owner(row)
		if err != nil {
			return null, err
		}
		if v, err = s.property(v, key); err != nil {
			return null, s.node.Locate(err)
		}
		return v, nil
	}
}

func (m *machine) property(owner Value, key string) (Value, error) {
	switch {
	case owner.isEntity() && m.graph != nil:
		return m.read(m.graph.Property(owner, key))
	case owner.isEntity():
		return null, errNoGraph
	case owner.IsNull() || owner.Kind() == MapKind:
		return owner.Get(key), nil
	}
	return null, TypeFault.Errorf("%s has no properties, so no %.40q", Describe(owner), key)
}

// read charges for what the graph has made.
func (m *machine) read(v Value, err error) (Value, error) {
	if bytes := v.Bytes(); bytes > 0 && err == nil {
		err = m.charge(bytes)
	}
	return v, err
}

func propertiesOf(s *site, v Value) (Value, error) {
	if v.Kind() == MapKind {
		return v, nil
	}
	return s.read(s.graph.Properties(v))
}

func keysOf(s *site, v Value) (Value, error) {
	all, err := propertiesOf(s, v)
	if err != nil {
		return null, err
	}
	keys, _ := all.Entries()
	return s.listOfTexts(keys)
}

func labelsOf(s *site, v Value) (Value, error) {
	labels, err := s.graph.Labels(v)
	if err != nil {
		return null, err
	}
	return s.listOfTexts(labels)
}

func (m *machine) listOfTexts(texts []string) (Value, error) {
	if err := m.charge(itemBytes * int64(len(texts))); err != nil {
		return null, err
	}
	items := make([]Value, len(texts))
	for i, text := range texts {
		items[i] = Text(text)
	}
	return List(items...), nil
}

func typeOf(s *site, v Value) (Value, error) {
	name, err := s.graph.Type(v)
	return Text(name), err
}

func idOf(s *site, v Value) (Value, error) {
	id, err := s.graph.ID(v)
	return Int(id), err
}

func elementIDOf(s *site, v Value) (Value, error) {
	id, err := s.graph.ElementID(v)
	return Text(id), err
}

func startNode(s *site, v Value) (Value, error) {
	source, _ := s.graph.Ends(v)
	return source, nil
}

func endNode(s *site, v Value) (Value, error) {
	_, target := s.graph.Ends(v)
	return target, nil
}

// everyOther picks the nodes of a path from 0, or its relationships from 1.
func everyOther(first int) func(*site, Value) (Value, error) {
	return func(s *site, path Value) (Value, error) {
		elements := path.Elements()
		count := (len(elements) + 1 - first) / 2
		if err := s.charge(itemBytes * int64(count)); err != nil {
			return null, err
		}
		items := make([]Value, count)
		for i := range items {
			items[i] = elements[first+2*i]
		}
		return List(items...), nil
	}
}

func pathLength(_ *site, path Value) (Value, error) { return Int(int64(len(path.Elements()) / 2)), nil }

func hasLabels(s *site, v []Value) (Value, error) {
	switch {
	case !v[0].isEntity():
		return null, TypeFault.Errorf("%s has no labels", Describe(v[0]))
	case s.graph == nil:
		return null, errNoGraph
	}
	holds, err := s.matchesLabels(v[0], s.node.Labels)
	return Bool(holds), err
}

func (m *machine) matchesLabels(entity Value, labels *Node) (bool, error) {
	if labels.Form == NameForm {
		return m.graph.HasLabel(entity, labels.Name)
	}
	holds, err := m.matchesLabels(entity, labels.Operands[0])
	switch {
	case err != nil:
		return false, err
	case labels.Name == "NOT":
		return !holds, nil
	case holds == (labels.Name == "OR"):
		return holds, nil
	}
	return m.matchesLabels(entity, labels.Operands[1])
}

// makeMap, like [makeList], charges nothing.
func makeMap(keys []string) operation {
	sorted := layoutOf(keys)
	return operation{seesNulls: true, apply: func(s *site, v []Value) (Value, error) {
		return s.admit(sorted.fill(v))
	}}
}

// project makes a map projection, in which a named key wins over one from .*.
func project(n *Node) operation {
	sorted := layoutOf(n.Keys)
	return operation{seesNulls: true, apply: func(s *site, v []Value) (Value, error) {
		subject, named := v[0], v[1:]
		switch {
		case subject.IsNull():
			return null, nil
		case !keyedType.Allows(subject.Kind()):
			return null, TypeFault.Errorf("%s has no properties", Describe(subject))
		case n.Name != "*":
			return s.admit(sorted.fill(named))
		case subject.isEntity() && s.graph == nil:
			return null, errNoGraph
		}

		all, err := propertiesOf(s, subject)
		if err != nil {
			return null, err
		}
		keys, values := all.Entries()
		if err := s.charge(itemBytes * int64(len(keys))); err != nil {
			return null, err
		}
		return s.admit(Map(slices.Concat(keys, n.Keys), slices.Concat(values, named)))
	}}
}
