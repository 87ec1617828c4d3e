package cypher

import (
	"github.com/perron-graph/perron/procedures/cypher/internal/graph"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// entityBytes is charged for a node, a relationship or a map, without what is in it.
const entityBytes = 384

// An exporter makes the rows of an answer, which then owe nothing to the graph. It keeps its first error.
type exporter struct {
	graph   *graph.Graph
	budget  *expr.Budget
	charged int64 // For the present row.
	err     error
}

// row also returns what it charged.
func (e *exporter) row(values []expr.Value) (row []Value, bytes int64, err error) {
	e.charged = 0
	row = e.list(values)
	return row, e.charged, e.err
}

// charge reports whether all is still well.
func (e *exporter) charge(bytes int64) bool {
	e.note(e.budget.Tick())
	if e.err == nil {
		e.err = e.budget.Keep(bytes)
		e.charged += bytes
	}
	return e.err == nil
}

func (e *exporter) note(err error) {
	if e.err == nil {
		e.err = err
	}
}

func (e *exporter) list(items []expr.Value) List {
	if !e.charge(valueBytes + valueBytes/2*int64(len(items))) {
		return nil
	}
	list := make(List, len(items))
	for i, item := range items {
		list[i] = e.value(item)
	}
	return list
}

func (e *exporter) value(v expr.Value) Value {
	if e.err != nil {
		return nil
	}
	switch v.Kind() {
	case expr.BoolKind:
		return Bool(v.Bool())
	case expr.IntKind:
		return Int(v.Int())
	case expr.FloatKind:
		return Float(v.Float())
	case expr.TextKind:
		e.charge(v.Bytes())
		return Text(v.Text())
	case expr.ListKind:
		return e.list(v.List())
	case expr.MapKind:
		keys, values := v.Entries()
		m := e.newMap(len(keys))
		for i, key := range keys {
			e.put(m, key, values[i])
		}
		return m
	case expr.NodeKind:
		return e.node(v)
	case expr.RelationshipKind:
		return e.relationship(v)
	case expr.PathKind:
		return e.path(v)
	}
	return nil
}

func (e *exporter) newMap(size int) Map {
	e.charge(entityBytes)
	return make(Map, size)
}

func (e *exporter) put(m Map, key string, v expr.Value) {
	if e.charge(valueBytes + int64(len(key))) {
		m[key] = e.value(v)
	}
}

// properties are none for what has been deleted.
func (e *exporter) properties(entity expr.Value) Map {
	if e.graph.IsDeleted(entity) {
		return e.newMap(0)
	}
	properties, err := e.graph.PropertiesByKey(entity)
	e.note(err)
	m := e.newMap(len(properties))
	for key, v := range properties {
		e.put(m, key, v)
	}
	return m
}

func (e *exporter) elementID(entity expr.Value) string {
	id, err := e.graph.ElementID(entity)
	e.note(err)
	e.charge(int64(len(id)))
	return id
}

func (e *exporter) node(v expr.Value) Node {
	node := Node{ID: e.elementID(v), Number: int64(graph.NodeOf(v)), Labels: []string{}, Properties: e.properties(v)}
	if !e.graph.IsDeleted(v) {
		labels, err := e.graph.Labels(v)
		e.note(err)
		e.charge(valueBytes * int64(len(labels)))
		node.Labels = append(node.Labels, labels...)
	}
	return node
}

func (e *exporter) relationship(v expr.Value) Relationship {
	source, target := e.graph.Ends(v)
	name, err := e.graph.Type(v)
	e.note(err)
	id := e.elementID(v)
	return Relationship{
		ID:           id,
		Number:       graph.EdgeNumber(id),
		Type:         name,
		Source:       e.elementID(source),
		Target:       e.elementID(target),
		SourceNumber: int64(graph.NodeOf(source)),
		TargetNumber: int64(graph.NodeOf(target)),
		Properties:   e.properties(v),
	}
}

func (e *exporter) path(v expr.Value) (path Path) {
	for i, element := range v.Elements() {
		switch {
		case e.err != nil:
		case i%2 == 0:
			path.Nodes = append(path.Nodes, e.node(element))
		default:
			path.Relationships = append(path.Relationships, e.relationship(element))
		}
	}
	return path
}
