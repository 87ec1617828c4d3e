package call

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

// maxPushed keeps the counts of rows from overflowing.
const maxPushed = math.MaxInt32 / 8

// A pushdown answers a query with a LIMIT from the first rows of its one call.
//
// Invariant: the answer is the one that all the rows would give. The engine's first k rows are the
// start of all its rows, and WHERE, DISTINCT and a stable sort by the ranking column all keep their
// order. So once the first rows give SKIP + LIMIT rows, no later one can come before those. Further
// sort keys reorder only rows of equal rank, so rows that tie with the last one read are set aside.
type pushdown struct {
	plan    *plan
	request procedures.Request
	needed  int // SKIP + LIMIT.

	drops      bool   // WHERE or DISTINCT may take rows out.
	tiedBy     string // The ranking column, if the query may reorder rows that tie in it.
	showsLabel bool   // The answer has the column label if any row has one, be it past the LIMIT.
}

// planPushdown returns nil if the query needs every row. So does one that could fail on a row, for its error.
func planPushdown(p *plan, request procedures.Request) *pushdown {
	q := p.query
	if len(q.calls) > 1 || q.limit == noLimit || p.projection.isGrouped || max(q.skip, q.limit) > maxPushed {
		return nil
	}
	step := p.joins[0]
	if p.mayFail() {
		return nil
	}

	d := &pushdown{
		plan:    p,
		request: request,
		needed:  q.skip + q.limit,
		drops:   step.where != nil || q.distinct,
	}
	for _, c := range step.added {
		d.showsLabel = d.showsLabel || (q.returns == nil && c.implicit && c.from == store.LabelProperty)
	}
	if len(q.order) > 0 {
		ranking := cmp.Or(step.procedure.RankBy, "score")
		if !q.order[0].descending || p.yieldedBy(q.order[0].expression) != ranking {
			return nil
		}
		// The engine ranks whole numbers to 12 digits too, where a query compares them exactly.
		if len(q.order) > 1 || declaredType(step.procedure, ranking) != only(procedures.FloatType) {
			d.tiedBy = ranking
		}
	}
	return d
}

func (d *pushdown) isSureAtOnce() bool { return !d.drops && d.tiedBy == "" && !d.showsLabel }

// mayFail reports whether some row could make an expression of a one-call query fail.
func (p *plan) mayFail() bool {
	step := p.joins[0]
	input := columnTypes{}
	for _, c := range step.added {
		input[c.name] = declaredType(step.procedure, c.from)
	}
	if where := p.query.calls[0].where; where != nil {
		types, safe := input.typeOf(where)
		if !safe || !types.within(truths) {
			return true
		}
	}

	ordering := maps.Clone(input)
	for _, it := range p.query.returns {
		types, safe := input.typeOf(it.expression)
		if !safe {
			return true
		}
		ordering[it.alias] = types
	}
	return slices.ContainsFunc(p.query.order, func(key sortKey) bool {
		_, safe := ordering.typeOf(key.expression)
		return !safe
	})
}

// yieldedBy returns the procedure's column that a sort key stands for, or "" if it is anything else.
func (p *plan) yieldedBy(key *expression) string {
	if key.Form != expr.NameForm {
		return ""
	}
	items := p.query.returns
	if i := slices.IndexFunc(items, func(it item) bool { return it.alias == key.Name }); i >= 0 {
		key = items[i].expression // An item's name hides a column's.
	}
	for _, c := range p.joins[0].added {
		if key.Form == expr.NameForm && c.name == key.Name {
			return c.from
		}
	}
	return ""
}
