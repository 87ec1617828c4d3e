package store

import "slices"

// A sorter keeps its spare array from one sort to the next, since a large load has room for no more.
type sorter struct {
	spare []edit
}

// sort is a stable sort by the leading parts of the key: for a load, a radix sort that skips
// the digits in which all keys agree. It may return its spare array, and keep edits in its place.
func (s *sorter) sort(edits []edit, parts int) []edit {
	const (
		digitBits = 11
		digitMask = 1<<digitBits - 1
	)
	byKey := func(a, b edit) int { return slices.Compare(a.key[:parts], b.key[:parts]) }
	if len(edits) < 1<<digitBits {
		slices.SortStableFunc(edits, byKey)
		return edits
	}
	if isSorted(edits) {
		return edits
	}
	var varying key
	for i := range edits {
		for part := range varying {
			varying[part] |= edits[i].key[part] ^ edits[0].key[part]
		}
	}
	if cap(s.spare) < len(edits) {
		s.spare = make([]edit, len(edits))
	}
	spare := s.spare[:len(edits)]
	for part := parts - 1; part >= 0; part-- {
		for shift := 0; shift < 32; shift += digitBits {
			if varying[part]>>shift&digitMask == 0 {
				continue
			}
			var starts [digitMask + 2]int
			for i := range edits {
				starts[edits[i].key[part]>>shift&digitMask+1]++
			}
			for digit := range digitMask {
				starts[digit+1] += starts[digit]
			}
			for i := range edits {
				digit := edits[i].key[part] >> shift & digitMask
				spare[starts[digit]] = edits[i]
				starts[digit]++
			}
			edits, spare = spare, edits
		}
	}
	s.spare = spare
	return edits
}

func isSorted(edits []edit) bool {
	for i := 1; i < len(edits); i++ {
		a, b := &edits[i-1].key, &edits[i].key
		part := 0
		for part < len(a)-1 && a[part] == b[part] {
			part++
		}
		if a[part] > b[part] {
			return false
		}
	}
	return true
}
