package protocol

import (
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
)

// tables are D, S, B and L, each with a row for each target and a column for each node.
type tables [4][]float64

func (t *tables) allocate(n int) {
	for i := range t {
		t[i] = make([]float64, n*n)
	}
}

func (t *tables) fields() []state.Field {
	return []state.Field{
		state.Slice("distances", &t[0]),
		state.Slice("paths", &t[1]),
		state.Slice("dependencies", &t[2]),
		state.Slice("loads", &t[3]),
	}
}

func (t *tables) row(target, n int) (distance, paths, dependency, load []float64) {
	first := target * n
	end := (target + 1) * n
	return t[0][first:end], t[1][first:end], t[2][first:end], t[3][first:end]
}

// widen gives each node that arrived a row and a column in which it knows only itself.
func (t *tables) widen(d *graph.Delta) {
	if len(d.Arrived) == 0 {
		return
	}
	wide := d.After.Nodes()
	old := wide - len(d.Arrived)
	for i, unknown := range [4]float64{math.Inf(1)} {
		rows := graph.Widen(d, slices.Collect(slices.Chunk(t[i], max(1, old))), nil)
		t[i] = make([]float64, 0, wide*wide)
		for _, row := range rows {
			if row == nil {
				row = slices.Repeat([]float64{unknown}, old)
			}
			t[i] = append(t[i], graph.Widen(d, row, unknown)...)
		}
	}
	for _, v := range d.Arrived {
		distance, paths, _, _ := t.row(int(v), wide)
		distance[v], paths[v] = 0, 1
	}
}

func (t *tables) narrow(d *graph.Delta) {
	if len(d.Departed) == 0 {
		return
	}
	for i := range t {
		rows := graph.Narrow(d, slices.Collect(slices.Chunk(t[i], d.After.Nodes())))
		t[i] = t[i][:0] // Each row moves towards the front, over rows that have already moved.
		for _, row := range rows {
			t[i] = append(t[i], graph.Narrow(d, row)...)
		}
	}
}
