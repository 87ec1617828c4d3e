package store

import (
	"context"
	"slices"
)

// A product finds the walks of a route, as the product A1 A2 ... Ak of its steps' adjacency matrices. It goes
// row by row with a dense accumulator (Gustavson, "Two fast algorithms for sparse matrices"), so it never
// holds more than one row of any partial product.
type product struct {
	*sieve
	members   numbering     // Every node that a step touches.
	steps     []*stepMatrix // In that numbering.
	symmetric bool

	reached, next frontier
}

// A frontier is a sparse row: how many walks lead to each of some nodes.
type frontier struct {
	nodes []int32
	walks []float64 // By node, and zero for all others.
}

func (f *frontier) add(node int32, walks float64) {
	if f.walks[node] == 0 {
		f.nodes = append(f.nodes, node)
	}
	f.walks[node] += walks
}

func (f *frontier) clear() {
	for _, node := range f.nodes {
		f.walks[node] = 0
	}
	f.nodes = f.nodes[:0]
}

func (s *sieve) collectWalks(ctx context.Context, c *collector) error {
	p := &product{sieve: s, members: s.snapshot.denseNumbering(), symmetric: s.route.isSymmetric()}
	if err := p.readSteps(ctx); err != nil {
		return err
	}
	bounds, err := p.rowBounds()
	if err != nil {
		return err
	}
	edges, err := p.checkSize(ctx, bounds)
	if err != nil {
		return err
	}

	c.Edges = slices.Grow(c.Edges, edges)
	for source, bound := range bounds {
		if bound == 0 {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		from := p.members.ids[source]
		err := p.eachEdgeFrom(int32(source), p.symmetric, func(to id, found share) {
			s.collect(c, from, to, found, p.symmetric)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *product) readSteps(ctx context.Context) error {
	arcs := map[id][][2]int32{}
	for _, predicate := range p.predicates {
		ends := make([][2]int32, 0, predicate.Edges)
		err := p.eachEdge(ctx, predicate, func(r record) error {
			from, to := p.members.position(r.key[atSubject]), p.members.position(r.key[atObject])
			ends = append(ends, [2]int32{from, to})
			if predicate.Undirected {
				ends = append(ends, [2]int32{to, from})
			}
			return nil
		})
		if err != nil {
			return err
		}
		arcs[predicate.id] = ends
	}

	n := len(p.members.ids)
	p.reached.walks, p.next.walks = make([]float64, n), make([]float64, n)
	for _, s := range p.route {
		ends := arcs[s.predicates[0].id]
		for _, other := range s.predicates[1:] {
			ends = slices.Concat(ends, arcs[other.id])
		}
		tail := 0
		if s.backwards {
			tail = 1
		}
		p.addStep(newStepMatrix(n, ends, tail))
	}
	return ctx.Err()
}

// addStep joins the matrix to those before it, for as long as that is cheap.
func (p *product) addStep(m *stepMatrix) {
	for last := len(p.steps) - 1; last >= 0; last-- {
		both := p.steps[last].then(m, &p.next)
		if both == nil {
			break
		}
		p.steps, m = p.steps[:last], both
	}
	p.steps = append(p.steps, m)
}

// eachEdgeFrom visits the derived edges that leave a node, or with once set, only those to later nodes.
func (p *product) eachEdgeFrom(source int32, once bool, visit func(to id, found share)) error {
	p.reached.clear()
	p.reached.add(source, 1)
	for _, m := range p.steps {
		p.next.clear()
		for _, u := range p.reached.nodes {
			m.extend(&p.next, u, p.reached.walks[u])
		}
		p.reached, p.next = p.next, p.reached
	}

	for _, target := range p.reached.nodes {
		if target == source || (once && target < source) {
			continue
		}
		from, to := p.members.ids[source], p.members.ids[target]
		found, err := p.shareOfWalks(from, to, p.reached.walks[target], p.symmetric)
		if err != nil {
			return err
		}
		if found.isEdge {
			visit(to, found)
		}
	}
	return nil
}
