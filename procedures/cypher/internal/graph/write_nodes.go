package graph

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/procedures/cypher/internal/status"
	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

// CreateNode makes one whose id is the property id, if that is text that no node has. Otherwise it is blank.
func (g *Graph) CreateNode(labels []string, properties expr.Value) (Node, error) {
	t, isNamed, err := g.termForNew(properties.Get(IDKey))
	if err != nil {
		return 0, err
	}
	node, err := g.intern(t)
	if err != nil {
		return 0, err
	}
	edit, err := g.editNode(node)
	if err != nil {
		return 0, err
	}
	if edit.deleted {
		if err := g.checkBare(node); err != nil {
			return 0, err
		}
		*edit = nodeEdit{replaces: edit.replaces || !edit.isCreated, startsBare: true}
		g.recentLabels.forget(node)
	}
	delete(g.byName, t.String())
	edit.isCreated = true
	edit.startsBare = edit.startsBare || g.isNew(node)
	g.changes.NodesCreated++
	g.hasChangedNodes = true

	if err := g.AddLabels(NodeValue(node), labels); err != nil {
		return 0, err
	}
	keys, values := properties.Entries()
	for i, key := range keys {
		if key == IDKey && isNamed {
			g.changes.PropertiesSet++
		} else if err := g.SetProperty(NodeValue(node), key, values[i]); err != nil {
			return 0, err
		}
	}
	return node, nil
}

func (g *Graph) termForNew(id expr.Value) (t store.Term, isNamed bool, err error) {
	if name := id.Text(); id.Kind() == expr.TextKind && name != "" && !strings.HasPrefix(name, "_:") {
		if _, err := storable(id); err != nil {
			return t, false, err
		}
		if holder, err := g.NodeCalled(name); holder == 0 || err != nil {
			return store.IRI(name), true, err
		}
	}
	for {
		// The count keeps apart the transactions that began at one version.
		t = store.TermOf(quad.BNode(fmt.Sprintf("n%d-%d", g.Version()+1, g.cache.blanks.Add(1))))
		if taken, err := g.find(t); taken == 0 || err != nil {
			return t, false, err
		}
	}
}

// DeleteNode does nothing to one that is deleted already, but may detach it. See [Graph.EndQuery].
func (g *Graph) DeleteNode(node Node, detach bool) error {
	edit, err := g.editNode(node)
	if err != nil {
		return err
	}
	if !edit.deleted {
		edit.deleted = true
		g.deletedNodes++
		g.changes.NodesDeleted++
		g.hasChangedNodes = true
		g.readsAll = true // Its quads go from every predicate.
		if !detach {
			g.mustBeBare = append(g.mustBeBare, node)
		}
	}
	if !detach {
		return nil
	}
	// Deleting changes no list that the walk is reading.
	return g.EachEdge(node, 0, eitherWay, func(e Edge, _ Node) error { return g.DeleteEdge(e) })
}

var eitherWay = Walk{Forwards: true, Backwards: true}

// EndQuery refuses a query that deleted a node and left it a relationship.
func (g *Graph) EndQuery() error {
	deleted := g.mustBeBare
	g.mustBeBare = nil
	return eachOf(deleted, func(node Node) error {
		if !g.nodes[node].deleted {
			return nil
		}
		return g.checkBare(node)
	})
}

func (g *Graph) checkBare(node Node) error {
	return g.EachEdge(node, 0, eitherWay, func(Edge, Node) error {
		id, err := g.spell(node)
		if err != nil {
			return err
		}
		return status.Constraint.Errorf("the node %.80q still has relationships; use DETACH DELETE", id)
	})
}

// AddLabels gives a node those that it lacks.
func (g *Graph) AddLabels(node expr.Value, labels []string) error {
	return eachOf(labels, func(label string) error {
		if has, err := g.HasLabel(node, label); has || err != nil {
			return err
		}
		if label == "" || strings.Contains(label, labelSeparator) {
			return expr.ArgumentFault.Errorf("%.80q cannot be a label, which is not empty and has no %q",
				label, labelSeparator)
		}
		edit, err := g.relabel(NodeOf(node))
		if err != nil {
			return err
		}
		edit.labels = append(edit.labels, label)
		g.changes.LabelsAdded++
		return g.noteLabelled(NodeOf(node), label)
	})
}

func (g *Graph) noteLabelled(node Node, label string) error {
	g.recentLabels.forget(node)
	put(&g.labelled, label, append(g.labelled[label], node))
	return g.charge(propertyBytes)
}

// RemoveLabels takes from a node those that it has. One that comes from rdf:type goes with that relationship.
func (g *Graph) RemoveLabels(node expr.Value, labels []string) error {
	return eachOf(labels, func(label string) error {
		if has, err := g.HasLabel(node, label); !has || err != nil {
			return err
		}
		edit, err := g.relabel(NodeOf(node))
		if err != nil {
			return err
		}
		edit.labels = slices.DeleteFunc(slices.Clone(edit.labels), func(own string) bool { return own == label })
		g.changes.LabelsRemoved++
		g.recentLabels.forget(NodeOf(node))

		var typeEdges []Edge
		err = g.eachTypeEdge(NodeOf(node), func(e Edge, given []string) {
			if slices.Contains(given, label) {
				typeEdges = append(typeEdges, e)
			}
		})
		if err != nil {
			return err
		}
		return eachOf(typeEdges, g.DeleteEdge)
	})
}

func (g *Graph) relabel(node Node) (*nodeEdit, error) {
	labels, err := g.classLabels(node)
	if err != nil {
		return nil, err
	}
	if _, err := g.writable(classPredicate); err != nil {
		return nil, err
	}
	edit, err := g.editNode(node)
	if err == nil && !edit.isRelabelled {
		edit.isRelabelled, edit.labels = true, slices.Clone(labels)
	}
	return edit, err
}
