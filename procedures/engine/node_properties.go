package engine

import (
	"context"
	"strings"

	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/store"
)

// A propertyReader reads the properties of nodes at one version. It is not safe for concurrent use.
type propertyReader struct {
	snapshot Snapshot
	own      *store.Snapshot              // Set if a node can be looked up without reading the others.
	whole    map[string]*store.NodeValues // The properties that were read whole, by name.
}

// A property is read whole for more than this share of the nodes, since a scan is then quicker than the lookups.
const wholeReadShare = 8

func newPropertyReader(s Snapshot) *propertyReader {
	own, _ := s.(*store.Snapshot)
	return &propertyReader{snapshot: s, own: own, whole: map[string]*store.NodeValues{}}
}

// WithNodeProperties gives use an engine for one [Engine.CallAll] or [Engine.CallUntil], and a way to read
// the named properties at the version which that sees. It gives a value for each id, null where the node has
// none. Neither may be kept. A name that no node has is a [*store.UnknownError].
func (e *Engine) WithNodeProperties(
	ctx context.Context,
	names []string,
	use func(at *Engine, read func(name string, ids []string) ([]Value, error)) error,
) error {
	reading, err := e.startReading(ctx)
	if err != nil {
		return err
	}
	defer reading.close()

	properties := newPropertyReader(reading.Snapshot)
	at := e.At(reading.Snapshot)
	if e.pinned == nil && e.store == nil {
		// Another's state store may not be able to save while a snapshot is open. So the
		// properties are read whole now, and the call closes the snapshot as it always does.
		properties.own = nil
		at.pinned, at.source = nil, handedOver{reading}
	}
	for _, name := range names {
		if err := properties.check(ctx, name); err != nil {
			return err
		}
	}
	return use(at, func(name string, ids []string) ([]Value, error) { return properties.ofIDs(ctx, name, ids) })
}

// check returns a [*store.UnknownError] unless some node has a property.
func (p *propertyReader) check(ctx context.Context, name string) error {
	if p.own != nil {
		return p.own.CheckNodeProperty(ctx, name)
	}
	whole, err := p.read(ctx, name, nil)
	if err == nil && len(whole.ByNode) == 0 {
		return &store.UnknownError{Kind: "node property", Name: name}
	}
	return err
}

// handedOver is a source of one snapshot, which is open already.
type handedOver struct{ reading *reading }

func (h handedOver) Snapshot(context.Context) (Snapshot, error) {
	h.reading.closed = true
	return h.reading.Snapshot, nil
}

// ofIDs returns a property of the nodes that have some ids, or null for one that has none.
func (p *propertyReader) ofIDs(ctx context.Context, name string, ids []string) ([]Value, error) {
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
		found, err := p.ofTerms(ctx, name, nodes)
		if err != nil {
			return nil, err
		}
		for i, place := range places {
			values[place] = found[i]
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

// ofTerms is [propertyReader.ofIDs] for nodes as they are stored. The name matches in any letter case.
func (p *propertyReader) ofTerms(ctx context.Context, name string, nodes []store.Term) ([]Value, error) {
	stored, err := p.read(ctx, name, nodes)
	if err != nil {
		return nil, err
	}
	values := make([]Value, len(nodes))
	for i, node := range nodes {
		values[i] = propertyValue(stored.ByNode[node])
	}
	return values, nil
}

// read returns at least the values of some nodes.
func (p *propertyReader) read(ctx context.Context, name string, nodes []store.Term) (*store.NodeValues, error) {
	if whole := p.whole[name]; whole != nil {
		return whole, nil
	}
	if p.own != nil && int64(len(nodes)) <= p.own.Counts().Nodes/wholeReadShare {
		return p.own.NodeValuesOf(ctx, name, nodes)
	}
	whole, err := p.snapshot.NodeValues(ctx, name, nil)
	if err != nil {
		return nil, err
	}
	p.whole[name] = whole
	return whole, nil
}

// propertyValue keeps a number or a truth value, also one typed as in RDF, and gives anything else as text.
// A number that is not finite is null, as it is in JSON.
func propertyValue(t store.Term) Value {
	stored := t.Value()
	if typed, isTyped := stored.(quad.TypedString); isTyped {
		if parsed, err := typed.ParseValue(); err == nil {
			stored = parsed
		}
	}
	switch v := stored.(type) {
	case nil:
		return Value{}
	case quad.Int:
		return Int(int64(v))
	case quad.Bool:
		return Bool(bool(v))
	case quad.Float:
		if !isFinite(float64(v)) {
			return Value{}
		}
		return Float(float64(v))
	}
	return Text(t.String())
}
