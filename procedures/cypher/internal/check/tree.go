package check

import (
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// A Variable is a place for one value of a row. A name that only passes one on stands for the same Variable.
type Variable struct {
	Name   string
	Number int // In the order of their declarations, from 0.
	Type   expr.Type
	IsRead bool // By an expression or a path, or it is passed on.
}

// A Query is one part, or the UNION of several.
type Query struct {
	Parts   []Part
	IsUnion bool // Without ALL.
	Columns []*Variable
}

// A Part is some clauses, and the variables that then go to the query's columns.
type Part struct {
	Clauses  []Clause
	Returned []*Variable
}

// A Clause is an action, with what comes before it.
type Clause struct {
	Action
	At      *expr.Node
	Visible []*Variable // Those that may differ from one incoming row to the next.
	Writes  bool
}

// An Action is one of *Match, *Unwind, *Projection, *Call, *Subquery, *Create, *Merge, *Set, *Delete and *Foreach.
type Action interface{ isAction() }

func (*Match) isAction()      {}
func (*Unwind) isAction()     {}
func (*Projection) isAction() {}
func (*Call) isAction()       {}
func (*Subquery) isAction()   {}
func (*Create) isAction()     {}
func (*Merge) isAction()      {}
func (*Set) isAction()        {}
func (*Delete) isAction()     {}
func (*Foreach) isAction()    {}

// A Match is a small graph of variables. Whatever its patterns said of labels and properties is among its conditions.
type Match struct {
	Optional      bool
	Nodes         []MatchedNode // Each once, those that are bound already too.
	Relationships []*Relationship
	Paths         []Path
	Conditions    []*expr.Node // All must be true.
	Introduced    []*Variable
}

// A MatchedNode has the place of its first mention.
type MatchedNode struct {
	*Variable
	At *expr.Node
}

// A Relationship is one in a [Match]. Its variable is always new, and a list if it has a star.
type Relationship struct {
	*Variable
	From, To  *Variable
	Direction syntax.Direction
	Types     []string // Distinct, in order. Nil for any.
	IsList    bool
	Min, Max  int64
	Search    syntax.Search
	Given     *expr.Node // What it must be, if its name was bound already.
}

// A Path is a named one.
type Path struct {
	*Variable
	Start         *Variable
	Relationships []*Variable
}

// An Unwind gives a row for each item of a list.
type Unwind struct {
	List *expr.Node
	Item *Variable
}

// An Item is a value for a variable. The value is nil if the variable has it already.
type Item struct {
	*Variable
	Value *expr.Node
}

// A Projection is WITH or RETURN. Its fields are in the order in which they take effect.
type Projection struct {
	Keys        []Item // The items without aggregates.
	Aggregates  []Item // Each value is a call of one.
	Derived     []Item // From those and the keys.
	Outputs     []*Variable
	Distinct    bool
	Order       []syntax.SortKey
	Skip, Limit *expr.Node
	Where       *expr.Node
}

// A Call is of a procedure of the engine, or if that is nil of one of the [Catalogue].
type Call struct {
	Name      *expr.Node
	Procedure *procedures.Procedure
	Arguments *expr.Node // Gives a map. May be nil.
	Yields    []Yield
	Where     *expr.Node
}

// A Yield puts a column in a variable.
type Yield struct {
	*Variable
	Column *expr.Node
}

// A Subquery runs for each row. If it has no columns, the row then goes on once.
type Subquery struct {
	Optional bool
	Query    *Query
}

// A Create makes each of its elements in turn.
type Create struct {
	Elements []Element
	Paths    []Path
}

// An Element is a new node, or if it has ends a new relationship.
type Element struct {
	*Variable
	At             *expr.Node
	Labels         []string   // For a relationship, its one type.
	Properties     *expr.Node // May be nil.
	Source, Target *Variable
}

// A Merge creates its pattern for each row that does not match it.
type Merge struct {
	Match             *Match
	Create            *Create
	OnCreate, OnMatch *Set
}

// A Set is SET or REMOVE.
type Set struct{ Updates []syntax.Update }

// A Delete is [DETACH] DELETE.
type Delete struct {
	Detach  bool
	Targets []*expr.Node
}

// A Foreach runs its body for each item of a list.
type Foreach struct {
	Unwind
	Body []Clause
}

// A Nested query is one inside an expression.
type Nested struct {
	Gives   syntax.Gives
	Query   *Query
	Imports []*Variable

	isRandom bool
}

// A Mention is a name that the store is expected to have.
type Mention struct {
	Kind MentionKind
	Name string
	At   *expr.Node
}

// A MentionKind is what a mention names.
type MentionKind string

// The kinds.
const (
	LabelMention    MentionKind = "label"
	TypeMention     MentionKind = "relationship type"
	PropertyMention MentionKind = "property"
)
