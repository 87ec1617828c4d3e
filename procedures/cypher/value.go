package cypher

// A Value is a parameter or a cell of a row: one of the types below, or nil for null.
type Value interface{ isValue() }

// A Bool is true or false.
type Bool bool

// An Int is a whole number.
type Int int64

// A Float is any other number.
type Float float64

// Text is a string.
type Text string

// A List may hold values of any types.
type List []Value

// A Map may too.
type Map map[string]Value

// A Node is one as it stood when its row was made.
type Node struct {
	ID         string // What elementId gives.
	Number     int64  // What id gives.
	Labels     []string
	Properties Map
}

// A Relationship is one as it stood when its row was made.
type Relationship struct {
	ID                         string // What elementId gives.
	Number                     int64  // What id gives.
	Type                       string
	Source, Target             string // The ID of each end, the way round that it is stored.
	SourceNumber, TargetNumber int64
	Properties                 Map
}

// A Path has one more node than it has relationships. Any of those may have been walked backwards.
type Path struct {
	Nodes         []Node
	Relationships []Relationship
}

func (Bool) isValue()         {}
func (Int) isValue()          {}
func (Float) isValue()        {}
func (Text) isValue()         {}
func (List) isValue()         {}
func (Map) isValue()          {}
func (Node) isValue()         {}
func (Relationship) isValue() {}
func (Path) isValue()         {}
