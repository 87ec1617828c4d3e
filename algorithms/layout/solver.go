package layout

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

const (
	momentum     = 0.8
	nodesPerTask = 512
)

// stepsFor spends more steps on small levels, where they are cheap and decide the overall shape.
func stepsFor(nodes int) int {
	return min(20*nodes, 300, max(30, int(3500/math.Sqrt(float64(nodes)))))
}

type solver struct {
	runner *task.Runner
	graph  *graph.Graph
	rng    *rand.Rand
	number []int32 // Each node's number in its component.
	done   float64 // In nodes, for progress.
}

func newSolver(r *task.Runner, g *graph.Graph, opts Options) *solver {
	return &solver{runner: r, graph: g, rng: rand.New(rand.NewPCG(opts.Seed, 0)), number: make([]int32, g.Nodes())}
}

// arrange lays out one component about the origin.
func (s *solver) arrange(ctx context.Context, l *level) ([]point, error) {
	at, err := s.descend(ctx, l, float64(l.nodes()))
	if err == nil {
		normalize(at)
		alignWithX(at)
	}
	return at, err
}

// descend starts a level from the layout of a coarser one. Its share of progress is in nodes.
func (s *solver) descend(ctx context.Context, l *level, share float64) ([]point, error) {
	at := make([]point, l.nodes())
	if l.nodes() == 1 {
		s.done += share
		return at, ctx.Err()
	}

	coarse, parent := l.coarsen(s.rng)
	above, err := s.descend(ctx, coarse, 0.6*share)
	if err != nil {
		return nil, err
	}
	for v := range at {
		at[v] = above[parent[v]] + scatter(s.rng, math.Sqrt(l.mass[v]))
	}

	all := slices.Repeat([]bool{true}, len(at))
	f := forcesAt(l, at, all, make([]bool, len(at)))
	f.repulsion = 1
	return at, s.relax(ctx, l, at, all, f, 0.4*share)
}

// relax moves the mobile nodes downhill. Each steps by its force
// over its stiffness, with momentum. All step at once, so threads change nothing.
func (s *solver) relax(ctx context.Context, l *level, at []point, mobile []bool, f forces, share float64) error {
	var moving, resting []int32
	for v := range int32(len(at)) {
		if mobile[v] {
			moving = append(moving, v)
		} else {
			resting = append(resting, v)
		}
	}

	var movers, others quadtree
	others.build(at, l.mass, resting)
	velocity := make([]point, len(moving))
	steps := stepsFor(len(at))
	var centre point
	var gravity float64

	accelerate := func(_ context.Context, _, part int) error {
		visits := 0
		for i := part * nodesPerTask; i < min(len(moving), (part+1)*nodesPerTask); i++ {
			v := moving[i]

			// Repulsion from every other node.
			push, pushStiffness := movers.repulsion(at[v])
			morePush, moreStiffness := others.repulsion(at[v])
			force := scaled(push+morePush, f.repulsion*l.mass[v])
			stiffness := (pushStiffness + moreStiffness) * f.repulsion * l.mass[v]

			// Gravity.
			force += scaled(centre-at[v], gravity*l.mass[v])
			stiffness += gravity * l.mass[v]

			// A spring along each edge.
			for arc := l.offsets[v]; arc < l.offsets[v+1]; arc++ {
				along := at[l.targets[arc]] - at[v]
				pull := 1 - f.rest/math.Sqrt(norm2(along)+touching)
				force += scaled(along, pull*l.weights[arc])
				stiffness += l.weights[arc]
			}

			velocity[i] = scaled(velocity[i], momentum) + scaled(force, 1/stiffness)
			visits += len(l.out(v))
		}
		s.runner.AddWork(int64(visits))
		return nil
	}

	parts := (len(moving) + nodesPerTask - 1) / nodesPerTask
	for step := range steps {
		movers.build(at, l.mass, moving)
		centre, gravity = gravityAt(l, at, f)
		if err := s.runner.Each(ctx, parts, accelerate); err != nil {
			return err
		}

		cooling := min(1, 4*float64(steps-step)/float64(steps))
		for i, v := range moving {
			at[v] += scaled(velocity[i], cooling)
		}
		s.done += share / float64(steps)
		if len(moving) >= nodesPerTask {
			s.runner.Report(min(1, s.done/float64(s.graph.Nodes())))
		}
	}
	return nil
}

func centroid(at []point) (sum point) {
	for _, p := range at {
		sum += p
	}
	return scaled(sum, 1/float64(len(at)))
}

// normalize scales n points about their centroid until their mean squared distance from it is n/4.
func normalize(at []point) {
	centre := centroid(at)
	spread := 0.0
	for _, p := range at {
		spread += norm2(p - centre)
	}
	if spread == 0 {
		return
	}
	factor := float64(len(at)) / 2 / math.Sqrt(spread)
	for v, p := range at {
		at[v] = centre + scaled(p-centre, factor)
	}
}

// alignWithX centres points, and lays their principal axis along x, since pictures are wider than tall.
func alignWithX(at []point) {
	centre, squares := centroid(at), point(0)
	for _, p := range at {
		squares += (p - centre) * (p - centre)
	}
	turn := cmplx.Rect(1, -cmplx.Phase(squares)/2)
	for v, p := range at {
		at[v] = (p - centre) * turn
	}
}
