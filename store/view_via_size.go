package store

import (
	"context"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/perron-graph/perron/algorithms/graph"
)

const (
	// bytesPerDerivedEdge is what building a view takes: the loose edge, and an arc each way with its weight.
	bytesPerDerivedEdge = 56
	// maxThinning is how many times the edges that would fit may be tried, for a filter to leave most of them out.
	maxThinning = 64
	sampledRows = 256
)

// walksFrom returns, for each step, how many walks lead from a node through it and those after
// it to an end that is kept. The last entry is for no steps: 1 at each such end.
func (p *product) walksFrom(steps []*graph.Graph) ([][]float64, error) {
	n := len(p.members.ids)
	walks := make([][]float64, len(steps)+1)
	ends := make([]float64, n)
	last := steps[len(steps)-1]
	for u := range int32(n) {
		for _, v := range last.Out(u) {
			ends[v] = 1
		}
	}
	if err := p.dropLeftOut(ends); err != nil {
		return nil, err
	}

	walks[len(steps)] = ends
	for i, g := range slices.Backward(steps) {
		walks[i] = make([]float64, n)
		for u := range int32(n) {
			for _, v := range g.Out(u) {
				walks[i][u] += walks[i+1][v]
			}
		}
	}
	return walks, nil
}

// dropLeftOut zeroes the counts of the nodes that the filter does not keep.
// One that it fails on stays, to fail again if it proves to have an edge.
func (p *product) dropLeftOut(counts []float64) error {
	for v, count := range counts {
		if count == 0 {
			continue
		}
		keeps, err := p.keepsNode(p.members.ids[v])
		if err != nil && !isFilterError(err) {
			return err
		}
		if err == nil && !keeps {
			counts[v] = 0
		}
	}
	return nil
}

// rowBounds returns the most edges that can leave each node, from degrees alone.
func (p *product) rowBounds() ([]float64, error) {
	walks, err := p.walksFrom(p.steps)
	if err != nil {
		return nil, err
	}
	bounds, ends := walks[0], sum(walks[len(p.steps)])
	for v := range bounds {
		bounds[v] = min(bounds[v], ends)
	}
	return bounds, p.dropLeftOut(bounds)
}

func sum(numbers []float64) (total float64) {
	for _, x := range numbers {
		total += x
	}
	return total
}

// checkSize returns about how many edges there will be, or an error if they would not fit.
//
// Many walks may join one pair, and a filter may leave most pairs out. So where the bound is too high, it is
// scaled by what some rows prove to hold, each chosen with a chance in proportion to its bound.
func (p *product) checkSize(ctx context.Context, bounds []float64) (int, error) {
	room := float64(maxViewEdges)
	if p.MaxBytes > 0 {
		room = min(room, float64(p.MaxBytes/bytesPerDerivedEdge))
	}
	total := sum(bounds)
	edges := total
	if p.symmetric {
		edges /= 2
	}
	if edges <= room && p.filter.KeepsEdge == nil {
		return int(edges), nil
	}

	var filled, passed float64
	for source, sampled := 0, 0; source < len(bounds); source++ {
		passed += bounds[source]
		draws := int(passed/total*sampledRows+0.5) - sampled
		if bounds[source] == 0 || draws <= 0 {
			continue
		}
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		sampled += draws
		count := func(id, share) { filled += float64(draws) / sampledRows / bounds[source] }
		if err := p.eachEdgeFrom(int32(source), false, count); err != nil {
			return 0, err
		}
	}
	if edges*filled > room {
		return 0, p.tooLarge(edges*filled, room)
	}
	if edges > room*maxThinning {
		return 0, p.tooLarge(edges, room)
	}
	return int(edges * filled), nil
}

// tooLarge names the node that most walks pass through.
func (p *product) tooLarge(edges, room float64) error {
	var back []*graph.Graph
	for _, g := range slices.Backward(p.steps) {
		back = append(back, g.Reverse())
	}
	onward, err := p.walksFrom(p.steps)
	if err != nil {
		return err
	}
	arriving, err := p.walksFrom(back)
	if err != nil {
		return err
	}

	var hub id
	var most float64
	for i := min(1, len(p.steps)-1); i < len(p.steps); i++ {
		for v, of := range p.members.ids {
			if walks := arriving[len(p.steps)-i][v] * onward[i][v]; walks > most {
				hub, most = of, walks
			}
		}
	}
	name, err := p.snapshot.term(hub)
	if err != nil {
		return err
	}
	count := func(x float64) string { return humanize.CommafWithDigits(x, 0) }
	size := func(edges float64) string { return humanize.IBytes(uint64(min(edges*bytesPerDerivedEdge, 1<<62))) }
	return fmt.Errorf(
		"the derived view would have about %s edges and need %s of memory, and the limit is %s; "+
			"its greatest hub is %q, which %s walks pass through",
		count(edges), size(edges), size(room), name, count(most))
}
