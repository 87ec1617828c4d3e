package engine

import (
	"context"
	"strings"

	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/procedures/internal/literal"
	"github.com/perron-graph/perron/store"
)

// WithNodeProperties gives use an engine for one [Engine.CallAll] or [Engine.CallUntil], and a way to read
// the named properties at the version which that sees. It gives a value for each id, null where the node has
// none. Neither may be kept. A name that no node has is a [*store.UnknownError].
func (e *Engine) WithNodeProperties(
	ctx context.Context,
	names []string,
	use func(at *Engine, read func(name string, ids []string) ([]Value, error)) error,
) error {
	reading := e.newReading()
	if err := reading.open(ctx); err != nil {
		return err
	}
	defer reading.close()
	for _, name := range names {
		if err := reading.checkProperty(ctx, name); err != nil {
			return err
		}
	}

	at := e.At(reading.Snapshot)
	if e.pinned == nil && e.store == nil {
		// Another's state store may not be able to save while a snapshot is open. So the
		// call takes this reading, which reads the properties whole as it lets the snapshot go.
		for _, name := range names {
			reading.willShow(name)
		}
		at.pinned, at.opened = nil, reading
	}
	return use(at, func(name string, ids []string) ([]Value, error) { return reading.valuesByID(ctx, name, ids) })
}

// valuesByID returns a property of the nodes that have some ids, or null for one that has none.
func (r *reading) valuesByID(ctx context.Context, name string, ids []string) ([]Value, error) {
	values := make([]Value, len(ids))
	for _, spell := range []func(string) store.Term{store.IRI, store.Text, blankNode} {
		var nodes []store.Term
		var places []int
		for i, id := range ids {
			if node := spell(id); values[i].IsNull() && !node.IsZero() {
				nodes = append(nodes, node)
				places = append(places, i)
			}
		}
		if len(nodes) == 0 {
			continue
		}
		found, err := r.valuesOf(ctx, name, nodes)
		if err != nil {
			return nil, err
		}
		for i, place := range places {
			values[place] = propertyValue(found.of(nodes[i]))
		}
	}
	return values, nil
}

// blankNode returns the zero Term unless the id spells one.
func blankNode(id string) store.Term {
	if name, isBlank := strings.CutPrefix(id, "_:"); isBlank {
		return store.TermOf(quad.BNode(name))
	}
	return store.Term{}
}

// propertyValue is [literal.Value] as a cell. A list stays the JSON that it is stored as.
func propertyValue(t store.Term) Value {
	switch v := literal.Value(t); v.Kind() {
	case expr.NullKind:
		return Value{}
	case expr.IntKind:
		return Int(v.Int())
	case expr.FloatKind:
		return Float(v.Float())
	case expr.BoolKind:
		return Bool(v.Bool())
	}
	return Text(t.String())
}
