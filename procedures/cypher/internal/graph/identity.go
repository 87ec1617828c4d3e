package graph

import (
	"math"
	"strconv"
	"strings"

	"github.com/cayleygraph/quad"
	"github.com/cespare/xxhash/v2"

	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

// ID gives the function id its value, which a commit must then keep.
func (g *Graph) ID(entity expr.Value) (int64, error) {
	if entity.Kind() == expr.NodeKind {
		g.showedNewNumber = g.showedNewNumber || g.isNew(NodeOf(entity))
		return int64(NodeOf(entity)), nil
	}
	elementID, err := g.ElementID(entity)
	return EdgeNumber(elementID), err
}

// EdgeNumber returns the id of the relationship with an element id.
func EdgeNumber(elementID string) int64 { return int64(xxhash.Sum64String(elementID) & math.MaxInt64) }

var partEscaper = strings.NewReplacer(`\`, `\\`, "|", `\|`)

// ElementID is a node's id as users type it, and for a relationship source|type|target, with |label if it has one.
func (g *Graph) ElementID(entity expr.Value) (string, error) {
	if entity.Kind() == expr.NodeKind {
		return g.spell(NodeOf(entity))
	}
	e := EdgeOf(entity)
	var parts []string
	for _, of := range []store.Ref{e.Subject, e.Predicate, e.Object, e.Label} {
		if of == 0 {
			break
		}
		part, err := g.spell(of)
		if err != nil {
			return "", err
		}
		parts = append(parts, partEscaper.Replace(part))
	}
	return strings.Join(parts, "|"), nil
}

// spell gives a term bare, unless that would mean another node. Then it is spelt as in N-Quads.
func (g *Graph) spell(of store.Ref) (string, error) {
	t, err := g.Term(of)
	bare := t.String()
	if err != nil || t == store.IRI(bare) {
		return bare, err
	}
	for _, likelier := range store.Spellings(bare) {
		if likelier == t {
			break
		}
		if other, err := g.NodeWith(likelier); other != 0 || err != nil {
			return t.Value().String(), err
		}
	}
	return bare, nil
}

// NodeWith returns the node that is a term, or zero.
func (g *Graph) NodeWith(t store.Term) (Node, error) {
	found, err := g.find(t)
	if err != nil {
		return 0, err
	}
	isNode, err := g.IsNode(found)
	if g.nodes[found] == nil {
		g.noteSought(t, isNode)
	}
	if !isNode {
		return 0, err
	}
	return found, err
}

// NodeCalled returns the node with an element id, or zero.
func (g *Graph) NodeCalled(elementID string) (Node, error) {
	for _, t := range store.Spellings(elementID) {
		if node, err := g.NodeWith(t); node != 0 || err != nil {
			return node, err
		}
	}
	if text, err := strconv.Unquote(elementID); err == nil && elementID[0] == '"' {
		return g.NodeWith(store.Text(text))
	}
	return g.NodeWith(store.TermOf(quad.StringToValue(elementID)))
}

// NodeNumbered returns the node with an id, or zero.
func (g *Graph) NodeNumbered(id float64) (Node, error) {
	if !(id > 0 && id <= math.MaxUint32) {
		return 0, nil
	}
	if isNode, err := g.IsNode(Node(id)); !isNode {
		return 0, err
	}
	return Node(id), nil
}

// EachEdgeCalled visits a few relationships, among which is any that has an element id.
func (g *Graph) EachEdgeCalled(elementID string, visit func(Edge) error) error {
	parts := splitParts(elementID)
	if len(parts) < 3 {
		return nil
	}
	source, err := g.NodeCalled(parts[0])
	if source == 0 || err != nil {
		return err
	}
	target, err := g.NodeCalled(parts[2])
	if target == 0 || err != nil {
		return err
	}
	return g.EachEdge(source, target, Walk{Forwards: true}, func(e Edge, _ Node) error { return visit(e) })
}

func splitParts(elementID string) (parts []string) {
	var part []byte
	for i := 0; i < len(elementID); i++ {
		switch c := elementID[i]; {
		case c == '|':
			parts, part = append(parts, string(part)), nil
		case c == '\\' && i+1 < len(elementID):
			i++
			part = append(part, elementID[i])
		default:
			part = append(part, c)
		}
	}
	return append(parts, string(part))
}

func isBlank(t store.Term) bool {
	_, is := t.Value().(quad.BNode)
	return is
}
