package call

import (
	"context"
	"errors"
	"slices"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

const (
	// spareRows are asked for beyond twice what is needed, where some may be dropped or tie.
	spareRows = 16
	// growth is how many times as many rows each further call asks for.
	growth = 16
)

// run is [plan.run] from as few rows as will do.
func (d *pushdown) run(
	ctx context.Context,
	engine *procedures.Engine,
	source procedures.Source,
) ([]row, []*procedures.Result, error) {
	if d.isSureAtOnce() {
		d.request.Top = max(1, d.needed)
		return d.plan.answer(ctx, engine, d.request)
	}

	d.request.Top = 2*d.needed + spareRows
	result, snapshot, err := callAndHold(ctx, engine, source, d.request)
	if err != nil {
		return nil, nil, err
	}
	defer snapshot.Close()
	for {
		rows, sure, err := d.answerFrom(ctx, result, snapshot)
		if err != nil || sure {
			return rows, []*procedures.Result{result}, err
		}
		result, err = d.askForMore(ctx, engine.At(snapshot), result)
		if err != nil {
			return nil, nil, err
		}
	}
}

// callAndHold also returns a snapshot, which is of the result's version unless writes came both just
// before the call and during it. The call is not pinned: while it waited for another with its key, that
// one could save a later version, and it would have to resume backwards.
func callAndHold(
	ctx context.Context,
	engine *procedures.Engine,
	source procedures.Source,
	request procedures.Request,
) (*procedures.Result, procedures.Snapshot, error) {
	snapshot, err := source.Snapshot(ctx)
	if err != nil {
		return nil, nil, err
	}
	result, err := engine.Call(ctx, request)
	if err == nil && result.Meta.Version == snapshot.Version() {
		return result, snapshot, nil
	}
	snapshot.Close()
	if err != nil {
		return nil, nil, err
	}
	snapshot, err = source.Snapshot(ctx)
	return result, snapshot, err
}

// answerFrom runs the query on the rows at hand, and says whether the others would leave its answer as it is.
func (d *pushdown) answerFrom(
	ctx context.Context,
	result *procedures.Result,
	snapshot procedures.Snapshot,
) (rows []row, sure bool, err error) {
	whole := len(result.Rows) == result.Total
	settled := *result
	if !whole && d.tiedBy != "" {
		settled.Rows = aboveLastRank(result, d.tiedBy)
	}
	d.plan.budget.spent = 0 // The rows of an earlier try are let go.
	rows, err = d.plan.execute([]*procedures.Result{&settled})

	switch {
	case err != nil || whole:
		return rows, true, err
	case len(rows) < d.plan.query.limit:
		return nil, false, nil
	case d.showsLabel && !slices.Contains(result.Columns, store.LabelProperty):
		if snapshot.Version() != result.Meta.Version {
			return nil, false, nil
		}
		if !d.seenLabels {
			d.seenLabels, err = anyLabels(ctx, snapshot)
		}
		return rows, !d.seenLabels, err
	}
	return rows, true, nil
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

func anyLabels(ctx context.Context, snapshot procedures.Snapshot) (bool, error) {
	labels, err := snapshot.NodeValues(ctx, store.LabelProperty, nil)
	if _, none := errors.AsType[*store.UnknownError](err); none {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	return len(labels.ByNode) > 0, nil
}

// askForMore repeats the call. The new result takes the place of the earlier one, and answers for its work.
func (d *pushdown) askForMore(
	ctx context.Context,
	engine *procedures.Engine,
	earlier *procedures.Result,
) (*procedures.Result, error) {
	if d.request.Top > earlier.Total/(2*growth) || mayBeUnsaved(earlier.Meta) {
		d.request.Top = 0
	}
	d.request.Top *= growth
	result, err := engine.Call(ctx, d.request)
	if err != nil {
		return nil, err
	}

	both := procedures.Combine(earlier, result)
	result.Meta.Mode = both.Mode
	result.Meta.Reason = both.Reason
	result.Meta.Work = both.Work
	isRepeat := func(warning string) bool { return slices.Contains(earlier.Meta.Warnings, warning) }
	result.Meta.Warnings = slices.Insert(slices.DeleteFunc(result.Meta.Warnings, isRepeat), 0, earlier.Meta.Warnings...)
	return result, nil
}

// mayBeUnsaved reports whether each further call might compute again. A save that
// fails draws a warning, and an engine that saves nothing gives no reason for computing.
func mayBeUnsaved(m procedures.Meta) bool {
	return (m.Mode != procedures.Cached && len(m.Warnings) > 0) || (m.Mode == procedures.Computed && m.Reason == "")
}
