package store

import (
	"context"
	"fmt"
	"slices"
)

// NodeValues are the values of one node property.
type NodeValues struct {
	// Changed is the last version to change any of them.
	Changed uint64
	// ByNode gives the first in natural order if a node has several.
	ByNode map[Term]Term
}

// NodeValues reads a node property. If none of that name was ever stored, the error is an [*UnknownError].
// Values read earlier, if any, are returned as they are when they still hold.
//
// A node with no label has its rdfs:label: the one with no language, or else the English one, or else any.
func (s *Snapshot) NodeValues(ctx context.Context, name string, earlier *NodeValues) (*NodeValues, error) {
	property, err := s.nodeProperty(ctx, name)
	if err != nil {
		return nil, err
	}
	if earlier != nil && earlier.Changed == property.changed {
		return earlier, nil
	}
	values := &NodeValues{Changed: property.changed, ByNode: map[Term]Term{}}
	return values, property.scan(ctx, s, func(of id, o offer) error {
		node, err := s.term(of)
		values.ByNode[node] = o.over(values.ByNode[node])
		return err
	})
}

// NodeValuesOf is like [Snapshot.NodeValues], but reads only the values of some nodes.
func (s *Snapshot) NodeValuesOf(ctx context.Context, name string, nodes []Term) (*NodeValues, error) {
	property, err := s.nodeProperty(ctx, name)
	if err != nil {
		return nil, err
	}
	values := &NodeValues{Changed: property.changed, ByNode: map[Term]Term{}}
	for _, node := range nodes {
		var value Term
		subject, err := s.idOf(node)
		if err == nil && subject != 0 {
			value, err = property.of(s.now(), subject)
		}
		if err != nil {
			return nil, err
		}
		if !value.IsZero() {
			values.ByNode[node] = value
		}
	}
	return values, nil
}

// NodeValuesSince is like [Snapshot.NodeValues], but reads only the values that may have changed since a
// version. A node that has lost its value has the zero Term. It returns a [*NoChangesError] if the log
// no longer tells, or if that concerns more than limit nodes.
func (s *Snapshot) NodeValuesSince(ctx context.Context, name string, since uint64, limit int) (*NodeValues, error) {
	property, err := s.nodeProperty(ctx, name)
	if err != nil {
		return nil, err
	}
	values := &NodeValues{Changed: property.changed, ByNode: map[Term]Term{}}
	if property.changed <= since && since <= s.head.Version {
		return values, nil
	}
	if err := s.logReaches(since); err != nil {
		return nil, err
	}

	subjects := map[id]bool{}
	err = s.readLog(ctx, since, func(_ uint64, _ entry, records []record) bool {
		for _, r := range records {
			if slices.Contains(property.predicates, r.key[atPredicate]) {
				subjects[r.key[atSubject]] = true
			}
		}
		return len(subjects) <= limit
	})
	if err != nil {
		return nil, err
	}
	if len(subjects) > limit {
		return nil, &NoChangesError{fmt.Sprintf("the values of more than %d nodes changed", limit)}
	}

	for subject := range subjects {
		node, err := s.term(subject)
		if err == nil {
			values.ByNode[node], err = property.of(s.now(), subject)
		}
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}
