package spectral

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

const (
	// tiedRadius is the relative difference within which two components are equally dominant.
	tiedRadius = 1e-9
	// uniformShare is how much of the uniform vector goes into a warm start. An old vector
	// can be all but zero where the new one is greatest, and would hide it.
	uniformShare = 1e-4
)

// A dominance is the spectral radius of a graph, and the strong components that attain it.
type dominance struct {
	radius    float64
	component []int32   // Of each node; arcs run from higher numbers to lower.
	leaders   []int32   // The components of that radius. None if the graph has no cycle.
	vectors   []float64 // Within each component that was looked at, its own unit Perron vector.
}

// A block is one strong component, as a run of nodes in a renumbered graph.
type block struct {
	component   int32
	first, end  int
	least, most float64 // In-strengths from within it, which bracket its radius.
}

// dominate finds the radius as the greatest over the strong components, in each
// of which the Perron vector is unique and positive. The graph must have no arc
// of zero weight. A start, if given, is a guess at the vectors.
func dominate(
	ctx context.Context,
	r *task.Runner,
	g *graph.Graph,
	start []float64,
	tolerance float64,
) (*dominance, error) {
	component, count := g.StrongComponents()
	d := &dominance{component: component, vectors: make([]float64, g.Nodes())}

	blocks, order := blocksOf(g.Reverse(), component, count)
	in := g.Reverse()
	if count > 1 {
		in = g.Subgraph(order).Reverse()
	}
	s := &blockSolver{
		runner:    r,
		in:        in,
		symmetric: isSymmetric(g),
		tolerance: tolerance,
		input:     make([]float64, g.Nodes()),
		output:    make([]float64, g.Nodes()),
	}

	// Solve the blocks by falling upper bound, until none can reach the radius found so far.
	slices.SortStableFunc(blocks, func(a, b block) int { return cmp.Compare(b.most, a.most) })
	radii := map[int32]float64{}
	for _, b := range blocks {
		if b.most == 0 || b.most < d.radius*(1-tiedRadius) {
			break
		}
		x := make([]float64, b.end-b.first)
		for i, v := range order[b.first:b.end] {
			if len(start) > 0 && b.least < b.most {
				x[i] = start[v]
			}
		}
		radius, err := s.solve(ctx, b, x)
		if err != nil {
			return nil, err
		}
		for i, v := range order[b.first:b.end] {
			d.vectors[v] = x[i]
		}
		radii[b.component] = radius
		d.radius = max(d.radius, radius)
	}

	for c, radius := range radii {
		if radius >= d.radius*(1-tiedRadius) {
			d.leaders = append(d.leaders, c)
		}
	}
	slices.Sort(d.leaders)
	return d, nil
}

// blocksOf also returns the nodes in the order of their blocks.
func blocksOf(in *graph.Graph, component []int32, count int) (blocks []block, order []int32) {
	blocks = make([]block, count)
	for _, c := range component {
		blocks[c].end++
	}
	for c, next := 0, 0; c < count; c++ {
		size := blocks[c].end
		blocks[c] = block{component: int32(c), first: next, end: next, least: math.Inf(1)}
		next += size
	}

	order = make([]int32, len(component))
	for v := range int32(len(component)) {
		b := &blocks[component[v]]
		strength := 0.0
		first, _ := in.Span(v)
		for i, u := range in.Out(v) {
			if component[u] == b.component {
				strength += in.Weight(first + int32(i))
			}
		}
		b.least, b.most = min(b.least, strength), max(b.most, strength)
		order[b.end] = v
		b.end++
	}
	return blocks, order
}

// A blockSolver finds Perron vectors block by block.
type blockSolver struct {
	runner        *task.Runner
	in            *graph.Graph
	symmetric     bool
	tolerance     float64
	input, output []float64 // The input is zero outside the present block, which silences arcs from other blocks.
}

// An operator sets out to the block's matrix times x, scaled so that its norm is near 1.
type operator func(x, out []float64) error

// solve turns x, which may be zero, into the block's unit Perron vector, and returns its radius.
func (s *blockSolver) solve(ctx context.Context, b block, x []float64) (radius float64, err error) {
	normalize(x)
	for i := range x {
		x[i] += uniformShare / math.Sqrt(float64(len(x)))
	}
	normalize(x)
	if b.least == b.most {
		return b.most, nil
	}

	defer clear(s.input[b.first:b.end])
	multiply := func(x, out []float64) error {
		copy(s.input[b.first:], x)
		err := gather(ctx, s.runner, s.in, s.input, s.output, b.first, b.end)
		for i, y := range s.output[b.first:b.end] {
			out[i] = y / b.most
		}
		return err
	}

	offsets, _ := s.in.Rows()
	steps := max(maxSweeps, maxEigenWork/int(offsets[b.end]-offsets[b.first]+minStepCost))
	if s.symmetric {
		radius, err = lanczos(multiply, x, s.tolerance, s.runner.Report)
	} else {
		radius, err = powerMethod(multiply, x, s.tolerance, steps, s.runner.Report)
	}
	return radius * b.most, err
}

// A small block may take more steps than a large one: as many as fit in maxEigenWork edge visits.
const (
	maxEigenWork = 2_000_000_000
	minStepCost  = 200
)

func dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

// normalize scales x to unit length, unless it is zero, and returns the length that it had.
func normalize(x []float64) float64 {
	length := math.Sqrt(dot(x, x))
	if length > 0 {
		for i := range x {
			x[i] /= length
		}
	}
	return length
}

// withoutZeros drops arcs of no weight, which would join components that do not affect each other.
func withoutZeros(g *graph.Graph) *graph.Graph {
	if !slices.Contains(g.Weights(), 0) {
		return g
	}
	var edges []graph.Edge
	for _, e := range g.All() {
		if e.Weight != 0 {
			edges = append(edges, e)
		}
	}
	return graph.New(g.Kind(), g.Nodes(), edges)
}

// radiusTolerance gives a radius to about 12 digits. For a symmetric matrix its error is the square of the vector's.
func radiusTolerance(g *graph.Graph) float64 {
	if isSymmetric(g) {
		return 1e-7
	}
	return 1e-12
}

// isSymmetric also holds for a directed graph that lists every edge both ways, as many road files do.
func isSymmetric(g *graph.Graph) bool {
	if !g.Directed() {
		return true
	}
	offsets, targets := g.Rows()
	backOffsets, backTargets := g.Reverse().Rows()
	return slices.Equal(offsets, backOffsets) &&
		slices.Equal(targets, backTargets) &&
		slices.Equal(g.Weights(), g.Reverse().Weights())
}

// Radius returns the spectral radius of the adjacency matrix, to about 12 digits. It is 0 if the graph has no cycle.
func Radius(ctx context.Context, r *task.Runner, g *graph.Graph) (float64, error) {
	d, err := dominate(ctx, r, withoutZeros(g), nil, radiusTolerance(g))
	if err != nil {
		return 0, err
	}
	return d.radius, nil
}
