package store

import "slices"

// A Removal is what a commit is about to take from the predicates that it replaces.
// It is valid only during the call that [Tx.ReviewRemoval] makes.
type Removal struct {
	// Losses has an entry for each replaced predicate of edges, in the order of their names.
	Losses []Loss

	commit *committer
}

// A Loss counts the edges that one predicate loses. An edge that is added again does
// not go, even if a change of direction turns it round or merges it with its opposite.
type Loss struct {
	Predicate  Term
	Undirected bool  // Before the commit.
	Had        int64 // Edges before the commit.
	Removed    int64
}

// ReviewRemoval has review called before the commit, if that removes edges. An error from it changes nothing.
func (tx *Tx) ReviewRemoval(review func(*Removal) error) { tx.review = review }

// reviewRemoval needs the effects as writeQuads leaves them, in the order of their keys.
func (c *committer) reviewRemoval() error {
	if c.review == nil || c.summary.Removed == 0 {
		return nil
	}
	removed := map[id]int64{}
	err := c.eachRemoved(func(q key) error {
		if q.isEdge() {
			removed[q[atPredicate]]++
		}
		return nil
	})
	if err != nil || len(removed) == 0 {
		return err
	}
	removal := &Removal{commit: c}
	for _, p := range c.predicates {
		if p.replaced && p.stored.ForEdges {
			loss := Loss{Predicate: p.term, Undirected: p.stored.Undirected, Had: p.stored.Edges, Removed: removed[p.id]}
			removal.Losses = append(removal.Losses, loss)
		}
	}
	slices.SortFunc(removal.Losses, func(a, b Loss) int { return Compare(a.Predicate, b.Predicate) })
	return c.review(removal)
}

// EachQuad visits all that goes: edges with their properties, the markers of
// declared nodes, and node properties. The slice of properties is reused.
func (r *Removal) EachQuad(visit func(Quad, []Property) error) error {
	c := r.commit
	var properties []Property
	return c.eachRemoved(func(k key) error {
		q, err := quadOf(k, c.from.term)
		if err != nil {
			return err
		}
		encoded, _, err := c.from.lookup(byPredicate, k)
		if err != nil {
			return err
		}
		properties, err = c.codec.decode(properties[:0], encoded)
		if err != nil {
			return err
		}
		return visit(q, properties)
	})
}

func (c *committer) eachRemoved(visit func(key) error) error {
	const checkEvery = 1 << 12
	for i, effect := range c.effects {
		if i%checkEvery == 0 && c.ctx.Err() != nil {
			return c.ctx.Err()
		}
		if effect.action != drop {
			continue
		}
		goes, err := c.goesByReplacement(effect.key)
		if err == nil && goes {
			err = visit(effect.key)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// goesByReplacement takes a quad that the commit drops.
func (c *committer) goesByReplacement(q key) (bool, error) {
	p := c.predicates[q[atPredicate]]
	if q[atPredicate] == c.marker && q[atLabel] != 0 {
		p = c.predicates[q[atLabel]]
	}
	if !p.replaced {
		return false, nil
	}
	if !q.isEdge() || p.Undirected == p.stored.Undirected {
		return true, nil
	}
	q[atSubject], q[atObject] = q[atObject], q[atSubject]
	if !q.isEdge() {
		return true, nil
	}
	turnedRound, err := c.existsAfterwards(q)
	return !turnedRound, err
}

func (c *committer) existsAfterwards(q key) (bool, error) {
	i, changes := slices.BinarySearchFunc(c.effects, q, func(e edit, q key) int { return e.key.compare(q) })
	if changes {
		return c.effects[i].action == put, nil
	}
	_, stored, err := c.from.lookup(byPredicate, q)
	return stored, err
}
