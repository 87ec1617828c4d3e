package paths

import (
	"context"
	"errors"
	"math/bits"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// IndicatorOptions choose what is scored.
type IndicatorOptions struct {
	Edges bool // Score edges rather than nodes.
}

// Indicator is the indicator betweenness of every node or edge x of an
// undirected graph: the number of pairs {s, t} with any shortest path through x,
//
//	d(s,x) + d(x,t) = d(s,t)
//
// (Wang 2016, equations 4.1 and 4.2). A node's score leaves out the pairs that
// it ends. Where shortest paths are unique, this is [Betweenness].
type Indicator struct {
	arcs   bool
	scores []float64
}

// NewIndicator computes indicator betweenness afresh, in nodes^2 * edges / 512 steps.
func NewIndicator(ctx context.Context, r *task.Runner, g *graph.Graph, opts IndicatorOptions) (*Indicator, error) {
	if g.Directed() {
		return nil, errors.New("indicator betweenness needs an undirected graph")
	}
	job := &indicatorJob{g: g, arcs: opts.Edges, sources: make([]int32, g.Nodes())}
	for v := range job.sources {
		job.sources[v] = int32(v)
	}
	scores, err := job.run(ctx, r)
	return &Indicator{opts.Edges, scores}, err
}

// Scores returns a score for each node, or for each arc that [graph.Graph.All] yields.
func (b *Indicator) Scores() []float64 { return b.scores }

// Fields implements [state.Holder].
func (b *Indicator) Fields() []state.Field {
	return []state.Field{state.Value("arcs", &b.arcs), state.Slice("scores", &b.scores)}
}

// Resume scores again the components that hold an end of a changed edge. After an error b must be discarded.
func (b *Indicator) Resume(ctx context.Context, r *task.Runner, d *graph.Delta) error {
	component, count := d.After.WeakComponents()
	changed := make([]bool, count)
	for _, c := range d.Changes {
		changed[component[c.From]] = true
		changed[component[c.To]] = true
	}

	job := &indicatorJob{g: d.After, arcs: b.arcs}
	for v, c := range component {
		if changed[c] {
			job.sources = append(job.sources, int32(v))
		}
	}
	scores, err := job.run(ctx, r)
	if err != nil {
		return err
	}

	if b.arcs {
		b.scores = graph.CarryArcs(d, b.scores)
		for _, v := range job.sources {
			first, end := d.After.Span(v)
			copy(b.scores[first:end], scores[first:end])
		}
		return nil
	}
	wide := graph.Widen(d, b.scores, 0)
	for _, v := range job.sources {
		wide[v] = scores[v]
	}
	b.scores = graph.Narrow(d, wide)
	return nil
}

// An indicatorJob counts, for each source, the targets that lie beyond each node
// on shortest paths. They are a union over the node's links, so they are kept as
// bits, for a block of targets at a time.
type indicatorJob struct {
	g       *graph.Graph
	sources []int32 // Whole components.
	arcs    bool
}

const targetBlock = 512

type targetSet [targetBlock / 64]uint64

func (t *targetSet) count() (n int) {
	for _, word := range t {
		n += bits.OnesCount64(word)
	}
	return n
}

// run counts each pair once. A pair is met from both ends, and crosses an edge
// along one arc from each, so an arc's count is already right.
func (j *indicatorJob) run(ctx context.Context, r *task.Runner) ([]float64, error) {
	scores, err := r.Sum(ctx, j)
	if !j.arcs {
		for v := range scores {
			scores[v] /= 2
		}
	}
	return scores, err
}

func init() { task.Register(func(g *graph.Graph) task.Portable { return &indicatorJob{g: g} }) }

func (j *indicatorJob) Kind() string       { return "paths.indicator" }
func (j *indicatorJob) View() *graph.Graph { return j.g }

func (j *indicatorJob) Fields() []state.Field {
	return []state.Field{state.Slice("sources", &j.sources), state.Value("arcs", &j.arcs)}
}

func (j *indicatorJob) cut() task.Cut { return task.Cut{Items: len(j.sources), Batch: 1} }
func (j *indicatorJob) Tasks() int    { return j.cut().Tasks() }

func (j *indicatorJob) Width() int {
	if j.arcs {
		return j.g.Arcs()
	}
	return j.g.Nodes()
}

func (j *indicatorJob) NewWorker() task.Worker {
	s := newSearch(j.g)
	s.keepLinks = true
	n := j.g.Nodes()
	// All three go by a node's place in the order of the search.
	place := make([]int32, n)
	beyond := make([]targetSet, n)
	total := make([]int, n)

	return func(ctx context.Context, t int, sum []float64) (int64, error) {
		return j.cut().Batches(ctx, t, func(i, _ int) (int64, error) {
			// Search, and renumber the links by place.
			s.from(j.sources[i])
			for at, v := range s.order {
				place[v] = int32(at)
				total[at] = 0
			}
			for k, l := range s.links {
				s.links[k].from, s.links[k].to = place[l.from], place[l.to]
			}

			// Count the targets beyond each place, a block at a time.
			work := s.work
			for first := 0; first < len(s.order) && ctx.Err() == nil; first += targetBlock {
				end := min(first+targetBlock, len(s.order))
				work += gatherTargets(s.links, beyond[:end], first)
				for at := range end {
					total[at] += beyond[at].count()
				}
			}

			if j.arcs {
				for _, l := range s.links {
					sum[l.arc] += float64(total[l.to])
				}
			} else {
				for at, v := range s.order[1:] {
					sum[v] += float64(total[at+1] - 1)
				}
			}
			return work, ctx.Err()
		})
	}
}

// gatherTargets fills each place's set with the places from first on that it
// leads to, itself included. Links only run forwards, so later places do not matter.
func gatherTargets(links []link, beyond []targetSet, first int) (work int64) {
	clear(beyond)
	for bit := range len(beyond) - first {
		beyond[first+bit][bit/64] = 1 << (bit % 64)
	}
	for k := len(links) - 1; k >= 0; k-- {
		l := links[k]
		if int(l.to) < len(beyond) {
			from, to := &beyond[l.from], &beyond[l.to]
			for i := range from {
				from[i] |= to[i]
			}
			work++
		}
	}
	return work
}
