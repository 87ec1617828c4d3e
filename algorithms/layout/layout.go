// Package layout gives the nodes of an undirected graph places in the plane.
//
// Each component is brought to a minimum of the energy
//
//	E = 1/2 Σ_edges (|u-v| - rest)²  +  g/2 Σ_nodes m(v) |v-c|²  -  k Σ_pairs m(u) m(v) ln |u-v|,
//
// where m(v) is 1 + degree(v) and c is the centre of mass. That is the model of
// ForceAtlas2 (Jacomy, Venturini, Heymann and Bastian) with a rest length, solved
// by the multilevel scheme of Hu ("Efficient and high quality force-directed graph
// drawing"). The component is then scaled to an area in proportion to its nodes,
// and given a disc that meets no other's. Weights are ignored.
package layout

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// A point is x + iy.
type point = complex128

func norm2(p point) float64 { return real(p)*real(p) + imag(p)*imag(p) }

func scaled(p point, factor float64) point { return complex(real(p)*factor, imag(p)*factor) }

// scatter draws a point from the disc of a given radius.
func scatter(rng *rand.Rand, radius float64) point {
	return cmplx.Rect(radius*math.Sqrt(rng.Float64()), 2*math.Pi*rng.Float64())
}

// Options choose among layouts.
type Options struct {
	Seed uint64
}

// A Layout has a finite place for each node.
type Layout struct {
	x, y  []float64
	churn int64 // Edges changed since whole components last moved.
}

// Fields implements [state.Holder].
func (l *Layout) Fields() []state.Field {
	return []state.Field{state.Slice("x", &l.x), state.Slice("y", &l.y), state.Value("churn", &l.churn)}
}

// Coordinates returns each node's place. Do not change the slices.
func (l *Layout) Coordinates() (x, y []float64) { return l.x, l.y }

func (l *Layout) set(at []point) *Layout {
	l.x = make([]float64, len(at))
	l.y = make([]float64, len(at))
	for v, p := range at {
		l.x[v], l.y[v] = real(p), imag(p)
	}
	return l
}

func points(x, y []float64) []point {
	at := make([]point, len(x))
	for v := range at {
		at[v] = complex(x[v], y[v])
	}
	return at
}

// New lays out a graph afresh.
func New(ctx context.Context, r *task.Runner, g *graph.Graph, opts Options) (*Layout, error) {
	s := newSolver(r, g, opts)
	parts := components(g)
	at := make([]point, g.Nodes())
	for _, nodes := range parts {
		placed, err := s.arrange(ctx, s.levelOf(nodes))
		if err != nil {
			return nil, err
		}
		for i, v := range nodes {
			at[v] = placed[i]
		}
	}
	pack(at, parts)
	return new(Layout).set(at), ctx.Err()
}

// components lists the nodes of each, the largest first.
func components(g *graph.Graph) [][]int32 {
	component, count := g.WeakComponents()
	parts := make([][]int32, count)
	for v, c := range component {
		parts[c] = append(parts[c], int32(v))
	}
	slices.SortStableFunc(parts, func(a, b []int32) int { return cmp.Compare(len(b), len(a)) })
	return parts
}

// Complete keeps the places that are given, at least one, and finds one for each
// node whose x or y is NaN: beside its neighbours, or else below all the others.
func Complete(g *graph.Graph, x, y []float64, opts Options) *Layout {
	at := points(x, y)
	rng := rand.New(rand.NewPCG(opts.Seed, 0))
	placed := make([]bool, len(at))
	var known []point
	for v, p := range at {
		placed[v] = !cmplx.IsNaN(p)
		if placed[v] {
			known = append(known, p)
		}
	}

	low, high := bounds(known)
	step := cmp.Or(cmplx.Abs(high-low), 1) / math.Sqrt(float64(len(at))) / 4
	jitter := func() point { return scatter(rng, step) }
	grow := func(from []int32) { placeBeside(g.Out, at, placed, from, jitter) }
	grow(where(placed))

	// What no placed node reaches starts from a grid below the rest.
	perRow := 1 + int(real(high-low)/step)
	strays := 0
	for v := range at {
		if !placed[v] {
			column := strays % perRow
			row := 2 + strays/perRow
			at[v] = low + scaled(complex(float64(column), -float64(row)), step)
			placed[v] = true
			strays++
			grow([]int32{int32(v)})
		}
	}
	return new(Layout).set(at)
}

// placeBeside spreads out from placed nodes, and puts each that it finds near the mean of its placed neighbours.
func placeBeside(neighbours func(int32) []int32, at []point, placed []bool, queue []int32, jitter func() point) {
	for ; len(queue) > 0; queue = queue[1:] {
		for _, v := range neighbours(queue[0]) {
			if placed[v] {
				continue
			}
			sum := point(0)
			count := 0.0
			for _, u := range neighbours(v) {
				if placed[u] {
					sum += at[u]
					count++
				}
			}
			at[v] = scaled(sum, 1/count) + jitter()
			placed[v] = true
			queue = append(queue, v)
		}
	}
}

func where(flags []bool) (nodes []int32) {
	for v, set := range flags {
		if set {
			nodes = append(nodes, int32(v))
		}
	}
	return nodes
}

// bounds returns two corners of the box round at least one point.
func bounds(at []point) (low, high point) {
	low, high = at[0], at[0]
	for _, p := range at {
		low = complex(min(real(low), real(p)), min(imag(low), imag(p)))
		high = complex(max(real(high), real(p)), max(imag(high), imag(p)))
	}
	return low, high
}

func gather[T any](values []T, nodes []int32) []T {
	chosen := make([]T, len(nodes))
	for i, v := range nodes {
		chosen[i] = values[v]
	}
	return chosen
}
