package tree

import "github.com/perron-graph/perron/algorithms/graph"

// breadthFirst renumbers a forest so that parents and their children both come in
// order, and a round reads memory in streams rather than at random. It also
// returns the number in g of each new arc.
func breadthFirst(g *graph.Graph) (laidOut *graph.Graph, origin []int32) {
	order := make([]int32, 0, g.Nodes())
	seen := make([]bool, g.Nodes())
	edges := make([]graph.Edge, 0, g.Edges())
	origin = make([]int32, 0, g.Arcs())
	_, targets := g.Rows()
	for root := range int32(g.Nodes()) {
		if seen[root] {
			continue
		}
		head := len(order)
		order = append(order, root)
		seen[root] = true
		for ; head < len(order); head++ {
			// A new row is the parent, which has the lowest number, and then the children in order.
			row := len(origin)
			if order[head] != root {
				origin = append(origin, 0)
			}
			for arc, end := g.Span(order[head]); arc < end; arc++ {
				v := targets[arc]
				if seen[v] {
					origin[row] = arc
				} else {
					edges = append(edges, graph.Edge{From: int32(head), To: int32(len(order))})
					order = append(order, v)
					origin = append(origin, arc)
					seen[v] = true
				}
			}
		}
	}
	return graph.New(graph.Kind{}, g.Nodes(), edges), origin
}

// inOrder puts each kind of value in the order of the given arcs, until restore is called.
func inOrder(kinds []*[]float64, origin []int32) (restore func()) {
	stored := make([][]float64, len(kinds))
	for i, values := range kinds {
		stored[i] = *values
		*values = make([]float64, len(origin))
		for arc, from := range origin {
			(*values)[arc] = stored[i][from]
		}
	}
	return func() {
		for i, values := range kinds {
			for arc, from := range origin {
				stored[i][from] = (*values)[arc]
			}
			*values = stored[i]
		}
	}
}
