package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A ShownColumn is one that the arguments show and key add to a procedure's rows.
type ShownColumn struct {
	Name  string // Such as code, or source_code.
	of    string // The column of nodes.
	shows string // A node property, or else a result.
}

// ShownColumns returns them in order, for arguments that have been checked.
func (p *Procedure) ShownColumns(args Arguments) (columns []ShownColumn) {
	if !p.shares("show") {
		return nil
	}
	names := args["show"].texts()
	if key := args["key"]; !key.IsNull() && p.shares("key") {
		names = slices.Insert(names, 0, key.String())
	}
	for i, name := range names {
		if slices.ContainsFunc(names[:i], func(earlier string) bool { return strings.EqualFold(earlier, name) }) {
			continue
		}
		isTaken := slices.ContainsFunc(p.Columns, func(c Column) bool { return c.Name == name })
		for _, c := range p.Columns {
			switch {
			case c.Type != NodeType:
			case c.Name == "node" && !isTaken:
				columns = append(columns, ShownColumn{name, c.Name, name})
			default:
				columns = append(columns, ShownColumn{c.Name + "_" + name, c.Name, name})
			}
		}
	}
	return columns
}

// maxShown keeps a call's rows within a few times their own size.
const maxShown = 64

// findShown tells the properties among the names from the results.
func (r *run) findShown(ctx context.Context) error {
	names := r.shared("show").texts()
	if len(names) == 0 || r.request.showsNothing {
		return nil
	}
	if len(names) > maxShown {
		return BadArguments("up to %d names can be shown, not %d", maxShown, len(names))
	}
	if err := r.reading.open(ctx); err != nil {
		return err
	}

	r.shownColumns = r.procedure.ShownColumns(r.args)
	for _, name := range names {
		err := r.reading.checkProperty(ctx, name)
		if err == nil {
			r.reading.willShow(name)
			continue
		}
		if unlessUnknown(err) != nil {
			return err
		}
		err = r.findPrior(ctx, name, lineage{prior: r.prior}) // Nothing waits for what is shown, so it closes no cycle.
		if unknown, ok := errors.AsType[*store.UnknownError](err); ok && unknown.Name == name {
			return r.unknownToShow(ctx, name)
		}
		if err != nil {
			return err
		}
		r.shownResults = append(r.shownResults, name)
	}
	return nil
}

func (r *run) unknownToShow(ctx context.Context, name string) error {
	var known []string
	if own, isOurs := r.reading.Snapshot.(*store.Snapshot); isOurs {
		properties, err := own.NodeProperties(ctx)
		if err != nil {
			return err
		}
		for _, property := range properties {
			known = append(known, property.Name)
		}
	}
	saved, err := r.engine.Results(ctx)
	for _, s := range saved {
		if s.Pinned {
			known = append(known, s.Name)
		}
	}
	return errors.Join(err, store.Unknown("node property or result", name, slices.Values(known)))
}

// readShown brings the results that are shown up to date.
func (r *run) readShown(ctx context.Context) error {
	r.shownValues = map[string]scoreSet{}
	for _, name := range r.shownResults {
		values, err := r.columnOf(ctx, scoreColumn{result: name})
		if err != nil {
			return fmt.Errorf("show=%s: %w", name, err)
		}
		r.shownValues[name] = values
	}
	return nil
}

// addShown adds the label, if any of the nodes has one, and then the columns that were asked for.
func (e *Edition) addShown(r *Result, t *Table) error {
	if len(r.Nodes) > 0 {
		labels, err := e.valuesOf(store.LabelProperty, r.Nodes)
		if err != nil {
			return err
		}
		e.labelled.Store(labels.hasAny())
		isAsked := slices.ContainsFunc(e.columns, func(c ShownColumn) bool { return c.Name == store.LabelProperty })
		if !isAsked && slices.ContainsFunc(r.Nodes, func(node store.Term) bool { return !labels.of(node).IsZero() }) {
			r.addColumn(store.LabelProperty, r.Nodes, labels)
		}
	}

	for _, c := range e.columns {
		if t.column(c.of) == nil {
			continue
		}
		nodes := t.termsIn(c.of, e.view)
		values, err := e.valuesOf(c.shows, nodes)
		if err != nil {
			return err
		}
		r.addColumn(c.Name, nodes, values)
	}
	return nil
}

func (r *Result) addColumn(name string, nodes []store.Term, values *nodeValues) {
	r.Columns = append(r.Columns, name)
	for i, node := range nodes {
		stored := values.of(node)
		v := propertyValue(stored)
		if name == store.LabelProperty && !stored.IsZero() {
			v = Text(stored.String())
		}
		r.Rows[i] = append(r.Rows[i], v)
	}
}
