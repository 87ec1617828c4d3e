package call

import (
	"fmt"
	"slices"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

// joinNames are the columns that two calls may both yield; rows must then agree in them.
var joinNames = []string{"node", "source", "target"}

// A joinStep brings one call's rows into the query.
type joinStep struct {
	procedure *procedures.Procedure
	arguments procedures.Arguments // With their parameters' types.

	added []yielded // Columns that lengthen the row.
	keys  []yielded // Columns that must equal the slot of the same name.

	where func(row) (bool, error) // Nil keeps every row.
	reads []propertyRead          // By where.
}

// A yielded column is one of a procedure's, with its place in the query's rows.
type yielded struct {
	column
	from     string
	implicit bool // No YIELD named it, so it is shown only if the procedure gives it.
}

// planJoin adds the call's columns to the scope.
func planJoin(s *scope, c callClause) (step joinStep, err error) {
	step.procedure, err = procedures.Lookup(c.procedure.Name)
	if err == nil {
		step.arguments, err = step.procedure.Check(c.arguments)
	}
	if err != nil {
		return step, c.procedure.Locate(err)
	}
	offered := offeredColumns(step.procedure, step.arguments)
	implicit := c.yield == nil
	items := c.yield
	if implicit {
		items = everyItem(s, offered, c.procedure)
	}

	for _, it := range items {
		earlier, taken := s.find(it.alias)
		switch {
		case !slices.Contains(offered, it.Name):
			return step, it.Locate(store.Unknown("column", it.Name, slices.Values(offered)))
		case taken && slices.Contains(joinNames, it.alias):
			step.keys = append(step.keys, yielded{column: earlier, from: it.Name})
		case taken:
			err := fmt.Errorf("an earlier call yields %q too; rename one, as in YIELD %s AS other", it.alias, it.Name)
			return step, it.Locate(err)
		default:
			isNode := declaredType(step.procedure, it.Name) == nodes
			added := column{name: it.alias, slot: len(s.columns), isNode: isNode, origin: len(s.columns)}
			s.columns = append(s.columns, added)
			step.added = append(step.added, yielded{column: added, from: it.Name, implicit: implicit})
		}
	}

	if c.where != nil {
		s.reads = new([]propertyRead)
		step.where, err = expr.CompileCondition(c.where, s.host())
		step.reads = *s.reads
	}
	return step, err
}

// offeredColumns returns the names that a call may yield.
func offeredColumns(p *procedures.Procedure, args procedures.Arguments) (names []string) {
	for _, declared := range p.Columns {
		names = append(names, declared.Name)
	}
	if slices.Contains(names, "node") {
		names = append(names, store.LabelProperty)
	}
	for _, shown := range p.ShownColumns(args) {
		if shown.Name != store.LabelProperty {
			names = append(names, shown.Name)
		}
	}
	return names
}

// everyItem stands in for a missing YIELD. It leaves out a second label, which would clash with the first.
func everyItem(s *scope, offered []string, at *expression) (items []item) {
	_, hasLabel := s.find(store.LabelProperty)
	for _, name := range offered {
		if name != store.LabelProperty || !hasLabel {
			named := *at
			named.Name = name
			items = append(items, item{&named, name})
		}
	}
	return items
}

// pick returns the result's rows with just the given columns. One that the call did
// not produce, such as the label, is null.
func pick(result *procedures.Result, columns []yielded) []row {
	rows := make([]row, len(result.Rows))
	for i := range rows {
		rows[i] = make(row, len(columns))
	}
	for j, c := range columns {
		from := slices.Index(result.Columns, c.from)
		if from < 0 {
			continue
		}
		for i, r := range result.Rows {
			rows[i][j] = r[from]
		}
	}
	return rows
}

// join is a hash join. It keeps the order of the rows so far, and among a row's matches that of the result.
func (step joinStep) join(b *budget, ps *properties, rows []row, result *procedures.Result) ([]row, error) {
	added := pick(result, step.added)
	rightKeys := pick(result, step.keys)
	candidates := map[string][]int{}
	for right, values := range rightKeys {
		key := joinKeyOf(values)
		candidates[key] = append(candidates[key], right)
	}

	if err := step.loadProperties(ps, rows, added); err != nil {
		return nil, err
	}

	var joined []row
	leftKeys := make(row, len(step.keys))
	for _, left := range rows {
		for i, c := range step.keys {
			leftKeys[i] = left[c.slot]
		}
		for _, right := range candidates[joinKeyOf(leftKeys)] {
			if !slices.EqualFunc(leftKeys, rightKeys[right], sameValue) {
				continue
			}
			r := slices.Concat(left, added[right])
			keep, err := step.keeps(r)
			if err != nil {
				return nil, err
			}
			if keep {
				joined = append(joined, r)
			}
			// Also for a row that is dropped, since this is what notices a cancellation.
			if err := b.allowTable(len(joined), len(r)); err != nil {
				return nil, err
			}
		}
	}
	return joined, nil
}

// loadProperties reads what WHERE needs of the two sides, whose columns will stand side by side.
func (step joinStep) loadProperties(ps *properties, left, added []row) error {
	if len(left) == 0 || len(added) == 0 {
		return nil
	}
	for _, read := range step.reads {
		side, slot := left, read.slot
		if width := len(left[0]); slot >= width {
			side, slot = added, slot-width
		}
		if err := ps.load(read.property, side, slot); err != nil {
			return err
		}
	}
	return nil
}

func (step joinStep) keeps(r row) (bool, error) {
	if step.where == nil {
		return true, nil
	}
	return step.where(r)
}
