package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A collector gathers a Subgraph, giving each term id a position as it turns up.
type collector struct {
	Subgraph
	ids    []id
	dense  []int32 // Position plus one, by serial number. Quicker than sparse for a whole view.
	sparse map[id]int32
}

func (c *collector) position(of id) int32 {
	if c.dense != nil {
		at := &c.dense[of>>classBits]
		if *at == 0 {
			c.ids = append(c.ids, of)
			*at = int32(len(c.ids))
		}
		return *at - 1
	}
	if _, known := c.sparse[of]; !known {
		c.sparse[of] = int32(len(c.ids))
		c.ids = append(c.ids, of)
	}
	return c.sparse[of]
}

// finish looks up the nodes' names.
func (c *collector) finish(ctx context.Context, s *Snapshot) (err error) {
	c.Nodes = make([]Term, len(c.ids))
	if c.dense == nil || len(c.ids) < len(c.dense)/blockRecords {
		for i, of := range c.ids {
			if c.Nodes[i], err = s.term(of); err != nil {
				return err
			}
		}
		return nil
	}
	return s.scan(ctx, termNames, nil, func(records []record) (err error) {
		for _, r := range records {
			if at := c.dense[r.key[0]>>classBits]; at != 0 {
				if c.Nodes[at-1], err = decodeTerm(r.value); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// View reads the selected edges.
func (s *Snapshot) View(ctx context.Context, selection Selection) (*View, error) {
	sel, err := s.selector(ctx, selection)
	if err != nil {
		return nil, err
	}
	c := &collector{dense: make([]int32, s.head.Serial+1)}
	for _, p := range sel.predicates {
		c.Edges = slices.Grow(c.Edges, int(p.Edges))
		err := s.scan(ctx, byPredicate, []id{p.id}, func(records []record) error {
			for _, r := range records {
				if r.key.isEdge() && sel.hasLabel(r.key) {
					if err := sel.appendEdge(c, r, p.Undirected); err != nil {
						return err
					}
				}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		err = s.scan(ctx, byLabel, []id{p.id, sel.marker}, func(records []record) error {
			for _, r := range records {
				if q := indexes[atLabel].quadOf(r.key); !q.isEdge() {
					c.Declared = append(c.Declared, c.position(q[atSubject]))
				}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	if err := c.finish(ctx, s); err != nil {
		return nil, err
	}
	return NewView(sel.Kind, c.Subgraph), nil
}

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

func (sel *selector) netChanges(ctx context.Context, since uint64, limit int) (map[key]quadChange, error) {
	s := sel.snapshot
	switch {
	case since > s.head.Version:
		return nil, &NoChangesError{fmt.Sprintf("version %d is later than this one, %d", since, s.head.Version)}
	case since >= sel.Changed:
		return nil, nil
	case since < s.head.LogAfter:
		return nil, &NoChangesError{fmt.Sprintf("the change log no longer goes back to version %d", since)}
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
			matching, values.Changed = append(matching, p.id), max(values.Changed, p.Changed)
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
		err = errors.Join(err, s.scan(ctx, byPredicate, []id{p}, func(records []record) error { return values.add(s, records) }))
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
