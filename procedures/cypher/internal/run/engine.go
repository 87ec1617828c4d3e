package run

import (
	"context"
	"errors"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher/internal/status"
	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/procedures/internal/fault"
)

// request takes null for no arguments.
func (x *Execution) request(p *procedures.Procedure, given expr.Value) (procedures.Request, error) {
	request := procedures.Request{Procedure: p.Name, Arguments: procedures.Arguments{}, Observer: x.Observer}
	if !given.IsNull() && given.Kind() != expr.MapKind {
		return request, expr.TypeFault.Errorf("a procedure takes a map, not %s", expr.Describe(given))
	}
	names, values := given.Entries()
	for i, name := range names {
		var err error
		if request.Arguments[name], err = x.argumentOf(values[i]); err != nil {
			return request, err
		}
	}

	// The expression in an argument such as where may have parameters too.
	request.Parameters = procedures.Arguments{}
	for name, v := range x.Parameters {
		if argument, err := x.argumentOf(v); err == nil {
			request.Parameters[name] = argument
		}
	}
	return request, nil
}

// argumentOf lets a node stand for its id.
func (x *Execution) argumentOf(v expr.Value) (argument procedures.Value, err error) {
	switch v.Kind() {
	case expr.NullKind:
		return argument, nil
	case expr.BoolKind:
		return procedures.Bool(v.Bool()), nil
	case expr.IntKind:
		return procedures.Int(v.Int()), nil
	case expr.FloatKind:
		return procedures.Float(v.Float()), nil
	case expr.TextKind:
		return procedures.Text(v.Text()), nil
	case expr.NodeKind:
		id, err := x.Graph.ElementID(v)
		return procedures.Node(id), err
	case expr.ListKind:
		var items []procedures.Value
		for _, item := range v.List() {
			if argument, err = x.argumentOf(item); err != nil {
				return argument, err
			}
			items = append(items, argument)
		}
		return procedures.List(items...), nil
	}
	return argument, expr.TypeFault.Errorf("no parameter of a procedure takes %s", expr.Describe(v))
}

func operandOf(cell procedures.Value) expr.Value {
	switch cell.Type() {
	case procedures.NullType:
		return null
	case procedures.BoolType:
		return expr.Bool(cell.Bool())
	case procedures.IntType:
		return expr.Int(cell.Int())
	case procedures.FloatType:
		return expr.Float(cell.Float())
	case procedures.ListType:
		items := make([]expr.Value, len(cell.List()))
		for i, item := range cell.List() {
			items[i] = operandOf(item)
		}
		return expr.List(items...)
	}
	return expr.Text(cell.String())
}

// failedCall leaves alone what is no fault of the query.
func failedCall(err error) error {
	switch {
	case errors.Is(err, procedures.ErrReadOnly):
		return status.Writes.Wrap(err)
	case fault.Status(err) != 0, errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return err
	}
	return status.ProcedureFailed.Wrap(err)
}

func (x *Execution) noteCall(meta procedures.Meta) {
	x.Calls = append(x.Calls, meta)
	for _, warning := range meta.Warnings {
		x.warn(ProcedureWarning, nil, "%s: %s", meta.Procedure, warning)
	}
	x.warnIfBehind()
}

func (x *Execution) warnIfBehind() {
	if x.Graph.HasChangedShape() {
		x.warn(ProcedureWarning, nil, "procedures and scores see the graph as it was when the transaction began, "+
			"without the nodes and relationships that it has changed since")
	}
}

// score is perron.score(node, result[, column]).
func (x *Execution) score(call *expr.Node) evaluator {
	arguments := x.compileAll(call.Operands)
	if name := call.Operands[1]; name.Value.Kind() == expr.TextKind { // It is wrong even if no row reaches it.
		_, err := x.Engine.RequestFor(x.ctx, name.Value.Text())
		x.note(name.Locate(failedCall(err)))
	}
	return func(row) (expr.Value, error) {
		given := [...]expr.Value{2: expr.Text("")}
		if err := evaluateAll(arguments, given[:]); err != nil {
			return null, err
		}
		v, err := x.scoreOf(given[0], given[1], given[2])
		return v, call.Locate(err)
	}
}

func (x *Execution) scoreOf(node, result, column expr.Value) (expr.Value, error) {
	switch {
	case result.Kind() != expr.TextKind || column.Kind() != expr.TextKind:
		return null, expr.TypeFault.Errorf("perron.score takes the names of a result and a column as text")
	case node.IsNull():
		return null, nil
	case node.Kind() != expr.NodeKind:
		return null, expr.TypeFault.Errorf("perron.score takes a node, but was given %s", expr.Describe(node))
	}
	edition, err := x.edition(result.Text())
	if err != nil {
		return null, err
	}
	id, err := x.Graph.ElementID(node)
	if err != nil {
		return null, err
	}
	score, err := edition.Score(id, column.Text())
	return operandOf(score), failedCall(err)
}

// edition brings a result up to date once for the query.
func (x *Execution) edition(name string) (*procedures.Edition, error) {
	if known := x.editions[name]; known != nil {
		return known, nil
	}
	edition, err := x.Engine.Edition(x.ctx, name, x.Observer)
	if err != nil {
		return nil, failedCall(err)
	}
	x.editions[name] = edition
	x.noteCall(edition.Meta)
	return edition, nil
}
