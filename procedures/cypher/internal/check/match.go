package check

import (
	"slices"

	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// A matcher builds a [Match] from patterns whose elements have been given their variables.
type matcher struct {
	*checker
	*Match
	firstOwn  int // The number of the first variable that the clause declared.
	variables map[*syntax.Element]*Variable
	isListed  map[*Variable]bool
}

func (c *checker) newMatcher() *matcher {
	return &matcher{
		checker:   c,
		Match:     new(Match),
		firstOwn:  c.Variables,
		variables: map[*syntax.Element]*Variable{},
		isListed:  map[*Variable]bool{},
	}
}

// match declares everything first, since a condition in a pattern may read a variable from further on.
func (c *checker) match(clause *syntax.Match) *Match {
	m := c.newMatcher()
	m.Optional = clause.Optional
	paths := make([]*Variable, len(clause.Patterns))
	for i, pattern := range clause.Patterns {
		for at, node := range pattern.Nodes {
			m.variables[node] = c.nodeVariable(node)
			if at < len(pattern.Relationships) {
				m.declareRelationship(pattern.Relationships[at])
			}
		}
		if pattern.Name != nil {
			paths[i] = c.declareNew(pattern.Name, pathType)
		}
	}

	for i, pattern := range clause.Patterns {
		m.checkSearch(pattern)
		for _, node := range pattern.Nodes {
			m.checkElement(node, LabelMention)
		}
		for _, r := range pattern.Relationships {
			if r.IsList && r.Where != nil {
				c.failf(r.Where, "a relationship with a star cannot have its own WHERE; use all(r IN list WHERE ...)")
			}
			m.checkElement(&r.Element, TypeMention)
		}
		if c.err == nil {
			m.add(pattern, paths[i])
		}
	}
	c.condition(clause.Where)
	m.Conditions = append(m.Conditions, syntax.Terms(clause.Where, "AND")...)
	return m.Match
}

func (c *checker) nodeVariable(node *syntax.Element) *Variable {
	if !c.isBound(node.Name) {
		c.refuseHidden(node.Name)
		return c.declare(node.Name, nodeType)
	}
	v := c.resolve(node.Name)
	c.require(node.Name, v.Type, "a variable in round brackets", expr.NodeKind)
	return v
}

// declareRelationship gives a name that is bound already a second variable, which must come to equal it.
func (m *matcher) declareRelationship(r *syntax.Relationship) {
	t, kind := relationshipType, expr.RelationshipKind
	if r.IsList {
		t, kind = expr.ListOf(relationshipType), expr.ListKind
	}
	if !m.isBound(r.Name) {
		m.refuseHidden(r.Name)
		m.variables[&r.Element] = m.declare(r.Name, t)
		return
	}
	bound := m.resolve(r.Name)
	m.require(r.Name, bound.Type, "a variable in square brackets", kind)
	if bound.Number >= m.firstOwn {
		m.failf(r.Name, "%q cannot be two of the relationships in one MATCH", r.Name.Name)
	}
	m.variables[&r.Element] = m.anonymous(t)
}

func (m *matcher) checkSearch(pattern *syntax.Pattern) {
	switch {
	case pattern.Search == syntax.EveryPath:
	case len(pattern.Relationships) != 1:
		m.failf(pattern.At, "a shortest path is one relationship between two nodes, as in (a)-[*]->(b)")
	case pattern.Relationships[0].Min > 1:
		m.failf(pattern.At, "the least length of a shortest path must be 0 or 1; for more, use WHERE length(p) > 1")
	case m.isGiven(pattern.Relationships[0]):
		m.failf(pattern.At, "the relationships of a shortest path cannot be bound already")
	}
}

func (m *matcher) isGiven(r *syntax.Relationship) bool {
	return r.Name != nil && m.Bindings[r.Name] != m.variables[&r.Element]
}

func (m *matcher) checkElement(e *syntax.Element, kind MentionKind) {
	m.mentionLabels(kind, e.Labels)
	if e.Properties != nil {
		m.refuseParameter(e)
		m.expression(e.Properties)
		for i, key := range e.Properties.Keys {
			m.mention(PropertyMention, key, e.Properties.Operands[i])
		}
	}
	m.condition(e.Where)
}

func (c *checker) refuseParameter(e *syntax.Element) {
	if e.Properties != nil && e.Properties.Form != expr.MapForm {
		c.failf(e.Properties, "a pattern that is matched needs its keys spelt out, as in {name: $name}")
	}
}

// add takes nil for a path with no name.
func (m *matcher) add(pattern *syntax.Pattern, path *Variable) {
	for _, node := range pattern.Nodes {
		v := m.variables[node]
		if !m.isListed[v] {
			m.isListed[v] = true
			m.Nodes = append(m.Nodes, MatchedNode{v, node.At})
			m.introduce(v)
		}
		m.Conditions = append(m.Conditions, m.conditionsOn(v, node, node.Labels)...)
	}
	for i, r := range pattern.Relationships {
		m.addRelationship(r, &Relationship{
			Variable:  m.variables[&r.Element],
			From:      m.variables[pattern.Nodes[i]],
			To:        m.variables[pattern.Nodes[i+1]],
			Direction: r.Direction,
			IsList:    r.IsList,
			Min:       r.Min,
			Max:       r.Max,
			Search:    pattern.Search,
		})
	}
	if path != nil {
		m.Paths = append(m.Paths, m.path(pattern, path))
		m.introduce(path)
	}
}

func (m *matcher) introduce(v *Variable) {
	if v.Number >= m.firstOwn {
		m.Introduced = append(m.Introduced, v)
	}
}

func (m *matcher) path(pattern *syntax.Pattern, v *Variable) Path {
	path := Path{Variable: v, Start: m.variables[pattern.Nodes[0]]}
	path.Start.IsRead = true
	for _, r := range pattern.Relationships {
		part := m.variables[&r.Element]
		part.IsRead = true
		path.Relationships = append(path.Relationships, part)
	}
	return path
}

func (m *matcher) addRelationship(parsed *syntax.Relationship, r *Relationship) {
	m.Relationships = append(m.Relationships, r)
	m.introduce(r.Variable)
	if m.isGiven(parsed) {
		r.Given = parsed.Name
	}
	otherTypes := parsed.Labels
	if types, isPlain := syntax.Names(parsed.Labels, "OR"); isPlain {
		slices.Sort(types)
		r.Types, otherTypes = slices.Compact(types), nil
	}
	if !r.IsList {
		m.Conditions = append(m.Conditions, m.conditionsOn(r.Variable, &parsed.Element, otherTypes)...)
		return
	}

	// What is said of a list is said of each: all(each IN list WHERE ...).
	each := m.variable("each", relationshipType)
	for _, condition := range m.conditionsOn(each, &parsed.Element, otherTypes) {
		list := syntax.Derived(parsed.At, expr.NameForm, r.Name)
		m.Bindings[list] = r.Variable // Which is no reading of it, if each can be tested on the way.
		all := syntax.Derived(parsed.At, expr.IterationForm, "all", list, condition)
		all.Variables = []*expr.Node{m.reference(parsed.At, each)}
		m.Conditions = append(m.Conditions, all)
	}
}

// conditionsOn spells out an element, as WHERE would have it.
func (m *matcher) conditionsOn(v *Variable, e *syntax.Element, labels *expr.Node) (conditions []*expr.Node) {
	for _, term := range syntax.Terms(labels, "AND") {
		test := syntax.Derived(term, expr.LabelForm, "", m.reference(e.At, v))
		test.Labels = term
		conditions = append(conditions, test)
	}
	if e.Properties != nil {
		for i, key := range e.Properties.Keys {
			value := e.Properties.Operands[i]
			property := syntax.Derived(value, expr.PropertyForm, key, m.reference(e.At, v))
			equality := syntax.Derived(value, expr.ChainForm, "", property, value)
			equality.Comparisons = []string{"="}
			conditions = append(conditions, equality)
		}
	}
	return append(conditions, syntax.Terms(e.Where, "AND")...)
}
