package charging

// A label is one way to arrive somewhere. Labels leave a queue by key, and then by tie.
type label struct {
	key, tie float64
	at       int32
	previous int32 // The settled label that it extends, where a search keeps those.
}

func (a label) before(b label) bool { return a.key < b.key || (a.key == b.key && a.tie < b.tie) }

// A queue is a binary min-heap. Unlike a heap of nodes, it may hold several labels of one.
type queue []label

func (q *queue) push(l label) {
	*q = append(*q, l)
	heap := *q
	i := len(heap) - 1
	for i > 0 && l.before(heap[(i-1)/2]) {
		heap[i] = heap[(i-1)/2]
		i = (i - 1) / 2
	}
	heap[i] = l
}

func (q *queue) pop() label {
	heap := *q
	top, n := heap[0], len(heap)-1
	last := heap[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && heap[child+1].before(heap[child]) {
			child++
		}
		if !heap[child].before(last) {
			break
		}
		heap[i] = heap[child]
		i = child
	}
	heap[i] = last
	*q = heap[:n]
	return top
}
