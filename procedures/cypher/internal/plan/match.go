package plan

import (
	"slices"

	"github.com/perron-graph/perron/procedures/cypher/internal/check"
	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// A matcher plans one MATCH greedily: it follows a relationship from what is bound, and where there
// is none it starts at the node or relationship that promises the fewest rows.
type matcher struct {
	*planner
	steps          Plan
	ignoresRepeats bool

	unbound   map[*check.Variable]bool
	nodes     []*check.Variable     // Some may have been bound since.
	remaining []*check.Relationship // Likewise.
	touching  map[*check.Variable][]*check.Relationship
	frontier  []*check.Relationship // With a bound end.
	used      []*check.Relationship
	usedNames []*check.Variable // Their variables.
	offers    map[*check.Variable][]*offer

	tasks   map[*expr.Node]*task
	waiting map[*check.Variable][]*task
	ready   []*task
}

// A task is a condition to test or a path to build, once its variables are bound.
type task struct {
	order     int
	condition *expr.Node
	path      *check.Path
	needs     []*check.Variable
	missing   int
	isDone    bool
}

// window bounds the candidates for each choice, so that a vast pattern is planned in linear time.
const window = 256

// match may find rows by some later conditions, which it does not test.
func (p *planner) match(pattern *check.Match, later []*expr.Node, ignoresRepeats bool) Plan {
	m := p.newMatcher(pattern, ignoresRepeats)
	last := m.addTasks(pattern)
	m.addOffers(pattern, later)
	for _, node := range pattern.Nodes {
		if m.unbound[node.Variable] {
			m.nodes = append(m.nodes, node.Variable)
			continue
		}
		m.steps = append(m.steps, &Require{node})
		m.frontier = append(m.frontier, m.touching[node.Variable]...)
	}

	for m.flush(); p.err == nil && (m.follow() || m.start() || m.search()); m.flush() {
		p.note(p.budget.Tick())
	}
	return append(m.steps, last...)
}

func (p *planner) newMatcher(pattern *check.Match, ignoresRepeats bool) *matcher {
	m := &matcher{
		planner:        p,
		ignoresRepeats: ignoresRepeats,
		unbound:        map[*check.Variable]bool{},
		touching:       map[*check.Variable][]*check.Relationship{},
		offers:         map[*check.Variable][]*offer{},
		tasks:          map[*expr.Node]*task{},
		waiting:        map[*check.Variable][]*task{},
		remaining:      slices.Clone(pattern.Relationships),
	}
	for _, v := range pattern.Introduced {
		m.unbound[v] = true
	}
	for _, r := range pattern.Relationships {
		m.touching[r.From] = append(m.touching[r.From], r)
		m.touching[r.To] = append(m.touching[r.To], r)
	}
	return m
}

// addTasks returns the filters that must come last, since they are random.
func (m *matcher) addTasks(pattern *check.Match) (last Plan) {
	for _, condition := range pattern.Conditions {
		if m.IsRandom(condition) {
			last = append(last, &Filter{condition})
			continue
		}
		m.tasks[condition] = m.await(&task{order: len(m.tasks), condition: condition, needs: m.Uses(condition)})
	}
	for i, path := range pattern.Paths {
		needs := append(slices.Clip(path.Relationships), path.Start)
		m.await(&task{order: len(m.tasks) + i, path: &pattern.Paths[i], needs: needs})
	}
	return last
}

func (m *matcher) await(t *task) *task {
	for _, v := range t.needs {
		if m.unbound[v] {
			t.missing++
			m.waiting[v] = append(m.waiting[v], t)
		}
	}
	if t.missing == 0 {
		m.ready = append(m.ready, t)
	}
	return t
}

func (m *matcher) addOffers(pattern *check.Match, later []*expr.Node) {
	newest := -1
	for _, v := range pattern.Introduced {
		newest = max(newest, v.Number)
	}
	isLater := func(v *check.Variable) bool { return v.Number > newest }
	for _, condition := range slices.Concat(pattern.Conditions, later) {
		if m.IsRandom(condition) {
			continue
		}
		for v, o := range m.offersOf(condition) {
			if m.unbound[v] && !slices.ContainsFunc(o.needs, isLater) {
				m.offers[v] = append(m.offers[v], o)
			}
		}
	}
}

func (m *matcher) isUnbound(v *check.Variable) bool { return m.unbound[v] }

func (m *matcher) bind(variables ...*check.Variable) {
	for _, v := range variables {
		if !m.unbound[v] {
			continue
		}
		delete(m.unbound, v)
		m.frontier = append(m.frontier, m.touching[v]...)
		for _, t := range m.waiting[v] {
			if t.missing--; t.missing == 0 {
				m.ready = append(m.ready, t)
			}
		}
	}
}

// flush adds the tasks that are ready, in the order in which they were written.
func (m *matcher) flush() {
	for len(m.ready) > 0 {
		ready := m.ready
		m.ready = nil
		slices.SortFunc(ready, func(a, b *task) int { return a.order - b.order })
		for _, t := range ready {
			switch {
			case t.isDone:
			case t.path != nil:
				m.steps = append(m.steps, &BuildPath{*t.path})
				m.bind(t.path.Variable)
			default:
				m.steps = append(m.steps, &Filter{t.condition})
			}
			t.isDone = true
		}
	}
}

// front drops what is no longer wanted from the start of a list, and returns the first of the rest.
func front[T any](list *[]T, isWanted func(T) bool) []T {
	var first []T
	rest := *list
	for ; len(rest) > 0 && len(first) < window; rest = rest[1:] {
		if isWanted(rest[0]) {
			first = append(first, rest[0])
		}
	}
	*list = (*list)[len(*list)-len(rest)-len(first):]
	copy(*list, first)
	return first
}

// isOpen reports whether a relationship has yet to be followed. Shortest paths wait for all the others.
func (m *matcher) isOpen(r *check.Relationship) bool {
	return m.unbound[r.Variable] && r.Search == syntax.EveryPath
}

// follow takes a relationship that has a bound end, and reports whether there was one.
func (m *matcher) follow() bool {
	var best *check.Relationship
	bestRank := -1
	for _, r := range front(&m.frontier, m.isOpen) {
		if rank := m.rank(r); rank > bestRank {
			best, bestRank = r, rank
		}
	}
	if best == nil {
		return false
	}
	if lookups, _ := m.relationshipLookups(best); lookups != nil {
		m.findRelationships(best, lookups)
	} else if far := m.unboundEnd(best); far != nil && m.byValue(far) <= 1 {
		m.findNodes(far) // Two nodes find what is between them at once, whatever their degrees.
	} else {
		m.expand(m.newExpand(best))
	}
	return true
}

// unboundEnd returns nil if both are bound.
func (m *matcher) unboundEnd(r *check.Relationship) *check.Variable {
	switch {
	case m.unbound[r.From]:
		return r.From
	case m.unbound[r.To]:
		return r.To
	}
	return nil
}

// rank is higher for a relationship that is likelier to leave few rows.
func (m *matcher) rank(r *check.Relationship) (rank int) {
	far := m.unboundEnd(r)
	for _, isBetter := range []bool{r.Given != nil, !r.IsList, far == nil, far != nil && m.byValue(far) < never} {
		if rank *= 2; isBetter {
			rank++
		}
	}
	return rank
}

// use returns the variables that a relationship must differ from.
func (m *matcher) use(r *check.Relationship) (unlike []*check.Variable) {
	if overlapsAny(r, m.used) {
		unlike = slices.Clip(m.usedNames)
	}
	m.used, m.usedNames = append(m.used, r), append(m.usedNames, r.Variable)
	return unlike
}

// overlapsAny reports whether a relationship could be the same as one of some others.
func overlapsAny(r *check.Relationship, others []*check.Relationship) bool {
	return len(others) >= window || slices.ContainsFunc(others, func(other *check.Relationship) bool {
		isShared := func(name string) bool {
			_, found := slices.BinarySearch(other.Types, name)
			return found
		}
		return other != r && (r.Types == nil || other.Types == nil || slices.ContainsFunc(r.Types, isShared))
	})
}
