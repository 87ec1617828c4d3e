package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/procedures/internal/literal"
	"github.com/perron-graph/perron/store"
)

// expressions are those of a call's view. Any may be nil.
type expressions struct {
	where, nodeWhere, weight, cost *expression
}

// An expression is the argument of one parameter, with its names in lower case.
type expression struct {
	parameter string
	tree      *expr.Node
}

func (e *expression) blame(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", e.parameter, err)
}

type evaluator = expr.Evaluator[*store.Facts]

// A filterBuilder compiles expressions into a [store.Filter], and notes what they read.
type filterBuilder struct {
	store.Filter
	hasNodeProperty    func(name string) bool
	scores             []scoreColumn // One for each of the filter's inputs.
	named, coordinates []string      // The node properties that expressions name, and those that geodistance reads.

	isPast bool // Of the facts in hand.
	// mismatch is the first comparison to meet values of unlike types, once the filter is in use.
	mismatch error
}

// A scoreColumn is what perron.score reads. An empty column is the first that holds no nodes.
type scoreColumn struct {
	result, column string
}

func buildFilter(all expressions, hasNodeProperty func(string) bool) (*filterBuilder, error) {
	b := &filterBuilder{hasNodeProperty: hasNodeProperty}
	var errs [4]error
	b.KeepsNode, errs[0] = b.condition(all.nodeWhere, b.nodeScope())
	b.KeepsEdge, errs[1] = b.condition(all.where, b.edgeScope())
	b.Weight, errs[2] = b.number(all.weight)
	b.Cost, errs[3] = b.number(all.cost)
	if err := errors.Join(errs[:]...); err != nil {
		return nil, &ArgumentError{err}
	}
	isNamed := func(name string) bool { return slices.Contains(b.named, name) }
	b.Optional = slices.DeleteFunc(b.coordinates, isNamed)
	return b, nil
}

// begin adds an expression to the key, and has its mismatches noted.
func (b *filterBuilder) begin(e *expression, scope *expr.Scope[*store.Facts]) {
	b.Key += fmt.Sprintf("%s=%q ", e.parameter, e.tree)
	scope.Unlike = func(m expr.Mismatch) {
		if b.mismatch == nil && !b.isPast {
			b.mismatch = e.blame(m.Err())
		}
	}
}

func (b *filterBuilder) condition(
	e *expression,
	scope expr.Scope[*store.Facts],
) (func(*store.Facts) (bool, error), error) {
	if e == nil {
		return nil, nil
	}
	b.begin(e, &scope)
	holds, err := expr.CompileCondition(e.tree, scope)
	return func(facts *store.Facts) (bool, error) {
		b.isPast = facts.IsPast
		kept, err := holds(facts)
		return kept, e.blame(err)
	}, e.blame(err)
}

func (b *filterBuilder) number(e *expression) (func(*store.Facts) (float64, error), error) {
	if e == nil {
		return nil, nil
	}
	scope := b.edgeScope()
	b.begin(e, &scope)
	evaluate, err := expr.Compile(e.tree, scope)
	return func(facts *store.Facts) (float64, error) {
		b.isPast = facts.IsPast
		v, err := evaluate(facts)
		switch {
		case err != nil || v.IsNull() || math.IsNaN(v.Float()):
			return math.NaN(), e.blame(err)
		case !v.IsNumber():
			return 0, e.blame(e.tree.Errorf("expected a number, but found the %s %.40s", v.Kind(), v))
		}
		return v.Float(), nil
	}, e.blame(err)
}

// An end picks one node's values from the facts.
type end func(*store.Facts) []store.Term

func sourceFacts(facts *store.Facts) []store.Term { return facts.Source }
func targetFacts(facts *store.Facts) []store.Term { return facts.Target }

func (b *filterBuilder) nodeScope() expr.Scope[*store.Facts] {
	theNode := func(name *expr.Node) (end, error) {
		if name != nil && (name.Form != expr.NameForm || name.Name != "node") {
			return nil, name.Errorf("there is only one node here, and a bare name is its property")
		}
		return sourceFacts, nil
	}
	return expr.Scope[*store.Facts]{
		Name:      func(name *expr.Node) (evaluator, error) { return b.nodeProperty(sourceFacts, name.Name), nil },
		Property:  b.propertyOf(theNode),
		Functions: map[string]func(*expr.Node) (evaluator, error){"perron.score": b.scoreOf(theNode)},
	}
}

func (b *filterBuilder) edgeScope() expr.Scope[*store.Facts] {
	return expr.Scope[*store.Facts]{
		Name:     b.edgeProperty,
		Property: b.propertyOf(b.endCalled),
		Functions: map[string]func(*expr.Node) (evaluator, error){
			"perron.score": b.scoreOf(b.endCalled),
			"geodistance":  b.geodistance,
		},
	}
}

var ends = map[string]end{"source": sourceFacts, "target": targetFacts}

// endCalled takes nil where no end is named.
func (b *filterBuilder) endCalled(name *expr.Node) (end, error) {
	if name == nil {
		return nil, errors.New("an edge has two ends; say which, as in perron.score(source, 'rank')")
	}
	if name.Form != expr.NameForm || ends[name.Name] == nil {
		return nil, name.Errorf("expected source or target, the ends of the edge")
	}
	b.ReadsEnds = true
	return ends[name.Name], nil
}

// placeIn returns an item's index in a list, which gains it if need be.
func placeIn[T comparable](list *[]T, item T) int {
	if !slices.Contains(*list, item) {
		*list = append(*list, item)
	}
	return slices.Index(*list, item)
}

// edgeProperty takes a bare source or target for that end's id.
func (b *filterBuilder) edgeProperty(name *expr.Node) (evaluator, error) {
	if of := ends[name.Name]; of != nil {
		b.ReadsEnds = true
		return b.nodeProperty(of, ""), nil
	}
	place := placeIn(&b.EdgeProperties, name.Name)
	return func(facts *store.Facts) (expr.Value, error) { return literal.Value(facts.Edge[place]), nil }, nil
}

func (b *filterBuilder) nodeProperty(of end, name string) evaluator {
	placeIn(&b.named, name)
	place := placeIn(&b.NodeProperties, name)
	return func(facts *store.Facts) (expr.Value, error) { return literal.Value(of(facts)[place]), nil }
}

func (b *filterBuilder) propertyOf(find func(*expr.Node) (end, error)) func(_, _ *expr.Node) (evaluator, error) {
	return func(owner, property *expr.Node) (evaluator, error) {
		of, err := find(owner)
		return b.nodeProperty(of, property.Name), err
	}
}

// scoreOf compiles perron.score([NODE,] 'result' [, 'column']).
func (b *filterBuilder) scoreOf(find func(*expr.Node) (end, error)) func(*expr.Node) (evaluator, error) {
	return func(call *expr.Node) (evaluator, error) {
		var node *expr.Node
		names := call.Operands
		if len(names) > 0 && names[0].Form != expr.LiteralForm {
			node, names = names[0], names[1:]
		}
		isNoText := func(n *expr.Node) bool { return n.Form != expr.LiteralForm || n.Value.Text() == "" }
		if len(names) == 0 || len(names) > 2 || slices.ContainsFunc(names, isNoText) || call.Distinct {
			return nil, errors.New("perron.score takes the name of a result in quotes, and then perhaps of a column")
		}
		of, err := find(node)

		score := scoreColumn{result: names[0].Value.Text()}
		if len(names) == 2 {
			score.column = names[1].Value.Text()
		}
		place := placeIn(&b.scores, score)
		return func(facts *store.Facts) (expr.Value, error) {
			return literal.Value(of(facts)[len(b.NodeProperties)+place]), nil
		}, err
	}
}

// isExpression tells a weight that has been found to be one, and put in brackets, from a property's name.
func isExpression(weight string) bool { return strings.HasPrefix(weight, "(") }

// operandOf gives a node's id as text.
func operandOf(v Value) expr.Value {
	switch v.kind {
	case NullType:
		return expr.Value{}
	case BoolType:
		return expr.Bool(v.Bool())
	case IntType:
		return expr.Int(v.whole)
	case FloatType:
		return expr.Float(v.float)
	case ListType:
		items := make([]expr.Value, len(v.list))
		for i, item := range v.list {
			items[i] = operandOf(item)
		}
		return expr.List(items...)
	}
	return expr.Text(v.text)
}
