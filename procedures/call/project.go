package call

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/procedures"
)

// A projection is RETURN and ORDER BY. As in Cypher, if any item has an
// aggregate, the items without one say what the groups are.
//
// It works on wide rows: the items, then the sort keys, then the input row (a
// group's first), then the values of the aggregates.
type projection struct {
	budget     *budget
	names      []string
	cells      []evaluator // The items and then the sort keys, on the wide row.
	descending []bool
	inputWidth int

	groups     bool
	groupKeys  []evaluator // On the input row.
	aggregates []aggregation
	distinct   bool
}

type aggregation struct {
	*expression
	operand evaluator
	fail    func(error) error
}

func planProjection(input scope, q *query) (*projection, error) {
	items := q.returns
	for _, c := range input.columns {
		if q.returns == nil {
			items = append(items, item{&expression{form: columnForm, name: c.name, text: c.name}, c.name})
		}
	}
	p := &projection{budget: input.budget, inputWidth: len(input.columns), distinct: q.distinct}
	p.groups = slices.ContainsFunc(items, func(it item) bool { return it.hasAggregate() })
	inputAt := len(items) + len(q.order)

	whole := scope{text: input.text, budget: input.budget} // Every input column, in the wide row.
	for _, c := range input.columns {
		whole.columns = append(whole.columns, column{c.name, inputAt + c.slot})
	}
	grouped := p.groupedScope(input, whole, items, inputAt)
	ordering := grouped
	if !p.groups && !p.distinct {
		ordering = whole
	}
	ordering.columns = slices.Clone(ordering.columns)

	for i, it := range items {
		s := whole
		if it.hasAggregate() {
			s = grouped
		} else if key, err := input.compile(it.expression); err == nil { // An error comes up again just below.
			p.groupKeys = append(p.groupKeys, key)
		}
		cell, err := s.compile(it.expression)
		if err != nil {
			return nil, err
		}
		p.names, p.cells = append(p.names, it.alias), append(p.cells, cell)
		ordering.columns = slices.Insert(ordering.columns, 0, column{it.alias, i})
	}
	for _, key := range q.order {
		cell, err := ordering.compile(key.expression)
		if i := slices.IndexFunc(items, func(it item) bool { return it.text == key.text }); err != nil && i >= 0 {
			cell, err = slotEvaluator(i), nil
		}
		if err != nil {
			return nil, err
		}
		p.cells, p.descending = append(p.cells, cell), append(p.descending, key.descending)
	}
	return p, nil
}

// groupedScope has only the columns that are the same all through a group, and aggregates if there are groups.
func (p *projection) groupedScope(input, whole scope, items []item, inputAt int) scope {
	s := scope{text: input.text, budget: input.budget, unseen: func(name string) error {
		if _, found := input.find(name); found {
			return fmt.Errorf(
				"%q can differ among rows that RETURN merges; return it too, or put it in an aggregate",
				name,
			)
		}
		return nil
	}}
	for _, it := range items {
		if c, found := whole.find(it.name); found && it.form == columnForm {
			s.columns = append(s.columns, c)
		}
	}
	if p.groups {
		s.aggregate = func(e *expression) (int, error) {
			operand, err := input.compile(e.operands[0])
			p.aggregates = append(
				p.aggregates,
				aggregation{e, operand, func(err error) error { return input.errorAt(e, err) }},
			)
			return inputAt + p.inputWidth + len(p.aggregates) - 1, err
		}
	}
	return s
}

func (p *projection) apply(input []row) ([]row, error) {
	groups, err := p.group(input)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(
		p.budget.allowTable(len(groups), len(p.cells)),
		p.budget.allowTable(len(input), len(p.aggregates)),
	); err != nil {
		return nil, err
	}
	items, seen := firstSlots(len(p.names)), map[string]bool{}
	rows, wide := make([]row, 0, len(groups)), make(row, len(p.cells)+p.inputWidth+len(p.aggregates))
	for _, members := range groups {
		if len(members) > 0 {
			copy(wide[len(p.cells):], members[0])
		}
		for i, a := range p.aggregates {
			if wide[len(p.cells)+p.inputWidth+i], err = a.over(p.budget, members); err != nil {
				return nil, err
			}
		}
		if err := cmp.Or(evaluateAll(p.cells, wide, wide), p.budget.keep(wide[:len(p.cells)]...)); err != nil {
			return nil, err
		}
		if p.distinct {
			key := keyOf(wide, items)
			if seen[key] {
				continue
			}
			seen[key] = true
		}
		rows = append(rows, slices.Clone(wide[:len(p.cells)]))
	}

	slices.SortStableFunc(rows, p.compare)
	for i := range rows {
		rows[i] = rows[i][:len(p.names)]
	}
	return rows, p.budget.ctx.Err()
}

func (p *projection) compare(a, b row) int {
	if p.budget.ctx.Err() != nil {
		return 0 // Rows that all tie are soon sorted.
	}
	for i, descending := range p.descending {
		order := procedures.Compare(a[len(p.names)+i], b[len(p.names)+i])
		if order != 0 && descending {
			return -order
		}
		if order != 0 {
			return order
		}
	}
	return 0
}

// group lists the groups in the order that they first appear. Without aggregates, each row is its own.
func (p *projection) group(input []row) (groups [][]row, err error) {
	switch {
	case !p.groups:
		return slices.Collect(slices.Chunk(input, 1)), nil
	case len(p.groupKeys) == 0:
		return [][]row{input}, nil // Even if it is empty, so that a count is 0.
	}
	keys, slots, number := make(row, len(p.groupKeys)), firstSlots(len(p.groupKeys)), map[string]int{}
	for _, r := range input {
		if err := cmp.Or(evaluateAll(p.groupKeys, r, keys), p.budget.keep(keys...)); err != nil {
			return nil, err
		}
		key := keyOf(keys, slots)
		if _, known := number[key]; !known {
			number[key], groups = len(groups), append(groups, nil)
		}
		groups[number[key]] = append(groups[number[key]], r)
	}
	return groups, nil
}

func (a aggregation) over(b *budget, members []row) (value, error) {
	var values []value
	seen := map[string]bool{}
	for _, r := range members {
		v, err := a.operand(r)
		if err = cmp.Or(err, b.keep(v)); err != nil {
			return null, err
		}
		if a.distinct {
			key := keyOf(row{v}, []int{0})
			if seen[key] {
				continue
			}
			seen[key] = true
		}
		if !v.IsNull() {
			values = append(values, v)
		}
	}
	v, err := aggregates[a.name](values)
	if err != nil {
		return null, a.fail(err)
	}
	return v, nil
}
