// Package heap is the priority queue of the kernels that search by distance.
package heap

import "slices"

// outside is the place of a node that is not in the heap.
const outside = -1

// A Heap is a 4-ary min-heap that knows where each node is. It is half as
// deep as a binary one, and a node's children share a cache line.
type Heap struct {
	items []heapItem
	place []int32
}

type heapItem struct {
	key  float64
	node int32
}

// Grow makes room for the nodes below n.
func (h *Heap) Grow(n int) {
	if more := n - len(h.place); more > 0 {
		h.place = append(h.place, slices.Repeat([]int32{outside}, max(more, len(h.place)))...)
	}
}

// Len returns the number of nodes in the heap.
func (h *Heap) Len() int { return len(h.items) }

// Has reports whether v is in the heap.
func (h *Heap) Has(v int32) bool { return h.place[v] != outside }

// Peek returns the node that Pop would, and its key.
func (h *Heap) Peek() (v int32, key float64) { return h.items[0].node, h.items[0].key }

// Clear empties the heap.
func (h *Heap) Clear() {
	for _, item := range h.items {
		h.place[item.node] = outside
	}
	h.items = h.items[:0]
}

// Lower inserts v, or moves it to a smaller key.
func (h *Heap) Lower(v int32, key float64) {
	i := int(h.place[v])
	if i == outside {
		i = len(h.items)
		h.items = append(h.items, heapItem{})
	}

	// Sift up.
	for i > 0 {
		parent := (i - 1) / 4
		if h.items[parent].key <= key {
			break
		}
		h.put(i, h.items[parent])
		i = parent
	}
	h.put(i, heapItem{key, v})
}

// Pop removes the node with the least key.
func (h *Heap) Pop() int32 {
	top := h.items[0].node
	n := len(h.items) - 1
	last := h.items[n]

	// Sift the last item down from the root.
	i := 0
	for first := 1; first < n; first = 4*i + 1 {
		least := first + leastOf(h.items[first:min(first+4, n)])
		if h.items[least].key >= last.key {
			break
		}
		h.put(i, h.items[least])
		i = least
	}
	h.put(i, last)

	h.items = h.items[:n]
	h.place[top] = outside
	return top
}

// leastOf plays four children off by arithmetic, since no branch could predict the winner.
func leastOf(children []heapItem) (least int) {
	if len(children) < 4 {
		for i := range children {
			if children[i].key < children[least].key {
				least = i
			}
		}
		return least
	}
	left := oneIf(children[1].key < children[0].key)
	right := 2 + oneIf(children[3].key < children[2].key)
	return left + (right-left)*oneIf(children[right&3].key < children[left&3].key)
}

func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (h *Heap) put(i int, item heapItem) {
	h.items[i] = item
	h.place[item.node] = int32(i)
}
