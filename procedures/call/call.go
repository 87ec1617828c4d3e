// Package call runs queries in the CALL language, which is spelt like Cypher:
//
//	CALL pagerank({damping: 0.9}) YIELD node, score AS rank ORDER BY rank DESC LIMIT 5
package call

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// Options go with a query's text.
type Options struct {
	// Parameters are the values of $names.
	Parameters procedures.Arguments
	procedures.Observer
}

// Run answers a query. A fault in its text is an [*Error], found before anything is computed.
func Run(ctx context.Context, engine *procedures.Engine, text string, opts Options) (*procedures.Result, error) {
	q, err := parse(text, opts.Parameters)
	if err != nil {
		return nil, err
	}
	p, err := newPlan(q, text)
	if err != nil {
		return nil, err
	}
	result, err := engine.Call(ctx, procedures.Request{Procedure: q.procedure.text, Arguments: q.arguments, Observer: opts.Observer})
	if err != nil {
		return nil, err
	}
	p.apply(result)
	return result, nil
}

// A plan is a query with its names traced back to the procedure's columns.
type plan struct {
	*query
	output  []binding // Nil for the procedure's columns as they are.
	sortsBy []string
}

// A binding is a name in the query, and the procedure's column that it stands for.
type binding struct {
	name, column string
}

func newPlan(q *query, text string) (*plan, error) {
	procedure, err := procedures.Lookup(q.procedure.text)
	if err == nil {
		_, err = procedure.Check(q.arguments)
	}
	if err != nil {
		return nil, errorAt(text, q.procedure.offset, err)
	}
	var scope []binding
	for _, c := range procedure.Columns {
		scope = append(scope, binding{c.Name, c.Name})
	}
	scope = append(scope, binding{store.LabelProperty, store.LabelProperty})

	p := &plan{query: q}
	var before []binding // ORDER BY may also name what RETURN left out.
	for _, items := range [][]item{q.yield, q.returns} {
		if items == nil {
			continue
		}
		p.output = nil
		for _, it := range items {
			column, err := resolve(scope, it.column, text)
			if err != nil {
				return nil, err
			}
			p.output = append(p.output, binding{it.alias, column})
		}
		before, scope = scope, p.output
	}
	for _, key := range q.order {
		column, err := resolve(slices.Concat(scope, before), key.column, text)
		if err != nil {
			return nil, err
		}
		p.sortsBy = append(p.sortsBy, column)
	}
	return p, nil
}

func resolve(scope []binding, name token, text string) (column string, err error) {
	var names []string
	for _, b := range scope {
		if b.name == name.text {
			return b.column, nil
		} else if !slices.Contains(names, b.name) {
			names = append(names, b.name)
		}
	}
	return "", errorAt(text, name.offset, store.Unknown("column", name.text, slices.Values(names)))
}

func (p *plan) apply(r *procedures.Result) {
	// A column that this call did not produce, such as the label, is null.
	cell := func(row []procedures.Value, column string) procedures.Value {
		if i := slices.Index(r.Columns, column); i >= 0 {
			return row[i]
		}
		return procedures.Value{}
	}
	slices.SortStableFunc(r.Rows, func(a, b []procedures.Value) int {
		for i, column := range p.sortsBy {
			if order := procedures.Compare(cell(a, column), cell(b, column)); order != 0 && p.order[i].descending {
				return -order
			} else if order != 0 {
				return order
			}
		}
		return 0
	})
	if r.Rows = r.Rows[min(p.skip, len(r.Rows)):]; p.limit >= 0 {
		r.Rows = r.Rows[:min(p.limit, len(r.Rows))]
	}
	if r.Total = len(r.Rows); p.output == nil {
		return
	}
	for i, row := range r.Rows {
		r.Rows[i] = make([]procedures.Value, len(p.output))
		for j, b := range p.output {
			r.Rows[i][j] = cell(row, b.column)
		}
	}
	r.Columns = nil
	for _, b := range p.output {
		r.Columns = append(r.Columns, b.name)
	}
}
