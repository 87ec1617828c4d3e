package graph

import "slices"

// A LiveDelta is like a [Delta], between two versions of a live graph. They number their nodes alike.
type LiveDelta struct {
	Before, After     *Live
	Changes           []Change // Sorted.
	Arrived, Departed []int32  // Sorted. A node that arrives may have been there, and departed, earlier.

	// Insist makes a kernel follow even where starting again would be cheaper.
	Insist bool
}

// Nodes returns how many numbers either version has given out.
func (d *LiveDelta) Nodes() int { return max(d.Before.nodes, d.After.nodes) }

// Empty reports whether the two versions are the same.
func (d *LiveDelta) Empty() bool { return len(d.Changes)+len(d.Arrived)+len(d.Departed) == 0 }

// Live returns the delta in its wide numbering, so that a kernel can resume and follow by one method.
func (d *Delta) Live() *LiveDelta {
	return &LiveDelta{NewLive(d.Before), NewLive(d.After), d.Changes, d.Arrived, d.Departed, d.Insist}
}

// Changes returns how two simplified versions differ, given the edges that [Live.Since] found between them.
func Changes(before, after *Live, edges []Edge) (changes []Change) {
	slices.SortFunc(edges, compareEdges)
	for i, e := range edges {
		if i > 0 && e.From == edges[i-1].From && e.To == edges[i-1].To {
			continue
		}
		c := Change{From: e.From, To: e.To}
		c.Before, c.Had = before.Weight(e.From, e.To)
		c.After, c.Has = after.Weight(e.From, e.To)
		if c.Had != c.Has || c.Before != c.After {
			changes = append(changes, c)
		}
	}
	return changes
}

// Select returns values[from[0]], values[from[1]] and so on, with fill for each -1.
// It takes a value for each node from one numbering to another.
func Select[T any](values []T, from []int32, fill T) []T {
	selected := make([]T, len(from))
	for v, old := range from {
		if old < 0 {
			selected[v] = fill
		} else {
			selected[v] = values[old]
		}
	}
	return selected
}

// Grow lengthens a value for each node, if need be, to cover the nodes of a delta.
func Grow[T any](d *LiveDelta, values []T, fill T) []T {
	for len(values) < d.Nodes() {
		values = append(values, fill)
	}
	return values
}
