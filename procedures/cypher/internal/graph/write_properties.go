package graph

import (
	"slices"

	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/procedures/internal/literal"
	"github.com/perron-graph/perron/store"
)

// encodingBytes is more than the store adds to a name or a value.
const encodingBytes = 64

var errTooLong = expr.ArgumentFault.Errorf(
	"a value, or all the properties of a relationship, can take up to %d KiB", store.MaxValueBytes>>10)

// storable returns the zero Term for null.
func storable(v expr.Value) (store.Term, error) {
	if v.IsNull() {
		return store.Term{}, nil
	}
	t, err := literal.Term(v)
	if err == nil && textBytes(t) > store.MaxValueBytes-encodingBytes {
		err = errTooLong
	}
	return t, err
}

func textBytes(t store.Term) int64 {
	_, isInt := t.Int()
	_, isFloat := t.Float()
	if isInt || isFloat {
		return 0
	}
	return int64(len(t.String()))
}

// SetProperty removes it if the value is null.
func (g *Graph) SetProperty(entity expr.Value, key string, v expr.Value) error {
	if err := g.checkExists(entity); err != nil {
		return err
	}
	t, err := storable(v)
	if err != nil {
		return err
	}
	if entity.Kind() == expr.NodeKind {
		return g.setOnNode(NodeOf(entity), key, writtenValue{v, t})
	}
	return g.setOnEdge(EdgeOf(entity), store.Property{Name: key, Value: t})
}

// AddProperties sets each entry of a map.
func (g *Graph) AddProperties(entity, properties expr.Value) error {
	keys, values := properties.Entries()
	for i, key := range keys {
		if err := g.SetProperty(entity, key, values[i]); err != nil {
			return err
		}
	}
	return nil
}

// ReplaceProperties also removes those that the map lacks.
func (g *Graph) ReplaceProperties(entity, properties expr.Value) error {
	present, err := g.Properties(entity)
	if err != nil {
		return err
	}
	keys, _ := present.Entries()
	for _, key := range keys {
		if !properties.Get(key).IsNull() {
			continue
		}
		if err := g.SetProperty(entity, key, expr.Value{}); err != nil {
			return err
		}
	}
	return g.AddProperties(entity, properties)
}

func (g *Graph) setOnNode(node Node, key string, written writtenValue) error {
	if key == IDKey && !written.value.IsNull() {
		implied, err := g.impliedID(node)
		if err != nil {
			return err
		}
		if expr.Equal(implied, written.value).Bool() { // As by SET n += row. It need not be stored.
			written = writtenValue{}
		}
	}
	if written.value.IsNull() {
		if present, err := g.ownProperty(node, key); present.IsNull() || err != nil {
			return err
		}
	} else if err := g.admitKey(key); err != nil {
		return err
	}

	edit, err := g.editNode(node)
	if err != nil {
		return err
	}
	earlier, wasWritten := edit.properties[key]
	growth := max(0, written.value.Bytes()-earlier.value.Bytes())
	if !wasWritten {
		growth += propertyBytes
	}
	if err := g.charge(growth); err != nil {
		return err
	}
	put(&edit.properties, key, written)
	put(&g.writtenKeys, key, true)
	g.changes.PropertiesSet++
	if written.term == earlier.term {
		return nil
	}
	return g.noteHolder(node, key, written.value)
}

func (g *Graph) admitKey(key string) error {
	if err := checkName("property", key); err != nil {
		return err
	}
	name, _ := predicateName(key)
	_, err := g.writable(name)
	return err
}

func (g *Graph) setOnEdge(e Edge, property store.Property) error {
	edit, err := g.editEdge(e)
	if err != nil {
		return err
	}
	i := edit.find(property.Name)
	growth := textBytes(property.Value)
	switch {
	case property.Value.IsZero() && i < 0:
		return nil
	case property.Value.IsZero():
		edit.properties = slices.Delete(edit.properties, i, i+1)
	case i < 0:
		if err := checkName("property", property.Name); err != nil {
			return err
		}
		edit.properties = append(edit.properties, property)
		growth += propertyBytes / 2
	default:
		growth = max(0, growth-textBytes(edit.properties[i].Value))
		edit.properties[i] = property
	}
	if sizeOf(edit.properties) > store.MaxValueBytes {
		return errTooLong
	}
	put(&g.writtenKeys, property.Name, true)
	g.changes.PropertiesSet++
	return g.charge(growth)
}

func (g *Graph) editEdge(e Edge) (*edgeEdit, error) {
	if edit := g.edges[e]; edit != nil {
		return edit, nil
	}
	properties, err := g.stored.EdgeProperties(e)
	if err == nil {
		err = g.charge(sizeOf(properties))
	}
	if err != nil {
		return nil, err
	}
	edit := &edgeEdit{properties: properties}
	return edit, g.addEdgeEdit(e, edit)
}

func sizeOf(properties []store.Property) (bytes int64) {
	for _, p := range properties {
		bytes += encodingBytes + int64(len(p.Name)) + textBytes(p.Value)
	}
	return bytes
}
