//go:build !amd64 || purego

package simd

// Available lists the sets that this processor can run, slowest first.
func Available() []Set { return []Set{Portable} }

func (Set) expand(t *Trace, level []Visit, offsets, targets []int32, seen []uint32) int {
	return expand(t, level, offsets, targets, seen)
}

func (Set) count(t *Trace, rows []Row) { count(t, rows) }

func (Set) credit(t *Trace, visits []Visit, rows []Row, w Weights, out []float64, perLink bool) {
	credit(t, visits, rows, w, out, perLink)
}

func (Set) pull(nodes, offsets, targets []int32, frontier, seen, next []uint64) int {
	return pull(nodes, offsets, targets, frontier, seen, next)
}

func (Set) relax(
	from *Row,
	lanes uint32,
	heads []int32,
	lengths []float64,
	slack float64,
	rows []Row,
	out []Offer,
) int {
	return relax(from, lanes, heads, lengths, slack, rows, out)
}
