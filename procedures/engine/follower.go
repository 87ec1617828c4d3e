package engine

import (
	"iter"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/paged"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/store"
)

// Live is a second way to resume, for a procedure with a row for each node. Its cost is that of the
// change, whatever the size of the graph: the engine keeps the state in memory, and saves it later.
//
// The nodes of a live graph keep their numbers as others come and go, so they are not in natural
// order, and some numbers are not in use. The calls that these functions get have no Graph or Terms.
//
// Renumber, the state's Fields and a follower's rows also run later, on other goroutines, for a checkpoint.
//
// A call takes the first way if it gives nodes, invert or a node property, or if an [Input] has changed.
type Live[S state.Holder] struct {
	// Renumber returns a copy of the state, sharing nothing that can change, in which node v
	// stands for node from[v]. There -1 is a number that is not in use. See [graph.Select].
	Renumber func(s S, from []int32) S
	// Follow returns what keeps the state up to date in place, from g on. That may take a pass over
	// the nodes, but should take none over the edges. It returns nil if the arguments do not allow it.
	Follow func(c *Call, s S, g *graph.Live) Follower
	// MaxChanges, if set, is the most changed edges that a follower is given at once. More go to [Algorithm.Resume].
	MaxChanges int
	// ValuesAreRows says that a node's row is its [Follower.Value] and nothing else. A view that is
	// filtered by the result can then follow it at the cost of the change.
	ValuesAreRows bool
}

// A Follower keeps one state up to date. No two of its methods are called at once.
type Follower interface {
	// Update takes a change in, and returns the nodes whose values may have changed, in any order and
	// with any repeats. It need not list those that arrived or departed. The slice may be reused.
	//
	// It cannot be cancelled, so where the work turns out to be long it stops and is not done. The state must
	// even then be one for the new graph. [Algorithm.Resume] then finishes it, and gets an empty delta.
	Update(c *Call, d *graph.LiveDelta) (changed []int32, done bool)

	// Value returns the finite number that a node's row is made of. If rows are
	// ranked, their order must be that of these numbers, greatest first.
	Value(v int32) float64

	// Rows returns what makes the table of some nodes, a row for each in the order given, as
	// [Algorithm.Rows] would. That function may be called from several goroutines, and while later
	// updates run, so it must read only the values and what it has copied, and never the state.
	Rows(c *Call, values *Values) func(nodes []int32) *Table
}

// Values are what a [Follower] gave for each node, as of one version. They never change.
type Values struct {
	byNode paged.Array[float64]
	view   *store.LiveView
	first  *Values // Of its follower. Only values that share it can be compared by their pages.
}

// Of returns a node's value.
func (v *Values) Of(node int32) float64 { return v.byNode.At(node) }

// Nodes yields the nodes in natural order.
func (v *Values) Nodes() iter.Seq[int32] { return v.view.Order() }

func readValues(f Follower, view *store.LiveView) (*Values, error) {
	byNode := make([]float64, view.Graph().Nodes())
	for node := range int32(len(byNode)) {
		if !view.Has(node) {
			continue
		}
		byNode[node] = f.Value(node)
		if !isFinite(byNode[node]) {
			return nil, notFinite("value", byNode[node])
		}
	}
	values := &Values{byNode: paged.Of(byNode), view: view}
	values.first = values
	return values, nil
}

// with returns the values after an update.
func (v *Values) with(f Follower, view *store.LiveView, changed []int32) (*Values, error) {
	byNode := v.byNode.Edit()
	for _, node := range changed {
		value := f.Value(node)
		if !isFinite(value) {
			return nil, notFinite("value", value)
		}
		byNode.Set(node, value)
	}
	return &Values{byNode.Array, view, v.first}, nil
}
