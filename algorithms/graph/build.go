package graph

import "slices"

// New builds a graph of n nodes. The order of the edges makes no difference.
func New(kind Kind, n int, edges []Edge) *Graph {
	// Filing each arc under its target and then transposing sorts every row
	// without a comparison.
	offsets := make([]int32, n+2)
	for _, e := range edges {
		offsets[e.To+2]++
		if !kind.Directed && e.From != e.To {
			offsets[e.From+2]++
		}
	}

	byTarget := allocate(kind, offsets)
	for _, e := range edges {
		byTarget.place(offsets, e.To, e.From, e)
		if !kind.Directed && e.From != e.To {
			byTarget.place(offsets, e.From, e.To, e)
		}
	}

	g := byTarget.transpose()
	g.takeCensus()
	if g.census.repeats > 0 && (kind.Weighted || kind.Costed) {
		g.sortParallelArcs()
	}
	return g
}

// allocate makes a graph for a counting sort. On entry cursor[v+2] is the
// degree of v; on return cursor[v+1] is where v's next arc goes, so that the
// graph's offsets are right once every arc is placed.
func allocate(kind Kind, cursor []int32) *Graph {
	for i := 2; i < len(cursor); i++ {
		cursor[i] += cursor[i-1]
	}

	arcs := cursor[len(cursor)-1]
	g := withRoom(kind, 0, int(arcs))
	g.offsets = cursor[:len(cursor)-1]
	g.targets = g.targets[:arcs]
	g.weights = g.weights[:cap(g.weights)]
	g.costs = g.costs[:cap(g.costs)]
	return g
}

func (g *Graph) place(cursor []int32, from, to int32, e Edge) {
	g.set(cursor[from+1], to, e)
	cursor[from+1]++
}

func (g *Graph) set(arc, to int32, e Edge) {
	g.targets[arc] = to
	if g.kind.Weighted {
		g.weights[arc] = e.Weight
	}
	if g.kind.Costed {
		g.costs[arc] = e.Cost
	}
}

// withRoom makes a graph to be filled row by row with push and endRow.
func withRoom(kind Kind, nodes, arcs int) *Graph {
	g := &Graph{kind: kind, offsets: make([]int32, 1, nodes+1), targets: make([]int32, 0, arcs)}
	if kind.Weighted {
		g.weights = make([]float64, 0, arcs)
	}
	if kind.Costed {
		g.costs = make([]float64, 0, arcs)
	}
	return g
}

func (g *Graph) push(e Edge) {
	g.targets = append(g.targets, e.To)
	if g.kind.Weighted {
		g.weights = append(g.weights, e.Weight)
	}
	if g.kind.Costed {
		g.costs = append(g.costs, e.Cost)
	}
}

func (g *Graph) endRow() { g.offsets = append(g.offsets, int32(len(g.targets))) }

func (g *Graph) transpose() *Graph {
	cursor := make([]int32, g.Nodes()+2)
	for _, v := range g.targets {
		cursor[v+2]++
	}

	t := allocate(g.kind, cursor)
	plain := !g.kind.Weighted && !g.kind.Costed
	for u := range int32(g.Nodes()) {
		if plain {
			for _, v := range g.Out(u) {
				t.targets[cursor[v+1]] = u
				cursor[v+1]++
			}
			continue
		}
		for arc, end := g.Span(u); arc < end; arc++ {
			t.place(cursor, g.targets[arc], u, g.edge(u, arc))
		}
	}
	return t
}

func (g *Graph) takeCensus() {
	for u := range int32(g.Nodes()) {
		g.census.count(u, g.Out(u), 1)
	}
}

func (g *Graph) sortParallelArcs() {
	var row []Edge
	for u := range int32(g.Nodes()) {
		row = g.appendRow(row[:0], u)
		slices.SortFunc(row, compareEdges)
		for i, e := range row {
			g.set(g.offsets[u]+int32(i), e.To, e)
		}
	}
}

func (g *Graph) appendRow(row []Edge, u int32) []Edge {
	for arc, end := g.Span(u); arc < end; arc++ {
		row = append(row, g.edge(u, arc))
	}
	return row
}
