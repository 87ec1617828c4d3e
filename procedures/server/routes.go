package server

import (
	"flag"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/export"
	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/store"
)

// A route is declared once, for the mux and for the OpenAPI document.
type route struct {
	method, path string
	needs        access
	handle       func(*exchange) error
	static       bool // Its answer is the same whatever the URL's query, which is not even read.

	id, summary string
	query       map[string]queryParameter
	request     *body
	response    *body // Nil for a route that OpenAPI leaves out.
	status      int   // Of success, if not 200.
}

// A body is JSON of a Go type, or else bytes of one of some media types. The zero body is none.
type body struct {
	of         reflect.Type
	mediaTypes []string
}

func jsonOf[T any]() *body { return &body{reflect.TypeFor[T](), []string{"application/json"}} }

func bytesOf(mediaTypes ...string) *body { return &body{mediaTypes: mediaTypes} }

var (
	topParameter   = parameter("integer", "Only the first N rows; 0 for all")
	nodeParameter  = repeatedParameter("Only this node's row")
	writeParameter = parameter("string", "Store the first value column as this node property; needs the write token")
)

const callPath = "/v1/procedures/{name}"

func routes() []route {
	return slices.Concat(
		callRoutes(),
		resultRoutes(),
		nodeRoutes(),
		writeRoutes(),
		operationRoutes(),
		cayleyRoutes(),
		explorerRoutes(),
		[]route{
			{method: http.MethodGet, path: "/openapi.json", static: true, handle: getOpenAPI},
		},
	)
}

func callRoutes() []route {
	return []route{
		{
			method:   http.MethodGet,
			path:     "/v1/procedures",
			needs:    reading,
			handle:   listProcedures,
			id:       "listProcedures",
			summary:  "List what can be called",
			response: jsonOf[wire.Listing[procedures.Description]](),
		},
		{
			method:   http.MethodPost,
			path:     callPath,
			needs:    reading,
			handle:   callProcedure,
			id:       "call",
			summary:  "Call a procedure",
			query:    map[string]queryParameter{"top": topParameter, "write": writeParameter},
			request:  jsonOf[procedures.Arguments](),
			response: jsonOf[wire.Answer](),
		},
		{
			method:   http.MethodPost,
			path:     "/v1/query",
			needs:    reading,
			handle:   runQuery,
			id:       "query",
			summary:  "Run a query",
			request:  jsonOf[wire.Query](),
			response: jsonOf[wire.Answer](),
		},
		{
			method:   http.MethodPost,
			path:     "/v1/jobs",
			needs:    reading,
			handle:   startJob,
			status:   http.StatusAccepted,
			id:       "startJob",
			summary:  "Start a call, a query or the reading of a result, with no time limit",
			request:  jsonOf[wire.JobRequest](),
			response: jsonOf[wire.Job](),
		},
		{
			method:   http.MethodGet,
			path:     "/v1/jobs/{id}",
			needs:    reading,
			handle:   getJob,
			id:       "getJob",
			summary:  "Get a job's progress, or its result",
			response: jsonOf[wire.Job](),
			query: map[string]queryParameter{
				"wait": parameter("string", "Wait this long for the job to end, such as 10s"),
			},
		},
		{
			method:   http.MethodDelete,
			path:     "/v1/jobs/{id}",
			needs:    reading,
			handle:   cancelJob,
			id:       "cancelJob",
			summary:  "Cancel a job",
			response: jsonOf[wire.Job](),
		},
	}
}

func resultRoutes() []route {
	return []route{
		{
			method:   http.MethodGet,
			path:     "/v1/results",
			needs:    reading,
			handle:   listResults,
			id:       "listResults",
			summary:  "List saved results",
			response: jsonOf[wire.Listing[procedures.Saved]](),
		},
		{
			method:  http.MethodGet,
			path:    "/v1/results/{name}",
			needs:   reading,
			handle:  getResult,
			id:      "getResult",
			summary: "Read a named result as last refreshed; the header Perron-Behind counts the commits since",
			query: map[string]queryParameter{
				"top": topParameter, "node": nodeParameter,
				"show":    repeatedParameter("Node properties or named results to add as columns, as a,b"),
				"version": parameter("integer", "Wait until the result has reached this version of the graph"),
			},
			response: jsonOf[wire.Answer](),
		},
		{
			method:   http.MethodGet,
			path:     "/v1/results/{name}/watch",
			needs:    reading,
			handle:   watchResult,
			id:       "watchResult",
			summary:  "Get an event whenever the chosen rows change; the default is the top 10",
			query:    map[string]queryParameter{"top": topParameter, "node": nodeParameter},
			response: bytesOf("text/event-stream"),
		},
		{
			method:   http.MethodDelete,
			path:     "/v1/results/{name}",
			needs:    writing,
			handle:   dropResult,
			status:   http.StatusNoContent,
			id:       "dropResult",
			summary:  "Drop a saved result",
			response: &body{},
		},
	}
}

func writeRoutes() []route {
	upload := map[string]queryParameter{"name": parameter("string", "The file's name, as a hint of its format")}
	wire.LoadParameters(new(ingest.LoadOptions)).VisitAll(func(f *flag.Flag) {
		upload[f.Name] = parameter("string", f.Usage)
		if f.DefValue == "false" {
			upload[f.Name] = parameter("boolean", f.Usage)
		}
	})
	return []route{
		{
			method:   http.MethodPost,
			path:     "/v1/changes",
			needs:    writing,
			handle:   writer(makeChanges),
			id:       "change",
			summary:  "Remove and add edges and nodes, as one commit",
			request:  jsonOf[wire.Changes](),
			response: jsonOf[store.Summary](),
		},
		{
			method:   http.MethodPost,
			path:     "/v1/load",
			needs:    writing,
			handle:   writer(loadFiles),
			id:       "load",
			summary:  "Load a graph file, or several as multipart/form-data, as one commit",
			query:    upload,
			request:  bytesOf(anyFile, multipartForm),
			response: jsonOf[ingest.Loaded](),
		},
		{
			method:   http.MethodPost,
			path:     "/v1/apply",
			needs:    writing,
			handle:   writer(applyFile),
			id:       "apply",
			summary:  `Apply a file of lines such as "+ A B" and "- A B", as one commit`,
			query:    upload,
			request:  bytesOf(anyFile, multipartForm),
			response: jsonOf[ingest.Loaded](),
		},
	}
}

func operationRoutes() []route {
	return []route{{
		method:   http.MethodGet,
		path:     "/healthz",
		handle:   getHealth,
		id:       "health",
		summary:  "Say that the server is up",
		response: jsonOf[health](),
	}, {
		method:   http.MethodGet,
		path:     "/metrics",
		needs:    reading,
		handle:   getMetrics,
		id:       "metrics",
		summary:  "Give metrics to Prometheus",
		response: bytesOf("text/plain", "application/vnd.google.protobuf"),
	}, {
		method:   http.MethodGet,
		path:     "/v1/stats",
		needs:    reading,
		handle:   getStats,
		id:       "stats",
		summary:  "Count nodes, edges and node properties",
		response: jsonOf[wire.Stats](),
	}, {
		method:   http.MethodGet,
		path:     "/v1/check",
		needs:    writing,
		handle:   asCall(checkStore),
		id:       "check",
		summary:  "Verify the store; faults are a problem of status 500",
		response: jsonOf[store.Counts](),
	}, {
		method:   http.MethodGet,
		path:     "/v1/backup",
		needs:    writing,
		handle:   asCall(getBackup),
		id:       "backup",
		summary:  "Copy the graph and its saved results",
		response: bytesOf(anyFile),
	}, {
		method:   http.MethodGet,
		path:     "/v1/export",
		needs:    reading,
		handle:   asCall(getExport),
		id:       "export",
		summary:  "Write the graph as a file",
		response: bytesOf(exportTypes()...),
		query: map[string]queryParameter{
			"format":    parameter("string", "One of "+strings.Join(export.Formats(), ", ")),
			"with":      repeatedParameter("A result to add as node columns"),
			"predicate": repeatedParameter("Only this predicate's edges"),
			"table":     parameter("string", "For CSV: edges, nodes, or both as multipart/mixed"),
			"raw":       parameter("boolean", "Leave CSV text as it is, even if a spreadsheet would run it"),
		},
	}}
}
