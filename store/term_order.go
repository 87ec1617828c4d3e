package store

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strconv"
)

// A sortedTerm is a term's index, with a number that orders it among some others as far as it can.
type sortedTerm struct {
	key   uint64
	index int32
}

// naturalOrder returns the indexes of terms in the order of [Compare]. Comparing numbers that are at hand
// is many times quicker, so integers are sorted by value, and the rest by eight bytes at a time.
func naturalOrder(terms []Term) []int32 {
	const maxDigits = 18
	sorted := make([]sortedTerm, len(terms))
	integers, rest := 0, len(terms)
	allFit := true
	for i, t := range terms {
		text := t.String()
		if !isInteger(text) {
			rest--
			sorted[rest].index = int32(i)
			continue
		}
		value, _ := strconv.ParseInt(text, 10, 64) // If it does not fit, no value is used.
		allFit = allFit && len(text) <= maxDigits
		sorted[integers] = sortedTerm{uint64(value) ^ 1<<63, int32(i)}
		integers++
	}

	inFull := func(a, b sortedTerm) int { return Compare(terms[a.index], terms[b.index]) }
	slices.SortFunc(sorted[:integers], func(a, b sortedTerm) int {
		if allFit && a.key != b.key {
			return cmp.Compare(a.key, b.key)
		}
		return inFull(a, b)
	})
	sortByText(sorted[integers:], terms, 0)

	order := make([]int32, len(terms))
	for i, s := range sorted {
		order[i] = s.index
	}
	return order
}

// sortByText takes terms whose texts agree up to an offset, if the shorter are padded with zeros.
func sortByText(sorted []sortedTerm, terms []Term, offset int) {
	const (
		few       = 4
		maxOffset = 256
	)
	if len(sorted) <= few || offset > maxOffset {
		slices.SortFunc(sorted, func(a, b sortedTerm) int { return Compare(terms[a.index], terms[b.index]) })
		return
	}
	for i, s := range sorted {
		var chunk [8]byte
		text := terms[s.index].String()
		copy(chunk[:], text[min(offset, len(text)):])
		sorted[i].key = binary.BigEndian.Uint64(chunk[:])
	}
	slices.SortFunc(sorted, func(a, b sortedTerm) int { return cmp.Compare(a.key, b.key) })

	for len(sorted) > 0 {
		run := 1
		for run < len(sorted) && sorted[run].key == sorted[0].key {
			run++
		}
		sortByText(sorted[:run], terms, offset+8)
		sorted = sorted[run:]
	}
}
