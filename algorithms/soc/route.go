package soc

import (
	"context"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// RouteOptions name a trip.
type RouteOptions struct {
	Model
	Source, Target int32
	Spent          int // How far below full the charge starts. A refill node always starts full.
}

// A Route is a shortest feasible walk, stop by stop. It is empty if there is none.
type Route struct {
	Nodes     []int32
	Charges   []int64 // After any refill.
	Distances []float64
	Walks     float64 // How many feasible walks are as short; +Inf beyond a float64.
}

// FindRoute returns, of the shortest feasible walks, one that arrives with most charge.
func FindRoute(ctx context.Context, r *task.Runner, g *graph.Graph, opts RouteOptions) (Route, error) {
	net, err := newNetwork(g, opts.Model)
	if err == nil {
		err = checkNodes(g, opts.Source, opts.Target)
	}
	if err != nil {
		return Route{}, err
	}
	charge := opts.Capacity - opts.Spent
	if charge < 0 || charge > opts.Capacity {
		return Route{}, fmt.Errorf("the start charge must be from 0 to the capacity, %d, not %d", opts.Capacity, charge)
	}
	if net.refill[opts.Source] {
		charge = opts.Capacity
	}

	s := newSearch(&net)
	if err := s.run(ctx, opts.Source, int32(charge), opts.Target); err != nil {
		return Route{}, err
	}
	r.AddWork(s.work)

	// Of the target's nearest labels, take the one with most charge.
	end := s.fronts[opts.Target].nearest
	if end == none {
		return Route{}, nil
	}
	for x := end; x != none; x = s.labels[x].sibling {
		if s.labels[x].charge > s.labels[end].charge {
			end = x
		}
	}

	// Follow the links back to the start.
	stops := []label{s.labels[end]}
	for l := stops[0]; l.lastLink != none; {
		l = s.labels[s.links[l.lastLink].from]
		stops = append(stops, l)
	}

	route := Route{Walks: s.walksTo(opts.Target) / oneWalk}
	for _, l := range slices.Backward(stops) {
		route.Nodes = append(route.Nodes, l.node)
		route.Charges = append(route.Charges, int64(l.charge))
		route.Distances = append(route.Distances, l.distance)
	}
	return route, nil
}
