package community

import (
	"iter"
	"sync"
)

// A Numbering numbers groups from 0 in the order in which their first members come. It reads no more than
// a few times the nodes that it must, so the first few have their numbers at once. It is safe for concurrent use.
type Numbering struct {
	nodes   iter.Seq[int32]
	groupOf func(v int32) int32

	mu     sync.Mutex
	read   int
	number map[int32]int64
}

// NewNumbering takes a sequence that can be read again.
func NewNumbering(nodes iter.Seq[int32], groupOf func(v int32) int32) *Numbering {
	return &Numbering{nodes: nodes, groupOf: groupOf, number: map[int32]int64{}}
}

// Of returns the number of a node's group.
func (n *Numbering) Of(node int32) int64 {
	n.mu.Lock()
	defer n.mu.Unlock()
	group := n.groupOf(node)
	if _, known := n.number[group]; !known {
		n.readUpTo(group)
	}
	return n.number[group]
}

// readUpTo goes at least twice as far as the last time, since it must start again.
func (n *Numbering) readUpTo(group int32) {
	seen, found, previous := 0, false, int32(noGroup)
	for v := range n.nodes {
		seen++
		if seen <= n.read {
			continue
		}
		if c := n.groupOf(v); c != previous {
			if _, known := n.number[c]; !known {
				n.number[c] = int64(len(n.number))
			}
			previous = c
			found = found || c == group
		}
		if found && seen >= 2*n.read {
			break
		}
	}
	n.read = seen
}
