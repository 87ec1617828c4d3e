package extension

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"

	"github.com/cayleygraph/cayley/graph"
	"github.com/cayleygraph/cayley/query"
	"github.com/cayleygraph/cayley/query/graphql"

	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/internal/fault"
)

// Cayley's own languages have registered by now, and the last registration wins.
func init() {
	for _, name := range Languages() {
		query.RegisterLanguage(newLanguage(name))
	}
}

func newLanguage(name string) query.Language {
	language := query.Language{
		Name:      name,
		Session:   func(qs graph.QuadStore) query.Session { return session{name, qs} },
		HTTPError: httpError(sendBadRequest),
	}
	if name != graphql.Name {
		return language
	}

	// GraphQL has its own forms of answer and error.
	language.HTTPError = httpError(query.GetLanguage(name).HTTPError)
	language.HTTPQuery = func(ctx context.Context, qs graph.QuadStore, w query.ResponseWriter, body io.Reader) {
		if err := serveGraphQL(ctx, qs, w, body); err != nil {
			language.HTTPError(w, err)
		}
	}
	return language
}

// httpError keeps Cayley's HTTP API from blaming the query for a failure of the store.
func httpError(wrongQuery func(query.ResponseWriter, error)) func(query.ResponseWriter, error) {
	return func(w query.ResponseWriter, err error) {
		status := fault.Status(err)
		if status == 0 {
			wrongQuery(w, err)
			return
		}
		sendError(w, status, err)
	}
}

func sendBadRequest(w query.ResponseWriter, err error) { sendError(w, http.StatusBadRequest, err) }

func sendError(w query.ResponseWriter, status int, err error) {
	response := struct {
		Error string `json:"error"`
	}{err.Error()}
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(response) // The client may have gone.
}

// serveGraphQL answers as Cayley's HTTP API does for that language.
func serveGraphQL(ctx context.Context, qs graph.QuadStore, w io.Writer, body io.Reader) error {
	text, err := io.ReadAll(io.LimitReader(body, maxTreeBytes+1))
	if err != nil {
		return err
	}
	rows, err := session{graphql.Name, qs}.rows(ctx, string(text), query.Options{Collation: query.JSON})
	if err != nil {
		return err
	}

	response := struct {
		Data row `json:"data"`
	}{struct{}{}}
	if len(rows) > 0 {
		response.Data = rows[0]
	}
	return json.NewEncoder(w).Encode(response)
}

// A session keeps nothing between queries, so unlike Gizmo's own it can run any number of them.
type session struct {
	language string
	store    graph.QuadStore
}

// Execute runs the whole query before it returns.
func (s session) Execute(ctx context.Context, text string, opts query.Options) (query.Iterator, error) {
	rows, err := s.rows(ctx, text, opts)
	if err != nil {
		return nil, err
	}
	if opts.Limit > 0 {
		rows = rows[:min(opts.Limit, len(rows))]
	}
	return &rowIterator{rest: rows}, nil
}

func (s session) rows(ctx context.Context, text string, opts query.Options) (rows []row, err error) {
	g, release, err := graphFor(ctx, s.store)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, release()) }()

	q := Query{Language: s.language, Text: text}
	if cayleyLanguages[s.language] != nil {
		rows, _, err = g.runCayley(ctx, q, opts)
		return rows, err
	}
	answer, err := g.query(ctx, q, cypher.ReadMode)
	if err != nil {
		return nil, err
	}
	return decodeRows(answer.Rows, opts.Collation)
}

// decodeRows gives Cayley's prompt a line of JSON for each row, and any other caller plain values.
func decodeRows(encoded json.RawMessage, collation query.Collation) (rows []row, err error) {
	if collation != query.REPL {
		err = json.Unmarshal(encoded, &rows)
		return rows, err
	}

	var lines []json.RawMessage
	err = json.Unmarshal(encoded, &lines)
	for _, line := range lines {
		rows = append(rows, string(line)+"\n")
	}
	return rows, err
}

type rowIterator struct {
	current row
	rest    []row
}

func (it *rowIterator) Next(context.Context) bool {
	if len(it.rest) == 0 {
		return false
	}
	it.current = it.rest[0]
	it.rest = it.rest[1:]
	return true
}

func (it *rowIterator) Result() row { return it.current }
func (*rowIterator) Err() error     { return nil }
func (*rowIterator) Close() error   { return nil }
