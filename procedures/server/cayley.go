package server

import (
	"cmp"
	"encoding/json"
	"net/http"
	"slices"

	"github.com/cayleygraph/cayley/graph"
	cayleyhttp "github.com/cayleygraph/cayley/server/http"
	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/store"
)

// The handlers are ours. Cayley's commit in batches, stop a query at 100 rows, and drop errors.
const cayleyPrefix = "/api/v2"

var (
	// cacheBuster is what some browser libraries add to a URL.
	cacheBuster     = parameter("string", "Has no effect")
	formatParameter = parameter("string", "The name of a format, in place of a header's media type")

	readParameters = map[string]queryParameter{
		"_":      cacheBuster,
		"format": formatParameter,
		"iri":    parameter("string", "short or full"),
		"sub":    repeatedParameter("Only quads with one of these subjects"),
		"pred":   repeatedParameter("Only quads with one of these predicates"),
		"obj":    repeatedParameter("Only quads with one of these objects"),
		"label":  repeatedParameter("Only quads with one of these labels"),
	}
)

func cayleyRoutes() []route {
	plain := map[string]queryParameter{"_": cacheBuster}
	write := map[string]queryParameter{"_": cacheBuster, "format": formatParameter}
	query := map[string]queryParameter{
		"_":    cacheBuster,
		"lang": parameter("string", "The query's language"),
		"qu":   parameter("string", "The query, unless it is the body"),
	}
	declare := func(method, path string, needs access, q map[string]queryParameter, h func(*exchange) error) route {
		return route{method: method, path: cayleyPrefix + path, needs: needs, query: q, handle: h}
	}
	return []route{
		declare(http.MethodGet, "/formats", reading, plain, cayleyFormats),
		declare(http.MethodGet, "/read", reading, readParameters, asCall(cayleyRead)),
		declare(http.MethodPost, "/read", reading, readParameters, asCall(cayleyRead)),
		declare(http.MethodGet, "/query", reading, query, cayleyQuery),
		declare(http.MethodPost, "/query", reading, query, cayleyQuery),
		declare(http.MethodPost, "/write", writing, write, writer(cayleyWrite)),
		declare(http.MethodPost, "/delete", writing, write, writer(cayleyDelete)),
		declare(http.MethodPost, "/node/delete", writing, write, writer(cayleyDeleteNode)),
	}
}

// A cayleyProblem also has the member in which Cayley's clients look for the message.
type cayleyProblem struct {
	*wire.Problem
	Message string `json:"error"`
}

func cayleyFormats(x *exchange) error {
	cayleyhttp.NewAPIv2(&graph.Handle{}).ServeFormats(x, x.request)
	return nil
}

func cayleyQuery(x *exchange) error {
	q := wire.Query{Lang: x.query.text("lang"), Query: x.query.text("qu")}
	if q.Lang == "" {
		return problem(http.StatusBadRequest, "say which language, as in ?lang=call")
	}
	body, err := x.callBody()
	if err != nil {
		return err
	}
	if len(body) > 0 {
		text := string(body)
		if q.Query != "" && q.Query != text {
			return problem(http.StatusBadRequest, "give the query either as qu or as the body")
		}
		q.Query = text
	}

	w, err := x.queryWorkWith(cypher.ReadMode, q) // To Cayley's clients a query is a read, which a GET may carry.
	if err != nil {
		return err
	}
	o, err := x.await(body, func() (work, error) { return w, nil })
	if q.Lang == "graphql" {
		return sendGraphQL(x, o, err)
	}
	if err != nil {
		return err
	}
	return x.sendJSON(http.StatusOK, slices.Concat([]byte(`{"result":`), o.Rows, []byte("}\n")))
}

// sendGraphQL follows that language's convention, under which a wrong query has the status 200.
func sendGraphQL(x *exchange, o *outcome, err error) error {
	if err != nil {
		p := problemOf(err)
		if p.Status != http.StatusBadRequest && p.Status != http.StatusUnprocessableEntity {
			return err
		}
		return send(x, http.StatusOK, graphQLResponse{Errors: []graphQLError{{p.Detail}}})
	}

	var rows []json.RawMessage
	if err := json.Unmarshal(o.Rows, &rows); err != nil {
		return err
	}
	data := json.RawMessage("{}")
	if len(rows) > 0 {
		data = rows[0]
	}
	return send(x, http.StatusOK, graphQLResponse{Data: data})
}

type graphQLResponse struct {
	Data   json.RawMessage `json:"data"`
	Errors []graphQLError  `json:"errors,omitempty"`
}

type graphQLError struct {
	Message string `json:"message"`
}

// chosenFormat goes by the parameter "format", or else by a media type.
// Cayley takes any type that it does not know for N-Quads.
func (x *exchange) chosenFormat(mediaType string) (*quad.Format, error) {
	name := x.query.text("format")
	if name == "" {
		return cmp.Or(quad.FormatByMime(mediaType), quad.FormatByName("nquads")), nil
	}
	format := quad.FormatByName(name)
	if format != nil {
		return format, nil
	}

	var names []string
	for _, format := range quad.Formats() {
		names = append(names, format.Name)
	}
	slices.Sort(names)
	return nil, badRequest(store.Unknown("format", name, slices.Values(names)))
}
