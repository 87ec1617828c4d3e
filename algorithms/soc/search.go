package soc

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/internal/heap"
)

const (
	// oneWalk is the count of the empty walk. Only ratios of counts matter, so
	// starting this low nearly doubles the digits that a count may have.
	oneWalk = 0x1p-900
	// tie is the relative difference within which two lengths are equal, as in package paths.
	tie = 1e-10
	// none ends a list of labels or links.
	none = -1
	// pollEvery is how many steps of an inner loop pass between looks at the context.
	pollEvery = 1 << 16
)

var errTooManyWalks = errors.New(
	"two nodes are joined by more than 1e578 shortest walks, which is too many to count; " +
		"unequal weights would break the ties",
)

// A search counts the shortest feasible walks from one source, with a label for
// each state that it keeps, so its memory does not depend on the capacity.
//
// Invariant: a state is dropped only if its node has a strictly nearer one with
// at least its charge. Swapping that in would shorten any walk through it and
// leave the walk feasible. States at equal distance all stay, or counts would be wrong.
type search struct {
	*network
	labels  []label // Nearest first; the first is the start.
	links   []link  // Every link into a label comes before any link out of it.
	fronts  []front // By node.
	reached []int32
	work    int64

	offers []offer // Without lengths they arise nearest first, and need no heap.
	queue  heap.Heap
}

type label struct {
	node, charge    int32
	sibling         int32 // The node's previous label at the same distance.
	lastLink        int32
	distance, walks float64
	nearest         bool // Shortest walks to the node end here.
}

// A link is an arc between labels that lies on a shortest walk to its head.
type link struct {
	from, to int32
	previous int32 // Into the same label.
}

// A front is what is known of one node.
type front struct {
	best, floor     int32 // The highest charge of all its labels, and of those nearer than the latest.
	latest, nearest int32 // Heads of lists of siblings.
}

var unreached = front{-1, -1, none, none}

type offer struct {
	from, node, charge int32
	distance           float64
}

func newSearch(net *network) *search {
	return &search{network: net, fronts: slices.Repeat([]front{unreached}, net.g.Nodes())}
}

// run searches until the walks to the target are all counted; all the way if that is none.
func (s *search) run(ctx context.Context, source, charge, target int32) error {
	for _, v := range s.reached {
		s.fronts[v] = unreached
	}
	s.queue.Clear()
	s.labels = s.labels[:0]
	s.links = s.links[:0]
	s.reached = s.reached[:0]
	s.offers = s.offers[:0]
	s.work = 0

	s.offer(offer{from: none, node: source, charge: charge})
	limit := math.Inf(1)
	for taken := 0; taken < len(s.offers); taken++ { //nolint:intrange // Settling adds offers.
		if taken%pollEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		o := s.offers[taken]
		if s.g.Weighted() {
			o = s.offers[s.queue.Pop()]
		}
		if o.distance > limit {
			break
		}
		s.settle(o)
		if o.node == target {
			limit = min(limit, o.distance*(1+tie))
		}
	}
	return nil
}

func (s *search) offer(o offer) {
	s.offers = append(s.offers, o)
	if s.g.Weighted() {
		s.queue.Grow(len(s.offers))
		s.queue.Lower(int32(len(s.offers)-1), o.distance)
	}
}

// settle adds an offer's walks to its state, unless that is dominated.
func (s *search) settle(o offer) {
	// An offer must have more charge than every label of its node that is strictly nearer.
	f := &s.fronts[o.node]
	if f.latest == none || o.distance > s.labels[f.latest].distance*(1+tie) {
		if o.charge <= f.best {
			return
		}
		if f.latest == none {
			s.reached = append(s.reached, o.node)
		}
		f.floor, f.latest = f.best, none
	} else if o.charge <= f.floor {
		return
	}

	// Find the label of this distance and charge, or make it.
	to := f.latest
	for to != none && s.labels[to].charge != o.charge {
		to = s.labels[to].sibling
	}
	if to == none {
		to = s.open(o, f)
	}

	// A link can point backwards only along an edge lost in rounding; leaving it out keeps the links acyclic.
	l := &s.labels[to]
	if o.from == none {
		l.walks = oneWalk
	} else if o.from < to {
		s.links = append(s.links, link{o.from, to, l.lastLink})
		l.walks += s.labels[o.from].walks
		l.lastLink = int32(len(s.links) - 1)
	}
}

// open makes a label, and offers its successors.
func (s *search) open(o offer, f *front) int32 {
	x := int32(len(s.labels))
	s.labels = append(s.labels, label{
		node:     o.node,
		charge:   o.charge,
		sibling:  f.latest,
		lastLink: none,
		distance: o.distance,
		nearest:  f.floor < 0,
	})
	f.latest = x
	f.best = max(f.best, o.charge)
	if f.floor < 0 {
		f.nearest = x
	}

	offsets, targets := s.g.Rows()
	s.work += int64(s.g.Degree(o.node))
	for arc := offsets[o.node]; arc < offsets[o.node+1]; arc++ {
		v := targets[arc]
		charge := s.step(o.charge, arc, v)
		if charge > s.fronts[v].best {
			s.offer(offer{x, v, charge, o.distance + s.g.Weight(arc)})
		}
	}
	return x
}

// walksTo counts the shortest feasible walks to a node, in multiples of oneWalk.
func (s *search) walksTo(v int32) (walks float64) {
	for x := s.fronts[v].nearest; x != none; x = s.labels[x].sibling {
		walks += s.labels[x].walks
	}
	return walks
}
