// Package procedures is what programs import: an engine with the built-in procedures registered, and
// calls on files that are in no store. Its subpackages are the other ways in.
//
// Most names here stand for those of package [engine], which documents them and explains how a
// call is answered. Package builtin holds the catalogue.
package procedures

import (
	"context"

	"github.com/perron-graph/perron/algorithms/state"
	_ "github.com/perron-graph/perron/procedures/builtin" // Registers the catalogue.
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/store"
)

// Making calls.
//
//nolint:revive // It would have one comment begin with every name.
type (
	Engine        = engine.Engine        // Answers calls.
	Options       = engine.Options       // Tune an engine.
	Request       = engine.Request       // One call of a procedure.
	Arguments     = engine.Arguments     // Values for parameters, by name.
	ArgumentError = engine.ArgumentError // A call that is wrong whatever the graph.
	Observer      = engine.Observer      // Follows a call while it runs.
	Result        = engine.Result        // The answer to a call or a query.
	Edition       = engine.Edition       // A result whose rows are made on demand.
	Meta          = engine.Meta          // Says how a result was reached.
	Mode          = engine.Mode          // Computed, resumed or cached.
	Saved         = engine.Saved         // Describes a saved result.
	NodeRequest   = engine.NodeRequest   // Asks for what is known of one node.
	NodeReport    = engine.NodeReport    // A node's properties, scores and degrees.
	Source        = engine.Source        // Where an engine reads graphs.
	Snapshot      = engine.Snapshot      // One version of a source.
	StateStore    = engine.StateStore    // Where an engine saves results.
)

// The modes.
const (
	Computed = engine.Computed
	Resumed  = engine.Resumed
	Cached   = engine.Cached
)

// ErrReadOnly is the error of a read-only engine for a call that names its result.
var ErrReadOnly = engine.ErrReadOnly

// New returns an engine that reads a store, and saves results in it.
func New(s *store.Store, opts Options) *Engine { return engine.New(s, opts) }

// NewOver returns an engine that reads any source. With nil for states, it saves nothing.
func NewOver(source Source, states StateStore, opts Options) *Engine {
	return engine.NewOver(source, states, opts)
}

// StoreSource returns a store as a Source.
func StoreSource(s *store.Store) Source { return engine.StoreSource(s) }

// Combine describes one or more calls that were made at one version.
func Combine(results ...*Result) Meta { return engine.Combine(results...) }

// Declaring procedures.
//
//nolint:revive // It would have one comment begin with every name.
type (
	Procedure                 = engine.Procedure            // Describes something that can be called.
	Algorithm[S state.Holder] = engine.Algorithm[S]         // Says how a procedure runs.
	Live[S state.Holder]      = engine.Live[S]              // A second way to resume, at the cost of the change.
	Follower                  = engine.Follower             // Keeps one state up to date.
	Values                    = engine.Values               // What a follower gave for each node.
	Parameter                 = engine.Parameter            // One that a procedure takes.
	Role                      = engine.Role                 // What a parameter has to do with saved state.
	Range                     = engine.Range                // The numbers that a parameter may be.
	Column                    = engine.Column               // One that a procedure's rows have.
	ShownColumn               = engine.ShownColumn          // One that show or key adds to them.
	EdgeUse                   = engine.EdgeUse              // What a procedure makes of weights and loops.
	Call                      = engine.Call                 // What a procedure works with.
	Table                     = engine.Table                // What a procedure answers with.
	Description               = engine.Description          // A declaration as help and JSON give it.
	ParameterDescription      = engine.ParameterDescription // Part of a Description.
)

// The roles of parameters.
const (
	Identity = engine.Identity
	Input    = engine.Input
	Display  = engine.Display
)

// The uses of edges.
const (
	Unweighted      = engine.Unweighted
	Lengths         = engine.Lengths
	Strengths       = engine.Strengths
	SignedStrengths = engine.SignedStrengths
	SeparateLengths = engine.SeparateLengths
)

// Register adds a procedure. It panics if the name is taken, so call it from init.
func Register[T any, S interface {
	*T
	state.Holder
}](p Procedure, a Algorithm[S]) {
	engine.Register(p, a)
}

// RegisterTable adds a procedure whose state is just its rows. It is cached, but never resumed.
func RegisterTable(p Procedure, run func(ctx context.Context, c *Call) (*Table, error)) {
	engine.RegisterTable(p, run)
}

// Lookup returns a registered procedure, or an [*ArgumentError]. Do not change it.
func Lookup(name string) (*Procedure, error) { return engine.Lookup(name) }

// All returns the registered procedures, sorted by name. Do not change them.
func All() []*Procedure { return engine.All() }

// Above returns the numbers greater than x.
func Above(x float64) *Range { return engine.Above(x) }

// AtLeast returns x and the numbers greater.
func AtLeast(x float64) *Range { return engine.AtLeast(x) }

// BadArguments returns an [*ArgumentError], for a procedure whose parameters do not go together.
func BadArguments(format string, args ...any) error { return engine.BadArguments(format, args...) }

// Values.
//
//nolint:revive // It would have one comment begin with every name.
type (
	Value = engine.Value // An argument, a cell of a row or an entry of a summary.
	Type  = engine.Type  // That of a value, a parameter or a column.
)

// The types.
const (
	NullType         = engine.NullType
	BoolType         = engine.BoolType
	IntType          = engine.IntType
	FloatType        = engine.FloatType
	TextType         = engine.TextType
	NodeType         = engine.NodeType
	ListType         = engine.ListType
	NodeListType     = engine.NodeListType
	NodePropertyType = engine.NodePropertyType
	EdgePropertyType = engine.EdgePropertyType
	ResultType       = engine.ResultType
)

// Bool returns true or false.
func Bool(b bool) Value { return engine.Bool(b) }

// Int returns a whole number.
func Int[N int | int32 | int64](n N) Value { return engine.Int(n) }

// Float returns a number.
func Float(x float64) Value { return engine.Float(x) }

// Text returns text. As an argument it may spell a value of any type but a list.
func Text(text string) Value { return engine.Text(text) }

// Node returns a node's id.
func Node(id string) Value { return engine.Node(id) }

// List returns a list.
func List(items ...Value) Value { return engine.List(items...) }

// Compare orders values as rows are ordered.
func Compare(a, b Value) int { return engine.Compare(a, b) }
