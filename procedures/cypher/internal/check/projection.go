package check

import (
	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

func (c *checker) requireAliases(clause *syntax.Projection) {
	for _, item := range clause.Items {
		if item.Alias == nil && item.Value.Form != expr.NameForm {
			c.failf(item.Value, "this needs a name, as in %.40s AS name", item.Value.Written())
		}
	}
}

func nameOf(item syntax.Item) string {
	switch {
	case item.Alias != nil:
		return item.Alias.Name
	case item.Value.Form == expr.NameForm:
		return item.Value.Name
	}
	return item.Value.Written()
}

// projection leaves only its columns in the scope.
func (c *checker) projection(clause *syntax.Projection) *Projection {
	items := c.withStar(clause)
	p := &Projection{
		Outputs:  make([]*Variable, len(items)),
		Distinct: clause.Distinct,
		Order:    clause.Order,
		Skip:     clause.Skip,
		Limit:    clause.Limit,
		Where:    clause.Where,
	}
	input := c.scope
	g := &grouping{projection: p, input: input, known: map[uint64][]Item{}}
	c.groupedItems(g, items)

	output := &scope{outer: c.constants}
	for i, item := range items {
		if output.byName[nameOf(item)] != nil {
			c.failf(item.Value, "two columns are called %q; rename one with AS", nameOf(item))
		}
		output.add(nameOf(item), p.Outputs[i])
	}

	// ORDER BY and WHERE see the earlier variables too, where each row still has them.
	c.scope = &scope{byName: output.byName, outer: input}
	if p.Distinct || len(p.Aggregates) > 0 {
		c.scope, c.grouping = output, g.withoutAggregates()
	}
	for _, key := range p.Order {
		c.grouped(key.Value)
	}
	if c.grouping != nil {
		c.grouping.isBesideAggregate, c.grouping.isInWhere = false, true
	}
	c.condition(p.Where)

	c.grouping = nil
	c.count(p.Skip, "SKIP")
	c.count(p.Limit, "LIMIT")
	c.scope = output
	return p
}

// maxStarred bounds what a short text can spell, since each of many stars may stand for many variables.
const maxStarred = 1 << 18

// withStar puts the variables, by name, before the other items.
func (c *checker) withStar(clause *syntax.Projection) (items []syntax.Item) {
	if clause.Star {
		for name := range c.scope.namesWithin(c.constants) {
			items = append(items, syntax.Item{Value: syntax.Derived(clause.At, expr.NameForm, name)})
		}
		if c.Starred += len(items); c.Starred > maxStarred {
			c.failf(clause.At, "the stars of this query stand for over %d columns; name those it needs", maxStarred)
		}
	}
	if len(items)+len(clause.Items) == 0 && clause.Returns && len(c.enclosing) == 0 {
		c.failf(clause.At, "RETURN * needs a variable to return")
	}
	return append(items, clause.Items...)
}

// groupedItems fills in the outputs: first those that are grouping keys, and then those that may use them.
func (c *checker) groupedItems(g *grouping, items []syntax.Item) {
	p := g.projection
	keys := &scope{outer: c.constants}
	for i, item := range items {
		if hasAggregate(item.Value) {
			continue
		}
		t := c.expression(item.Value)
		key := Item{Variable: c.Bindings[item.Value]}
		if key.Variable != nil {
			keys.add(item.Value.Name, key.Variable)
		} else {
			key = Item{c.variable(nameOf(item), t), item.Value}
			c.remember(g, key)
		}
		p.Keys = append(p.Keys, key)
		p.Outputs[i] = key.Variable
	}

	c.scope, c.grouping = keys, g
	for i, item := range items {
		if p.Outputs[i] != nil {
			continue
		}
		t := c.grouped(item.Value)
		if p.Outputs[i] = c.Bindings[item.Value]; p.Outputs[i] == nil {
			p.Outputs[i] = c.variable(nameOf(item), t)
			p.Derived = append(p.Derived, Item{p.Outputs[i], item.Value})
		}
	}
	c.scope, c.grouping = g.input, nil
}

// count checks SKIP or LIMIT.
func (c *checker) count(n *expr.Node, clause string) {
	if n == nil {
		return
	}
	c.require(n, c.expression(n), clause, expr.IntKind)
	if len(c.Uses(n)) > 0 {
		c.failf(n, "%s cannot depend on a variable", clause)
	}
	if n.Form == expr.LiteralForm && (n.Value.IsNull() || n.Value.Int() < 0) {
		c.failf(n, "%s must be 0 or more", clause)
	}
}
