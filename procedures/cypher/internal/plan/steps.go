package plan

import (
	"github.com/perron-graph/perron/procedures/cypher/internal/check"
	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// A Plan is steps, each of which takes the rows of the one before. The first takes one row.
type Plan []Step

// A Step is one of the types in this file.
type Step interface{ describe() Description }

// FindNodes gives a variable each node that some lookups find, or with none every node.
type FindNodes struct {
	Node *check.Variable
	// Choices each find all that are wanted. For each row, the one that finds fewest is used.
	Choices []Choice
}

// A Choice is lookups that find what is wanted between them, and perhaps more.
type Choice []Lookup

// A Lookup finds nodes or relationships without a pass over them.
type Lookup struct {
	By     By
	Name   string     // Of the label or property.
	Value  *expr.Node // Nil for a label.
	IsList bool       // The value lists several.
}

// By is what a lookup goes by.
type By uint8

// The ways.
const (
	ByLabel By = iota
	ByProperty
	ByElementID
	ByID
	ByValue // The value is the node or relationship itself.
)

// FindRelationships starts a pattern at a relationship: those that a lookup finds, or with none all of its types.
// It binds each end that is not bound.
type FindRelationships struct {
	*check.Relationship
	Lookups                Choice
	FromIsBound, ToIsBound bool
	Unlike                 []*check.Variable // Relationships, or lists of them, that the pattern has used.
}

// Expand follows a relationship, or with a star a chain of them, from a node that is bound.
type Expand struct {
	*check.Relationship
	Reversed bool // It starts at To.
	Into     bool // The far end is bound too.
	Binds    bool // Something reads the relationship's variable.
	Unlike   []*check.Variable

	// FarChoices can find the far end of one relationship, for a row in which the near end has very many.
	FarChoices []Choice

	// The rest is for a star.
	Most      int64 // Hops.
	Hops      []Hop
	OnlyReach bool // Each far end is wanted only once, however many chains lead there.

	// For a shortest path: what its far end must meet, what it must meet itself, and its name if it has one.
	EndConditions, Conditions []*expr.Node
	Path                      *check.Path
}

// Ends returns where the step starts, and where it leads.
func (e *Expand) Ends() (near, far *check.Variable) {
	if e.Reversed {
		return e.To, e.From
	}
	return e.From, e.To
}

// A Hop is a condition on each relationship, or each node, of a chain.
type Hop struct {
	Each      *check.Variable
	OfNodes   bool
	Condition *expr.Node
}

// Require drops a row in which a variable that a pattern starts from is null.
type Require struct{ check.MatchedNode }

// Filter keeps the rows for which a condition is true.
type Filter struct{ Condition *expr.Node }

// BuildPath gives a named path its value.
type BuildPath struct{ check.Path }

// Apply runs a plan for each row.
type Apply struct {
	Plan     Plan
	Optional bool // If it gives no row, one goes on in which Gives are null.
	Gives    []*check.Variable
	IsUnit   bool // The row goes on once, whatever the plan gives.
}

// Union gives the rows of each of some plans in turn.
type Union struct{ Parts []Plan }

// Output copies variables to a query's columns.
type Output struct{ From, To []*check.Variable }

// Unwind gives a row for each item of a list.
type Unwind struct{ *check.Unwind }

// Project works out some values.
type Project struct{ Items []check.Item }

// Aggregate gives a row for each distinct set of keys, or with no keys one row.
type Aggregate struct {
	Keys       []*check.Variable
	Aggregates []check.Item
}

// Distinct drops the rows that repeat an earlier one.
type Distinct struct{ Variables []*check.Variable }

// A Window is SKIP and LIMIT, either of which may be nil.
type Window struct{ Skip, Limit *expr.Node }

// Sort orders rows, and keeps only those that the window after it can need.
type Sort struct {
	Keys []syntax.SortKey
	Keep []*check.Variable
	Window
	IsRanked bool // The rows come in the order of the first key, to 12 digits, so it can stop early.
}

// Slice applies a window.
type Slice struct{ Window }

// Call gives the rows of a procedure.
type Call struct {
	*check.Call
	Top Window // If it has a limit, no row after those is wanted.
	// If JoinValue is set, only rows are wanted in which the yield at JoinColumn equals it.
	JoinValue  *expr.Node
	JoinColumn int
}

// Eager reads all its rows before it passes one on, so that reading and writing never overlap.
type Eager struct{ Keep []*check.Variable }

// Create makes nodes and relationships.
type Create struct{ *check.Create }

// Merge runs a match, and if that gives no row creates its pattern.
type Merge struct {
	*check.Merge
	Plan Plan
}

// Set changes properties and labels.
type Set struct{ *check.Set }

// Delete removes nodes and relationships.
type Delete struct{ *check.Delete }
