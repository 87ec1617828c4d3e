package graph

import "slices"

// A Change is a pair of nodes whose edges differ between two graphs. An
// undirected pair is listed once, with From <= To.
type Change struct {
	From, To      int32
	Had, Has      bool    // Whether an edge joined them before, and does now.
	Before, After float64 // The least weight among those edges.
}

// A Delta is what a kernel resumes from: the graph that its state belongs to,
// the present graph, and how they differ.
//
// Nodes come and go, so the two are compared in a wide numbering that has the
// nodes of both; a node that a graph lacks is isolated in it. [Widen] brings
// saved per-node state into that numbering, and [Narrow] takes it on to the
// present graph's. Arc numbers need no conversion: Before numbers its arcs as
// the old graph did, and After as Current does.
type Delta struct {
	Before, After *Graph   // In the wide numbering.
	Changes       []Change // In the wide numbering, sorted.
	Arrived       []int32  // Nodes that only the present graph has, in the wide numbering, sorted.
	Departed      []int32  // Nodes that only the old graph had, likewise.
	Current       *Graph   // The present graph in its own numbering.

	// Insist makes a kernel resume even where starting again would be cheaper.
	Insist bool
}

// Diff compares two graphs of one kind. The nodes that they share must come in
// the same order in both; arrived and departed name the rest, as in [Delta].
func Diff(old, current *Graph, arrived, departed []int32) *Delta {
	wide := current.Nodes() + len(departed)
	d := &Delta{Before: old, After: current, Arrived: arrived, Departed: departed, Current: current}
	if len(arrived) > 0 {
		d.Before = old.Renumber(wide, without(wide, arrived))
	}
	if len(departed) > 0 {
		d.After = current.Renumber(wide, without(wide, departed))
	}
	if d.Before == d.After {
		return d
	}

	const run = 256 // Rows compared at one go; nearly every run is the same.
	for first := int32(0); first < int32(wide); first += run {
		end := min(first+run, int32(wide))
		if sameRows(d.Before, d.After, first, end) {
			continue
		}
		for u := first; u < end; u++ {
			if !sameRows(d.Before, d.After, u, u+1) {
				d.diffRow(u)
			}
		}
	}
	return d
}

// Empty reports whether the two graphs are the same.
func (d *Delta) Empty() bool { return len(d.Changes)+len(d.Arrived)+len(d.Departed) == 0 }

// OldToWide returns the wide number of each node of the old graph, for state that holds node numbers.
func (d *Delta) OldToWide() []int32 { return without(d.After.Nodes(), d.Arrived) }

// WideToCurrent returns the present number of each node in the wide numbering, or -1 if it departed.
func (d *Delta) WideToCurrent() []int32 {
	number := slices.Repeat([]int32{-1}, d.After.Nodes())
	for v, wide := range without(len(number), d.Departed) {
		number[wide] = int32(v)
	}
	return number
}

// without lists 0 to n-1, less the sorted numbers in skip.
func without(n int, skip []int32) []int32 {
	kept := make([]int32, 0, n-len(skip))
	for v := range int32(n) {
		if len(skip) > 0 && skip[0] == v {
			skip = skip[1:]
		} else {
			kept = append(kept, v)
		}
	}
	return kept
}

func sameRows(a, b *Graph, first, end int32) bool {
	aFirst, aEnd := a.offsets[first], a.offsets[end]
	bFirst, bEnd := b.offsets[first], b.offsets[end]
	for u := first; u < end; u++ {
		if a.offsets[u]-aFirst != b.offsets[u]-bFirst {
			return false
		}
	}
	return slices.Equal(a.targets[aFirst:aEnd], b.targets[bFirst:bEnd]) &&
		(!a.kind.Weighted || slices.Equal(a.weights[aFirst:aEnd], b.weights[bFirst:bEnd])) &&
		(!a.kind.Costed || slices.Equal(a.costs[aFirst:aEnd], b.costs[bFirst:bEnd]))
}

func (d *Delta) diffRow(u int32) {
	before := d.Before.appendRow(nil, u)
	after := d.After.appendRow(nil, u)
	for len(before)+len(after) > 0 {
		// Take the edges to the lowest target off both rows.
		v := int32(d.After.Nodes())
		if len(before) > 0 {
			v = before[0].To
		}
		if len(after) > 0 {
			v = min(v, after[0].To)
		}
		var had, has []Edge
		had, before = cutTarget(before, v)
		has, after = cutTarget(after, v)

		same := slices.EqualFunc(had, has, func(a, b Edge) bool { return compareEdges(a, b) == 0 })
		if same || (!d.After.kind.Directed && v < u) {
			continue
		}

		c := Change{From: u, To: v, Had: len(had) > 0, Has: len(has) > 0}
		if c.Had {
			c.Before = had[0].Weight
		}
		if c.Has {
			c.After = has[0].Weight
		}
		d.Changes = append(d.Changes, c)
	}
}

func cutTarget(row []Edge, v int32) (toV, rest []Edge) {
	i := 0
	for i < len(row) && row[i].To == v {
		i++
	}
	return row[:i], row[i:]
}

// Widen takes one value per node of the old graph to the wide numbering, with
// fill for the nodes that arrived. It may return old itself.
func Widen[T any](d *Delta, old []T, fill T) []T {
	if len(d.Arrived) == 0 {
		return old
	}
	wide := slices.Repeat([]T{fill}, d.After.Nodes())
	for v, w := range without(len(wide), d.Arrived) {
		wide[w] = old[v]
	}
	return wide
}

// Narrow takes one value per node from the wide numbering to that of the
// present graph. It may return wide itself.
func Narrow[T any](d *Delta, wide []T) []T {
	if len(d.Departed) == 0 {
		return wide
	}
	narrow := make([]T, d.Current.Nodes())
	for v, w := range without(len(wide), d.Departed) {
		narrow[v] = wide[w]
	}
	return narrow
}

// CarryArcs takes one value per arc of the old graph to the arcs of the present
// one. New arcs get the zero value.
func CarryArcs[T any](d *Delta, old []T) []T {
	carried := make([]T, d.After.Arcs())
	for u := range int32(d.After.Nodes()) {
		from, fromEnd := d.Before.Span(u)
		to, toEnd := d.After.Span(u)
		for from < fromEnd && to < toEnd {
			had, has := d.Before.targets[from], d.After.targets[to]
			switch {
			case had < has:
				from++
			case had > has:
				to++
			default:
				carried[to] = old[from]
				from++
				to++
			}
		}
	}
	return carried
}
