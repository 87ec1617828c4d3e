package store

import (
	"context"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"
)

const (
	// bytesPerDerivedEdge is what building a view takes: the loose edge, and an arc each way with its weight.
	bytesPerDerivedEdge = 56
	// maxThinning is how many times the edges that would fit may be tried, for a filter to leave most of them out.
	maxThinning = 64
	sampledRows = 256
)

// walksOnward returns, for each step, how many walks lead from a node through it and those after
// it to an end that is kept. The last entry is for no steps: 1 at each such end.
func (p *product) walksOnward() ([][]float64, error) {
	ends := make([]float64, len(p.members.ids))
	for _, v := range p.steps[len(p.steps)-1].targets {
		ends[v] = 1
	}
	if err := p.dropLeftOut(ends); err != nil {
		return nil, err
	}

	walks := append(make([][]float64, len(p.steps)), ends)
	for i, m := range slices.Backward(p.steps) {
		walks[i] = m.pull(walks[i+1])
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
	walks, err := p.walksOnward()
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
		return 0, p.tooLarge(bounds, edges*filled, room)
	}
	if edges > room*maxThinning {
		return 0, p.tooLarge(bounds, edges, room)
	}
	return int(edges * filled), nil
}

// tooLarge names the node that most walks pass through.
func (p *product) tooLarge(bounds []float64, edges, room float64) error {
	onward, err := p.walksOnward()
	if err != nil {
		return err
	}
	arriving := make([]float64, len(bounds))
	for v, bound := range bounds {
		arriving[v] = min(1, bound)
	}

	var hub id
	var most float64
	for i, m := range p.steps {
		for v, of := range p.members.ids {
			isStart := i == 0 && len(p.steps) > 1
			if walks := arriving[v] * onward[i][v]; walks > most && !isStart {
				hub, most = of, walks
			}
		}
		arriving = m.push(arriving)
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
