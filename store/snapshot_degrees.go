package store

import "context"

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
