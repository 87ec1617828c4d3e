package simd

// Weights say how much each pair counts: the product of its ends' weights.
type Weights struct {
	AsSource *Row      // By lane.
	AsTarget []float64 // By node.
}

// Expand appends the links of the visits from first on: their arcs to nodes
// that some of their lanes have not seen. Heads and Lanes need capacity for all
// those arcs and [Overrun].
func (s Set) Expand(t *Trace, first int, offsets, targets []int32, seen []uint32) {
	links := len(t.Heads) + s.expand(t, t.Visits[first:], offsets, targets, seen)
	t.Heads, t.Lanes = t.Heads[:links], t.Lanes[:links]
}

// Count adds path counts along every link, in order. The rows must be zero but
// for each source's own lane.
func (s Set) Count(t *Trace, rows []Row) { s.count(t, rows) }

// CreditNodes walks the visits backwards, down to first, and adds each node's
// dependency to its score. With sigma a path count and onward the sum of the
// heads' slots, the dependency is sigma * onward; the slot that held sigma then
// becomes AsTarget/sigma + onward.
func (s Set) CreditNodes(t *Trace, first int, rows []Row, w Weights, scores []float64) {
	s.credit(t, t.Visits[first:], rows, w, scores, false)
}

// CreditLinks is like CreditNodes, but sets the flow along each link instead.
func (s Set) CreditLinks(t *Trace, rows []Row, w Weights, flows []float64) {
	s.credit(t, t.Visits, rows, w, flows, true)
}

// Words is how many 64-bit words of lanes each node has in [Set.Pull].
const Words = 8

// Pull is a step of bit-parallel breadth-first search. For each of the nodes it
// sets next to the lanes that its row's frontier has and that it has not seen.
// It moves the nodes that got any to the front, and returns their number.
func (s Set) Pull(nodes, offsets, targets []int32, frontier, seen, next []uint64) int {
	return s.pull(nodes, offsets, targets, frontier, seen, next)
}
