package store

import (
	"context"
	"fmt"
	"slices"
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
	var found int64
	err = s.scan(ctx, termNames, nil, func(records []record) (err error) {
		for _, r := range records {
			if at := c.dense[r.key[0]>>classBits]; at != 0 {
				found++
				if c.Nodes[at-1], err = decodeTerm(r.value); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return compareFound("names for the view's nodes", int64(len(c.ids)), found)
}

// View reads the selected edges.
func (s *Snapshot) View(ctx context.Context, selection Selection) (*View, error) {
	sel, err := s.selector(ctx, selection)
	if err != nil {
		return nil, err
	}
	c := &collector{dense: make([]int32, s.head.Serial+1)}
	for _, p := range sel.predicates {
		if err := sel.collectEdges(ctx, c, p); err != nil {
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

func (sel *selector) collectEdges(ctx context.Context, c *collector, p knownPredicate) error {
	c.Edges = slices.Grow(c.Edges, int(p.Edges))
	var found int64
	err := sel.snapshot.scan(ctx, byPredicate, []id{p.id}, func(records []record) error {
		for _, r := range records {
			if !r.key.isEdge() {
				continue
			}
			found++
			if !sel.hasLabel(r.key) {
				continue
			}
			if err := sel.appendEdge(c, r, p.Undirected); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return compareFound(fmt.Sprintf("edges in predicate %.80q", p.term), p.Edges, found)
}
