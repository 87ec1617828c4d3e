package graph

import (
	"context"
	"maps"
	"slices"

	"github.com/perron-graph/perron/store"
)

// Commit puts the overlay in a transaction of the store, unless another commit has made it outdated.
func (g *Graph) Commit(ctx context.Context, tx *store.Tx) error {
	if !g.HasWrites() {
		return nil
	}
	if err := g.checkCurrent(ctx, tx.Before()); err != nil {
		return err
	}
	if err := g.numberTerms(tx); err != nil {
		return err
	}

	declaredIn, err := tx.Predicate(store.DefaultPredicate)
	if err != nil {
		return err
	}
	c := committer{g, ctx, tx, declaredIn}
	// Removals come first, since each of them has the transaction index all that came before.
	for _, step := range []func() error{
		func() error { return eachOf(g.edgeOrder, c.removeEdge) },
		func() error { return eachOf(g.nodeOrder, c.removeFromNode) },
		func() error { return eachOf(g.nodeOrder, c.addToNode) },
		func() error { return eachOf(g.edgeOrder, c.putEdge) },
	} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

func (g *Graph) numberTerms(tx *store.Tx) error {
	return eachOf(slices.Sorted(maps.Keys(g.newTerms)), func(expected store.Ref) error {
		given, err := tx.Ref(g.newTerms[expected])
		if err == nil && given != expected && g.showedNewNumber {
			return outdated("took the id that it gave a new node")
		}
		return err
	})
}

type committer struct {
	*Graph
	ctx        context.Context
	tx         *store.Tx
	declaredIn store.Term // The predicate of new nodes.
}

func (c committer) quadOf(refs store.QuadRefs) (store.Quad, error) {
	var terms [4]store.Term
	for i, of := range [...]store.Ref{refs.Subject, refs.Predicate, refs.Object, refs.Label} {
		var err error
		if terms[i], err = c.Term(of); err != nil {
			return store.Quad{}, err
		}
	}
	return store.Quad{Subject: terms[0], Predicate: terms[1], Object: terms[2], Label: terms[3]}, c.ctx.Err()
}

func (c committer) remove(refs store.QuadRefs) error {
	q, err := c.quadOf(refs)
	if err != nil {
		return err
	}
	return c.tx.Remove(q)
}

// removeEdge declares the ends that stay, which would otherwise go with their last edge.
func (c committer) removeEdge(e Edge) error {
	if edit := c.edges[e]; !edit.deleted || edit.isCreated {
		return nil
	}
	if err := c.remove(e); err != nil {
		return err
	}
	return eachOf([]Node{e.Subject, e.Object}, func(end Node) error {
		t, err := c.Term(end)
		if err != nil {
			return err
		}
		return c.tx.Declare(t, c.predicateOf(e.Predicate).Term)
	})
}

func (c committer) removeFromNode(node Node) error {
	edit := c.nodes[node]
	switch {
	case edit.replaces, edit.deleted && !edit.isCreated:
		t, err := c.Term(node)
		if err != nil {
			return err
		}
		return c.tx.RemoveNode(t) // With the declarations that removeEdge has just made.
	case edit.deleted, edit.startsBare:
		return nil
	}

	var overwritten []*predicate
	if edit.isRelabelled {
		overwritten = append(overwritten, c.called(classPredicate)...)
	}
	for key := range edit.properties {
		overwritten = append(overwritten, c.predicatesOf(key)...)
	}
	return c.eachValueQuad(node, overwritten, c.remove)
}

func (c committer) addToNode(node Node) error {
	edit := c.nodes[node]
	hasQuads := edit.isCreated || edit.isRelabelled || len(edit.properties) > 0
	if edit.deleted || !hasQuads {
		return nil
	}
	subject, err := c.Term(node)
	if err != nil {
		return err
	}
	if edit.isCreated {
		if err := c.tx.Declare(subject, c.declaredIn); err != nil {
			return err
		}
	}
	for _, label := range edit.labels {
		if err := c.addValue(subject, classPredicate, store.Text(label)); err != nil {
			return err
		}
	}
	for _, key := range slices.Sorted(maps.Keys(edit.properties)) {
		name, _ := predicateName(key)
		if err := c.addValue(subject, name, edit.properties[key].term); err != nil {
			return err
		}
	}
	return c.ctx.Err()
}

func (c committer) addValue(subject store.Term, predicateName string, value store.Term) error {
	if value.IsZero() {
		return nil
	}
	p, err := c.writable(predicateName)
	if err != nil {
		return err
	}
	return c.tx.AddValue(subject, p.Term, value)
}

func (c committer) putEdge(e Edge) error {
	edit := c.edges[e]
	if edit.deleted {
		return nil
	}
	q, err := c.quadOf(e)
	if err != nil {
		return err
	}
	return c.tx.Put(q, edit.properties...)
}
