package plan

import (
	"slices"

	"github.com/perron-graph/perron/procedures/cypher/internal/check"
	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

func (m *matcher) newExpand(r *check.Relationship) *Expand {
	step := &Expand{
		Relationship: r,
		Reversed:     m.unbound[r.From],
		Into:         m.unboundEnd(r) == nil,
		Unlike:       m.use(r),
		Most:         r.Max,
	}
	if r.IsList {
		m.pushIntoHops(step)
	} else if !step.Into {
		for _, o := range m.usable(m.unboundEnd(r), false) {
			step.FarChoices = append(step.FarChoices, o.lookups)
		}
	}

	isPending := func(t *task) bool { return !t.isDone }
	later := front(&m.remaining, func(r *check.Relationship) bool { return m.unbound[r.Variable] })
	step.Binds = r.IsRead || slices.ContainsFunc(m.waiting[r.Variable], isPending) || overlapsAny(r, later)
	step.OnlyReach = r.IsList && r.Search == syntax.EveryPath && m.ignoresRepeats && !step.Binds && r.Min <= 1
	return step
}

func (m *matcher) expand(step *Expand) {
	m.steps = append(m.steps, step)
	m.bind(step.Variable, step.From, step.To)
}

// wholePath returns the task that builds a path which is only this relationship, or nil.
func (m *matcher) wholePath(r *check.Relationship) *task {
	for _, t := range m.waiting[r.Variable] {
		if t.path != nil && len(t.path.Relationships) == 1 {
			return t
		}
	}
	return nil
}

// conditionsOn returns those not yet tested that read a relationship, or a path which is only that.
func (m *matcher) conditionsOn(r *check.Relationship) (tasks []*task, path *check.Variable) {
	tasks = slices.Clone(m.waiting[r.Variable])
	if build := m.wholePath(r); build != nil {
		path = build.path.Variable
		tasks = append(tasks, m.waiting[path]...)
	}
	slices.SortFunc(tasks, func(a, b *task) int { return a.order - b.order })
	return slices.DeleteFunc(slices.Compact(tasks), func(t *task) bool { return t.isDone || t.path != nil }), path
}

// pushIntoHops lets a chain be given up at the first hop that dooms it.
func (m *matcher) pushIntoHops(step *Expand) {
	tasks, path := m.conditionsOn(step.Relationship)
	isOfPath := func(n *expr.Node, function string) bool {
		return path != nil && n.Form == expr.FunctionForm && n.Name == function && m.Bindings[n.Operands[0]] == path
	}
	for _, t := range tasks {
		n := t.condition
		if n.Form == expr.ChainForm && isOfPath(n.Operands[0], "length") {
			step.Most = min(step.Most, m.longestAllowed(n))
		}
		if n.Form != expr.IterationForm || (n.Name != "all" && n.Name != "none") {
			continue
		}
		list := n.Operands[0]
		hop := Hop{Each: m.Bindings[n.Variables[0]], OfNodes: isOfPath(list, "nodes"), Condition: n.Operands[1]}
		isOfChain := hop.OfNodes || isOfPath(list, "relationships") || m.Bindings[list] == step.Variable
		if !isOfChain || slices.ContainsFunc(m.Uses(hop.Condition), m.isUnbound) {
			continue
		}
		if n.Name == "none" {
			hop.Condition = syntax.Derived(hop.Condition, expr.OperatorForm, "NOT", hop.Condition)
		}
		step.Hops = append(step.Hops, hop)
		t.isDone = true
	}
}

// longestAllowed takes a comparison that begins with a path's length.
func (m *matcher) longestAllowed(comparison *expr.Node) int64 {
	bound, isKnown := m.constant(comparison.Operands[1])
	if isKnown && bound.Kind() == expr.IntKind {
		switch comparison.Comparisons[0] {
		case "<":
			return max(bound.Int(), 1) - 1
		case "<=", "=":
			return max(bound.Int(), 0)
		}
	}
	return syntax.Unbounded
}

// search takes a shortest path, and reports whether there was one.
// It is the shortest of those that meet the conditions, so the search itself must test them.
func (m *matcher) search() bool {
	remaining := front(&m.remaining, func(r *check.Relationship) bool { return m.unbound[r.Variable] })
	if len(remaining) == 0 {
		return false
	}
	r := remaining[0]
	step := m.newExpand(r)
	tasks, path := m.conditionsOn(r)
	isLater := func(v *check.Variable) bool {
		return m.unbound[v] && v != r.Variable && v != path && v != r.From && v != r.To
	}
	take := func(tasks []*task) (conditions []*expr.Node) {
		for _, t := range tasks {
			if !t.isDone && t.path == nil && !slices.ContainsFunc(t.needs, isLater) {
				conditions = append(conditions, t.condition)
				t.isDone = true
			}
		}
		return conditions
	}
	_, far := step.Ends()
	step.Conditions = take(tasks)
	step.EndConditions = take(m.waiting[far])
	if build := m.wholePath(r); build != nil {
		step.Path, build.isDone = build.path, true
		m.bind(path)
	}
	m.expand(step)
	return true
}
