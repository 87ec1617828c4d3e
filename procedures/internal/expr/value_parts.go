package expr

import (
	"slices"
	"strings"
)

// mostBytes is where [Value.Bytes] stops counting, so that a few sizes can be added.
const mostBytes = 1 << 58

func withParts(kind Kind, keys []string, parts []Value) Value {
	whole := &shape{kind: kind, depth: 1, parts: parts, keys: keys}
	for _, part := range parts {
		whole.bytes = min(whole.bytes+itemBytes+part.Bytes(), mostBytes)
		if part.shape != nil {
			whole.depth = max(whole.depth, part.shape.depth+1)
		}
	}
	for _, key := range keys {
		whole.bytes += int64(len(key))
	}
	return Value{shape: whole}
}

// List returns a list, which keeps the slice.
func List(items ...Value) Value { return withParts(ListKind, nil, items) }

// Path returns a path of a node, and then a relationship and a node for each step. It keeps the slice.
func Path(elements ...Value) Value { return withParts(PathKind, nil, elements) }

// Map returns a map, which may keep the slices but never writes to them. A repeated key has its last value.
func Map(keys []string, values []Value) Value {
	for i := 1; i < len(keys); i++ {
		if keys[i-1] >= keys[i] {
			return layoutOf(keys).fill(values)
		}
	}
	return withParts(MapKind, keys, values)
}

// A layout sorts the entries of maps that have the same keys.
type layout struct {
	keys    []string // Sorted, and each once.
	sources []int    // Where each key's value is among those given.
}

func layoutOf(keys []string) layout {
	sources := make([]int, len(keys))
	for i := range sources {
		sources[i] = len(keys) - 1 - i // The last of a repeated key comes first, and stays.
	}
	slices.SortStableFunc(sources, func(i, j int) int { return strings.Compare(keys[i], keys[j]) })
	sources = slices.CompactFunc(sources, func(i, j int) bool { return keys[i] == keys[j] })

	sorted := make([]string, len(sources))
	for i, source := range sources {
		sorted[i] = keys[source]
	}
	return layout{sorted, sources}
}

func (l layout) fill(values []Value) Value {
	sorted := make([]Value, len(l.sources))
	for i, source := range l.sources {
		sorted[i] = values[source]
	}
	return withParts(MapKind, l.keys, sorted)
}

// hasParts reports whether the value is a list, a map or a path.
func (v Value) hasParts() bool { return v.shape != nil && v.shape.depth > 0 }

func (v Value) parts() []Value {
	if v.shape == nil {
		return nil
	}
	return v.shape.parts
}

func (v Value) partsIf(kind Kind) []Value {
	if v.shape == nil || v.shape.kind != kind {
		return nil
	}
	return v.shape.parts
}

// List returns the items of a list. Do not write to them.
func (v Value) List() []Value { return v.partsIf(ListKind) }

// Elements returns the nodes and relationships of a path, in order. Do not write to them.
func (v Value) Elements() []Value { return v.partsIf(PathKind) }

// Entries returns those of a map, sorted by key. Do not write to them.
func (v Value) Entries() (keys []string, values []Value) {
	if v.Kind() != MapKind {
		return nil, nil
	}
	return v.shape.keys, v.shape.parts
}

// Get returns what a map has under a key, or else null.
func (v Value) Get(key string) Value {
	keys, values := v.Entries()
	if i, found := slices.BinarySearch(keys, key); found {
		return values[i]
	}
	return null
}

var errTooDeep = MemoryFault.Errorf("a value would have lists or maps nested more than %d deep", maxDepth)

// CheckDepth refuses a value that is nested too deep to recur over. Check each one that is made of others.
func CheckDepth(v Value) error {
	if v.shape != nil && v.shape.depth > maxDepth {
		return errTooDeep
	}
	return nil
}
