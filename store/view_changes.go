package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
)

// A NoChangesError says why the changes since a version cannot be given. The view itself can still be read.
type NoChangesError struct {
	Reason string
}

func (e *NoChangesError) Error() string { return e.Reason }

func tooManyChanges(limit int) error {
	return &NoChangesError{fmt.Sprintf("more than %d edges changed, so starting again is cheaper", limit)}
}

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
	d := &differ{
		selector: sel,
		ctx:      ctx,
		limit:    limit,
		net:      net,
		earlier:  sel.sieve(sel.momentBefore(net), sparseNumbering()),
		present:  sel.sieve(s.now(), sparseNumbering()),
		removed:  collector{numbering: sparseNumbering()},
		added:    collector{numbering: sparseNumbering()},
	}

	touched, err := d.touchedNodes()
	if err == nil && sel.route != nil {
		err = d.compareWalks(touched)
	} else if err == nil {
		err = d.compareStored(touched)
	}
	// If the present graph is at fault, reading the view will say so.
	if isFilterError(err) {
		return Changes{}, &NoChangesError{"an expression fails on a node or edge that has changed"}
	}
	if err != nil {
		return Changes{}, err
	}
	err = errors.Join(d.removed.finish(ctx, s), d.added.finish(ctx, s))
	return Changes{Removed: d.removed.Subgraph, Added: d.added.Subgraph}, err
}

// momentBefore indexes the changes only if somebody will ask for a node's quads.
func (sel *selector) momentBefore(net map[key]quadChange) *moment {
	if sel.readsNodes() || sel.route != nil {
		return sel.snapshot.before(net)
	}
	return sel.snapshot.before(map[key]quadChange{})
}

// A differ compares the shares that edges had with those that they have, wherever the two could differ:
// at the quads that have changed, and at the nodes that a filter now sees differently.
type differ struct {
	*selector
	ctx              context.Context
	limit            int
	net              map[key]quadChange
	earlier, present *sieve

	removed, added collector
	differing      int
}

// touchedNodes returns those that the filter sees differently.
func (d *differ) touchedNodes() (map[id]bool, error) {
	touched := map[id]bool{}
	if !d.readsNodes() {
		return touched, nil
	}
	for q := range d.net {
		if d.isNodeProperty(q) {
			touched[q[atSubject]] = true
		}
	}
	for _, input := range d.filter.Inputs {
		for node := range input.Changed {
			of, err := d.snapshot.idOf(node)
			if err != nil {
				return nil, err
			}
			touched[of] = true
		}
	}
	delete(touched, 0)

	for node := range touched {
		alike, err := d.earlier.treatsAlike(d.present, node)
		if isFilterError(err) {
			continue // That matters only if the node is in the view, and then it will come up again.
		}
		if err != nil {
			return nil, err
		}
		if alike {
			delete(touched, node)
		}
	}
	return touched, d.ctx.Err()
}

func (d *differ) compareStored(touched map[id]bool) error {
	for q, change := range d.net {
		if !d.holds(q) {
			continue
		}
		if err := d.compareQuad(change); err != nil {
			return err
		}
	}

	for node := range touched {
		for part := atSubject; part <= atObject; part++ {
			c := d.snapshot.cursor(indexes[part].table, node)
			for c.next() {
				q := indexes[part].quadOf(c.key)
				_, isDone := d.net[q]
				isDone = isDone || (part == atObject && (touched[q[atSubject]] || !q.isEdge()))
				if isDone || !d.holds(q) {
					continue
				}
				if err := d.compareUnchanged(q); err != nil {
					return err
				}
			}
			if err := errors.Join(c.err, d.ctx.Err()); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d *differ) compareUnchanged(q key) (err error) {
	var value []byte
	if len(d.edgeProperties) > 0 {
		if value, _, err = d.snapshot.lookup(byPredicate, q); err != nil {
			return err
		}
	}
	return d.compareQuad(quadChange{quad: q, had: true, has: true, before: value, after: value})
}

func (d *differ) compareQuad(change quadChange) (err error) {
	q := change.quad
	undirected := d.predicates[q[atPredicate]].Undirected
	var had, has share
	if change.had {
		had, err = d.earlier.shareOfQuad(record{q, change.before}, undirected)
	}
	if change.has && err == nil {
		has, err = d.present.shareOfQuad(record{q, change.after}, undirected)
	}
	if err != nil {
		return err
	}
	return d.compare(q[atSubject], q[atObject], had, has, undirected)
}

func (d *differ) compare(from, to id, had, has share, undirected bool) error {
	if had.equals(has) {
		return nil
	}
	d.collect(&d.removed, from, to, had, undirected)
	d.collect(&d.added, from, to, has, undirected)
	d.differing++
	if d.differing > d.limit {
		return tooManyChanges(d.limit)
	}
	return nil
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

func (sel *selector) isNodeProperty(q key) bool {
	has := func(p *nodeProperty) bool { return slices.Contains(p.predicates, q[atPredicate]) }
	return slices.ContainsFunc(sel.nodeProperties, has)
}

// netChanges returns those to the view's quads, and to the node properties that its filter reads.
func (sel *selector) netChanges(ctx context.Context, since uint64, limit int) (map[key]quadChange, error) {
	s := sel.snapshot
	net := map[key]quadChange{}
	if sel.Changed <= since && since <= s.head.Version {
		return net, nil
	}
	if err := s.logReaches(since); err != nil {
		return nil, err
	}
	for _, p := range sel.predicates {
		if p.Redirected > since {
			return nil, &NoChangesError{fmt.Sprintf("the direction of predicate %q was set since", p.term)}
		}
	}

	readsEdges := len(sel.edgeProperties) > 0 && sel.route == nil
	err := s.readLog(ctx, since, func(_ uint64, _ entry, records []record) bool {
		for _, r := range records {
			if !sel.holds(r.key) && !sel.isNodeProperty(r.key) {
				continue
			}
			change := changeOf(r)
			if earlier, seen := net[r.key]; seen {
				change.had, change.before = earlier.had, earlier.before
			}
			if change.had == change.has && (!readsEdges || bytes.Equal(change.before, change.after)) {
				delete(net, r.key)
			} else {
				net[r.key] = change
			}
		}
		return len(net) <= limit
	})
	if err == nil && len(net) > limit {
		err = tooManyChanges(limit)
	}
	return net, err
}
