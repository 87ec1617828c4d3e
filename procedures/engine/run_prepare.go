package engine

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"runtime/debug"
	"slices"
	"strings"
	"unicode"

	"github.com/perron-graph/perron/algorithms/task"
	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

// newRun checks a request, gives its arguments their one spelling, and so finds the key of its saved state.
// Only a few arguments need the graph for that.
func (e *Engine) newRun(ctx context.Context, request Request, reading *reading, from lineage) (*run, error) {
	p, err := Lookup(request.Procedure)
	if err != nil {
		return nil, err
	}
	args, err := p.Check(request.Arguments)
	if err != nil {
		return nil, err
	}
	if e.states == nil && !args["name"].IsNull() {
		return nil, BadArguments(
			"nothing is saved here, so the result cannot have a name; load the graph into a store first",
		)
	}
	if e.readOnly && !request.byName && !args["name"].IsNull() {
		return nil, ErrReadOnly
	}

	runner := &task.Runner{Threads: e.opts.Threads, Cluster: e.opts.Cluster}
	c := &Call{procedure: p, args: maps.Clone(args), Runner: runner}
	r := &run{Call: c, engine: e, request: request, given: args, reading: reading}
	if err := r.choose(); err != nil {
		return nil, err
	}
	for _, step := range []func(context.Context) error{r.findDemand, r.findKeyed, r.makeFilter} {
		if err := step(ctx); err != nil {
			return nil, fmt.Errorf("%s: %w", p.Name, err)
		}
	}
	r.key = p.Name + p.encode(r.args, Identity)
	r.inputs = p.encode(r.args, Input)
	if err := r.findNeeds(ctx, from); err != nil {
		return nil, fmt.Errorf("%s: %w", p.Name, err)
	}
	return r, nil
}

// choose turns the shared parameters into a selection, but for its filter.
func (r *run) choose() error {
	p := r.procedure
	r.selection.Selection = store.Selection{
		Predicates: r.Value("predicate").texts(),
		Except:     r.shared("except_predicate").texts(),
		Label:      r.Text("quad_label"),
		Direction:  map[string]store.Direction{"in": store.In, "both": store.Both}[r.Text("direction")],
		Weight:     r.Text("weight"),
		Via:        r.shared("via").texts(),
	}
	if len(r.selection.Via) > 0 {
		r.selection.MaxBytes = r.engine.maxViewBytes()
	} else if r.hasDemand() {
		r.selection.Except = append(r.selection.Except, r.Text(p.DemandParameter))
	}
	if p.IgnoresDirection && (p.DirectedBy == "" || !r.Has(p.DirectedBy)) {
		r.selection.Direction = store.Both
	}
	if p.CostParameter != "" {
		r.selection.Cost = r.Text(p.CostParameter)
	}
	if p.Edges == Unweighted && r.Has("weight") {
		r.selection.Weight = ""
		r.Warn("%s takes no account of weights", p.Name)
	}
	switch s := r.selection; {
	case r.Has("predicate") && len(s.Predicates) == 0:
		return BadArguments("the list of predicates is empty; leave it out to use them all")
	case !r.shared("via").IsNull() && len(s.Via) == 0:
		return BadArguments("via needs at least one predicate")
	case len(s.Via) > 0 && len(s.Predicates)+len(s.Except) > 0:
		return BadArguments("via names its own predicates; leave out predicate and except_predicate")
	case r.hasDemand() && slices.ContainsFunc(s.Via, r.followsDemand):
		const message = "via follows %q, but the edges of %s are no part of the graph"
		return BadArguments(message, r.Text(p.DemandParameter), p.DemandParameter)
	case r.shape().invert && !r.Has("weight"):
		return BadArguments("invert needs a weight to invert, as in weight=weight")
	}
	return nil
}

// maxViewBytes bounds a derived view, which a single hub can make larger than any machine.
func (e *Engine) maxViewBytes() int64 {
	if e.opts.MaxMemory > 0 {
		return e.opts.MaxMemory
	}
	if limit := debug.SetMemoryLimit(-1); limit < math.MaxInt64 {
		return limit
	}
	return 4 << 30
}

// makeFilter compiles the view's expressions, if it has any.
func (r *run) makeFilter(ctx context.Context) error {
	var all expressions
	var errs [4]error
	all.where, errs[0] = r.parseCondition("where")
	all.nodeWhere, errs[1] = r.parseCondition("node_where")
	all.weight, errs[2] = r.parseNumber(ctx, "weight", &r.selection.Weight)
	all.cost, errs[3] = r.parseNumber(ctx, r.procedure.CostParameter, &r.selection.Cost)
	if err := errors.Join(errs[:]...); err != nil || all == (expressions{}) {
		return err
	}

	var failure error
	filter, err := buildFilter(all, func(name string) bool {
		err := r.reading.open(ctx)
		if err == nil {
			err = r.reading.checkProperty(ctx, name)
		}
		failure = errors.Join(failure, unlessUnknown(err))
		return err == nil
	})
	if failure != nil {
		return failure
	}
	if err == nil {
		r.filter, r.selection.Filter = filter, &filter.Filter
	}
	return err
}

func (r *run) parseCondition(parameter string) (*expression, error) {
	text := r.shared(parameter)
	if text.IsNull() {
		return nil, nil
	}
	e, err := r.parse(parameter, text.String())
	if err != nil {
		return nil, &ArgumentError{err}
	}
	r.args[parameter] = Text(e.tree.String())
	return e, nil
}

// parseNumber returns nil if a weight or cost is the name of a property, as it may be whatever it spells.
func (r *run) parseNumber(ctx context.Context, parameter string, selected *string) (*expression, error) {
	isOdd := func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) && c != '_' }
	if !strings.ContainsFunc(*selected, isOdd) && strings.TrimLeft(*selected, "0123456789") == *selected {
		return nil, nil
	}
	notFound, err := r.lookUpEdgeProperty(ctx, *selected)
	if err != nil {
		return nil, err
	}
	e, notParsed := r.parse(parameter, *selected)
	if notFound == nil {
		// A view with no edges takes any name. It must not fix the meaning of a result that is named then.
		const noName = "\x00"
		if refused, err := r.lookUpEdgeProperty(ctx, noName); refused != nil || err != nil || notParsed != nil {
			return nil, err
		}
	}
	if notParsed != nil {
		return nil, fmt.Errorf("%w\nand it is no expression either: %w", notFound, notParsed)
	}

	if e.tree.Form == expr.NameForm {
		*selected, e = e.tree.Name, nil
	} else {
		*selected = "(" + e.tree.String() + ")"
	}
	r.args[parameter] = Text(*selected)
	return e, nil
}

// lookUpEdgeProperty returns notFound if the view has edges, and none with a property.
func (r *run) lookUpEdgeProperty(ctx context.Context, name string) (notFound *store.UnknownError, err error) {
	if err := r.reading.open(ctx); err != nil {
		return nil, err
	}
	s := r.selection
	_, err = r.reading.Outline(
		ctx,
		store.Selection{Predicates: s.Predicates, Except: s.Except, Via: s.Via, Weight: name},
	)
	if unknown, ok := errors.AsType[*store.UnknownError](err); ok && unknown.Name == name {
		return unknown, nil
	}
	return nil, err
}

// parse also puts in the values of the request's $parameters.
func (r *run) parse(parameter, text string) (*expression, error) {
	e := &expression{parameter: parameter}
	tree, err := expr.Parse(text)
	if err != nil {
		return nil, e.blame(err)
	}
	tree, err = tree.Bind(func(name string) (expr.Value, error) {
		v, given := r.request.Parameters[name]
		if !given {
			return expr.Value{}, fmt.Errorf("the parameter %q has no value", name)
		}
		return operandOf(v), nil
	})
	if err == nil { // A named result is kept as text, perhaps in brackets, so that must be within the parser's limits.
		_, err = expr.Parse("(" + tree.String() + ")")
	}
	if err != nil {
		return nil, e.blame(err)
	}
	e.tree = tree.FoldCase()
	return e, nil
}

// findKeyed puts ids in place of the nodes that arguments name by a property, and shows that property instead.
func (r *run) findKeyed(ctx context.Context) error {
	key := r.shared("key").String()
	if key == "" {
		return nil
	}
	if err := r.reading.open(ctx); err != nil {
		return err
	}
	if err := r.reading.checkProperty(ctx, key); err != nil {
		return fmt.Errorf("key: %w", err)
	}
	if r.procedure.shares("show") {
		r.args["show"] = List(append([]Value{Text(key)}, r.args["show"].list...)...)
	}
	delete(r.args, "key")

	for _, p := range r.procedure.all {
		if (p.Type != NodeType && p.Type != NodeListType) || !r.Given(p.Name) {
			continue
		}
		var ids []Value
		for _, value := range r.args[p.Name].asList().texts() {
			node, err := nodeWith(ctx, r.reading.Snapshot, key, value)
			if err != nil {
				return fmt.Errorf("%s: %w", p.Name, err)
			}
			ids = append(ids, Text(node.String()))
		}
		if p.Type == NodeType {
			r.args[p.Name] = ids[0]
		} else {
			r.args[p.Name], _ = p.convert(List(ids...)) // No id is empty.
		}
	}
	return nil
}

// nodeWith returns the one node that has a value of a property.
func nodeWith(ctx context.Context, s Snapshot, property, value string) (store.Term, error) {
	own, isOurs := s.(*store.Snapshot)
	if !isOurs {
		return store.Term{}, errors.New("the source of this graph cannot find nodes by a property")
	}
	nodes, err := own.NodesWith(ctx, property, value)
	if err != nil {
		return store.Term{}, err
	}
	if len(nodes) == 1 {
		return nodes[0], nil
	}

	const mostListed = 10
	listed := fmt.Sprintf("%.80q", nodes[:min(len(nodes), mostListed)])
	if len(nodes) > mostListed {
		listed += " and others"
	}
	const message = "%d nodes have the %s %.80q: %s; name one by its id, or by another key"
	return store.Term{}, fmt.Errorf(message, len(nodes), property, value, listed)
}

// ViewArguments returns those of some arguments that choose a view's nodes and edges, so that
// another procedure can be called on the same ones.
func (p *Procedure) ViewArguments(args Arguments) Arguments {
	choosing := []string{"predicate", "except_predicate", "quad_label", "nodes", "key", "where", "node_where", "via"}
	chosen := Arguments{}
	for name, v := range args {
		if slices.Contains(choosing, name) && p.shares(name) {
			chosen[name] = v
		}
	}
	if demand := args[p.DemandParameter]; !demand.IsNull() && chosen["via"].IsNull() {
		chosen["except_predicate"] = List(append(slices.Clone(chosen["except_predicate"].asList().list), demand)...)
	}
	return chosen
}
