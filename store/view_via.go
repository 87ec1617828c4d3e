package store

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

const (
	// pathsProperty counts the walks that a derived edge stands for.
	pathsProperty = "paths"
	maxSteps      = 16
	// maxWalks is where counts stop. Past it a float is not exact, and so would depend on the order of the sum.
	maxWalks = 1 << 53
)

// A route is the steps of [Selection.Via].
type route []step

type step struct {
	predicates []knownPredicate // Several only if one name spells different terms.
	backwards  bool
}

func (s *Snapshot) findRoute(ctx context.Context, names []string) (r route, all []knownPredicate, err error) {
	if len(names) > maxSteps {
		return nil, nil, fmt.Errorf("a derived view may have up to %d steps, not %d", maxSteps, len(names))
	}
	var predicates []string
	for _, name := range names {
		predicate, backwards := strings.CutPrefix(name, "^")
		found, err := s.edgePredicates(ctx, []string{predicate})
		if err != nil {
			return nil, nil, err
		}
		r = append(r, step{found, backwards})
		predicates = append(predicates, predicate)
	}
	all, err = s.edgePredicates(ctx, predicates)
	return r, all, err
}

func (s step) reversed() step { return step{s.predicates, !s.backwards} }

func (s step) equals(other step) bool {
	isDirected := func(p knownPredicate) bool { return !p.Undirected }
	sameID := func(a, b knownPredicate) bool { return a.id == b.id }
	sameWay := s.backwards == other.backwards || !slices.ContainsFunc(s.predicates, isDirected)
	return sameWay && slices.EqualFunc(s.predicates, other.predicates, sameID)
}

func (r route) reversed() route {
	back := make(route, len(r))
	for i, s := range r {
		back[len(r)-1-i] = s.reversed()
	}
	return back
}

// isSymmetric reports whether each walk, taken backwards, is another. The derived edges are then undirected.
func (r route) isSymmetric() bool { return slices.EqualFunc(r, r.reversed(), step.equals) }

// shareOfWalks takes the pair that so many walks join. Unlike a stored edge, it gives no lone end.
func (s *sieve) shareOfWalks(from, to id, walks float64, symmetric bool) (share, error) {
	if walks == 0 {
		return share{}, nil
	}
	for i := range s.edgeValues {
		s.edgeValues[i] = Int(int64(min(walks, maxWalks)))
	}
	found, err := s.shareOf(from, to, symmetric)
	found.loneEnd = 0
	return found, err
}
