// Package paged has an array that is changed by making a new version of it, at the cost of the change.
//
// Versions share the slice that the first was made of, and every page that neither has changed. Pages
// hang from a tree of fixed depth, and a change copies the path to its own (Driscoll, Sarnak, Sleator
// and Tarjan, "Making data structures persistent").
package paged

import (
	"iter"
	"slices"
)

// An index is cut into the places of its trunk, its twig, its page and its item.
const (
	itemBits   = 6
	fanBits    = 8
	pageShift  = itemBits
	twigShift  = pageShift + fanBits
	trunkShift = twigShift + fanBits

	pageSize = 1 << itemBits
	fan      = 1 << fanBits
)

// An Array has an item at every index from 0: the zero value, unless it was given another.
// It never changes, so it is safe for concurrent use. The zero Array is ready to use.
type Array[T comparable] struct {
	base   []T
	trunks []*fork[fork[page[T]]]
}

// A draft marks the forks and pages that one editor has made, and may change in place.
type draft struct{ _ byte }

type fork[Child any] struct {
	draft    *draft
	children [fan]*Child
}

type page[T comparable] struct {
	draft *draft
	items [pageSize]T
}

// Of returns an array that starts with the items, and keeps the slice. Nobody may write to that afterwards.
func Of[T comparable](items []T) Array[T] { return Array[T]{base: items} }

// At returns an item.
func (a *Array[T]) At(i int32) (item T) {
	if p := a.trunk(int(i >> trunkShift)).child(i >> twigShift).child(i >> pageShift); p != nil {
		return p.items[i%pageSize]
	}
	if int(i) < len(a.base) {
		return a.base[i]
	}
	return item
}

func (a *Array[T]) trunk(place int) *fork[fork[page[T]]] {
	if place < len(a.trunks) {
		return a.trunks[place]
	}
	return nil
}

func (f *fork[Child]) child(place int32) *Child {
	if f == nil {
		return nil
	}
	return f.children[uint8(place)]
}

// Differences yields, in order, the indexes at which another version of the array has another item.
// It skips the pages that the two share.
func (a *Array[T]) Differences(b *Array[T]) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for t := range max(len(a.trunks), len(b.trunks)) {
			aTrunk, bTrunk := a.trunk(t), b.trunk(t)
			for twig := range differing(aTrunk, bTrunk) {
				for p := range differing(aTrunk.child(twig), bTrunk.child(twig)) {
					first := int32(t)<<trunkShift | twig<<twigShift | p<<pageShift
					for item := range int32(pageSize) {
						if a.At(first+item) != b.At(first+item) && !yield(first+item) {
							return
						}
					}
				}
			}
		}
	}
}

// differing yields the places at which two forks have different children.
func differing[Child any](a, b *fork[Child]) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for place := int32(0); place < fan && a != b; place++ {
			if a.child(place) != b.child(place) && !yield(place) {
				return
			}
		}
	}
}

// An Editor makes the next version of an array. Once its Array has been copied out, it must set nothing more.
type Editor[T comparable] struct {
	Array[T]
	draft *draft
}

// Edit starts a new version.
func (a *Array[T]) Edit() *Editor[T] {
	return &Editor[T]{Array[T]{a.base, slices.Clone(a.trunks)}, new(draft)}
}

// Set changes an item.
func (e *Editor[T]) Set(i int32, item T) {
	for len(e.trunks) <= int(i>>trunkShift) {
		e.trunks = append(e.trunks, nil)
	}
	trunk := own(&e.trunks[i>>trunkShift], e.draft)
	twig := own(&trunk.children[uint8(i>>twigShift)], e.draft)

	slot := &twig.children[uint8(i>>pageShift)]
	if shared := *slot; shared == nil || shared.draft != e.draft {
		*slot = &page[T]{draft: e.draft}
		if shared != nil {
			(*slot).items = shared.items
		} else if first := int(i - i%pageSize); first < len(e.base) {
			copy((*slot).items[:], e.base[first:])
		}
	}
	(*slot).items[i%pageSize] = item
}

// own replaces the fork in a slot by a copy, unless it is the draft's own.
func own[Child any](slot **fork[Child], d *draft) *fork[Child] {
	if shared := *slot; shared == nil || shared.draft != d {
		*slot = &fork[Child]{draft: d}
		if shared != nil {
			(*slot).children = shared.children
		}
	}
	return *slot
}
