package engine

import (
	"context"
	"fmt"
	"strings"

	"github.com/perron-graph/perron/store"
)

// Demand returns the edges of the predicate that [Procedure.DemandParameter] names, or nil if none is given. They
// are as stored, with loops and parallel edges, and their nodes have a numbering of their own. They have weights if
// a volume is given, NaN where that is missing or no number. A change to them is one to resume from.
func (c *Call) Demand() *store.View { return c.demand }

func (c *Call) hasDemand() bool {
	return c.procedure.DemandParameter != "" && c.Has(c.procedure.DemandParameter)
}

// followsDemand reports whether a step of via goes along the demand's edges, either way.
func (c *Call) followsDemand(step string) bool {
	return strings.TrimPrefix(step, "^") == c.Text(c.procedure.DemandParameter)
}

func (c *Call) demandSelection() store.Selection {
	p := c.procedure
	selection := store.Selection{Predicates: []string{c.Text(p.DemandParameter)}}
	if p.VolumeParameter != "" {
		selection.Weight = c.Text(p.VolumeParameter)
	}
	return selection
}

// findDemand blames an unknown name on its parameter, before the view can fail for leaving it out.
func (r *run) findDemand(ctx context.Context) error {
	if !r.hasDemand() {
		return nil
	}
	if err := r.reading.open(ctx); err != nil {
		return err
	}
	selection := r.demandSelection()
	if _, err := r.reading.Outline(ctx, store.Selection{Predicates: selection.Predicates}); err != nil {
		return fmt.Errorf("%s: %w", r.procedure.DemandParameter, err)
	}
	if _, err := r.reading.Outline(ctx, selection); err != nil {
		return fmt.Errorf("%s: %w", r.procedure.VolumeParameter, err)
	}
	return nil
}

func (r *run) readDemand(ctx context.Context, s Snapshot) (err error) {
	if !r.hasDemand() {
		return nil
	}
	name := r.procedure.DemandParameter
	if r.demand, err = s.View(ctx, r.demandSelection()); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	r.inputs += fmt.Sprintf(" %s@%x,%t", name, r.demand.Digest(), r.demand.Graph().Directed())
	return nil
}
