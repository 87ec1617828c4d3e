package check

import (
	"cmp"
	"maps"
	"slices"

	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

var (
	boolType         = expr.TypeOfKind(expr.BoolKind)
	intType          = expr.TypeOfKind(expr.IntKind)
	textType         = expr.TypeOfKind(expr.TextKind)
	nodeType         = expr.TypeOfKind(expr.NodeKind)
	relationshipType = expr.TypeOfKind(expr.RelationshipKind)
	pathType         = expr.TypeOfKind(expr.PathKind)
)

// expression resolves the names in one, and returns its type.
func (c *checker) expression(n *expr.Node) expr.Type {
	if nested, isNested := n.Host.(*syntax.Nested); isNested && nested.IsBare {
		c.failf(n, "a pattern can only be a condition; for a value use EXISTS { }, COUNT { } or [pattern | value]")
	}
	return c.expressionOrPattern(n)
}

// condition takes nil for none.
func (c *checker) condition(n *expr.Node) {
	if n != nil {
		c.require(n, c.expressionOrPattern(n), "a condition", expr.BoolKind)
	}
}

// require refuses an expression that can be of none of some kinds.
func (c *checker) require(n *expr.Node, t expr.Type, what string, kinds ...expr.Kind) {
	if !slices.ContainsFunc(kinds, t.Allows) {
		c.failf(n, "%s must be %s, but this is %s", what, expr.TypeOfKind(kinds...), t)
	}
}

func (c *checker) expressionOrPattern(n *expr.Node) expr.Type {
	if c.err != nil {
		return expr.AnyType
	}
	if v := c.workedOut(n); v != nil {
		c.bind(n, v)
		return v.Type
	}
	switch {
	case n.Form == expr.NameForm:
		return c.resolve(n).Type
	case n.Form == expr.ParameterForm:
		c.Parameters = append(c.Parameters, n)
		return expr.AnyType
	case n.Form == expr.HostForm:
		return c.nested(n, n.Host.(*syntax.Nested))
	case n.Form == expr.IterationForm:
		return c.iteration(n)
	case isAggregate(n):
		return c.aggregate(n)
	case n.Form == expr.FunctionForm && c.isOwnFunction(n):
		return c.ownFunction(n)
	}

	operands := c.operands(n)
	c.noteMentions(n, operands)
	return c.infer(n, operands)
}

func (c *checker) operands(n *expr.Node) []expr.Type {
	types := make([]expr.Type, len(n.Operands))
	for i := range n.Operands {
		types[i] = c.operand(n, i)
	}
	return types
}

func (c *checker) operand(n *expr.Node, i int) expr.Type {
	var isCondition bool
	switch n.Form {
	case expr.OperatorForm:
		isCondition = slices.Contains([]string{"AND", "OR", "XOR", "NOT"}, n.Name)
	case expr.CaseForm:
		isCondition = i%2 == 0 && i < len(n.Operands)-1
	case expr.IterationForm:
		isCondition = i == 1 && n.Name != expr.Reduce
	case expr.FunctionForm:
		isCondition = n.Name == ExistsFunction
	}
	if isCondition {
		return c.expressionOrPattern(n.Operands[i])
	}
	return c.expression(n.Operands[i])
}

func (c *checker) infer(n *expr.Node, operands []expr.Type) expr.Type {
	if c.err != nil {
		return expr.AnyType
	}
	t, err := expr.Infer(n, operands)
	if err != nil {
		c.fail(n, err)
	}
	return t
}

func (c *checker) iteration(n *expr.Node) expr.Type {
	operands := []expr.Type{c.operand(n, 0)}
	if n.Name == expr.Reduce {
		operands = append(operands, c.operand(n, 1))
	}

	around, grouping := c.scope, c.grouping
	c.scope, c.grouping = &scope{outer: around}, grouping.withoutAggregates()
	c.declare(n.Variables[0], operands[0].Item())
	if n.Name == expr.Reduce {
		c.declare(n.Variables[1], expr.AnyType)
	}
	for i := len(operands); i < len(n.Operands); i++ {
		operands = append(operands, c.operand(n, i))
	}
	c.scope, c.grouping = around, grouping
	return c.infer(n, operands)
}

func (c *checker) nested(n *expr.Node, parsed *syntax.Nested) expr.Type {
	if parsed.IsBare {
		c.requireBound(parsed.Query.Parts[0][0].(*syntax.Match).Patterns[0])
	}
	constants, grouping, writes, randoms := c.constants, c.grouping, c.writes, c.randoms
	own := enclosure{firstOwn: c.Variables, imports: map[*Variable]bool{}, hidden: grouping.hidden()}
	c.constants, c.grouping, c.enclosing = c.scope, nil, append(c.enclosing, own)
	q := c.query(parsed.Query, inExpression)
	c.constants, c.grouping, c.enclosing = constants, grouping, c.enclosing[:len(c.enclosing)-1]

	byNumber := func(a, b *Variable) int { return cmp.Compare(a.Number, b.Number) }
	c.Nested[n] = &Nested{
		Gives:    parsed.Gives,
		Query:    q,
		Imports:  slices.SortedFunc(maps.Keys(own.imports), byNumber),
		isRandom: c.randoms > randoms,
	}
	switch {
	case c.writes > writes:
		c.failf(n, "a query inside an expression cannot write")
	case parsed.Gives == syntax.Exists:
		return boolType
	case parsed.Gives == syntax.Count:
		return intType
	case len(q.Columns) != 1:
		c.failf(n, "COLLECT { } must return one column")
	case parsed.Gives == syntax.Collect:
		return expr.ListOf(q.Columns[0].Type)
	default:
		return q.Columns[0].Type
	}
	return expr.AnyType
}

func (c *checker) requireBound(pattern *syntax.Pattern) {
	elements := slices.Clone(pattern.Nodes)
	for _, r := range pattern.Relationships {
		elements = append(elements, &r.Element)
	}
	for _, e := range elements {
		if e.Name != nil && !c.isBound(e.Name) {
			c.failf(e.Name, "a pattern that is a condition cannot declare %q; put it in EXISTS { }", e.Name.Name)
		}
	}
}

func (c *checker) noteMentions(n *expr.Node, operands []expr.Type) {
	switch {
	case n.Form == expr.PropertyForm && (operands[0] == nodeType || operands[0] == relationshipType):
		c.mention(PropertyMention, n.Name, n)
	case n.Form == expr.LabelForm && operands[0] == nodeType:
		c.mentionLabels(LabelMention, n.Labels)
	case n.Form == expr.LabelForm && operands[0] == relationshipType:
		c.mentionLabels(TypeMention, n.Labels)
	}
}

func (c *checker) mentionLabels(kind MentionKind, labels *expr.Node) {
	if labels == nil {
		return
	}
	for n := range labels.All() {
		if n.Form == expr.NameForm {
			c.mention(kind, n.Name, n)
		}
	}
}

func (c *checker) mention(kind MentionKind, name string, at *expr.Node) {
	if unplaced := (Mention{Kind: kind, Name: name}); !c.mentioned[unplaced] {
		c.mentioned[unplaced] = true
		c.Mentions = append(c.Mentions, Mention{kind, name, at})
	}
}
