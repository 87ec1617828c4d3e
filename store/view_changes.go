package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
)

// A NoChangesError says why the changes since a version cannot be given. The view itself can still be read.
type NoChangesError struct {
	Reason string
}

func (e *NoChangesError) Error() string { return e.Reason }

// Changes returns the net difference between a view at an earlier version and
// now. It returns a [*NoChangesError] if the log no longer tells, or if more
// than limit quads differ.
func (s *Snapshot) Changes(ctx context.Context, selection Selection, since uint64, limit int) (Changes, error) {
	sel, err := s.selector(ctx, selection)
	if err != nil {
		return Changes{}, err
	}
	net, err := sel.netChanges(ctx, since, limit)
	if err != nil {
		return Changes{}, err
	}
	removed, added := &collector{sparse: map[id]int32{}}, &collector{sparse: map[id]int32{}}
	collect := func(c *collector, r record) error {
		if r.key.isEdge() {
			return sel.appendEdge(c, r, sel.predicates[r.key[atPredicate]].Undirected)
		}
		c.Declared = append(c.Declared, c.position(r.key[atSubject]))
		return nil
	}
	for q, change := range net {
		if change.had {
			err = errors.Join(err, collect(removed, record{q, change.before}))
		}
		if change.has {
			err = errors.Join(err, collect(added, record{q, change.after}))
		}
	}
	err = errors.Join(err, removed.finish(ctx, s), added.finish(ctx, s))
	return Changes{Removed: removed.Subgraph, Added: added.Subgraph}, err
}

// logReaches returns a *NoChangesError unless the log has all that followed a version.
func (s *Snapshot) logReaches(since uint64) error {
	switch {
	case since > s.head.Version:
		return &NoChangesError{fmt.Sprintf("version %d is later than this one, %d", since, s.head.Version)}
	case since < s.head.LogAfter:
		return &NoChangesError{fmt.Sprintf("the change log no longer goes back to version %d", since)}
	}
	return nil
}

func (sel *selector) netChanges(ctx context.Context, since uint64, limit int) (map[key]quadChange, error) {
	s := sel.snapshot
	if sel.Changed <= since && since <= s.head.Version {
		return nil, nil
	}
	if err := s.logReaches(since); err != nil {
		return nil, err
	}
	for _, p := range sel.predicates {
		if p.Redirected > since {
			return nil, &NoChangesError{fmt.Sprintf("the direction of predicate %q was set since", p.term)}
		}
	}

	net := map[key]quadChange{}
	weighed := sel.Kind.Weighted || sel.Kind.Costed
	err := s.readLog(ctx, since, func(_ uint64, _ entry, records []record) bool {
		for _, r := range records {
			if !sel.holds(r.key) {
				continue
			}
			change := changeOf(r)
			if earlier, seen := net[r.key]; seen {
				change.had, change.before = earlier.had, earlier.before
			}
			if change.had == change.has && (!weighed || bytes.Equal(change.before, change.after)) {
				delete(net, r.key)
			} else {
				net[r.key] = change
			}
		}
		return len(net) <= limit
	})
	if err == nil && len(net) > limit {
		err = &NoChangesError{fmt.Sprintf("more than %d edges changed, so starting again is cheaper", limit)}
	}
	return net, err
}
