package run

import (
	"slices"

	"github.com/perron-graph/perron/procedures/cypher/internal/graph"
)

// A tree is a breadth-first search, one level at a time.
//
// Invariant: it has every node within depth hops of its root, and for each the last hop
// of a shortest chain to it, or of every such chain.
type tree struct {
	*walker
	holding
	walk     graph.Walk
	keepsAll bool
	avoids   graph.Edge

	nodes   []reached // Level by level, from the root.
	places  map[graph.Node]int32
	lasts   []lastHop
	level   int // Where the deepest starts among the nodes.
	depth   int64
	returns bool // Some hop led back to the root.
}

type reached struct {
	node graph.Node
	last int32 // The first of its last hops, or none for the root.
}

type lastHop struct {
	edge  graph.Edge
	from  int32 // A place among the nodes.
	other int32 // Another last hop to the same node, or none.
}

const none = -1

// newTree returns one that the caller releases.
func (w *walker) newTree(root graph.Node, walk graph.Walk, keepsAll bool) *tree {
	return &tree{
		walker:   w,
		holding:  holding{budget: w.Budget},
		walk:     walk,
		keepsAll: keepsAll,
		nodes:    []reached{{root, none}},
		places:   map[graph.Node]int32{root: 0},
	}
}

func (t *tree) deepest() []reached { return t.nodes[t.level:] }

func (t *tree) has(node graph.Node) bool {
	_, found := t.places[node]
	return found
}

// grow adds a level.
func (t *tree) grow() error {
	end := len(t.nodes)
	for from := t.level; from < end; from++ {
		err := t.eachHop(t.nodes[from].node, 0, t.walk, func(e graph.Edge, far graph.Node) error {
			place, isKnown := t.places[far]
			switch {
			case e == t.avoids:
				return nil
			case !isKnown:
				place = int32(len(t.nodes))
				t.places[far] = place
				t.nodes = append(t.nodes, reached{far, none})
			case int(place) < end || !t.keepsAll:
				t.returns = t.returns || place == 0
				return nil
			}
			t.lasts = append(t.lasts, lastHop{e, int32(from), t.nodes[place].last})
			t.nodes[place].last = int32(len(t.lasts) - 1)
			return t.keep(entryBytes)
		})
		if err != nil {
			return err
		}
	}
	t.level = end
	t.depth++
	return nil
}

// eachChain visits the shortest that it has from the root to a node, in a slice that the visitor may change.
func (t *tree) eachChain(to graph.Node, visit func([]graph.Edge) error) error {
	var taken []int32 // Last hops, from the node back.
	var chain []graph.Edge
	for hop := t.nodes[t.places[to]].last; ; {
		for ; hop != none; hop = t.nodes[t.lasts[hop].from].last {
			taken = append(taken, hop)
		}
		chain = chain[:0]
		for _, hop := range slices.Backward(taken) {
			chain = append(chain, t.lasts[hop].edge)
		}
		if err := t.Budget.Tick(); err != nil {
			return err
		}
		if err := visit(chain); err != nil {
			return err
		}
		for hop == none {
			if len(taken) == 0 {
				return nil
			}
			hop, taken = t.lasts[taken[len(taken)-1]].other, taken[:len(taken)-1]
		}
	}
}
