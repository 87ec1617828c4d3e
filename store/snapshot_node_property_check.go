package store

import (
	"context"
	"slices"
	"strings"
)

// CheckNodeProperty returns an [*UnknownError] unless some node has a property now. The name
// matches in any letter case. Unlike [Snapshot.NodeValues], it refuses one that all nodes have lost.
func (s *Snapshot) CheckNodeProperty(ctx context.Context, name string) error {
	known, err := s.knownPredicates(ctx)
	if err != nil {
		return err
	}
	var others []knownPredicate
	for _, p := range known {
		if !strings.EqualFold(p.term.String(), name) {
			others = append(others, p)
		} else if has, err := s.hasValues(ctx, p.id); has || err != nil {
			return err
		}
	}
	others = slices.DeleteFunc(others, func(p knownPredicate) bool { return p.ForEdges || p.term == markerPredicate })
	return Unknown("node property", name, predicateNames(others))
}

// hasValues reads a predicate's quads up to the first whose object is no node.
func (s *Snapshot) hasValues(ctx context.Context, predicate id) (bool, error) {
	c := s.cursor(byPredicate, predicate)
	for c.next() {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		if class(c.key[atObject]) != classResource {
			return true, nil
		}
	}
	return false, c.err
}
