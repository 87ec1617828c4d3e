package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// NodeValues are the values of one node property.
type NodeValues struct {
	// Changed is the last version to change any of them.
	Changed uint64
	// ByNode gives the first in natural order if a node has several.
	ByNode map[Term]Term
}

// NodeValues reads a node property. If none of that name was ever stored, the
// error is an [*UnknownError]. Values read earlier, if any, are returned as they
// are when they still hold.
func (s *Snapshot) NodeValues(ctx context.Context, name string, earlier *NodeValues) (*NodeValues, error) {
	matching, changed, err := s.nodeProperty(ctx, name)
	if err != nil {
		return nil, err
	}
	values := &NodeValues{Changed: changed, ByNode: map[Term]Term{}}
	if earlier != nil && earlier.Changed == values.Changed {
		return earlier, nil
	}
	for _, p := range matching {
		err = errors.Join(
			err,
			s.scan(ctx, byPredicate, []id{p}, func(records []record) error { return values.add(s, records) }),
		)
	}
	return values, err
}

// nodeProperty returns the predicates that spell a name, and the last version to change any of them.
func (s *Snapshot) nodeProperty(ctx context.Context, name string) (matching []id, changed uint64, err error) {
	known, err := s.knownPredicates(ctx)
	if err != nil {
		return nil, 0, err
	}
	for _, p := range known {
		if strings.EqualFold(p.term.String(), name) {
			matching = append(matching, p.id)
			changed = max(changed, p.Changed)
		}
	}
	if matching == nil {
		known = slices.DeleteFunc(known, func(p knownPredicate) bool { return p.ForEdges || p.term == markerPredicate })
		return nil, 0, Unknown("node property", name, predicateNames(known))
	}
	return matching, changed, nil
}

// NodeValuesOf is like [Snapshot.NodeValues], but reads only the values of some nodes.
func (s *Snapshot) NodeValuesOf(ctx context.Context, name string, nodes []Term) (*NodeValues, error) {
	matching, changed, err := s.nodeProperty(ctx, name)
	if err != nil {
		return nil, err
	}
	values := &NodeValues{Changed: changed, ByNode: map[Term]Term{}}
	for _, node := range nodes {
		subject, err := s.idOf(node)
		if err == nil && subject != 0 {
			err = values.addOf(s, subject, matching)
		}
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

// NodeValuesSince is like [Snapshot.NodeValues], but reads only the values that may have changed since a
// version. A node that has lost its value has the zero Term. It returns a [*NoChangesError] if the log
// no longer tells, or if that concerns more than limit nodes.
func (s *Snapshot) NodeValuesSince(ctx context.Context, name string, since uint64, limit int) (*NodeValues, error) {
	matching, changed, err := s.nodeProperty(ctx, name)
	if err != nil {
		return nil, err
	}
	values := &NodeValues{Changed: changed, ByNode: map[Term]Term{}}
	if changed <= since && since <= s.head.Version {
		return values, nil
	}
	if err := s.logReaches(since); err != nil {
		return nil, err
	}

	subjects := map[id]bool{}
	err = s.readLog(ctx, since, func(_ uint64, _ entry, records []record) bool {
		for _, r := range records {
			if slices.Contains(matching, r.key[atPredicate]) {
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
		if err != nil {
			return nil, err
		}
		if err := values.addOf(s, subject, matching); err != nil {
			return nil, err
		}
		if _, has := values.ByNode[node]; !has {
			values.ByNode[node] = Term{}
		}
	}
	return values, nil
}

func (v *NodeValues) addOf(s *Snapshot, subject id, predicates []id) error {
	for _, p := range predicates {
		c := s.cursor(byPredicate, p, subject)
		for c.next() {
			if err := v.add(s, []record{c.record}); err != nil {
				return err
			}
		}
		if c.err != nil {
			return c.err
		}
	}
	return nil
}

func (v *NodeValues) add(s *Snapshot, records []record) error {
	for _, r := range records {
		if class(r.key[atObject]) == classResource {
			continue
		}
		q, err := quadOf(key{atSubject: r.key[atSubject], atObject: r.key[atObject]}, s.term)
		if err != nil {
			return err
		}
		if other, has := v.ByNode[q.Subject]; !has || Compare(q.Object, other) < 0 {
			v.ByNode[q.Subject] = q.Object
		}
	}
	return nil
}
