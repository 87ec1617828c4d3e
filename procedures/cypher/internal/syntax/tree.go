// Package syntax parses a query into a tree, by recursive descent. Package expr reads its expressions.
//
// A name in the tree is an [expr.Node], which also knows its place. So is each field At, which is only a place.
package syntax

import "github.com/perron-graph/perron/procedures/internal/expr"

// A Statement is all of a query's text.
type Statement struct {
	Explain bool
	Query   *Query // Nil for a command about indexes or constraints.
	// Lists are the columns of such a command, if it lists things. There are never any.
	Lists []string
}

// A Query is one part, or the UNION of several.
type Query struct {
	At      *expr.Node
	Parts   [][]Clause
	IsUnion bool // Without ALL, so that its rows are distinct.
}

// A Clause is one of the types that embed [Placed].
type Clause interface{ Place() *expr.Node }

// Placed says where a clause begins.
type Placed struct{ At *expr.Node }

// Place returns At.
func (p Placed) Place() *expr.Node { return p.At }

// A Match is [OPTIONAL] MATCH patterns [WHERE condition].
type Match struct {
	Placed
	Optional bool
	Patterns []*Pattern
	Where    *expr.Node
}

// An Unwind is UNWIND list AS name.
type Unwind struct {
	Placed
	List, Name *expr.Node
}

// A Projection is WITH or RETURN.
type Projection struct {
	Placed
	Returns     bool
	Distinct    bool
	Star        bool
	Items       []Item
	Order       []SortKey
	Skip, Limit *expr.Node
	Where       *expr.Node
}

// An Item is value [AS alias].
type Item struct{ Value, Alias *expr.Node }

// A SortKey is one of ORDER BY.
type SortKey struct {
	Value      *expr.Node
	Descending bool
}

// A Call is CALL procedure[(arguments)] [YIELD items [WHERE condition]].
type Call struct {
	Placed
	Procedure *expr.Node
	Arguments []*expr.Node
	Yield     []Item // Nil for every column.
	Where     *expr.Node
}

// A Subquery is [OPTIONAL] CALL [(imports)] { query }.
type Subquery struct {
	Placed
	Optional   bool
	HasImports bool // Otherwise a leading WITH imports.
	ImportsAll bool
	Imports    []*expr.Node
	Query      *Query
}

// A Create is CREATE patterns.
type Create struct {
	Placed
	Patterns []*Pattern
}

// A Merge is MERGE pattern, with any ON CREATE SET and ON MATCH SET.
type Merge struct {
	Placed
	Pattern           *Pattern
	OnCreate, OnMatch []Update
}

// A Set is SET or REMOVE.
type Set struct {
	Placed
	Updates []Update
}

// An Update is one item of SET or REMOVE.
type Update struct {
	Action Action
	Target *expr.Node // The node or relationship.
	Key    *expr.Node // Gives the name of the one property.
	Value  *expr.Node
	Labels []string
}

// An Action is what an update does.
type Action uint8

// The actions.
const (
	SetProperty       Action = iota // To remove one is to set it to null.
	ReplaceProperties               // n = map
	AddProperties                   // n += map
	AddLabels
	RemoveLabels
)

// A Delete is [DETACH] DELETE targets.
type Delete struct {
	Placed
	Detach  bool
	Targets []*expr.Node
}

// A Foreach is FOREACH (name IN list | clauses).
type Foreach struct {
	Placed
	Name, List *expr.Node
	Clauses    []Clause
}

// A Finish is FINISH, which ends a query with no rows.
type Finish struct{ Placed }

// A Pattern is a chain with a relationship between each two nodes.
type Pattern struct {
	At            *expr.Node
	Name          *expr.Node // Of its path.
	Search        Search
	Nodes         []*Element
	Relationships []*Relationship
}

// A Search says which of a pattern's paths are wanted.
type Search uint8

// The searches.
const (
	EveryPath Search = iota
	ShortestPath
	AllShortestPaths
)

// An Element is what is said of a node or a relationship. Any part may be nil but At.
type Element struct {
	At, Name   *expr.Node
	Labels     *expr.Node // Names under AND, OR and NOT. Those of a relationship are its types.
	Properties *expr.Node // A map or a parameter.
	Where      *expr.Node
}

// A Relationship is one in a pattern.
type Relationship struct {
	Element
	Direction Direction
	IsList    bool // It has a star, and so stands for Min to Max relationships.
	Min, Max  int64
}

// A Direction is the way that a relationship points, read from left to right.
type Direction uint8

// The directions.
const (
	Either Direction = iota
	Forwards
	Backwards
)

// Reversed is the direction as read from right to left.
func (d Direction) Reversed() Direction { return [...]Direction{Either, Backwards, Forwards}[d] }

// A Nested query is one inside an expression, where it is the Host of a node.
// Patterns and pattern comprehensions are read as the queries that they stand for.
type Nested struct {
	Gives Gives
	Query *Query
	// IsBare says that it was only a pattern, which can name nothing new.
	IsBare bool

	written *expr.Node
}

func (n *Nested) String() string { return n.written.Written() }

// Gives says what value a nested query's rows make.
type Gives uint8

// The values.
const (
	Exists Gives = iota
	Count
	Collect // Its one column.
	First   // Its one column in the first row, or null.
)
