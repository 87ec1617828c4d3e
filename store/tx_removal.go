package store

import (
	"cmp"
	"slices"
)

// A Removal is what a commit is about to take from the predicates that it replaces.
// It is valid only during the call that [Tx.ReviewRemoval] makes.
type Removal struct {
	// Losses has an entry for the edges of each replaced predicate of edges, and one for each other
	// kind of quad that a replaced predicate loses. They are in the order of the predicates' names.
	Losses []Loss

	commit *committer
}

// A QuadKind is what a quad stands for, as a plural noun.
type QuadKind string

// The kinds of quad.
const (
	EdgeQuads        QuadKind = "edges"
	DeclarationQuads QuadKind = "node declarations"
	PropertyQuads    QuadKind = "node properties"
)

// A Loss counts the quads of one kind that one predicate loses. An edge that is added again does
// not go, even if a change of direction turns it round or merges it with its opposite.
type Loss struct {
	Predicate  Term
	Kind       QuadKind
	Undirected bool  // Before the commit.
	Had        int64 // Before the commit.
	Removed    int64
}

// ReviewRemoval has review called before the commit, if a replaced predicate loses any quad.
// An error from it changes nothing.
func (tx *Tx) ReviewRemoval(review func(*Removal) error) { tx.review = review }

// A quadGroup is the quads of one kind in one predicate.
type quadGroup struct {
	predicate id
	kind      QuadKind
}

// groupOf puts a declaration with the predicate that it declares a node in.
func (c *committer) groupOf(q key) quadGroup {
	switch {
	case q[atPredicate] == c.marker && q[atLabel] != 0:
		return quadGroup{q[atLabel], DeclarationQuads}
	case q.isEdge():
		return quadGroup{q[atPredicate], EdgeQuads}
	}
	return quadGroup{q[atPredicate], PropertyQuads}
}

// reviewRemoval needs the effects as writeQuads leaves them, in the order of their keys.
func (c *committer) reviewRemoval() error {
	if c.review == nil {
		return nil
	}
	removed := map[quadGroup]int64{}
	err := c.eachRemoved(func(q key) error {
		removed[c.groupOf(q)]++
		return nil
	})
	if err != nil || len(removed) == 0 {
		return err
	}

	// Edges that all stay still count toward a limit that is a share of the whole.
	for _, p := range c.predicates {
		edges := quadGroup{p.id, EdgeQuads}
		if p.replaced && p.stored.ForEdges && removed[edges] == 0 {
			removed[edges] = 0
		}
	}

	removal := &Removal{commit: c}
	for group, count := range removed {
		had, err := c.countStored(group)
		if err != nil {
			return err
		}
		p := c.predicates[group.predicate]
		removal.Losses = append(removal.Losses, Loss{
			Predicate:  p.term,
			Kind:       group.kind,
			Undirected: p.stored.Undirected,
			Had:        had,
			Removed:    count,
		})
	}
	slices.SortFunc(removal.Losses, func(a, b Loss) int {
		return cmp.Or(Compare(a.Predicate, b.Predicate), cmp.Compare(a.Kind, b.Kind))
	})
	return c.review(removal)
}

// countStored returns the size of a group before the commit. The store keeps a count only of edges.
func (c *committer) countStored(group quadGroup) (count int64, err error) {
	if group.kind == EdgeQuads {
		return c.predicates[group.predicate].stored.Edges, nil
	}
	order := indexes[atPredicate]
	prefix := []id{group.predicate}
	if group.kind == DeclarationQuads {
		order = indexes[atLabel]
		prefix = append(prefix, c.marker)
	}
	err = c.from.scan(c.ctx, order.table, prefix, func(records []record) error {
		for _, r := range records {
			if c.groupOf(order.quadOf(r.key)) == group {
				count++
			}
		}
		return nil
	})
	return count, err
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
		properties, err = decodeProperties(properties[:0], encoded)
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
	p := c.predicates[c.groupOf(q).predicate]
	if !p.replaced {
		return false, nil
	}
	if !q.isEdge() || p.Undirected == p.stored.Undirected {
		return true, nil
	}
	// The direction changed, so the edge may stay with its ends swapped.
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
