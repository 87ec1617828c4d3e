package run

import (
	"slices"

	"github.com/perron-graph/perron/procedures/cypher/internal/graph"
	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
)

// A search finds the shortest chains that meet some conditions.
type search struct {
	*expander
	endHolds, holds condition
	buildPath       action
	keepsAll        bool // Of the shortest chains, since the first may not do.
	done            *stop
}

// chains visit some, all of one length.
type chains func(visit func([]graph.Edge) error) error

func (e *expander) newSearch() *search {
	s := &search{
		expander:  e,
		endHolds:  e.conditions(e.step.EndConditions),
		holds:     e.conditions(e.step.Conditions),
		buildPath: func() error { return nil },
		keepsAll:  e.step.Search == syntax.AllShortestPaths || e.step.Conditions != nil,
		done:      newStop(),
	}
	if e.step.Path != nil {
		s.buildPath = e.buildPath(*e.step.Path)
	}
	return s
}

func (s *search) run(next emit) error {
	from, to := s.ends()
	forwards := s.newTree(from, s.walk, s.keepsAll)
	defer forwards.release()
	switch {
	case from == to && s.step.Min > 0:
		s.warn(PathWarning, nil, "a shortest path from a node to itself is passed over; *0.. would give it no hops")
		return nil
	case to != 0:
		return s.between(forwards, to, next)
	}

	for len(forwards.deepest()) > 0 {
		for _, r := range forwards.deepest() {
			if forwards.depth < s.step.Min {
				break
			}
			shortest := func(visit func([]graph.Edge) error) error { return forwards.eachChain(r.node, visit) }
			if err := s.give(shortest, forwards.depth, r.node, next); err != nil {
				return err
			}
		}
		if forwards.depth == s.step.Most {
			return nil
		}
		if err := forwards.grow(); err != nil {
			return err
		}
	}
	return nil
}

// between searches from both ends, always growing the tree with the smaller frontier. The first nodes that both
// have are in the deepest level of each, and every shortest chain goes through one (Pohl, "Bi-directional search").
func (s *search) between(forwards *tree, to graph.Node, next emit) error {
	if ok, err := s.admits(graph.NodeValue(to)); !ok {
		return err
	}
	backwards := s.newTree(to, s.walk.Reversed(), s.keepsAll)
	defer backwards.release()

	grown, other := forwards, backwards
	isShared := func(r reached) bool { return other.has(r.node) }
	for !slices.ContainsFunc(grown.deepest(), isShared) {
		if len(grown.deepest()) > len(other.deepest()) {
			grown, other = other, grown
		}
		if len(grown.deepest()) == 0 || forwards.depth+backwards.depth == s.step.Most {
			return nil
		}
		if err := grown.grow(); err != nil {
			return err
		}
	}

	shortest := func(visit func([]graph.Edge) error) error {
		for _, middle := range grown.deepest() {
			if !isShared(middle) {
				continue
			}
			err := forwards.eachChain(middle.node, func(head []graph.Edge) error {
				return backwards.eachChain(middle.node, func(tail []graph.Edge) error {
					slices.Reverse(tail)
					return visit(slices.Concat(head, tail))
				})
			})
			if err != nil {
				return err
			}
		}
		return nil
	}
	return s.give(shortest, forwards.depth+backwards.depth, to, next)
}

// give tries the shortest chains to a node. If none meets the conditions, it tries
// all those of one more hop, and so on, which can take exponential time.
func (s *search) give(shortest chains, length int64, to graph.Node, next emit) error {
	*s.far = graph.NodeValue(to)
	if ok, err := s.endHolds(row{}); !ok {
		return err
	}
	found := false
	try := func(chain []graph.Edge, _ graph.Node) error {
		if err := s.bind(chain, to); err != nil {
			return err
		}
		if err := s.buildPath(); err != nil {
			return err
		}
		if ok, err := s.holds(row{}); !ok {
			return err
		}
		found = true
		if err := next(); err != nil || s.step.Search == syntax.AllShortestPaths {
			return err
		}
		return s.done
	}

	err := shortest(func(chain []graph.Edge) error { return try(chain, to) })
	for mayGoOn := true; !found && err == nil && mayGoOn && length < s.step.Most; {
		length++
		mayGoOn, err = s.eachTrail(graph.NodeOf(*s.near), to, length, length, try)
	}
	return s.done.ended(err)
}
