package soc

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/internal/heap"
)

// A solver replaces b by the f with (D - B)' f = b, and counts its arc visits.
type solver interface {
	solve(ctx context.Context, b []float64) (work int64, err error)
}

// newSolver factorises first if that is cheaper than iterating for each of many systems.
func newSolver(ctx context.Context, c *chain, systems int) solver {
	iterative := newKrylov(c)
	if len(iterative.returns) > 0 && systems >= 16 {
		if f := factorise(ctx, c, min(systems, 100)*100*len(c.heads)); f != nil {
			return f
		}
	}
	return iterative
}

// maxFill bounds the entries that a factorisation may add.
const maxFill = 1 << 24

// factors are a sparse LU factorisation, as the states in the order of their elimination.
type factors []pivot

type pivot struct {
	state   int32
	leaving float64 // The weight of the arcs to later pivots and the target.
	in, out []entry
}

type entry struct {
	state  int32
	weight float64
}

// An elimination removes states from a chain, joining their predecessors to their
// successors. A pivot is the sum of what leaves it, so nothing is ever subtracted
// and long walks cost no accuracy (Grassmann, Taksar and Heyman).
type elimination struct {
	out      [][]entry
	in       [][]int32 // Eliminated states linger here.
	inDegree []int
	absorbed []float64 // The weight into the target.
	slot     []int32   // One more than a state's place in the row being changed.
	work     int
	fill     int
}

// factorise takes the pivot of least fill first (Markowitz). It returns nil if the work would pass the budget.
func factorise(ctx context.Context, c *chain, budget int) factors {
	n := len(c.states)
	e := &elimination{
		out:      make([][]entry, n),
		in:       make([][]int32, n),
		inDegree: make([]int, n),
		absorbed: make([]float64, n),
		slot:     make([]int32, n),
	}

	var row []entry
	for x := range int32(n) {
		row = row[:0]
		for _, z := range c.out(x) {
			if z == none {
				e.absorbed[x]++
			} else {
				row = append(row, entry{z, 1})
			}
		}
		e.addRow(x, row, 1)
	}

	cost := func(x int32) int { return e.inDegree[x] * len(e.out[x]) }
	var queue heap.Heap
	queue.Grow(n)
	queued := make([]int, n) // A cost that has risen since is noticed when the state comes up.
	enqueue := func(x int32) {
		queued[x] = cost(x)
		queue.Lower(x, float64(queued[x]))
	}
	for x := range int32(n) {
		enqueue(x)
	}

	f := make(factors, 0, n)
	for queue.Len() > 0 {
		x := queue.Pop()
		if cost(x) > queued[x] {
			enqueue(x)
			continue
		}
		if e.work+cost(x)*queue.Len()/3 > budget || e.fill > maxFill+len(c.heads) || ctx.Err() != nil {
			return nil
		}

		p := e.eliminate(x)
		for _, neighbours := range [][]entry{p.in, p.out} {
			for _, z := range neighbours {
				if cost(z.state) < queued[z.state] {
					enqueue(z.state)
				}
			}
		}
		f = append(f, p)
	}
	return f
}

// addRow adds a multiple of some arcs to those of x. A loop adds equally to D and B, so it is dropped.
func (e *elimination) addRow(x int32, arcs []entry, factor float64) {
	row := e.out[x]
	for i, z := range row {
		e.slot[z.state] = int32(i + 1)
	}
	for _, z := range arcs {
		if i := e.slot[z.state]; i > 0 {
			row[i-1].weight += factor * z.weight
		} else if z.state != x {
			row = append(row, entry{z.state, factor * z.weight})
			e.slot[z.state] = int32(len(row))
			e.in[z.state] = append(e.in[z.state], x)
			e.inDegree[z.state]++
			e.fill++
		}
	}
	for _, z := range row {
		e.slot[z.state] = 0
	}
	e.out[x] = row
	e.work += len(row) + len(arcs)
}

func (e *elimination) eliminate(x int32) pivot {
	p := pivot{state: x, leaving: e.absorbed[x], out: e.out[x]}
	for _, z := range p.out {
		p.leaving += z.weight
		e.inDegree[z.state]--
	}

	// Each predecessor's arc into x is shared out over the arcs that leave x.
	for _, u := range e.in[x] {
		i := slices.IndexFunc(e.out[u], func(z entry) bool { return z.state == x })
		if i < 0 {
			continue
		}
		weight := e.out[u][i].weight
		p.in = append(p.in, entry{u, weight})
		e.out[u] = slices.Delete(e.out[u], i, i+1)
		e.absorbed[u] += weight / p.leaving * e.absorbed[x]
		e.addRow(u, p.out, weight/p.leaving)
	}
	e.out[x], e.in[x] = nil, nil
	return p
}

func (f factors) solve(ctx context.Context, b []float64) (work int64, err error) {
	// Substitute forwards, and then backwards.
	for _, p := range f {
		share := b[p.state] / p.leaving
		if share != 0 {
			for _, z := range p.out {
				b[z.state] += share * z.weight
			}
			work += int64(len(p.out))
		}
	}
	for _, p := range slices.Backward(f) {
		inflow := b[p.state]
		for _, u := range p.in {
			inflow += b[u.state] * u.weight
		}
		b[p.state] = inflow / p.leaving
		work += int64(len(p.in))
	}
	return work, ctx.Err()
}
