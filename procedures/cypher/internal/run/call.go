package run

import (
	"math"
	"slices"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher/internal/graph"
	"github.com/perron-graph/perron/procedures/cypher/internal/plan"
	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

// A caller is a Call step, with an answer for each distinct map of arguments that it has been given.
type caller struct {
	*Execution
	step      *plan.Call
	cells     []*expr.Value
	arguments evaluator
	joinValue evaluator
	top       func() (first, end int64, err error)
	answers   map[string]*answer
}

// An answer is the rows of one call, as far as they have been wanted.
type answer struct {
	edition *procedures.Edition // Nil if no more rows can be wanted.
	rows    [][]expr.Value      // With a value for each yield.
	byKey   map[string][]int32  // For a join.
}

func (x *Execution) call(step *plan.Call) stream {
	c := &caller{
		Execution: x,
		step:      step,
		arguments: x.compile(step.Arguments),
		joinValue: x.compile(step.JoinValue),
		top:       x.window(step.Top),
		answers:   map[string]*answer{},
	}
	for _, yield := range step.Yields {
		c.cells = append(c.cells, x.cell(yield.Variable))
	}
	return c.run
}

func (c *caller) run(next emit) error {
	a, err := c.answer()
	if err != nil {
		return c.step.Name.Locate(err)
	}
	give := func(i int) error {
		for column, v := range a.rows[i] {
			*c.cells[column] = v
		}
		return c.tickThen(next)
	}
	if c.step.JoinValue != nil {
		if wanted, err := c.joinValue(row{}); err == nil {
			return c.join(a, wanted, give)
		} else if !mayBeGuarded(err) {
			return err
		}
	}
	for i := 0; ; i++ {
		if i == len(a.rows) {
			const firstRows, growth = 64, 16
			if err := c.fetch(a, max(firstRows, growth*i)); err != nil || i == len(a.rows) {
				return c.step.Name.Locate(err)
			}
		}
		if err := give(i); err != nil {
			return err
		}
	}
}

func (c *caller) join(a *answer, wanted expr.Value, give func(i int) error) error {
	if a.byKey == nil {
		if err := c.index(a); err != nil {
			return c.step.Name.Locate(err)
		}
	}
	var space [32]byte
	for _, i := range a.byKey[string(expr.AppendKey(space[:0], wanted))] {
		if err := give(int(i)); err != nil {
			return err
		}
	}
	return nil
}

func (c *caller) index(a *answer) error {
	if err := c.fetch(a, math.MaxInt32); err != nil {
		return err
	}
	if err := c.Budget.Keep(entryBytes * int64(len(a.rows))); err != nil {
		return err
	}
	a.byKey = map[string][]int32{}
	for i, values := range a.rows {
		key := string(expr.AppendKey(nil, values[c.step.JoinColumn]))
		a.byKey[key] = append(a.byKey[key], int32(i))
	}
	return nil
}

func (c *caller) answer() (a *answer, err error) {
	if c.step.Procedure == nil {
		return c.describeDatabase() // Afresh, since the query may have written.
	}
	given, err := c.arguments(row{})
	if err != nil {
		return nil, err
	}
	key := string(expr.AppendKey(nil, given))
	if c.answers[key] == nil {
		const metaBytes = 1 << 10
		if err := c.Budget.Keep(metaBytes + int64(len(key))); err != nil {
			return nil, err
		}
		c.answers[key], err = c.ask(given)
	}
	return c.answers[key], err
}

func (c *caller) ask(given expr.Value) (*answer, error) {
	request, err := c.request(c.step.Procedure, given)
	if err != nil {
		return nil, err
	}
	_, end, err := c.top()
	if err != nil {
		return nil, err
	}

	a := new(answer)
	if end < math.MaxInt32 || c.step.Procedure.OneOff {
		request.Top = int(max(1, min(end, math.MaxInt32)))
		result, err := c.Engine.Call(c.ctx, request)
		if err != nil {
			return nil, failedCall(err)
		}
		c.noteCall(result.Meta)
		return a, c.take(a, result)
	}
	if a.edition, err = c.Engine.EditionOf(c.ctx, request); err != nil {
		return nil, failedCall(err)
	}
	c.noteCall(a.edition.Meta)
	return a, nil
}

// fetch takes up to so many of the first rows.
func (c *caller) fetch(a *answer, count int) error {
	if a.edition == nil {
		return nil
	}
	result, err := a.edition.Top(count)
	if err != nil {
		return failedCall(err)
	}
	if len(result.Rows) == result.Total {
		a.edition = nil
	}
	return c.take(a, result)
}

// take adds the rows that the answer lacks.
func (c *caller) take(a *answer, result *procedures.Result) error {
	columns, err := c.columnsIn(result)
	if err != nil {
		return err
	}
	added := len(result.Rows) - len(a.rows)
	if err := c.Budget.Keep(int64(added * valueBytes * (1 + len(columns)))); err != nil {
		return err
	}
	values := make([]expr.Value, added*len(columns))
	for i := len(a.rows); i < len(result.Rows); i++ {
		for at, column := range columns {
			if column >= 0 && err == nil {
				values[at], err = c.cellOf(result, i, column)
			}
		}
		if err == nil {
			err = c.Budget.Tick()
		}
		if err != nil {
			return err
		}
		a.rows, values = append(a.rows, values[:len(columns)]), values[len(columns):]
	}
	return nil
}

// columnsIn finds each yield. It gives -1 for one that nothing reads, or that these arguments leave out.
func (c *caller) columnsIn(result *procedures.Result) (columns []int, err error) {
	for _, yield := range c.step.Yields {
		name := yield.Column.Name
		isDeclared := func(declared procedures.Column) bool { return declared.Name == name }
		column := slices.Index(result.Columns, name)
		if column < 0 && name != store.LabelProperty && !slices.ContainsFunc(c.step.Procedure.Columns, isDeclared) {
			return nil, yield.Column.Locate(failedCall(store.Unknown("column", name, slices.Values(result.Columns))))
		}
		if !yield.IsRead {
			column = -1
		}
		columns = append(columns, column)
	}
	return columns, nil
}

// cellOf gives null for a node that is no longer there.
func (c *caller) cellOf(result *procedures.Result, row, column int) (expr.Value, error) {
	cell := result.Rows[row][column]
	if cell.Type() != procedures.NodeType {
		return operandOf(cell), nil
	}
	var node graph.Node
	var err error
	if result.Columns[column] == "node" && len(result.Nodes) == len(result.Rows) {
		node, err = c.Graph.NodeWith(result.Nodes[row])
	}
	if node == 0 && err == nil {
		node, err = c.Graph.NodeCalled(cell.String())
	}
	if node == 0 {
		return null, err
	}
	return graph.NodeValue(node), nil
}
