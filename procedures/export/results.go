package export

import (
	"context"
	"errors"
	"slices"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// maxAttempts bounds the race with writers. Each attempt resumes from the last, so they get quicker.
const maxAttempts = 20

// resultsWithGraph computes first and takes the snapshot after, so that other processes can use the store meanwhile.
func resultsWithGraph(
	ctx context.Context,
	s *store.Store,
	engine *procedures.Engine,
	opts Options,
) (*store.Snapshot, []*procedures.Result, error) {
	requests, err := requestsFor(ctx, engine, opts)
	if err != nil {
		return nil, nil, err
	}
	for range maxAttempts {
		var results []*procedures.Result
		if len(requests) > 0 {
			if results, err = engine.CallAll(ctx, requests...); err != nil {
				return nil, nil, err
			}
		}
		for i, r := range results {
			if !slices.Contains(r.Columns, "node") {
				const message = "%s has no row for each node, so it cannot be a node column"
				return nil, nil, procedures.BadArguments(message, opts.With[i])
			}
		}
		snapshot, err := s.Snapshot(ctx)
		if err != nil || len(results) == 0 || results[0].Meta.Version == snapshot.Version() {
			return snapshot, results, err
		}
		snapshot.Close()
	}
	return nil, nil, errors.New("the graph changes faster than the results can follow it; try again when it is quieter")
}

func requestsFor(ctx context.Context, engine *procedures.Engine, opts Options) ([]procedures.Request, error) {
	requests := make([]procedures.Request, len(opts.With))
	for i, name := range opts.With {
		r, err := engine.RequestFor(ctx, name)
		if err != nil {
			return nil, err
		}
		r.Observer = opts.Observer
		if p, err := procedures.Lookup(r.Procedure); err == nil && len(p.ShownColumns(r.Arguments)) > 0 {
			delete(r.Arguments, "show") // The file has the properties already.
		}
		if isProcedure := r.Procedure == name; isProcedure && len(opts.Predicates) > 0 {
			var names []procedures.Value
			for _, predicate := range opts.Predicates {
				names = append(names, procedures.Text(predicate))
			}
			r.Arguments["predicate"] = procedures.List(names...)
		}
		requests[i] = r
	}
	return requests, nil
}

// addResult gives a result's one column its name, and each of several NAME_COLUMN. They
// replace stored properties of those names.
func (x *exporter) addResult(name string, r *procedures.Result) {
	for _, warning := range r.Meta.Warnings {
		x.warn("%s: %s", name, warning)
	}
	byID := make(map[string]*node, len(x.nodes))
	for _, n := range x.nodes {
		byID[n.id.String()] = n
	}
	id := slices.Index(r.Columns, "node")
	p, _ := procedures.Lookup(r.Meta.Procedure) // It has just been called.
	values := slices.DeleteFunc(slices.Clone(r.Columns), func(name string) bool {
		isOwn := slices.ContainsFunc(p.Columns, func(c procedures.Column) bool { return c.Name == name })
		return name == "node" || name == store.LabelProperty || !isOwn
	})
	for _, value := range values {
		heading := name
		if len(values) > 1 {
			heading += "_" + value
		}
		c := x.nodeColumns.named(heading)
		c.kind = noValues
		c.isResult = true
		for _, n := range x.nodes {
			n.cells = slices.DeleteFunc(n.cells, func(other cell) bool { return other.column == c })
		}
		at := slices.Index(r.Columns, value)
		for _, row := range r.Rows {
			n := byID[row[id].String()]
			term := row[at].Term()
			if n != nil && !term.IsZero() {
				c.see(term)
				n.set(c, term)
			}
		}
	}
	if len(values) == 0 {
		x.warn("%s lists nodes but gives them no value, so it has no column", name)
	}
}
