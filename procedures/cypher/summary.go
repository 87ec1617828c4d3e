package cypher

import "github.com/perron-graph/perron/procedures"

// A Kind says what a query does. Its text is Bolt's.
type Kind string

// The kinds.
const (
	Reads          Kind = "r"
	Writes         Kind = "w" // And returns no columns.
	ReadsAndWrites Kind = "rw"
	Schema         Kind = "s" // It is accepted, and does nothing.
)

// A Summary says what a query did.
type Summary struct {
	Kind     Kind
	Version  uint64 // The one that it read, or that it committed.
	Seconds  float64
	Warnings []Warning
	Calls    []procedures.Meta // One for each procedure that ran.
	Changes  Changes
	Plan     *Step // The last step, after EXPLAIN. The rows then spell the plan out, in one column.
}

// A Warning is about something in a query that is likely a mistake.
type Warning struct {
	Code         string // Such as Neo.ClientNotification.Statement.UnknownLabelWarning.
	Message      string
	Line, Column int // From 1, or 0 if it has no place.
}

// Changes count a query's writes, also those that it undid.
type Changes struct {
	NodesCreated         int64 `json:"nodes-created"`
	NodesDeleted         int64 `json:"nodes-deleted"`
	RelationshipsCreated int64 `json:"relationships-created"`
	RelationshipsDeleted int64 `json:"relationships-deleted"`
	PropertiesSet        int64 `json:"properties-set"`
	LabelsAdded          int64 `json:"labels-added"`
	LabelsRemoved        int64 `json:"labels-removed"`
}

// A Step is part of a plan.
type Step struct {
	Operator string
	Details  string
	Inputs   []*Step // The step before it, and then the last of each plan that it runs for a row.
}
