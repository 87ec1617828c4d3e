package store

import (
	"context"
	"fmt"

	"github.com/perron-graph/perron/algorithms/graph"
)

// A numbering gives each term id a position as it turns up.
type numbering struct {
	ids    []id
	dense  []int32 // Position plus one, by serial number. Quicker than sparse for a whole view.
	sparse map[id]int32
}

func (s *Snapshot) denseNumbering() numbering {
	return numbering{dense: make([]int32, s.head.Serial+1)}
}

func sparseNumbering() numbering { return numbering{sparse: map[id]int32{}} }

func (n *numbering) position(of id) int32 {
	if n.dense != nil {
		at := &n.dense[of>>classBits]
		if *at == 0 {
			n.ids = append(n.ids, of)
			*at = int32(len(n.ids))
		}
		return *at - 1
	}
	if _, known := n.sparse[of]; !known {
		n.sparse[of] = int32(len(n.ids))
		n.ids = append(n.ids, of)
	}
	return n.sparse[of]
}

// A collector gathers a Subgraph.
type collector struct {
	Subgraph
	numbering
}

// collect adds the share of an edge.
func (sel *selector) collect(c *collector, from, to id, s share, undirected bool) {
	if s.loneEnd != 0 {
		c.Declared = append(c.Declared, c.position(s.loneEnd))
	}
	if !s.isEdge {
		return
	}
	e := graph.Edge{From: c.position(from), To: c.position(to), Weight: s.weight, Cost: s.cost}
	back := e
	back.From, back.To = e.To, e.From
	switch {
	case undirected && sel.Kind.Directed && e.From != e.To:
		c.Edges = append(c.Edges, e, back)
	case sel.Direction == In:
		c.Edges = append(c.Edges, back)
	default:
		c.Edges = append(c.Edges, e)
	}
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
	sieve, err := sel.wholeSieve(ctx)
	if err != nil {
		return nil, err
	}
	c := &collector{numbering: s.denseNumbering()}
	if sel.route != nil {
		err = sieve.collectWalks(ctx, c)
	} else {
		err = sieve.collectStored(ctx, c)
	}
	if err == nil {
		err = c.finish(ctx, s)
	}
	if err != nil {
		return nil, err
	}
	return NewView(sel.Kind, c.Subgraph), nil
}

func (s *sieve) collectStored(ctx context.Context, c *collector) error {
	c.Edges = make([]graph.Edge, 0, s.storedEdges)
	for _, p := range s.predicates {
		take := func(r record) error {
			found, err := s.shareOfQuad(r, p.Undirected)
			s.collect(c, r.key[atSubject], r.key[atObject], found, p.Undirected)
			return err
		}
		if err := s.eachEdge(ctx, p, take); err != nil {
			return err
		}
		if err := s.eachDeclaration(ctx, p, take); err != nil {
			return err
		}
	}
	return nil
}

// eachEdge visits the edges of a predicate that have the selected label.
func (sel *selector) eachEdge(ctx context.Context, p knownPredicate, visit func(record) error) error {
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
			if err := visit(r); err != nil {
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

func (sel *selector) eachDeclaration(ctx context.Context, p knownPredicate, visit func(record) error) error {
	return sel.snapshot.scan(ctx, byLabel, []id{p.id, sel.marker}, func(records []record) error {
		for _, r := range records {
			q := indexes[atLabel].quadOf(r.key)
			if q.isEdge() {
				continue
			}
			if err := visit(record{key: q}); err != nil {
				return err
			}
		}
		return nil
	})
}
