package soc

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// EpidemicOptions set up the outbreaks.
type EpidemicOptions struct {
	Model
	Alpha float64 // The chance that an arc passes the infection on.
	Runs  int     // Outbreaks from each node.
	Seed  uint64
}

// Epidemic returns the mean size of an outbreak from each node, itself included.
// The origin starts full. In each round, every newly infected node tries each arc
// that its charge allows, and recovers. A node hit twice in a round keeps the higher charge.
func Epidemic(ctx context.Context, r *task.Runner, g *graph.Graph, opts EpidemicOptions) ([]float64, error) {
	net, err := newNetwork(g, opts.Model)
	if err != nil {
		return nil, err
	}
	if !(opts.Alpha > 0 && opts.Alpha <= 1) || opts.Runs < 1 {
		return nil, errors.New("an epidemic needs an alpha above 0 and at most 1, and at least one run")
	}
	return r.Sum(ctx, &epidemicJob{network: net, alpha: opts.Alpha, runs: int64(opts.Runs), seed: opts.Seed})
}

type epidemicJob struct {
	network
	alpha float64
	runs  int64
	seed  uint64
}

func init() {
	task.Register(func(g *graph.Graph) task.Portable { return &epidemicJob{network: network{g: g}} })
}

func (j *epidemicJob) Kind() string { return "soc.epidemic" }

func (j *epidemicJob) Fields() []state.Field {
	return append(
		j.fields(),
		state.Value("alpha", &j.alpha),
		state.Value("runs", &j.runs),
		state.Value("seed", &j.seed),
	)
}

func (j *epidemicJob) cut() task.Cut { return task.Cut{Items: j.g.Nodes(), Batch: 1} }
func (j *epidemicJob) Tasks() int    { return j.cut().Tasks() }
func (j *epidemicJob) Width() int    { return j.g.Nodes() }

func (j *epidemicJob) NewWorker() task.Worker {
	o := &outbreak{network: &j.network, place: make([]int32, j.g.Nodes()), rate: -math.Log1p(-j.alpha)}
	return func(ctx context.Context, t int, sum []float64) (int64, error) {
		o.rng = taskRandom(j.seed, t)
		o.drawMisses()
		return j.cut().Batches(ctx, t, func(origin, _ int) (work int64, err error) {
			for run := range j.runs {
				if run%64 == 0 && ctx.Err() != nil {
					return 0, ctx.Err()
				}
				work += o.spread(int32(origin))
				sum[origin] += float64(len(o.infected))
			}
			sum[origin] /= float64(j.runs)
			return work, nil
		})
	}
}

// taskRandom gives each task a stream of its own. The odd multiplier spreads the numbers of neighbouring tasks.
func taskRandom(seed uint64, t int) *rand.Rand {
	return rand.New(rand.NewPCG(seed, uint64(t+1)*0x9e3779b97f4a7c15))
}

type outbreak struct {
	*network
	rng      *rand.Rand
	rate     float64
	misses   int64 // Tries that fail before the next succeeds. One geometric draw stands for them all.
	infected []nodeCharge
	place    []int32 // One more than a node's place in infected; zero between outbreaks.
}

func (o *outbreak) drawMisses() { o.misses = int64(min(o.rng.ExpFloat64()/o.rate, 1<<60)) }

func (o *outbreak) spread(origin int32) (work int64) {
	offsets, targets := o.g.Rows()
	o.infected = append(o.infected[:0], nodeCharge{origin, o.capacity})
	o.place[origin] = 1
	for i, roundEnd := 0, 1; i < len(o.infected); i++ {
		if i == roundEnd {
			roundEnd = len(o.infected)
		}
		at := o.infected[i]
		arc := offsets[at.node]
		end := offsets[at.node+1]
		work += int64(end - arc)

		// Skip from one successful try to the next.
		for ; o.misses < int64(end-arc); arc++ {
			arc += int32(o.misses)
			o.drawMisses()
			v := targets[arc]
			charge := o.step(at.charge, arc, v)
			place := int(o.place[v])
			switch {
			case charge < 0:
			case place == 0:
				o.infected = append(o.infected, nodeCharge{v, charge})
				o.place[v] = int32(len(o.infected))
			case place > roundEnd:
				o.infected[place-1].charge = max(o.infected[place-1].charge, charge)
			}
		}
		o.misses -= int64(end - arc)
	}

	for _, at := range o.infected {
		o.place[at.node] = 0
	}
	return work
}
