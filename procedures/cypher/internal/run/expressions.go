package run

import (
	cryptorand "crypto/rand"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/perron-graph/perron/procedures/cypher/internal/check"
	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// A row is nothing to an evaluator, which knows its cells.
type row struct{}

type (
	evaluator = expr.Evaluator[row]
	condition = func(row) (bool, error)
)

var null expr.Value

func (x *Execution) newScope() expr.Scope[row] {
	began := time.Now()
	return expr.Scope[row]{
		Graph:     x.Graph,
		Budget:    x.Budget,
		Override:  func(n *expr.Node) (evaluator, error) { return x.own(n, began), x.err },
		Parameter: func(name string) (expr.Value, error) { return x.Parameters[name], nil },
		Unlike:    x.warnOfMismatch,
		Local: func(name *expr.Node) func(row, expr.Value) {
			cell := x.cell(x.Statement.Bindings[name])
			return func(_ row, v expr.Value) { *cell = v }
		},
	}
}

// compile takes nil for an expression that is null.
func (x *Execution) compile(n *expr.Node) evaluator {
	if n == nil || x.err != nil {
		return func(row) (expr.Value, error) { return null, nil }
	}
	if v := x.Statement.Bindings[n]; v != nil {
		return x.read(v)
	}
	evaluate, err := expr.Compile(n, x.scope)
	x.note(err)
	return evaluate
}

func (x *Execution) compileAll(nodes []*expr.Node) []evaluator {
	evaluators := make([]evaluator, len(nodes))
	for i, n := range nodes {
		evaluators[i] = x.compile(n)
	}
	return evaluators
}

func evaluateAll(evaluators []evaluator, into []expr.Value) (err error) {
	for i, evaluate := range evaluators {
		if into[i], err = evaluate(row{}); err != nil {
			return err
		}
	}
	return nil
}

func (x *Execution) condition(n *expr.Node) condition {
	holds, err := expr.CompileCondition(n, x.scope)
	x.note(err)
	return holds
}

// conditions holds if all of some do.
func (x *Execution) conditions(nodes []*expr.Node) condition {
	var all []condition
	for _, n := range nodes {
		all = append(all, x.condition(n))
	}
	return func(row) (bool, error) {
		for _, holds := range all {
			if ok, err := holds(row{}); !ok {
				return false, err
			}
		}
		return true, nil
	}
}

func (x *Execution) read(v *check.Variable) evaluator {
	cell := x.cell(v)
	return func(row) (expr.Value, error) { return *cell, nil }
}

// own returns nil for an expression that package expr can work out alone.
func (x *Execution) own(n *expr.Node, began time.Time) evaluator {
	if v := x.Statement.Bindings[n]; v != nil {
		return x.read(v)
	}
	if n.Form == expr.HostForm {
		return x.nestedQuery(n)
	}
	if n.Form != expr.FunctionForm {
		return nil
	}
	switch n.Name {
	case check.ScoreFunction:
		return x.score(n)
	case check.ExistsFunction:
		if of := n.Operands[0]; of.Form != expr.HostForm {
			return x.compile(syntax.Derived(n, expr.OperatorForm, "IS NOT NULL", of))
		}
		return x.compile(n.Operands[0])
	case check.RandFunction:
		return func(row) (expr.Value, error) { return expr.Float(rand.Float64()), nil }
	case check.UUIDFunction:
		return func(row) (expr.Value, error) { return expr.Text(randomUUID()), nil }
	case check.TimestampFunction:
		return func(row) (expr.Value, error) { return expr.Int(began.UnixMilli()), nil }
	}
	return nil
}

// randomUUID is of version 4, as in RFC 9562.
func randomUUID() string {
	var b [16]byte
	_, _ = cryptorand.Read(b[:]) // It never fails.
	b[6] = b[6]&0x0f | 0x40
	b[8] = b[8]&0x3f | 0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}

// nestedQuery compiles each only once, although a condition may serve both to find rows and to test them.
func (x *Execution) nestedQuery(n *expr.Node) evaluator {
	if known := x.nested[n]; known != nil {
		return known
	}
	nested, rows := x.Statement.Nested[n], x.plan(x.Program.Nested[n])
	switch nested.Gives {
	case syntax.Exists:
		found, missing := expr.Bool(true), expr.Bool(false)
		x.nested[n] = firstOf(rows, &found, missing)
	case syntax.First:
		x.nested[n] = firstOf(rows, x.cell(nested.Query.Columns[0]), null)
	case syntax.Count:
		x.nested[n] = countOf(rows)
	case syntax.Collect:
		x.nested[n] = x.listOf(rows, x.cell(nested.Query.Columns[0]))
	}
	return x.nested[n]
}

func firstOf(rows stream, cell *expr.Value, otherwise expr.Value) evaluator {
	found := newStop()
	var first expr.Value
	take := func() error {
		first = *cell
		return found
	}
	return func(row) (expr.Value, error) {
		first = otherwise
		err := found.ended(rows(take))
		return first, err
	}
}

func countOf(rows stream) evaluator {
	return func(row) (expr.Value, error) {
		var count int64
		err := rows(func() error {
			count++
			return nil
		})
		return expr.Int(count), err
	}
}

func (x *Execution) listOf(rows stream, cell *expr.Value) evaluator {
	return func(row) (expr.Value, error) {
		items := x.newBuffer([]*expr.Value{cell})
		defer items.release()
		if err := rows(items.save); err != nil {
			return null, err
		}
		list := expr.List(items.values...)
		return list, expr.CheckDepth(list)
	}
}
