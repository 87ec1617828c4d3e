package local

import "slices"

// A problem is a stage's constraints Az <= b, of which the first rows are
// equalities. A is never built. Its products take the value of a minus sign, so
// that with +1 they give the absolute row and column sums.
type problem struct {
	nodes, equalities int
	cost, bound       []float64
	times             func(z, rows []float64, minus float64)
	transposed        func(y, columns []float64, minus float64)
	mayBeInfeasible   bool
}

// planes cuts a vector into runs of one entry per arc, and then of one per node.
func (c *component) planes(vector []float64, shape shape) (byArc [7][]float64, byNode [3][]float64) {
	for p := range shape.perArc {
		byArc[p] = vector[:len(c.arcs)]
		vector = vector[len(c.arcs):]
	}
	for p := range shape.perNode {
		byNode[p] = vector[:len(c.nodes)]
		vector = vector[len(c.nodes):]
	}
	return byArc, byNode
}

func (c *component) newProblem(shape shape) *problem {
	m, n := len(c.arcs), len(c.nodes)
	return &problem{
		nodes:      n,
		equalities: m,
		cost:       slices.Repeat([]float64{1}, m+n),
		bound:      make([]float64, shape.perArc*m+shape.perNode*n),
	}
}

// newReachProblem is stage 1, with z = (x, F) and far(ij) the neighbours of j that are not i or next to it:
//
//	4.24  F_i - F_j = x_ij - x_ji      4.26  x_ij <= N - d_i
//	4.23  x_ij + x_ji <= N             4.27  x_ij <= 1 + sum over far(ij) of x_jk
//	4.25  x_ij >= 1 + |far(ij)|        4.22  sum of x_ij >= N - 1
func newReachProblem(c *component) *problem {
	p := c.newProblem(shapes[0])
	m := len(c.arcs)
	n := float64(len(c.nodes))
	clear(p.cost[m:])

	b, nodeB := c.planes(p.bound, shapes[0])
	for ij, j := range c.to {
		i := c.from[ij]
		if i < j {
			b[1][ij] = n
		}
		b[2][ij] = -(1 + c.degree(j) - float64(len(c.nearArcs(ij))))
		b[3][ij] = n - c.degree(i)
		b[4][ij] = 1
		nodeB[0][i] = 1 - n
	}

	total := make([]float64, len(c.nodes))
	p.times = func(z, rows []float64, minus float64) {
		x := z[:m]
		f := z[m:]
		row, nodeRow := c.planes(rows, shapes[0])
		c.total(x, total)
		for ij, j := range c.to {
			i, ji := c.from[ij], c.back[ij]
			if i < j {
				row[0][ij] = f[i] + x[ji] + minus*(f[j]+x[ij]) // 4.24
				row[1][ij] = x[ij] + x[ji]                     // 4.23
			}
			far := total[j]
			for _, jk := range c.nearArcs(ij) {
				far -= x[jk]
			}
			row[2][ij] = minus * x[ij]     // 4.25
			row[3][ij] = x[ij]             // 4.26
			row[4][ij] = x[ij] + minus*far // 4.27
		}
		for i, sum := range total {
			nodeRow[0][i] = minus * sum // 4.22
		}
	}

	p.transposed = func(rows, columns []float64, minus float64) {
		x := columns[:m]
		f := columns[m:]
		y, nodeY := c.planes(rows, shapes[0])
		clear(columns)
		clear(total)
		for ij, j := range c.to {
			i, ji := c.from[ij], c.back[ij]
			if i < j {
				f[i] += y[0][ij]
				f[j] += minus * y[0][ij]
				x[ij] += minus*y[0][ij] + y[1][ij]
				x[ji] += y[0][ij] + y[1][ij]
			}
			if onward := y[4][ij]; onward != 0 {
				total[j] += onward
				for _, jk := range c.nearArcs(ij) {
					x[jk] -= minus * onward
				}
			}
		}
		for ij, i := range c.from {
			x[ij] += minus*(y[2][ij]+total[i]+nodeY[0][i]) + y[3][ij] + y[4][ij]
		}
	}
	return p
}

// newFlowProblem is stage 2, with z = (E, B), x fixed, and X_i the sum of x_ij:
//
//	4.30  E_ij = E_ji                  4.33  E_ij - x_ij <= sum over h != j of (E_ih - x_ih)
//	4.31  E_ij <= x_ij x_ji            4.34  B_i - E_ij + x_ij >= sum over far(ji) of (x_hi - 1)
//	4.32  E_ij >= x_ij + x_ji - 1      4.38  2 E_ij - B_i <= 2 x_ij
//	4.35  B_i <= X_i^2 - sum x_ij^2    4.39  B_i - 2 E_ij <= (N - x_ij)^2 - 2 x_ij
//	4.36  B_i >= sum x_ji - d_i        4.37  B_i <= sum E_ij - X_i
func newFlowProblem(c *component, x []float64) *problem {
	p := c.newProblem(shapes[1])
	m := len(c.arcs)
	p.mayBeInfeasible = true
	c.flowBounds(x, p.bound)

	total := make([]float64, len(c.nodes))
	p.times = func(z, rows []float64, minus float64) {
		e := z[:m]
		b := z[m:]
		row, nodeRow := c.planes(rows, shapes[1])
		c.total(e, total)
		for ij, i := range c.from {
			if i < c.to[ij] {
				row[0][ij] = e[ij] + minus*e[c.back[ij]] // 4.30
			}
			row[1][ij] = e[ij]                          // 4.31
			row[2][ij] = minus * e[ij]                  // 4.32
			row[3][ij] = e[ij] + minus*(total[i]-e[ij]) // 4.33
			row[4][ij] = e[ij] + minus*b[i]             // 4.34
			row[5][ij] = 2*e[ij] + minus*b[i]           // 4.38
			row[6][ij] = b[i] + minus*2*e[ij]           // 4.39
		}
		for i, sum := range total {
			nodeRow[0][i] = b[i]             // 4.35
			nodeRow[1][i] = minus * b[i]     // 4.36
			nodeRow[2][i] = b[i] + minus*sum // 4.37
		}
	}

	p.transposed = func(rows, columns []float64, minus float64) {
		e := columns[:m]
		b := columns[m:]
		y, nodeY := c.planes(rows, shapes[1])
		c.total(y[3], total)
		for i := range b {
			b[i] = nodeY[0][i] + minus*nodeY[1][i] + nodeY[2][i]
		}

		for ij, i := range c.from {
			symmetry := y[0][ij]
			if i > c.to[ij] {
				symmetry = minus * y[0][c.back[ij]]
			}
			e[ij] = symmetry + y[1][ij] + y[3][ij] + y[4][ij] + 2*y[5][ij] +
				minus*(y[2][ij]+total[i]-y[3][ij]+2*y[6][ij]+nodeY[2][i])
			b[i] += minus*(y[4][ij]+y[5][ij]) + y[6][ij]
		}
	}
	return p
}

// flowBounds sets the right-hand sides of stage 2, in the order of its rows.
func (c *component) flowBounds(x, bound []float64) {
	b, nodeB := c.planes(bound, shapes[1])
	clear(nodeB[0])
	leaving := make([]float64, len(c.nodes))
	arriving := make([]float64, len(c.nodes))
	c.total(x, leaving)
	for ij, i := range c.from {
		arriving[i] += x[c.back[ij]] - 1
	}
	for ij, i := range c.from {
		ji := c.back[ij]
		behind := arriving[i]
		for _, ih := range c.nearArcs(int(ji)) {
			behind -= x[c.back[ih]] - 1
		}

		rest := float64(len(c.nodes)) - x[ij]
		b[1][ij] = x[ij] * x[ji]
		b[2][ij] = 1 - x[ij] - x[ji]
		b[3][ij] = 2*x[ij] - leaving[i]
		b[4][ij] = x[ij] - behind
		b[5][ij] = 2 * x[ij]
		b[6][ij] = rest*rest - 2*x[ij]
		nodeB[0][i] += x[ij] * (leaving[i] - x[ij])
		nodeB[1][i], nodeB[2][i] = -arriving[i], -leaving[i]
	}
}
