package store

import (
	"context"
	"errors"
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
	known, err := s.knownPredicates(ctx)
	if err != nil {
		return nil, err
	}
	values := &NodeValues{ByNode: map[Term]Term{}}
	var matching []id
	for _, p := range known {
		if strings.EqualFold(p.term.String(), name) {
			matching = append(matching, p.id)
			values.Changed = max(values.Changed, p.Changed)
		}
	}
	if matching == nil {
		known = slices.DeleteFunc(known, func(p knownPredicate) bool { return p.ForEdges || p.term == markerPredicate })
		return nil, Unknown("node property", name, predicateNames(known))
	}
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
