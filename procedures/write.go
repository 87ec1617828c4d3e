package procedures

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/perron-graph/perron/store"
)

// A PropertyWrite is a call whose first value column is then stored on the nodes, in one commit. The property
// becomes a plain copy of all the rows, whatever Top says: nodes with no row lose it, and it follows no later change.
type PropertyWrite struct {
	Request
	Property string
}

// A WritableStore is a [*store.Store], or what stands in front of one.
type WritableStore interface {
	Snapshot(ctx context.Context) (*store.Snapshot, error)
	Update(ctx context.Context, change func(*store.Tx) error) (store.Summary, error)
}

// labelNames are the properties from which nodes get their names.
var labelNames = []string{store.LabelProperty, "rdfs:label", "http://www.w3.org/2000/01/rdf-schema#label"}

// Check returns an [*ArgumentError] if the write cannot work whatever the graph.
func (w PropertyWrite) Check() error {
	p, err := Lookup(w.Procedure)
	if err != nil {
		return err
	}
	name := w.Property
	isPlain := utf8.ValidString(name) && !strings.ContainsFunc(name, unicode.IsControl)
	switch {
	case !p.ValuesNodes():
		return BadArguments("%s gives no value for each node, so there is nothing to write", p.Name)
	case name == "" || !isPlain || name != strings.TrimSpace(name) || strings.Contains(name, "="):
		return BadArguments("%q cannot name a property", name)
	case strings.HasPrefix(strings.ToLower(name), "perron:"):
		return BadArguments("%q cannot name a property, since perron: is kept for results", name)
	case slices.Contains(labelNames, strings.ToLower(name)):
		return BadArguments("writing to %s would replace the nodes' names; choose another property", name)
	}
	return nil
}

// Run makes the call with an engine that reads s, and commits. The result's summary gains "written" and
// "cleared", which count nodes, and "written_version", which is that of the graph after the commit.
func (w PropertyWrite) Run(ctx context.Context, s WritableStore, e *Engine) (*Result, error) {
	if err := w.Check(); err != nil {
		return nil, err
	}
	if err := w.checkIsNoPredicate(ctx, s); err != nil {
		return nil, err
	}
	request := w.Request
	request.Top = 0
	result, err := e.Call(ctx, request)
	if err != nil {
		return nil, err
	}
	values, err := valuesByNode(result)
	if err != nil {
		return nil, fmt.Errorf("%s cannot be written: %w", w.Procedure, err)
	}

	var written, cleared int
	summary, err := s.Update(ctx, func(tx *store.Tx) (err error) {
		if cleared, err = w.clearOthers(ctx, tx, values); err != nil {
			return err
		}
		written, err = w.set(ctx, tx, result, values)
		return err
	})
	if err != nil {
		return nil, err
	}

	result.Meta.Summary["written"] = Int(written)
	result.Meta.Summary["cleared"] = Int(cleared)
	result.Meta.Summary["written_version"] = Int(int64(summary.Version))
	if w.Top > 0 && w.Top < len(result.Rows) {
		result.Rows, result.Nodes = result.Rows[:w.Top], result.Nodes[:w.Top]
	}
	return result, nil
}

// checkIsNoPredicate keeps values out of a predicate of edges, where a load that syncs would remove them.
func (w PropertyWrite) checkIsNoPredicate(ctx context.Context, s WritableStore) error {
	snapshot, err := s.Snapshot(ctx)
	if err != nil {
		return err
	}
	defer snapshot.Close()
	predicates, err := snapshot.Predicates(ctx)
	for _, p := range predicates {
		if p.Edges > 0 && strings.EqualFold(p.Name, w.Property) {
			return fmt.Errorf("%q is a predicate of edges; choose another name for the property", p.Name)
		}
	}
	return err
}

// valuesByNode reads the first of the procedure's own columns that holds no nodes.
func valuesByNode(r *Result) (map[store.Term]store.Term, error) {
	p, _ := Lookup(r.Meta.Procedure) // It has just been called.
	column := slices.IndexFunc(r.Columns, func(name string) bool {
		return slices.ContainsFunc(p.Columns, func(c Column) bool { return c.Name == name && c.Type != NodeType })
	})
	if column < 0 || len(r.Nodes) != len(r.Rows) {
		return nil, errors.New("with these arguments, its rows are not values of nodes")
	}
	values := make(map[store.Term]store.Term, len(r.Rows))
	for i, node := range r.Nodes {
		if _, repeats := values[node]; repeats {
			return nil, fmt.Errorf("it has several rows for the node %q", node)
		}
		values[node] = r.Rows[i][column].Term()
	}
	return values, nil
}

// clearOthers takes the property from the nodes that get no value now.
func (w PropertyWrite) clearOthers(ctx context.Context, tx *store.Tx, values map[store.Term]store.Term) (int, error) {
	earlier, err := tx.Before().NodeValues(ctx, w.Property, nil)
	if _, isNew := errors.AsType[*store.UnknownError](err); isNew {
		return 0, nil
	}
	if err != nil {
		return 0, err
	}
	cleared := 0
	for node := range earlier.ByNode {
		if !values[node].IsZero() {
			continue
		}
		if err := tx.SetProperty(node, store.Property{Name: w.Property}); err != nil {
			return 0, err
		}
		cleared++
	}
	return cleared, nil
}

// set skips a node that has left the graph, as one may during the call, since a property would bring it back.
func (w PropertyWrite) set(
	ctx context.Context,
	tx *store.Tx,
	r *Result,
	values map[store.Term]store.Term,
) (written int, err error) {
	const reportEvery = 1 << 12
	p, _ := Lookup(w.Procedure) // It has just been called.
	mayHaveLeft := p.History || r.Meta.Version != tx.Before().Version()
	before := tx.Before().QuadStore()
	for i, node := range r.Nodes {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		if i%reportEvery == 0 && w.Progress != nil {
			w.Progress("writing", float64(i)/float64(len(r.Nodes)))
		}
		if values[node].IsZero() {
			continue
		}
		if mayHaveLeft {
			stored, err := before.ValueOf(node.Value())
			if err != nil {
				return 0, err
			}
			if stored == nil {
				continue
			}
		}
		if err := tx.SetProperty(node, store.Property{Name: w.Property, Value: values[node]}); err != nil {
			return 0, err
		}
		written++
	}
	return written, nil
}
