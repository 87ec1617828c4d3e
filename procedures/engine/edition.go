package engine

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/perron-graph/perron/store"
)

// An Edition is a result at one version of the graph. Its rows are made only when they are asked for, and
// later changes do not show in them. It is safe for concurrent use, and holds nothing open in the store.
type Edition struct {
	Meta Meta

	rows    rowSource
	view    *store.LiveView // In whose numbering the rows have their nodes.
	shown   shown
	columns []ShownColumn
	// valuesOf gives a property or result to show. It is used by one goroutine, unless the edition is handed out.
	valuesOf     func(name string, nodes []store.Term) (*nodeValues, error)
	readsResults bool

	labelled atomic.Bool // Rows have been made, and the graph has the property label.

	mu   sync.Mutex
	tops map[int]*Result // That have been made, by their size.
}

// Edition returns a named result, brought up to date. A procedure's name stands for it with its defaults.
func (e *Engine) Edition(ctx context.Context, name string, observer Observer) (*Edition, error) {
	request, err := e.RequestFor(ctx, name)
	if err != nil {
		return nil, err
	}
	request.Observer = observer
	return e.EditionOf(ctx, request)
}

// EditionOf is like [Engine.Call], for a caller that does not yet know which rows it wants.
func (e *Engine) EditionOf(ctx context.Context, request Request) (*Edition, error) {
	request.lasting = true
	var edition *Edition
	err := e.answerAll(ctx, []Request{request}, func(_ int, answer *Edition) (*Meta, error) {
		edition = answer
		return &edition.Meta, nil
	})
	return edition, err
}

// ReadsResults reports whether it filters by other results or shows them. It can then go out
// of date while the graph stands still, if one of those is dropped, named anew or computed afresh.
func (e *Edition) ReadsResults() bool { return e.readsResults }

// Top returns the first n rows, or all if n is 0. They may be shared with other callers, so do not change them.
func (e *Edition) Top(n int) (*Result, error) {
	e.mu.Lock()
	top := e.tops[n]
	e.mu.Unlock()
	if top != nil {
		return top, nil
	}

	top, err := e.first(n)
	if err != nil {
		return nil, err
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	const mostTops = 4
	if e.tops == nil || len(e.tops) >= mostTops {
		e.tops = map[int]*Result{}
	}
	e.tops[n] = top
	return top, nil
}

// Row returns the first row that has a node in the column "node", or nil if none does.
func (e *Edition) Row(node string) (*Result, error) {
	t, err := e.rows.of(node)
	if t == nil || err != nil {
		return nil, err
	}
	return e.present(t)
}

// Score returns one cell of [Edition.Row], or null if the node has no row.
// An empty name is that of the first column which holds no nodes.
func (e *Edition) Score(node, column string) (Value, error) {
	t, err := e.rows.of(node)
	hasRow := t != nil
	if !hasRow && err == nil {
		t, err = e.rows.first(0) // A wrong column is wrong for any node.
	}
	if err != nil {
		return Value{}, err
	}
	values, err := t.valueColumn(column)
	if err != nil || !hasRow {
		return Value{}, err
	}
	return values.cell(e.view, 0), nil
}

// first is like Top, but its rows are the caller's own.
func (e *Edition) first(n int) (*Result, error) {
	if n <= 0 || n > e.rows.len() {
		n = e.rows.len()
	}
	t, err := e.rows.first(n)
	if err != nil {
		return nil, err
	}
	return e.present(t)
}

// present turns a table into values.
func (e *Edition) present(t *Table) (*Result, error) {
	r := &Result{Rows: make([][]Value, t.len()), Total: e.rows.len(), Meta: e.Meta, Nodes: t.nodeTerms(e.view)}
	for _, s := range t.columns {
		r.Columns = append(r.Columns, s.Name)
	}
	width := len(t.columns) + 1 + len(e.columns) // With room for a label.
	cells := make([]Value, len(r.Rows)*width)
	for i := range r.Rows {
		r.Rows[i] = cells[i*width : i*width+len(t.columns) : (i+1)*width]
		for column := range t.columns {
			r.Rows[i][column] = t.columns[column].cell(e.view, int32(i))
		}
	}
	return r, e.addShown(r, t)
}
