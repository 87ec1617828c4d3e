// Package wire declares the bodies of the HTTP API, for the server, its OpenAPI document and the client.
package wire

import (
	"encoding/json"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/store"
)

const (
	// WrittenTrailer follows a download. It holds an export.Written, as JSON escaped like a URL's query.
	WrittenTrailer = "Perron-Written"
	// BothTables asks for an export as multipart/mixed: the edges, and then any table of nodes.
	BothTables = "both"
)

// A Listing is how any list is sent.
type Listing[T any] struct {
	Rows []T `json:"rows" nullable:"false"`
}

// Stats count a store.
type Stats struct {
	store.Counts
	Predicates     []store.Predicate     `json:"predicates"`
	NodeProperties []store.PropertyCount `json:"node_properties" nullable:"false"`
}

// An Answer is the result of a call or a query.
type Answer struct {
	Rows json.RawMessage `json:"rows" doc:"An array, best first"`
	Meta Meta            `json:"meta"`
}

// A Query asks for a query to be run.
type Query struct {
	Query string `json:"query"`

	Lang string `json:"lang,omitempty" doc:"call, cypher, gizmo, graphql or mql; by default, the first that fits"`

	Parameters Parameters `json:"parameters,omitempty" doc:"The values of $names"`
}

// A JobRequest has a procedure, a query or a result.
type JobRequest struct {
	Procedure  string               `json:"procedure,omitempty"`
	Top        int                  `json:"top,omitempty" minimum:"0"`
	Query      string               `json:"query,omitempty"`
	Lang       string               `json:"lang,omitempty"`
	Result     string               `json:"result,omitempty" doc:"A saved result's name; its one parameter is show"`
	Parameters Parameters           `json:"parameters,omitempty"`
	Values     procedures.Arguments `json:"values,omitempty" doc:"Of the $names in a procedure's expressions"`
	Write      string               `json:"write,omitempty" doc:"A node property to store a procedure's values in"`
}

// A JobState says whether a job has ended, and how.
type JobState string

// The states.
const (
	Running   JobState = "running"
	Done      JobState = "done"
	Failed    JobState = "failed"
	Cancelled JobState = "cancelled"
)

// A Job is a call or a query that does not hold a connection.
type Job struct {
	ID       string   `json:"id"`
	State    JobState `json:"state" enum:"running,done,failed,cancelled"`
	Stage    string   `json:"stage,omitempty" doc:"The procedure that is running"`
	Progress float64  `json:"progress" doc:"The share of the stage that is done, from 0 to 1"`
	Notice   string   `json:"notice,omitempty" doc:"Advice on a call that will be slow"`
	Result   *Answer  `json:"result,omitempty"`
	Columns  []string `json:"columns,omitempty" doc:"The result's columns, in order"`
	Total    int      `json:"total,omitempty" doc:"How many rows a procedure has without top"`
	Error    *Problem `json:"error,omitempty"`
}

// A Problem is an error, as RFC 9457 has it.
type Problem struct {
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail"`

	Code   cypher.Code `json:"code,omitempty" doc:"The kind of a fault in Cypher, as Neo4j's drivers name it"`
	Line   int         `json:"line,omitempty" doc:"Of that fault in the query, from 1"`
	Column int         `json:"column,omitempty"`
}

func (p *Problem) Error() string { return p.Detail }
