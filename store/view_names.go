package store

import "sort"

// nodeNames are the terms of a view's nodes in their natural order, each as the dictionary stores
// it. They hold no pointers, so they cost the collector nothing, and are read from a file as they are.
type nodeNames struct {
	data string
	ends []int64
}

func (n *nodeNames) len() int { return len(n.ends) }

func (n *nodeNames) start(v int32) int64 {
	if v == 0 {
		return 0
	}
	return n.ends[v-1]
}

func (n *nodeNames) encoded(v int32) string { return n.data[n.start(v):n.ends[v]] }

func (n *nodeNames) at(v int32) Term {
	encoded := n.encoded(v)
	if kind := termKind(encoded[0]); kind < kindTyped {
		return Term{kind: kind, text: encoded[1:]}
	}
	t, _ := decodeTerm([]byte(encoded)) // It was encoded here, and an image is verified.
	return t
}

// search returns a node's number, or else how many nodes come before it.
func (n *nodeNames) search(node Term) (v int32, found bool) {
	i, found := sort.Find(n.len(), func(i int) int { return Compare(node, n.at(int32(i))) })
	return int32(i), found
}

// A namesBuilder is given nodes in their natural order.
type namesBuilder struct {
	data []byte
	ends []int64
}

func (b *namesBuilder) add(node Term) {
	b.data = node.appendTo(b.data)
	b.ends = append(b.ends, int64(len(b.data)))
}

// copy adds the nodes from first up to end.
func (b *namesBuilder) copy(from *nodeNames, first, end int32) {
	shift := int64(len(b.data)) - from.start(first)
	b.data = append(b.data, from.data[from.start(first):from.start(end)]...)
	for _, offset := range from.ends[first:end] {
		b.ends = append(b.ends, offset+shift)
	}
}

func (b *namesBuilder) names() *nodeNames { return &nodeNames{string(b.data), b.ends} }
