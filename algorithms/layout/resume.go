package layout

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

const (
	// smallPiece is the most nodes of a former component that move over to a larger one on joining it.
	smallPiece = 16
	// Whole components move again once more than one edge in churnShare has changed.
	churnShare = 5
)

// A revision is what is known of each node after a change.
type revision struct {
	*solver
	at      []point
	piece   []int32 // Its former component; -1 if it is new.
	touched []bool
	whole   bool // Every node of a changed component may move.
}

// Resume moves the new nodes, the ends of changed edges and the leaves that hang
// from those. The rest stay put, until enough has changed to let them settle too.
func (l *Layout) Resume(ctx context.Context, r *task.Runner, d *graph.Delta, opts Options) error {
	g := d.Current
	if !d.Insist && len(d.Changes) > max(smallPiece, g.Edges()/2) {
		return state.Restart("most of the edges have changed")
	}

	piece, _ := d.Before.WeakComponents()
	touched := make([]bool, len(piece))
	for _, v := range d.Arrived {
		piece[v] = -1
		touched[v] = true
	}
	for _, c := range d.Changes {
		touched[c.From], touched[c.To] = true, true
	}

	l.churn += int64(len(d.Changes))
	rev := revision{
		solver:  newSolver(r, g, opts),
		at:      graph.Narrow(d, graph.Widen(d, points(l.x, l.y), 0)),
		piece:   graph.Narrow(d, piece),
		touched: graph.Narrow(d, touched),
		whole:   churnShare*l.churn > int64(g.Edges()),
	}
	if rev.whole {
		l.churn = 0
	}

	parts := components(g)
	changed := make([]bool, len(parts))
	for i, nodes := range parts {
		changed[i] = slices.ContainsFunc(nodes, func(v int32) bool { return rev.touched[v] })
		if !changed[i] {
			continue
		}
		placed, err := rev.revise(ctx, nodes)
		if err != nil {
			return err
		}
		for j, v := range nodes {
			rev.at[v] = placed[j]
		}
	}

	if err := separate(ctx, rev.at, parts, changed); err != nil {
		return err
	}
	l.set(rev.at)
	return nil
}

func (r *revision) revise(ctx context.Context, nodes []int32) ([]point, error) {
	l := r.levelOf(nodes)
	at := gather(r.at, nodes)
	touched := gather(r.touched, nodes)
	kept := keepers(gather(r.piece, nodes))
	anchors := where(kept)
	f := forcesAt(l, at, kept, touched)
	if f.repulsion == 0 || 2*len(anchors) < len(at) { // Too little shape is left to build on.
		fresh, err := r.arrange(ctx, l)
		if len(anchors) > 0 {
			for v := range fresh {
				fresh[v] += at[anchors[0]]
			}
		}
		return fresh, err
	}

	mobile := make([]bool, len(at))
	for v := range int32(len(at)) {
		hangs := len(l.out(v)) == 1 && touched[l.out(v)[0]]
		mobile[v] = r.whole || touched[v] || !kept[v] || hangs
	}
	placeBeside(l.out, at, kept, anchors, func() point { return scatter(r.rng, 0.5) })
	home := centroid(gather(at, anchors))
	err := r.relax(ctx, l, at, mobile, f, float64(len(at)))
	if r.whole { // No node held it in place, so it may have drifted as well as grown.
		normalize(at)
		drift := centroid(gather(at, anchors)) - home
		for v := range at {
			at[v] -= drift
		}
	}
	return at, err
}

// keepers marks the nodes that start from their old places: those of the largest former
// component, and of any that is not small.
func keepers(piece []int32) []bool {
	size := map[int32]int{}
	largest := int32(-1)
	for _, p := range piece {
		if p < 0 {
			continue
		}
		size[p]++
		if size[p] > size[largest] {
			largest = p
		}
	}

	kept := make([]bool, len(piece))
	for v, p := range piece {
		kept[v] = p >= 0 && (p == largest || size[p] > smallPiece)
	}
	return kept
}
