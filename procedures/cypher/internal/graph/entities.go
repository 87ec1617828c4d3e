package graph

import (
	"encoding/binary"

	"github.com/perron-graph/perron/procedures/cypher/internal/status"
	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

// NodeValue returns a node as expressions see it.
func NodeValue(node Node) expr.Value { return expr.GraphNode(uint64(node)) }

// NodeOf undoes [NodeValue].
func NodeOf(v expr.Value) Node {
	number, _ := v.Identity()
	return Node(number)
}

// relationshipGroups spell each predicate and label once, so that a relationship's value allocates nothing.
type relationshipGroups struct {
	last    [2]store.Ref
	spelt   string // Of the last.
	byParts map[[2]store.Ref]string
}

func (r *relationshipGroups) moveTo(parts [2]store.Ref) {
	const most = 1 << 16 // Each quad may have a label of its own.
	r.last, r.spelt = parts, r.byParts[parts]
	if r.spelt != "" {
		return
	}
	if len(r.byParts) == most {
		clear(r.byParts)
	}
	r.spelt = string(binary.BigEndian.AppendUint64(nil, uint64(parts[0])<<32|uint64(parts[1])))
	put(&r.byParts, parts, r.spelt)
}

// EdgeValue returns a relationship as expressions see it.
func (g *Graph) EdgeValue(e Edge) expr.Value {
	if parts := [2]store.Ref{e.Predicate, e.Label}; parts != g.groups.last {
		g.groups.moveTo(parts)
	}
	return expr.Relationship(uint64(e.Subject)<<32|uint64(e.Object), g.groups.spelt)
}

// EdgeOf undoes [Graph.EdgeValue].
func EdgeOf(v expr.Value) Edge {
	ends, spelt := v.Identity()
	group := binary.BigEndian.Uint64([]byte(spelt))
	return Edge{
		Predicate: store.Ref(group >> 32),
		Subject:   Node(ends >> 32),
		Object:    Node(ends),
		Label:     store.Ref(group),
	}
}

// IsEdge reports whether a relationship's value is that of e.
func IsEdge(v expr.Value, e Edge) bool {
	ends, _ := v.Identity()
	return ends == uint64(e.Subject)<<32|uint64(e.Object) && EdgeOf(v) == e
}

// OtherEnd returns where a relationship leads from one of its ends.
func OtherEnd(e Edge, from Node) Node {
	if e.Subject == from {
		return e.Object
	}
	return e.Subject
}

// Type is known even of a relationship that has been deleted.
func (g *Graph) Type(relationship expr.Value) (string, error) {
	return g.predicateOf(EdgeOf(relationship).Predicate).Name, nil
}

// Ends are the way round that they are stored.
func (g *Graph) Ends(relationship expr.Value) (source, target expr.Value) {
	e := EdgeOf(relationship)
	return NodeValue(e.Subject), NodeValue(e.Object)
}

// IsDeleted reports whether the transaction has deleted a node or a relationship.
func (g *Graph) IsDeleted(entity expr.Value) bool {
	if entity.Kind() == expr.NodeKind {
		return g.isDeletedNode(NodeOf(entity))
	}
	return g.isDeletedEdge(EdgeOf(entity))
}

func (g *Graph) isDeletedNode(node Node) bool {
	return g.deletedNodes > 0 && g.nodes[node] != nil && g.nodes[node].deleted
}

func (g *Graph) checkExists(entity expr.Value) error {
	if g.IsDeleted(entity) {
		return status.EntityNotFound.Errorf("this %s has been deleted", entity.Kind())
	}
	return nil
}
