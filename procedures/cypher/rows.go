package cypher

import (
	"iter"
	"slices"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher/internal/graph"
)

// Rows are the answer to a query. Those of one that only reads are made as they are asked for.
type Rows struct {
	job   *job
	ready [][]Value // Made, and not yet asked for.
	row   []Value
	err   error

	// The rest come from produce, which runs only while next or readAhead waits for it. All are nil once it has ended.
	produce iter.Seq[[]Value]
	next    func() ([]Value, bool)
	stop    func()

	afterClose func()
}

// stream returns rows that are made as they are asked for, unless the query must run whole even if none is.
func (j *job) stream(g *graph.Graph, engine *procedures.Engine) (*Rows, error) {
	if j.statement.Explain || j.mayNameResult() {
		return j.finish(g, engine)
	}
	r := &Rows{job: j}
	j.end(g.Version())
	r.produce = func(yield func([]Value) bool) { r.err = coded(j.run(g, engine, yield), j.Access) }
	return r, nil
}

// finish returns rows that have all been made.
func (j *job) finish(g *graph.Graph, engine *procedures.Engine) (*Rows, error) {
	r := &Rows{job: j}
	j.keepRows = true
	return r, j.run(g, engine, r.keep)
}

func (r *Rows) keep(row []Value) bool {
	r.ready = append(r.ready, row)
	return true
}

// readAhead makes all the rows that are left.
func (r *Rows) readAhead() error {
	r.job.keepRows = true
	if r.next != nil {
		for row, more := r.next(); more; row, more = r.next() {
			r.keep(row)
		}
	} else if r.produce != nil {
		r.produce(r.keep)
	}
	r.produce, r.next, r.stop = nil, nil, nil
	return r.err
}

// Columns returns their names, in order.
func (r *Rows) Columns() []string {
	if r.job.statement.Explain {
		return []string{planColumn}
	}
	return slices.Clone(r.job.statement.Columns)
}

// Next moves to the next row. When it returns false the rows are closed; see [Rows.Err].
func (r *Rows) Next() (more bool) {
	if r.produce != nil && r.next == nil {
		r.next, r.stop = iter.Pull(r.produce)
	}
	switch {
	case len(r.ready) > 0:
		r.row, r.ready, more = r.ready[0], r.ready[1:], true
	case r.next != nil:
		r.row, more = r.next()
	}
	if !more {
		r.Close()
	}
	return more
}

// Row returns the present row, which the caller may keep.
func (r *Rows) Row() []Value { return r.row }

// Err returns what ended the rows early.
func (r *Rows) Err() error { return r.err }

// Close drops the rows that are left. It may be called again.
func (r *Rows) Close() {
	if r.stop != nil {
		r.stop()
	}
	afterClose := r.afterClose
	*r = Rows{job: r.job, err: r.err}
	if afterClose != nil {
		afterClose()
	}
}

// Summary is whole once the rows are closed.
func (r *Rows) Summary() Summary { return r.job.summary }

// A Result is all the rows of a query.
type Result struct {
	Columns []string
	Rows    [][]Value
	Summary Summary
}

// Collect reads the rows that are left, and charges them to the query's limit on memory.
func (r *Rows) Collect() (*Result, error) {
	err := r.readAhead()
	rows := r.ready
	r.Close()
	if err != nil {
		return nil, err
	}
	return &Result{Columns: r.Columns(), Rows: rows, Summary: r.Summary()}, nil
}
