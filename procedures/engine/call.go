package engine

import (
	"fmt"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
	"github.com/perron-graph/perron/store"
)

// A Call is what a procedure works with: its graph, its arguments and its threads.
// Arguments have been checked, and nodes found, before a procedure sees them.
// Asking for a parameter that it does not declare is a bug, and panics.
type Call struct {
	// Graph is the view, with edges as the procedure asked for them. Its nodes are
	// numbered in the natural order of their ids. It is nil for a [Follower].
	Graph  *graph.Graph
	Runner *task.Runner

	procedure  *Procedure
	args       Arguments
	view       *store.LiveView              // In the numbering that the procedure sees.
	nodes      map[string][]int32           // By parameter.
	properties map[string]*store.NodeValues // By parameter.
	optional   map[string]*store.NodeValues // By property.
	demand     *store.View
	warnings   []string
	maxMemory  int64
	unchanged  bool
	recomputed string             // Why, if Resume started again by itself.
	results    map[string]*Result // By parameter.
}

// Value returns an argument, its default, or null.
func (c *Call) Value(name string) Value {
	if v, given := c.args[name]; given {
		return v
	}
	for _, p := range c.procedure.all {
		if p.Name == name {
			return p.Default
		}
	}
	panic(fmt.Sprintf("procedures: %s declares no parameter %q", c.procedure.Name, name))
}

// shared returns the argument for a shared parameter, or null if the procedure has its own of that name.
func (c *Call) shared(name string) Value {
	if !c.procedure.shares(name) {
		return Value{}
	}
	return c.Value(name)
}

// Has reports whether an argument was given or has a default.
func (c *Call) Has(name string) bool { return !c.Value(name).IsNull() }

// Given reports whether an argument was given, even as its default.
func (c *Call) Given(name string) bool { return !c.args[name].IsNull() }

// Bool returns an argument.
func (c *Call) Bool(name string) bool { return c.Value(name).Bool() }

// Int returns an argument, or 0.
func (c *Call) Int(name string) int { return int(c.Value(name).Int()) }

// Float returns an argument, or 0.
func (c *Call) Float(name string) float64 { return c.Value(name).Float() }

// Text returns an argument, or "".
func (c *Call) Text(name string) string { return c.Value(name).String() }

// Seed returns the seed for whatever is random.
func (c *Call) Seed() uint64 { return uint64(c.Value("seed").Int()) }

// Node returns an argument's number in the graph, or -1.
func (c *Call) Node(name string) int32 {
	if !c.Has(name) {
		return -1
	}
	return c.nodes[name][0]
}

// Nodes returns the numbers of a list of nodes, in ascending order.
func (c *Call) Nodes(name string) []int32 {
	if !c.Has(name) {
		return nil
	}
	return c.nodes[name]
}

// NodeValues returns, for each node, its value of the property that an argument
// names; the zero Term if it has none. A change to those values is one to resume from.
func (c *Call) NodeValues(name string) []store.Term {
	if !c.Has(name) {
		return make([]store.Term, c.Graph.Nodes())
	}
	return c.byNode(c.properties[name])
}

// OptionalValues is like NodeValues, for one of [Procedure.OptionalProperties]. It is
// nil if the graph has no such property.
func (c *Call) OptionalValues(property string) []store.Term {
	if c.optional[property] == nil {
		return nil
	}
	return c.byNode(c.optional[property])
}

func (c *Call) byNode(property *store.NodeValues) []store.Term {
	values := make([]store.Term, c.Graph.Nodes())
	for v, node := range c.Terms() {
		values[v] = property.ByNode[node]
	}
	return values
}

// NodeName returns a node's id.
func (c *Call) NodeName(v int32) string { return c.view.Node(v).String() }

// FindNode returns the number of the node with an id.
func (c *Call) FindNode(id string) (v int32, found bool) { return c.view.Find(id) }

// Terms returns the nodes as they are stored, by number. Unlike its number, a node's
// term lasts. Do not write to the slice.
func (c *Call) Terms() []store.Term { return c.view.Base().Nodes() }

// Digest is a hash of the view, by which a history can tell whether the graph has changed.
func (c *Call) Digest() uint64 { return c.view.Digest() }

// MemoryLimit returns the bytes that a kernel which learns its need as it runs may grow to; 0 for no limit.
func (c *Call) MemoryLimit() int64 { return c.maxMemory }

// EdgeName returns an edge as messages spell it: a-b, or a>b if it is directed.
func (c *Call) EdgeName(from, to int32) string {
	if !c.view.Graph().Kind().Directed {
		return c.NodeName(from) + "-" + c.NodeName(to)
	}
	if c.Text("direction") == "in" {
		from, to = to, from
	}
	return c.NodeName(from) + ">" + c.NodeName(to)
}

// Warn adds a warning about this run. For one about the result, see [Table.Warn].
func (c *Call) Warn(format string, args ...any) {
	c.warnings = append(c.warnings, fmt.Sprintf(format, args...))
}

// Unchanged lets Resume say that it left the state as it was, so that the answer counts as cached.
func (c *Call) Unchanged() { c.unchanged = true }

// Recomputed lets Resume say that it started again by itself, as it must when the
// new state takes something from the old. The answer counts as computed, for the reason given.
func (c *Call) Recomputed(reason string) { c.recomputed = reason }

// PerNode starts a table with the column "node", and a row for every node.
func (c *Call) PerNode() *Table {
	t := &Table{perNode: true}
	return t.Nodes("node", sequence(c.Graph.Nodes()))
}

// EdgeScores returns the table "source, target, score", from a score for each arc that [graph.Graph.All] yields.
func (c *Call) EdgeScores(byArc []float64) *Table {
	stored := c.Graph // Edges are shown the way they are stored, whichever way they were followed.
	if c.Text("direction") == "in" {
		stored = c.Graph.Reverse()
	}
	var sources, targets []int32
	var scores []float64
	for arc, e := range stored.All() {
		if stored != c.Graph {
			arc, _ = c.Graph.Find(e.To, e.From)
		}
		sources = append(sources, e.From)
		targets = append(targets, e.To)
		scores = append(scores, byArc[arc])
	}
	return new(Table).Nodes("source", sources).Nodes("target", targets).Floats("score", scores)
}
