package charging

import (
	"context"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// maxOverlayBytes keeps a long list of candidates from taking the machine down.
const maxOverlayBytes = 8 << 30

// An overlay joins the unserved trips and the candidates by hops, so that a plan can be scored without the roads.
// A hop is the shortest feasible walk between two of them, by way of any sites that exist. Refills are full, so
// its length is all that matters. Candidates, here called sites, go by their place in a list.
type overlay struct {
	sites   int
	hopFrom [][]float64 // [a][b] is from site a to site b.
	hopInto [][]float64 // [b][a] is the same.
	trips   []openTrip
}

// An openTrip is one that the existing sites do not serve, though it has a road.
type openTrip struct {
	volume, longest float64
	source, target  tripEnd
}

// A tripEnd has the lengths from a source to each site, or from each site to a target.
type tripEnd struct {
	hop  []float64
	road []float64 // With no limit on charge, and so a lower bound whatever is built.
}

// passes reports whether a walk that serves the trip could call at a site.
func (t *openTrip) passes(site int32) bool {
	return t.source.road[site]+t.target.road[site] <= t.longest
}

func overlayBytes(sites, ends int) int64 { return 16 * int64(sites) * int64(sites+ends) }

// tripEnds are the distinct sources, or the distinct targets.
type tripEnds struct {
	nodes []int32
	rows  []tripEnd
}

func newTripEnds(nodes []int32) *tripEnds {
	slices.Sort(nodes)
	return &tripEnds{nodes: slices.Compact(nodes)}
}

func (e *tripEnds) makeRows(sites int) {
	for range e.nodes {
		e.rows = append(e.rows, tripEnd{hop: make([]float64, sites), road: make([]float64, sites)})
	}
}

func (e *tripEnds) of(node int32) tripEnd {
	i, _ := slices.BinarySearch(e.nodes, node)
	return e.rows[i]
}

// An overlayBuilder fills an overlay's tables, by searches along the roads.
type overlayBuilder struct {
	*overlay
	roads            *roads
	runner           *task.Runner
	candidates       []int32
	sources, targets *tripEnds
	longestFrom      map[int32]float64 // By source.
	longest          float64
}

func newOverlay(
	ctx context.Context,
	runner *task.Runner,
	g *graph.Graph,
	r *roads,
	candidates []int32,
	unserved []Outcome,
) (*overlay, error) {
	b := &overlayBuilder{
		overlay:     &overlay{sites: len(candidates)},
		roads:       r,
		runner:      runner,
		candidates:  candidates,
		longestFrom: map[int32]float64{},
	}
	if err := b.layOut(unserved); err != nil {
		return nil, err
	}
	if _, err := inParallel(ctx, runner, len(b.sources.nodes), r.searchers(runner), b.fromSource); err != nil {
		return nil, err
	}
	if _, err := inParallel(ctx, runner, b.sites, r.searchers(runner), b.fromSite); err != nil {
		return nil, err
	}

	reverse := g.Reverse()
	backwards := &roads{length: lengthsOf(reverse), isSite: r.isSite}
	backwards.offsets, backwards.targets = reverse.Rows()
	_, err := inParallel(ctx, runner, b.sites, backwards.searchers(runner), b.intoSite)
	return b.overlay, err
}

func (b *overlayBuilder) layOut(unserved []Outcome) error {
	var sources, targets []int32
	for _, trip := range unserved {
		sources = append(sources, trip.Source)
		targets = append(targets, trip.Target)
	}
	b.sources, b.targets = newTripEnds(sources), newTripEnds(targets)
	ends := len(b.sources.nodes) + len(b.targets.nodes)
	if need := overlayBytes(b.sites, ends); need > maxOverlayBytes {
		const message = "%d candidates and %d ends of trips would need %d GiB; give fewer candidates or fewer trips"
		return fmt.Errorf(message, b.sites, ends, need>>30)
	}

	b.sources.makeRows(b.sites)
	b.targets.makeRows(b.sites)
	for range b.sites {
		b.hopFrom = append(b.hopFrom, make([]float64, b.sites))
		b.hopInto = append(b.hopInto, make([]float64, b.sites))
	}
	for _, trip := range unserved {
		longest := b.roads.longest(trip.Shortest)
		b.longestFrom[trip.Source] = max(b.longestFrom[trip.Source], longest)
		b.longest = max(b.longest, longest)
		b.trips = append(b.trips, openTrip{
			volume:  trip.Volume,
			longest: longest,
			source:  b.sources.of(trip.Source),
			target:  b.targets.of(trip.Target),
		})
	}
	return nil
}

func (b *overlayBuilder) fromSource(ctx context.Context, s *searcher, i int) error {
	source := b.sources.nodes[i]
	err := s.drive(ctx, drive{source: source, longest: b.longestFrom[source]})
	for site, v := range b.candidates {
		b.sources.rows[i].hop[site] = s.arrival[v]
	}
	return err
}

func (b *overlayBuilder) fromSite(ctx context.Context, s *searcher, site int) error {
	s.measure(b.candidates[site], b.targets.nodes)
	err := s.drive(ctx, drive{source: b.candidates[site], isFull: true, longest: b.longest})
	for other, v := range b.candidates {
		b.hopFrom[site][other] = s.arrival[v]
		b.hopInto[other][site] = s.arrival[v]
	}
	for i, v := range b.targets.nodes {
		b.targets.rows[i].hop[site] = s.finish[v]
		b.targets.rows[i].road[site] = s.shortest[v]
	}
	return err
}

// intoSite needs a searcher of the roads turned round.
func (b *overlayBuilder) intoSite(_ context.Context, s *searcher, site int) error {
	s.measure(b.candidates[site], b.sources.nodes)
	for i, v := range b.sources.nodes {
		b.sources.rows[i].road[site] = s.shortest[v]
	}
	return nil
}
