package call

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// joinNames are the columns that two calls may both yield; rows must then agree in them.
var joinNames = []string{"node", "source", "target"}

// A joinStep brings one call's rows into the query.
type joinStep struct {
	added    []yielded // Columns that lengthen the row.
	keys     []yielded // Columns that must equal the slot of the same name.
	where    evaluator
	whereErr func(error) error
}

// A yielded column is one of a procedure's, with its place in the query's rows.
type yielded struct {
	column
	from     string
	implicit bool // No YIELD named it, so it is shown only if the procedure gives it.
}

// planJoin adds the call's columns to the scope.
func planJoin(s *scope, c callClause) (step joinStep, err error) {
	p, err := procedures.Lookup(c.procedure.text)
	if err == nil {
		_, err = p.Check(c.arguments)
	}
	if err != nil {
		return step, errorAt(s.text, c.procedure.offset, err)
	}
	var offered []string
	for _, declared := range p.Columns {
		offered = append(offered, declared.Name)
	}
	if slices.Contains(offered, "node") {
		offered = append(offered, store.LabelProperty)
	}
	items := c.yield
	for _, name := range offered {
		if _, taken := s.find(name); c.yield == nil && (!taken || name != store.LabelProperty) {
			items = append(items, item{&expression{at: c.procedure, name: name}, name})
		}
	}

	for _, it := range items {
		earlier, taken := s.find(it.alias)
		switch {
		case !slices.Contains(offered, it.name):
			return step, s.errorAt(it.expression, store.Unknown("column", it.name, slices.Values(offered)))
		case taken && slices.Contains(joinNames, it.alias):
			step.keys = append(step.keys, yielded{column: earlier, from: it.name})
		case taken:
			return step, s.errorAt(
				it.expression,
				fmt.Errorf("an earlier call yields %q too; rename one, as in YIELD %s AS other", it.alias, it.name),
			)
		default:
			s.columns = append(s.columns, column{it.alias, len(s.columns)})
			step.added = append(step.added, yielded{s.columns[len(s.columns)-1], it.name, c.yield == nil})
		}
	}
	if c.where != nil {
		step.where, err = s.compile(c.where)
		step.whereErr = func(err error) error { return s.errorAt(c.where, err) }
	}
	return step, err
}

func firstSlots(n int) []int {
	slots := make([]int, n)
	for i := range slots {
		slots[i] = i
	}
	return slots
}

// pick returns the result's rows with just the given columns. One that the call did
// not produce, such as the label, is null.
func pick(result *procedures.Result, columns []yielded) []row {
	rows := make([]row, len(result.Rows))
	for i := range rows {
		rows[i] = make(row, len(columns))
	}
	for j, c := range columns {
		if from := slices.Index(result.Columns, c.from); from >= 0 {
			for i, r := range result.Rows {
				rows[i][j] = r[from]
			}
		}
	}
	return rows
}

// join keeps the order of the rows so far, and among a row's matches that of the result.
func (step joinStep) join(b *budget, rows []row, result *procedures.Result) (joined []row, err error) {
	added, keys := pick(result, step.added), pick(result, step.keys)
	keySlots := firstSlots(len(step.keys))
	candidates := map[string][]int{}
	for i := range keys {
		spelling := spellingOf(keys[i], keySlots)
		candidates[spelling] = append(candidates[spelling], i)
	}
	for i, c := range step.keys {
		keySlots[i] = c.slot
	}
	for _, left := range rows {
		for _, right := range candidates[spellingOf(left, keySlots)] {
			if !step.matches(left, keys[right]) {
				continue
			}
			r := slices.Concat(left, added[right])
			keep, err := step.keeps(r)
			if keep {
				joined = append(joined, r)
			}
			if err = cmp.Or(err, b.allowTable(len(joined), len(r))); err != nil {
				return nil, err
			}
		}
	}
	return joined, nil
}

func (step joinStep) matches(left, keys row) bool {
	for i, c := range step.keys {
		if !sameValue(left[c.slot], keys[i]) {
			return false
		}
	}
	return true
}

func (step joinStep) keeps(r row) (bool, error) {
	if step.where == nil {
		return true, nil
	}
	v, err := step.where(r)
	if err != nil {
		return false, err
	}
	t, err := truthOf(v)
	if err != nil {
		return false, step.whereErr(err)
	}
	return t > 0, nil
}
