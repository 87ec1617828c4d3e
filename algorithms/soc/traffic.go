package soc

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// tripsPerTask is long enough that filling and emptying the roads hardly shows, and
// that a source's search serves several trips.
const tripsPerTask = 25_000

// TrafficOptions set up the trips.
type TrafficOptions struct {
	Model
	Trips int
	Seed  uint64

	RandomWalks bool // Particles walk as in [RandomWalk], and not by shortest walks.
	Particles   int  // If not 0, the next trip waits while so many are under way.
}

// Traffic is the outcome of a simulation.
type Traffic struct {
	Occupied []float64 // The share of ticks for which each node held a particle.
	Ticks    int64
	Dropped  int64 // Trips whose origin was occupied.

	Abandoned int64 // Random walks that were cut short after 10 million moves.
}

// SimulateTraffic sends particles between uniform feasible pairs, each along a
// uniform shortest feasible walk or a random one, one every second tick. A node
// holds one particle. Long simulations are cut into independent runs.
func SimulateTraffic(ctx context.Context, r *task.Runner, g *graph.Graph, opts TrafficOptions) (Traffic, error) {
	net, err := newNetwork(g, opts.Model)
	if err != nil {
		return Traffic{}, err
	}
	if opts.Trips < 1 {
		return Traffic{}, errors.New("traffic needs at least one trip")
	}
	if opts.Particles < 0 {
		return Traffic{}, errors.New("the limit on particles cannot be negative")
	}

	reach, err := r.Sum(ctx, &reachJob{net, everyNode(g)})
	if err != nil {
		return Traffic{}, err
	}
	job := &trafficJob{
		network:     net,
		trips:       int64(opts.Trips),
		particles:   int64(cmp.Or(opts.Particles, opts.Trips)),
		randomWalks: opts.RandomWalks,
		seed:        opts.Seed,
	}
	pairs := int64(0)
	for _, others := range reach {
		pairs += int64(others)
		job.pairsUpTo = append(job.pairsUpTo, pairs)
	}
	if pairs == 0 {
		return Traffic{Occupied: reach}, nil
	}

	sum, err := r.Sum(ctx, job)
	if err != nil {
		return Traffic{}, err
	}
	n := g.Nodes()
	for v := range n {
		sum[v] /= sum[n]
	}
	return Traffic{Occupied: sum[:n], Ticks: int64(sum[n]), Dropped: int64(sum[n+1]), Abandoned: int64(sum[n+2])}, nil
}

// A trafficJob sums each node's occupied ticks, and after those all ticks, dropped trips and abandoned ones.
type trafficJob struct {
	network
	pairsUpTo   []int64 // Feasible pairs from the sources up to and including each.
	trips       int64
	particles   int64
	randomWalks bool
	seed        uint64
}

func init() {
	task.Register(func(g *graph.Graph) task.Portable { return &trafficJob{network: network{g: g}} })
}

func (j *trafficJob) Kind() string { return "soc.traffic" }

func (j *trafficJob) Fields() []state.Field {
	return append(
		j.fields(),
		state.Slice("pairs", &j.pairsUpTo),
		state.Value("trips", &j.trips),
		state.Value("particles", &j.particles),
		state.Value("random_walks", &j.randomWalks),
		state.Value("seed", &j.seed),
	)
}

func (j *trafficJob) Tasks() int { return int((j.trips-1)/tripsPerTask + 1) }
func (j *trafficJob) Width() int { return j.g.Nodes() + 3 }

func (j *trafficJob) NewWorker() task.Worker {
	n := j.g.Nodes()
	s := newSearch(&j.network)
	f := newFlood(&j.network)
	return func(ctx context.Context, t int, sum []float64) (work int64, err error) {
		// Draw each trip's source, in proportion to the nodes that it reaches.
		rng := taskRandom(j.seed, t)
		trips := make([]trip, min(tripsPerTask, j.trips-int64(t)*tripsPerTask))
		tripsFrom := map[int32][]*trip{}
		for i := range trips {
			source, _ := slices.BinarySearch(j.pairsUpTo, 1+rng.Int64N(j.pairsUpTo[n-1]))
			tripsFrom[int32(source)] = append(tripsFrom[int32(source)], &trips[i])
		}

		// One search serves all the trips from a source.
		shared := &walkers{network: &j.network, rng: rng}
		for _, source := range slices.Sorted(maps.Keys(tripsFrom)) {
			if j.randomWalks {
				shared.drawTrips(f, source, tripsFrom[source])
				err = ctx.Err()
			} else {
				err = s.drawTrips(ctx, rng, source, tripsFrom[source])
				work += s.work
			}
			if err != nil {
				return 0, err
			}
		}

		count, err := hop(ctx, rng, trips, hopLimits{int(j.particles), maxMoves}, sum[:n])
		sum[n], sum[n+1], sum[n+2] = float64(count.ticks), float64(count.dropped), float64(count.abandoned)
		return work + shared.work, err
	}
}

// drawTrips fills in shortest walks from a source to uniform targets among those that it reaches.
func (s *search) drawTrips(ctx context.Context, rng *rand.Rand, source int32, trips []*trip) error {
	if err := s.run(ctx, source, s.capacity, none); err != nil {
		return err
	}
	for _, t := range trips {
		target := s.reached[1+rng.IntN(len(s.reached)-1)]
		if !isFinite(s.walksTo(target)) {
			return errTooManyWalks
		}
		*t = &fixedWalk{s.drawWalk(rng, target)}
	}
	return nil
}

// drawWalk returns the nodes of a uniform shortest feasible walk, by going backwards in proportion to the counts.
func (s *search) drawWalk(rng *rand.Rand, target int32) []int32 {
	x := s.fronts[target].nearest
	left := rng.Float64() * s.walksTo(target)
	for left >= s.labels[x].walks && s.labels[x].sibling != none {
		left -= s.labels[x].walks
		x = s.labels[x].sibling
	}

	walk := []int32{target}
	for s.labels[x].lastLink != none {
		l := s.links[s.labels[x].lastLink]
		left = rng.Float64() * s.labels[x].walks
		for left >= s.labels[l.from].walks && l.previous != none {
			left -= s.labels[l.from].walks
			l = s.links[l.previous]
		}
		x = l.from
		walk = append(walk, s.labels[x].node)
	}
	slices.Reverse(walk)
	return walk
}
