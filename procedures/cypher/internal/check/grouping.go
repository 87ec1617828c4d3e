package check

import (
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/perron-graph/perron/procedures/internal/expr"
)

// A grouping is a projection, as seen by the expressions that come after its rows have been grouped.
// Those can read only grouping keys and aggregates, which they may spell out again.
type grouping struct {
	projection *Projection
	input      *scope
	known      map[uint64][]Item // By fingerprint.
	isClosed   bool              // No aggregate can be added.

	isBesideAggregate bool // The expression that is being checked has one.
	isInWhere         bool
}

// hidden returns the names that a pattern must not declare afresh, since it would be read as meaning the old
// variables. By WHERE they have gone.
func (g *grouping) hidden() *scope {
	if g == nil || g.isInWhere {
		return nil
	}
	return g.input
}

// refuseHidden takes a name that is not in the scope, or nil.
func (c *checker) refuseHidden(name *expr.Node) {
	hides := func(e enclosure) bool { return e.hidden.find(name.Name) != nil }
	if name != nil && slices.ContainsFunc(c.enclosing, hides) {
		c.failUngrouped(name)
	}
}

func (c *checker) failUngrouped(name *expr.Node) {
	c.failf(name, "%q has no one value after aggregation or DISTINCT; make it a column of its own", name.Name)
}

func (g *grouping) withoutAggregates() *grouping {
	if g == nil {
		return nil
	}
	closed := *g
	closed.isClosed = true
	return &closed
}

func isAggregate(n *expr.Node) bool { return n.Form == expr.FunctionForm && expr.IsAggregate(n.Name) }

func hasAggregate(n *expr.Node) bool {
	for part := range n.All() {
		if isAggregate(part) {
			return true
		}
	}
	return false
}

func (c *checker) remember(g *grouping, item Item) {
	fingerprint := c.fingerprint(item.Value)
	g.known[fingerprint] = append(g.known[fingerprint], item)
}

// workedOut returns the variable of the grouping key or aggregate that an expression spells, or nil.
func (c *checker) workedOut(n *expr.Node) *Variable {
	g := c.grouping
	if g == nil || n.Form == expr.LiteralForm {
		return nil
	}
	alike := g.known[c.fingerprint(n)]
	if alike == nil || (!isAggregate(n) && (!c.meansTheSame(n) || !c.mayStandFor(n))) {
		return nil
	}
	for _, item := range alike {
		if item.Value.String() == n.String() {
			return item.Variable
		}
	}
	return nil
}

// meansTheSame reports whether no name in an expression has been given to another variable.
func (c *checker) meansTheSame(n *expr.Node) bool {
	for part := range n.All() {
		if part.Form != expr.NameForm {
			continue
		}
		if now := c.scope.find(part.Name); now != nil && now != c.grouping.input.find(part.Name) {
			return false
		}
	}
	return true
}

// mayStandFor allows only a variable's property beside an aggregate, since a + b + count(*) could be read two ways.
func (c *checker) mayStandFor(key *expr.Node) bool {
	return !c.grouping.isBesideAggregate || (key.Form == expr.PropertyForm && key.Operands[0].Form == expr.NameForm)
}

// grouped is [checker.expression] for a whole item or sort key.
func (c *checker) grouped(n *expr.Node) expr.Type {
	if c.grouping != nil {
		c.grouping.isBesideAggregate = hasAggregate(n)
	}
	return c.expression(n)
}

func (c *checker) aggregate(call *expr.Node) expr.Type {
	g, grouped := c.grouping, c.scope
	switch {
	case g == nil || g.isClosed:
		c.failf(call, "%s is an aggregate, which must be a column of WITH or RETURN, and not inside another or a loop",
			call.Name)
		return expr.AnyType
	case c.IsRandom(call):
		c.failf(call, "an aggregate cannot take a random value; give that a name first, with WITH")
	}
	c.scope, c.grouping = g.input, nil
	t := c.infer(call, c.operands(call))
	c.scope, c.grouping = grouped, g

	item := Item{c.variable(call.Written(), t), call}
	g.projection.Aggregates = append(g.projection.Aggregates, item)
	c.remember(g, item)
	c.bind(call, item.Variable)
	return t
}

var fingerprintSeed = maphash.MakeSeed()

// fingerprint is the same for expressions that print the same. Printing every part of one would take quadratic time.
func (c *checker) fingerprint(n *expr.Node) uint64 {
	if known, isKnown := c.fingerprints[n]; isKnown {
		return known
	}
	own := fmt.Sprint(n.Form, n.Name, n.Value, n.Keys, n.Comparisons, n.Distinct, n.Host)
	if n.Labels != nil {
		own += n.Labels.String()
	}
	sum := maphash.String(fingerprintSeed, own)
	for _, operand := range n.Operands {
		sum = maphash.Comparable(fingerprintSeed, [2]uint64{sum, c.fingerprint(operand)})
	}
	c.fingerprints[n] = sum
	return sum
}
