package check

import (
	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

func (c *checker) writingClause(clause syntax.Clause) Action {
	c.writes++
	if c.FirstWrite == nil {
		c.FirstWrite = clause.Place()
	}
	switch clause := clause.(type) {
	case *syntax.Create:
		m, create := c.newMatcher(), new(Create)
		for _, pattern := range clause.Patterns {
			m.create(create, pattern, true)
		}
		return create
	case *syntax.Merge:
		return c.merge(clause)
	case *syntax.Set:
		return c.set(clause.Updates)
	case *syntax.Delete:
		return c.delete(clause)
	}
	return c.foreach(clause.(*syntax.Foreach))
}

// create adds a pattern's nodes, and then its relationships. It returns the variable of its path, if any.
func (m *matcher) create(create *Create, pattern *syntax.Pattern, needsDirection bool) (path *Variable) {
	if pattern.Search != syntax.EveryPath {
		m.failf(pattern.At, "a shortest path can only be matched")
	}
	for _, node := range pattern.Nodes {
		if !m.isBound(node.Name) {
			create.Elements = append(create.Elements, m.newElement(node, nodeType))
			continue
		}
		if node.Labels != nil || node.Properties != nil || len(pattern.Nodes) == 1 {
			m.failf(node.Name, "the variable %q is declared already; use SET to change it", node.Name.Name)
		}
		m.refuseWhere(node)
		m.variables[node] = m.nodeVariable(node)
	}

	for i, r := range pattern.Relationships {
		e := m.newElement(&r.Element, relationshipType)
		switch {
		case len(e.Labels) != 1:
			m.failf(r.At, "a new relationship needs exactly one type, as in -[:knows]->")
		case r.IsList:
			m.failf(r.At, "a new relationship cannot have a star")
		case r.Direction == syntax.Either && needsDirection:
			m.failf(r.At, "a new relationship needs one arrowhead")
		}
		e.Source, e.Target = m.variables[pattern.Nodes[i]], m.variables[pattern.Nodes[i+1]]
		if r.Direction == syntax.Backwards {
			e.Source, e.Target = e.Target, e.Source
		}
		create.Elements = append(create.Elements, e)
	}

	if pattern.Name != nil {
		path = m.declareNew(pattern.Name, pathType)
		create.Paths = append(create.Paths, m.path(pattern, path))
	}
	return path
}

func (m *matcher) newElement(parsed *syntax.Element, t expr.Type) Element {
	labels, isPlain := syntax.Names(parsed.Labels, "AND")
	if !isPlain {
		m.failf(parsed.Labels, "what is created needs plain labels, or one type, without | or !")
	}
	m.refuseWhere(parsed)
	if parsed.Properties != nil {
		m.expression(parsed.Properties)
	}
	m.variables[parsed] = m.declareNew(parsed.Name, t)
	return Element{Variable: m.variables[parsed], At: parsed.At, Labels: labels, Properties: parsed.Properties}
}

func (c *checker) refuseWhere(e *syntax.Element) {
	if e.Where != nil {
		c.failf(e.Where, "a pattern that may be created cannot have WHERE")
	}
}

func (c *checker) merge(clause *syntax.Merge) *Merge {
	pattern := clause.Pattern
	for _, node := range pattern.Nodes {
		c.refuseParameter(node)
	}
	for _, r := range pattern.Relationships {
		c.refuseParameter(&r.Element)
	}
	m, create := c.newMatcher(), new(Create)
	path := m.create(create, pattern, false)
	if c.err == nil {
		m.add(pattern, path)
	}
	return &Merge{Match: m.Match, Create: create, OnCreate: c.set(clause.OnCreate), OnMatch: c.set(clause.OnMatch)}
}

func (c *checker) set(updates []syntax.Update) *Set {
	for _, u := range updates {
		target := c.expression(u.Target)
		switch u.Action {
		case syntax.AddLabels, syntax.RemoveLabels:
			c.require(u.Target, target, "what has labels", expr.NodeKind)
			continue
		case syntax.SetProperty:
			c.require(u.Key, c.expression(u.Key), "a key", expr.TextKind)
			c.expression(u.Value)
		default:
			c.require(u.Value, c.expression(u.Value), "a set of properties",
				expr.MapKind, expr.NodeKind, expr.RelationshipKind)
		}
		c.require(u.Target, target, "what is changed", expr.NodeKind, expr.RelationshipKind)
	}
	return &Set{updates}
}

func (c *checker) delete(clause *syntax.Delete) *Delete {
	for _, target := range clause.Targets {
		if target.Form == expr.LabelForm {
			c.failf(target, "DELETE takes nodes, relationships and paths; to take a label away, use REMOVE")
		}
		c.require(target, c.expression(target), "what is deleted", expr.NodeKind, expr.RelationshipKind, expr.PathKind)
	}
	return &Delete{Detach: clause.Detach, Targets: clause.Targets}
}

func (c *checker) foreach(clause *syntax.Foreach) *Foreach {
	list := c.expression(clause.List)
	c.require(clause.List, list, "what FOREACH goes through", expr.ListKind)

	around := c.scope
	c.scope = &scope{outer: around}
	f := &Foreach{Unwind: Unwind{List: clause.List, Item: c.declare(clause.Name, list.Item())}}
	for _, inner := range clause.Clauses {
		f.Body = append(f.Body, c.clause(inner))
	}
	c.scope = around
	return f
}
