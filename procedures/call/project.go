package call

import (
	"slices"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// A projection is RETURN and ORDER BY. As in Cypher, if any item has an
// aggregate, the items without one say what the groups are.
//
// It works on wide rows:
//
//	items | sort keys | the input row (a group's first) | the values of the aggregates
type projection struct {
	budget     *budget
	properties *properties
	reads      []propertyRead // Of the input row.
	names      []string
	cells      []evaluator // The items and then the sort keys, on the wide row.
	descending []bool      // By sort key.
	distinct   bool

	// Where the last two parts of a wide row start.
	inputAt      int
	aggregatesAt int

	isGrouped  bool
	groupKeys  []evaluator // On the input row.
	aggregates []aggregation
}

type aggregation struct {
	*expression
	operand evaluator
	dialect *dialect
}

func planProjection(input scope, q *query) (*projection, error) {
	items := q.returns
	if items == nil {
		for _, c := range input.columns {
			items = append(items, item{&expression{Form: expr.NameForm, Name: c.name}, c.name})
		}
	}
	p := &projection{
		budget:     input.budget,
		properties: input.properties,
		distinct:   q.distinct,
		inputAt:    len(items) + len(q.order),
		isGrouped:  slices.ContainsFunc(items, item.hasAggregate),
	}
	p.aggregatesAt = p.inputAt + len(input.columns)

	input.reads = &p.reads
	whole := input // Every input column, in the wide row.
	whole.columns = slices.Clone(input.columns)
	for i := range whole.columns {
		whole.columns[i].slot += p.inputAt
	}
	grouped := p.groupedScope(input, whole, items)
	if err := p.planItems(items, input, whole, grouped); err != nil {
		return nil, err
	}

	// Once rows are merged, only what they share can order them.
	ordering := whole
	if p.isGrouped || p.distinct {
		ordering = grouped
	}
	return p, p.planOrder(q.order, items, input, ordering)
}

func (p *projection) planItems(items []item, input, whole, grouped scope) error {
	for _, it := range items {
		s := grouped
		if !it.hasAggregate() {
			key, err := input.compile(it.expression)
			if err != nil {
				return err
			}
			p.groupKeys = append(p.groupKeys, key)
			s = whole
		}

		cell, err := s.compile(it.expression)
		if err != nil {
			return err
		}
		p.names = append(p.names, it.alias)
		p.cells = append(p.cells, cell)
	}
	return nil
}

func (p *projection) planOrder(keys []sortKey, items []item, input, s scope) error {
	// The items' names go first, so that they hide the input's.
	var aliases []column
	for i, it := range slices.Backward(items) {
		var alias column
		if it.Form == expr.NameForm {
			alias, _ = input.find(it.Name) // A node under another name keeps its properties.
		}
		alias.name, alias.slot = it.alias, i
		aliases = append(aliases, alias)
	}
	s.columns = append(aliases, s.columns...)

	for _, key := range keys {
		cell, err := s.compile(key.expression)
		if err != nil {
			// Its columns may be out of reach, but a key that repeats an item has that item's value.
			i := slices.IndexFunc(items, func(it item) bool { return it.Written() == key.Written() })
			if i < 0 {
				return err
			}
			cell = slotEvaluator(i)
		}
		p.cells = append(p.cells, cell)
		p.descending = append(p.descending, key.descending)
	}
	return nil
}

// groupedScope has only the columns that are the same all through a group, and aggregates if there are groups.
func (p *projection) groupedScope(input, whole scope, items []item) scope {
	s := whole
	s.columns, s.ungrouped = nil, whole.columns
	for _, it := range items {
		switch it.Form {
		case expr.NameForm:
			if c, found := whole.find(it.Name); found {
				s.columns = append(s.columns, c)
			}
		case expr.PropertyForm:
			if c, found := whole.find(it.Operands[0].Name); found {
				s.shared = append(s.shared, propertyRead{s.properties.called(it.expression), c.origin})
			}
		}
	}
	if !p.isGrouped {
		return s
	}

	s.aggregate = func(e *expression) (int, error) {
		slot := p.aggregatesAt + len(p.aggregates)
		operand, err := input.compile(e.Operands[0])
		p.aggregates = append(p.aggregates, aggregation{e, operand, input.dialect})
		return slot, err
	}
	return s
}

func (p *projection) apply(input []row) ([]row, error) {
	for _, read := range p.reads {
		if err := p.properties.load(read.property, input, read.slot); err != nil {
			return nil, err
		}
	}
	groups, err := p.group(input)
	if err != nil {
		return nil, err
	}
	if err := p.budget.allowTable(len(groups), len(p.cells)); err != nil {
		return nil, err
	}
	if err := p.budget.allowTable(len(input), len(p.aggregates)); err != nil {
		return nil, err
	}

	rows := make([]row, 0, len(groups))
	wide := make(row, p.aggregatesAt+len(p.aggregates))
	seen := keySet{}
	for _, members := range groups {
		if err := p.evaluate(members, wide); err != nil {
			return nil, err
		}
		if !p.distinct || seen.add(wide[:len(p.names)]...) {
			rows = append(rows, slices.Clone(wide[:len(p.cells)]))
		}
	}

	slices.SortStableFunc(rows, p.compare)
	for i := range rows {
		rows[i] = rows[i][:len(p.names)] // Drop the sort keys.
	}
	return rows, p.budget.ctx.Err()
}

// evaluate fills in the wide row of a group.
func (p *projection) evaluate(members []row, wide row) error {
	if len(members) > 0 {
		copy(wide[p.inputAt:], members[0])
	}
	for i, a := range p.aggregates {
		v, err := a.over(p.budget, members)
		if err != nil {
			return err
		}
		wide[p.aggregatesAt+i] = v
	}

	return keepAll(p.budget, p.cells, wide, wide)
}

func (p *projection) compare(a, b row) int {
	if p.budget.ctx.Err() != nil {
		return 0 // Rows that all tie are soon sorted.
	}
	for i, descending := range p.descending {
		slot := len(p.names) + i
		order := procedures.Compare(a[slot], b[slot])
		if descending {
			order = -order
		}
		if order != 0 {
			return order
		}
	}
	return 0
}

// group lists the groups in the order that they first appear. Without aggregates, each row is its own.
func (p *projection) group(input []row) ([][]row, error) {
	switch {
	case !p.isGrouped:
		return slices.Collect(slices.Chunk(input, 1)), nil
	case len(p.groupKeys) == 0:
		return [][]row{input}, nil // Even if it is empty, so that a count is 0.
	}

	var groups [][]row
	indexOf := map[string]int{}
	values := make(row, len(p.groupKeys))
	for _, r := range input {
		if err := keepAll(p.budget, p.groupKeys, r, values); err != nil {
			return nil, err
		}

		key := keyOf(values)
		i, known := indexOf[key]
		if !known {
			i = len(groups)
			indexOf[key] = i
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], r)
	}
	return groups, nil
}

func (a aggregation) over(b *budget, members []row) (value, error) {
	var values []value
	seen := keySet{}
	for _, r := range members {
		v, err := a.operand(r)
		if err != nil {
			return null, err
		}
		if err := b.keep(v); err != nil {
			return null, err
		}
		if !v.IsNull() && (!a.Distinct || seen.add(v)) {
			values = append(values, v)
		}
	}

	v, err := aggregates[a.Name](a.dialect, values)
	if err != nil {
		return null, a.Locate(err)
	}
	return v, nil
}
