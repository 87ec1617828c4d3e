package store

import (
	"cmp"
	"context"
	"slices"
	"strings"
)

// eachEdgeAt visits the edges that have a node as the given part, until visit returns false.
func (s *Snapshot) eachEdgeAt(node id, part int, visit func(key) (more bool)) error {
	c := s.cursor(indexes[part].table, node)
	for c.next() {
		if q := indexes[part].quadOf(c.key); q.isEdge() && !visit(q) {
			break
		}
	}
	return c.err
}

// AnyHasEdge reports whether one of the nodes is an end of an edge.
func (s *Snapshot) AnyHasEdge(ctx context.Context, nodes []Term) (found bool, err error) {
	note := func(key) bool {
		found = true
		return false
	}
	for _, node := range nodes {
		of, err := s.idOf(node)
		for part := atSubject; part <= atObject && of != 0 && err == nil; part++ {
			err = s.eachEdgeAt(of, part, note)
		}
		if err == nil {
			err = ctx.Err()
		}
		if found || err != nil {
			return found, err
		}
	}
	return false, nil
}

// A Degree counts a node's edges in one predicate. An undirected edge both leaves and arrives.
type Degree struct {
	Out int64 `json:"out"`
	In  int64 `json:"in"`
}

// Degrees returns a node's, by the name of each predicate in which it has edges. Parallel edges count apart.
func (s *Snapshot) Degrees(ctx context.Context, node Term) (map[string]Degree, error) {
	of, err := s.idOf(node)
	if err != nil {
		return nil, err
	}
	known, err := s.edgePredicates(ctx, nil)
	if err != nil {
		return nil, err
	}
	type count struct {
		byPart [atLabel]int64
		loops  int64
	}
	counts := map[id]*count{}
	for _, p := range known {
		counts[p.id] = new(count)
	}
	for part := atSubject; part <= atObject; part++ {
		err := s.eachEdgeAt(of, part, func(q key) bool {
			c := counts[q[atPredicate]]
			c.byPart[part]++
			c.loops += difference(false, part == atSubject && q[atSubject] == q[atObject])
			return true
		})
		if err != nil {
			return nil, err
		}
	}

	degrees := map[string]Degree{}
	for _, p := range known {
		c := counts[p.id]
		out, in := c.byPart[atSubject], c.byPart[atObject]
		if p.Undirected {
			out = out + in - c.loops
			in = out
		}
		if sum := degrees[p.term.String()]; out+in > 0 {
			degrees[p.term.String()] = Degree{sum.Out + out, sum.In + in}
		}
	}
	return degrees, nil
}

// Properties returns all of a node's, sorted by name. One that has several values comes once with each.
func (s *Snapshot) Properties(node Term) (properties []Property, err error) {
	of, err := s.idOf(node)
	if err != nil {
		return nil, err
	}
	c := s.cursor(bySubject, of)
	for c.next() {
		k := indexes[atSubject].quadOf(c.key)
		if k.isEdge() {
			continue
		}
		q, err := quadOf(key{atPredicate: k[atPredicate], atObject: k[atObject]}, s.term)
		if err != nil {
			return nil, err
		}
		if q.Predicate != markerPredicate {
			properties = append(properties, Property{q.Predicate.String(), q.Object})
		}
	}
	slices.SortFunc(properties, func(a, b Property) int {
		return cmp.Or(strings.Compare(a.Name, b.Name), Compare(a.Value, b.Value))
	})
	return slices.Compact(properties), c.err
}
