package plan

import (
	"cmp"
	"slices"

	"github.com/perron-graph/perron/procedures/cypher/internal/check"
	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// fewRows are so few that counting the nodes with a label would cost more than it could save.
const fewRows = 64

// A start is a way to begin on part of a pattern.
type start struct {
	rows  int64
	begin func()
}

func (s *start) consider(rows int64, begin func()) {
	if rows < s.rows {
		s.rows, s.begin = rows, begin
	}
}

// start binds something that nothing bound leads to, and reports whether there was anything.
func (m *matcher) start() bool {
	nodes := front(&m.nodes, func(v *check.Variable) bool { return m.unbound[v] && !m.isLeftToSearch(v) })
	if len(nodes) == 0 {
		return false
	}
	relationships := front(&m.remaining, func(r *check.Relationship) bool { return m.unbound[r.Variable] })

	best := start{rows: never, begin: func() { m.findNodes(nodes[0]) }}
	if len(nodes) > 1 || len(relationships) > 0 {
		for _, v := range nodes {
			best.consider(m.byValue(v), func() { m.findNodes(v) })
		}
		for _, r := range relationships {
			if lookups, rows := m.relationshipLookups(r); lookups != nil {
				best.consider(rows, func() { m.findRelationships(r, lookups) })
			}
		}
		if best.rows > fewRows {
			m.considerScans(&best, nodes, relationships)
		}
	}
	best.begin()
	return true
}

func (m *matcher) considerScans(best *start, nodes []*check.Variable, relationships []*check.Relationship) {
	for _, v := range nodes {
		for _, o := range m.usable(v, true) {
			best.consider(m.estimate(o), func() { m.findNodes(v) })
		}
	}
	for _, r := range relationships {
		if !r.IsList && r.Search == syntax.EveryPath {
			best.consider(m.graph.CountEdges(r.Types), func() { m.findRelationships(r, nil) })
		}
	}
}

// isLeftToSearch reports whether a node is best found by the one shortest path that leads to it.
func (m *matcher) isLeftToSearch(v *check.Variable) bool {
	touching := m.touching[v]
	if len(touching) != 1 || touching[0].Search == syntax.EveryPath {
		return false
	}
	hasStart := !m.unbound[touching[0].From] || !m.unbound[touching[0].To]
	return hasStart && m.byValue(v) > fewRows
}

// usable returns the offers that need nothing unbound: those by label, or the others.
func (m *matcher) usable(v *check.Variable, byLabel bool) (offers []*offer) {
	for _, o := range m.offers[v] {
		if o.isByLabel() == byLabel && !slices.ContainsFunc(o.needs, m.isUnbound) {
			offers = append(offers, o)
		}
	}
	return offers
}

// byValue estimates the rows of a node's best lookup other than by label.
func (m *matcher) byValue(v *check.Variable) int64 {
	rows := int64(never)
	for _, o := range m.usable(v, false) {
		rows = min(rows, m.estimate(o))
	}
	return rows
}

func (m *matcher) findNodes(v *check.Variable) {
	step := &FindNodes{Node: v}
	fewer := func(a, b *offer) int { return cmp.Compare(m.estimate(a), m.estimate(b)) }
	offers := m.usable(v, false)
	slices.SortStableFunc(offers, fewer)

	if labels := m.usable(v, true); len(labels) > 0 && m.byValue(v) > fewRows {
		rarest := slices.MinFunc(labels, fewer)
		if len(offers) == 0 || fewer(rarest, offers[0]) < 0 {
			offers = []*offer{rarest}
			if t := m.tasks[rarest.condition]; t != nil && isOnlyLabels(rarest.condition) {
				t.isDone = true // A lookup by label finds no other node.
			}
		}
	}
	for _, o := range offers {
		step.Choices = append(step.Choices, o.lookups)
	}
	m.steps = append(m.steps, step)
	m.bind(v)
}

func isOnlyLabels(condition *expr.Node) bool {
	if condition.Form != expr.LabelForm {
		return false
	}
	_, isPlain := syntax.Names(condition.Labels, "OR")
	return isPlain
}

// relationshipLookups returns nil unless a relationship is given, or is asked for by its element id.
func (m *matcher) relationshipLookups(r *check.Relationship) (lookups Choice, rows int64) {
	if r.Given != nil {
		return Choice{{By: ByValue, Value: r.Given}}, 1
	}
	for _, o := range m.usable(r.Variable, false) {
		isIndirect := func(l Lookup) bool { return l.By != ByValue && l.By != ByElementID }
		if !r.IsList && r.Search == syntax.EveryPath && !slices.ContainsFunc(o.lookups, isIndirect) {
			return o.lookups, m.estimate(o)
		}
	}
	return nil, never
}

func (m *matcher) findRelationships(r *check.Relationship, lookups Choice) {
	m.steps = append(m.steps, &FindRelationships{
		Relationship: r,
		Lookups:      lookups,
		FromIsBound:  !m.unbound[r.From],
		ToIsBound:    !m.unbound[r.To] || r.To == r.From,
		Unlike:       m.use(r),
	})
	m.bind(r.Variable, r.From, r.To)
}
