package packstream

import "github.com/perron-graph/perron/procedures/cypher"

func (e *Encoder) node(n cypher.Node) {
	e.structure(nodeTag, 4)
	e.integer(n.Number)
	list(e, n.Labels, e.text)
	e.entries(n.Properties)
	e.text(n.ID)
}

func (e *Encoder) relationship(r cypher.Relationship) {
	e.structure(relationshipTag, 8)
	e.integer(r.Number)
	e.integer(r.SourceNumber)
	e.integer(r.TargetNumber)
	e.text(r.Type)
	e.entries(r.Properties)
	e.text(r.ID)
	e.text(r.Source)
	e.text(r.Target)
}

func (e *Encoder) unboundRelationship(r cypher.Relationship) {
	e.structure(unboundRelationshipTag, 4)
	e.integer(r.Number)
	e.text(r.Type)
	e.entries(r.Properties)
	e.text(r.ID)
}

// path writes each node and relationship once, and then two indices for each step: that of its
// relationship, from 1 and negative if it is walked backwards, and that of the node it reaches, from 0.
func (e *Encoder) path(p cypher.Path) {
	var nodes distinct[cypher.Node]
	var relationships distinct[cypher.Relationship]
	indices := make([]int64, 0, 2*len(p.Relationships))

	nodes.add(p.Nodes[0].ID, p.Nodes[0])
	for i, r := range p.Relationships {
		from, to := p.Nodes[i], p.Nodes[i+1]
		step := relationships.add(r.ID, r) + 1
		if r.Source != from.ID {
			step = -step
		}
		indices = append(indices, step, nodes.add(to.ID, to))
	}

	e.structure(pathTag, 3)
	list(e, nodes.items, e.node)
	list(e, relationships.items, e.unboundRelationship)
	list(e, indices, e.integer)
}

// distinct keeps the first item of each id.
type distinct[T any] struct {
	items   []T
	indexOf map[string]int64
}

func (d *distinct[T]) add(id string, item T) (index int64) {
	index, seen := d.indexOf[id]
	if seen {
		return index
	}
	if d.indexOf == nil {
		d.indexOf = map[string]int64{}
	}
	index = int64(len(d.items))
	d.indexOf[id] = index
	d.items = append(d.items, item)
	return index
}
