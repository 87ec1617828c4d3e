package engine

import (
	"context"
	"fmt"

	"github.com/perron-graph/perron/store"
)

// Demand returns the edges of the predicate that [Procedure.DemandParameter] names, or nil if none is given. They
// are as stored, with loops and parallel edges, and their nodes have a numbering of their own. They have weights if
// a volume is given, NaN where that is missing or no number. A change to them is one to resume from.
func (c *Call) Demand() *store.View { return c.demand }

func (c *Call) hasDemand() bool {
	return c.procedure.DemandParameter != "" && c.Has(c.procedure.DemandParameter)
}

func (r *run) readDemand(ctx context.Context, s Snapshot) (err error) {
	if !r.hasDemand() {
		return nil
	}
	p := r.procedure
	selection := store.Selection{Predicates: []string{r.Text(p.DemandParameter)}}
	if p.VolumeParameter != "" {
		selection.Weight = r.Text(p.VolumeParameter)
	}
	if r.demand, err = s.View(ctx, selection); err != nil {
		return fmt.Errorf("%s: %w", p.DemandParameter, err)
	}
	r.inputs += fmt.Sprintf(" %s@%x", p.DemandParameter, r.demand.Digest())
	return nil
}
