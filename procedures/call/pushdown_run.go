package call

import (
	"cmp"
	"context"
	"slices"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// spareRows are asked for beyond twice what is needed, where some may be dropped or tie.
const spareRows = 16

// run is [plan.run] from as few rows as will do.
func (d *pushdown) run(ctx context.Context, engine *procedures.Engine) ([]row, []*procedures.Result, error) {
	d.request.Top = 2*d.needed + spareRows
	if d.isSureAtOnce() {
		d.request.Top = max(1, d.needed)
	}

	var rows []row
	var failure error // Of the query, which the engine would put down to the procedure.
	result, err := engine.CallUntil(ctx, d.request, func(first *procedures.Result, mayHaveLabels bool) bool {
		var sure bool
		rows, sure, failure = d.answerFrom(first, mayHaveLabels)
		return sure || failure != nil
	})
	return rows, []*procedures.Result{result}, cmp.Or(err, failure)
}

// answerFrom runs the query on the rows at hand, and says whether the others would leave its answer as it is.
func (d *pushdown) answerFrom(result *procedures.Result, mayHaveLabels bool) (rows []row, sure bool, err error) {
	whole := len(result.Rows) == result.Total
	settled := *result
	if !whole && d.tiedBy != "" {
		settled.Rows = aboveLastRank(result, d.tiedBy)
	}
	d.plan.budget.spent = 0 // The rows of an earlier try are let go.
	rows, err = d.plan.execute([]*procedures.Result{&settled})

	mayLackLabel := d.showsLabel && mayHaveLabels && !slices.Contains(result.Columns, store.LabelProperty)
	return rows, whole || (len(rows) >= d.plan.query.limit && !mayLackLabel), err
}

// aboveLastRank returns the rows that no unread row can tie with.
func aboveLastRank(result *procedures.Result, ranking string) []row {
	at := slices.Index(result.Columns, ranking)
	if at < 0 {
		return nil // It is optional and was not produced, so all rows tie.
	}
	rankOf := func(r row) value { return procedures.Float(r[at].Float()) }
	last := rankOf(result.Rows[len(result.Rows)-1])
	above := slices.IndexFunc(result.Rows, func(r row) bool { return procedures.Compare(rankOf(r), last) == 0 })
	return result.Rows[:above]
}
