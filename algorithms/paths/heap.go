package paths

// outside is the place of a node that is not in the heap.
const outside = -1

// A nodeHeap is a 4-ary min-heap that knows where each node is. It is half as
// deep as a binary one, and a node's children share a cache line.
type nodeHeap struct {
	items []heapItem
	place []int32
}

type heapItem struct {
	key  float64
	node int32
}

// lower inserts v, or moves it to a smaller key.
func (h *nodeHeap) lower(v int32, key float64) {
	i := int(h.place[v])
	if i == outside {
		i = len(h.items)
		h.items = append(h.items, heapItem{})
	}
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

func (h *nodeHeap) pop() int32 {
	top, n := h.items[0].node, len(h.items)-1
	last := h.items[n]
	i := 0
	for first := 1; first < n; first = 4*i + 1 {
		least := first
		for child := first + 1; child < min(first+4, n); child++ {
			if h.items[child].key < h.items[least].key {
				least = child
			}
		}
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

func (h *nodeHeap) put(i int, item heapItem) {
	h.items[i] = item
	h.place[item.node] = int32(i)
}
