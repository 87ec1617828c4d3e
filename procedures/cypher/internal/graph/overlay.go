package graph

import (
	"slices"

	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

// Changes count writes.
type Changes struct {
	NodesCreated, NodesDeleted                 int64
	RelationshipsCreated, RelationshipsDeleted int64
	PropertiesSet                              int64
	LabelsAdded, LabelsRemoved                 int64
}

// An overlay is what a transaction has written.
type overlay struct {
	changes *Changes
	size    int64 // What it has been charged.

	firstNew      store.Ref
	newRefs       map[store.Term]store.Ref
	newTerms      map[store.Ref]store.Term
	newPredicates map[store.Ref]*predicate

	nodes     map[Node]*nodeEdit
	nodeOrder []Node
	edges     map[Edge]*edgeEdit
	edgeOrder []Edge

	hasChangedNodes bool // One has been created or deleted.
	deletedNodes    int  // While these two are zero, nothing need be looked up to know that it is there.
	deletedEdges    int
	mustBeBare      []Node       // Deleted without DETACH, by the query that is running.
	lastParallel    map[Edge]int // By pair, the highest number that has been given, if over 1.

	crowdedPairs map[Edge]map[store.Ref]bool // The quad labels that each has in the snapshot.

	// These find nodes by what was written. They keep those that have since lost it.
	labelled    map[string][]Node
	holders     map[string]map[string][]Node // By key and value, for the keys that have been asked for.
	writtenKeys map[string]bool
}

// A nodeEdit is made for any node that a write touches. A nil one stands for no edit.
type nodeEdit struct {
	isCreated  bool
	deleted    bool
	replaces   bool // A stored node with its id was deleted first.
	startsBare bool // No stored quad tells about it.

	isRelabelled bool
	labels       []string // Of class.
	properties   map[string]writtenValue
	out, in      []Edge // Created.
}

// A writtenValue is null, with no term, if the property was removed.
type writtenValue struct {
	value expr.Value
	term  store.Term
}

func (e *nodeEdit) created(leaving bool) []Edge {
	switch {
	case e == nil:
		return nil
	case leaving:
		return e.out
	}
	return e.in
}

type edgeEdit struct {
	isCreated  bool
	deleted    bool
	properties []store.Property // All of them.
}

func (e *edgeEdit) find(key string) int {
	return slices.IndexFunc(e.properties, func(p store.Property) bool { return p.Name == key })
}

// What the parts of an overlay are charged, with their shares of its maps and of the commit.
const (
	termBytes     = 192
	nodeBytes     = 256
	edgeBytes     = 256
	propertyBytes = 192
)

// Size returns the bytes that the overlay has been charged.
func (g *Graph) Size() int64 { return g.size }

// HasWrites reports whether there may be anything to commit.
func (g *Graph) HasWrites() bool { return len(g.nodes)+len(g.edges) > 0 }

// HasChangedShape reports whether a view of the graph may differ from the snapshot's.
func (g *Graph) HasChangedShape() bool { return len(g.edges) > 0 || g.hasChangedNodes }

func (g *Graph) charge(bytes int64) error {
	if err := g.budget.Tick(); err != nil {
		return err
	}
	if err := g.budget.Keep(bytes); err != nil {
		return err
	}
	g.size += bytes
	return nil
}

func (g *Graph) intern(t store.Term) (store.Ref, error) {
	if found, err := g.find(t); found != 0 || err != nil || t.IsZero() {
		return found, err
	}
	if err := g.charge(termBytes + int64(len(t.String()))); err != nil {
		return 0, err
	}
	fresh := g.stored.Next(t, len(g.newTerms))
	put(&g.newRefs, t, fresh)
	put(&g.newTerms, fresh, t)
	return fresh, nil
}

func (g *Graph) editNode(node Node) (*nodeEdit, error) {
	if edit := g.nodes[node]; edit != nil {
		return edit, nil
	}
	if err := g.charge(nodeBytes); err != nil {
		return nil, err
	}
	edit := new(nodeEdit)
	put(&g.nodes, node, edit)
	g.nodeOrder = append(g.nodeOrder, node)
	return edit, nil
}

func (g *Graph) addEdgeEdit(e Edge, edit *edgeEdit) error {
	if err := g.charge(edgeBytes); err != nil {
		return err
	}
	put(&g.edges, e, edit)
	g.edgeOrder = append(g.edgeOrder, e)
	return nil
}

func (g *Graph) isDeletedEdge(e Edge) bool { return g.deletedEdges > 0 && g.wasDeleted(e) }

func (g *Graph) wasDeleted(e Edge) bool {
	edit := g.edges[e]
	return edit != nil && edit.deleted
}

// writtenHolders returns the nodes that have been given a value of a property.
func (g *Graph) writtenHolders(key string, v expr.Value) ([]Node, error) {
	if !g.writtenKeys[key] {
		return nil, nil
	}
	if g.holders[key] == nil {
		put(&g.holders, key, map[string][]Node{})
		for _, node := range g.nodeOrder {
			if err := g.noteHolder(node, key, g.nodes[node].properties[key].value); err != nil {
				return nil, err
			}
		}
	}
	var space [64]byte
	return g.holders[key][string(expr.AppendKey(space[:0], v))], nil
}

func (g *Graph) noteHolder(node Node, key string, v expr.Value) error {
	byValue := g.holders[key]
	if byValue == nil || v.IsNull() {
		return nil
	}
	if err := g.charge(propertyBytes/2 + v.Bytes()); err != nil {
		return err
	}
	spelt := string(expr.AppendKey(nil, v))
	byValue[spelt] = append(byValue[spelt], node)
	return nil
}
