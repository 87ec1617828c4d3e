package layout

// A quadtree sums repulsion as Barnes and Hut do: a cell that is far away for its size acts as one body.
type quadtree struct {
	cells  []cell // In preorder.
	bodies []body
}

type body struct {
	at   point
	mass float64
}

type cell struct {
	body          // Its centre of mass.
	near2 float64 // The square of the distance within which it must be opened; 0 for a leaf.
	next  int32   // The first cell outside it.
}

// openWithin is in diagonals of a cell's bodies. At 1 or more, no body is repelled by a cell that holds it.
const openWithin = 1

// touching is a squared distance too small to give a direction.
const touching = 1e-18

func (t *quadtree) build(at []point, mass []float64, nodes []int32) {
	t.cells, t.bodies = t.cells[:0], t.bodies[:0]
	for _, v := range nodes {
		t.bodies = append(t.bodies, body{at[v], mass[v]})
	}
	t.add(t.bodies)
}

func (t *quadtree) add(bodies []body) {
	if len(bodies) == 0 {
		return
	}
	index := len(t.cells)
	t.cells = append(t.cells, cell{body: bodies[0], next: int32(index + 1)})
	if len(bodies) == 1 {
		return
	}

	// Find the centre of mass and the bounding box.
	var whole body
	left, bottom := real(bodies[0].at), imag(bodies[0].at)
	right, top := left, bottom
	for _, b := range bodies {
		whole.at += scaled(b.at, b.mass)
		whole.mass += b.mass
		x := real(b.at)
		if x < left {
			left = x
		} else if x > right {
			right = x
		}
		y := imag(b.at)
		if y < bottom {
			bottom = y
		} else if y > top {
			top = y
		}
	}
	whole.at = scaled(whole.at, 1/whole.mass)

	// The quarters of the box follow their parent.
	middle := complex(left+right, bottom+top) / 2
	west, east := split(bodies, middle, false)
	southWest, northWest := split(west, middle, true)
	southEast, northEast := split(east, middle, true)
	near2 := 0.0
	for _, quarter := range [...][]body{southWest, northWest, southEast, northEast} {
		if 0 < len(quarter) && len(quarter) < len(bodies) { // Bodies that coincide make a leaf.
			near2 = openWithin * openWithin * norm2(complex(right-left, top-bottom))
			t.add(quarter)
		}
	}
	t.cells[index] = cell{whole, near2, int32(len(t.cells))}
}

func split(bodies []body, middle point, byY bool) (below, above []body) {
	n := 0
	for i, b := range bodies {
		if (byY && imag(b.at) < imag(middle)) || (!byY && real(b.at) < real(middle)) {
			bodies[i] = bodies[n]
			bodies[n] = b
			n++
		}
	}
	return bodies[:n], bodies[n:]
}

// repulsion returns Σ m (p-q)/|p-q|² over the bodies (q, m) that are not at p,
// and Σ m/|p-q|², which bounds how fast that changes with p.
func (t *quadtree) repulsion(p point) (force point, stiffness float64) {
	for i := 0; i < len(t.cells); {
		c := &t.cells[i]
		away := p - c.at
		d2 := norm2(away)
		if d2 < c.near2 {
			i++
			continue
		}
		i = int(c.next)
		if d2 > touching {
			push := c.mass / d2
			force += scaled(away, push)
			stiffness += push
		}
	}
	return force, stiffness
}
