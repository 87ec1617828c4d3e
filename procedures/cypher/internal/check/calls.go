package check

import (
	"slices"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher/internal/status"
	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

// The procedures that describe the database. None takes arguments.
const (
	LabelsProcedure     = "db.labels"
	TypesProcedure      = "db.relationshipTypes"
	KeysProcedure       = "db.propertyKeys"
	ComponentsProcedure = "dbms.components"
	PingProcedure       = "db.ping"
)

// Catalogue has their columns.
var Catalogue = map[string][]string{
	LabelsProcedure:     {"label"},
	TypesProcedure:      {"relationshipType"},
	KeysProcedure:       {"propertyKey"},
	ComponentsProcedure: {"name", "versions", "edition"},
	PingProcedure:       {"success"},
}

func (c *checker) call(clause *syntax.Call) *Call {
	call := &Call{Name: clause.Procedure, Where: clause.Where}
	c.findProcedure(call)
	switch arguments := clause.Arguments; {
	case c.err != nil || len(arguments) == 0:
	case call.Procedure == nil:
		c.failf(arguments[0], "%s takes no arguments", call.Name.Name)
	case len(arguments) > 1:
		c.failf(arguments[1], "a procedure takes one map, as in pagerank({damping: 0.9})")
	default:
		call.Arguments = arguments[0]
		c.require(call.Arguments, c.expression(call.Arguments), "a procedure's argument", expr.MapKind)
		c.checkParameterNames(call)
	}
	if c.err != nil {
		return call
	}

	items := clause.Yield
	if items == nil {
		for _, name := range usualColumns(call) {
			items = append(items, syntax.Item{Value: syntax.Derived(call.Name, expr.NameForm, name)})
		}
	}
	for _, item := range items {
		name := item.Value
		if item.Alias != nil {
			name = item.Alias
		}
		if c.isBound(name) {
			c.failf(
				name,
				"the variable %q is declared already; rename it, as in YIELD %s AS other, and join with WHERE",
				name.Name,
				item.Value.Name,
			)
		}
		call.Yields = append(call.Yields, Yield{c.declare(name, c.columnType(call, item.Value)), item.Value})
	}
	c.condition(clause.Where)
	c.Calls = append(c.Calls, call)
	return call
}

// findProcedure lets a user's own win over ours.
func (c *checker) findProcedure(call *Call) {
	var err error
	call.Procedure, err = procedures.Lookup(call.Name.Name)
	c.UsesEngine = c.UsesEngine || err == nil
	if err != nil && Catalogue[call.Name.Name] == nil {
		c.refuseLibrary(call.Name, call.Name.Name)
		c.fail(call.Name, status.ProcedureNotFound.Wrap(err))
	}
}

func (c *checker) checkParameterNames(call *Call) {
	if call.Arguments.Form != expr.MapForm {
		return
	}
	for i, name := range call.Arguments.Keys {
		if _, err := call.Procedure.Parameter(name); err != nil {
			c.fail(call.Arguments.Operands[i], status.ProcedureFailed.Wrap(err))
		}
	}
}

// usualColumns stand in for a missing YIELD.
func usualColumns(call *Call) (names []string) {
	if call.Procedure == nil {
		return Catalogue[call.Name.Name]
	}
	for _, column := range call.Procedure.Columns {
		names = append(names, column.Name)
	}
	return names
}

// mayShow reports whether the arguments may add columns, whose names are then known only when it runs.
func mayShow(call *Call) bool {
	given := call.Arguments
	return given != nil &&
		(given.Form != expr.MapForm || slices.Contains(given.Keys, "show") || slices.Contains(given.Keys, "key"))
}

func (c *checker) columnType(call *Call, column *expr.Node) expr.Type {
	names := usualColumns(call)
	i := slices.Index(names, column.Name)
	switch {
	case i >= 0 && call.Procedure != nil && call.Procedure.Columns[i].Type == procedures.NodeType:
		return nodeType
	case i >= 0, mayShow(call), column.Name == store.LabelProperty && slices.Contains(names, "node"):
	default:
		c.fail(column, store.Unknown("column", column.Name, slices.Values(names)))
	}
	return expr.AnyType
}
