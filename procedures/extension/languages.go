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

	"github.com/perron-graph/perron/procedures/internal/fault"
)

// Cayley's own languages have registered by now, and the last registration wins.
func init() {
	for _, name := range Languages() {
		language := query.Language{
			Name:    name,
			Session: func(qs graph.QuadStore) query.Session { return session{name, qs} },
		}
		language.HTTPError = httpError(sendBadRequest)
		if name == graphql.Name {
			language.HTTPError = httpError(query.GetLanguage(name).HTTPError)
			language.HTTPQuery = func(ctx context.Context, qs graph.QuadStore, w query.ResponseWriter, body io.Reader) {
				if err := serveGraphQL(ctx, qs, w, body); err != nil {
					language.HTTPError(w, err)
				}
			}
		}
		query.RegisterLanguage(language)
	}
}

// httpError keeps Cayley's HTTP API from blaming the query for a failure of the store.
func httpError(wrongQuery func(query.ResponseWriter, error)) func(query.ResponseWriter, error) {
	return func(w query.ResponseWriter, err error) {
		if status := fault.Status(err); status != 0 {
			sendError(w, status, err)
			return
		}
		wrongQuery(w, err)
	}
}

func sendBadRequest(w query.ResponseWriter, err error) { sendError(w, http.StatusBadRequest, err) }

func sendError(w query.ResponseWriter, status int, err error) {
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(struct { // The client may have gone.
		Error string `json:"error"`
	}{err.Error()})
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
	return json.NewEncoder(w).Encode(struct {
		Data row `json:"data"`
	}{append(rows, struct{}{})[0]})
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
	if s.language != "call" {
		rows, _, err = g.run(ctx, q, opts)
		return rows, err
	}
	answer, err := g.Query(ctx, q)
	if err != nil {
		return nil, err
	}
	if opts.Collation != query.REPL {
		err = json.Unmarshal(answer.Rows, &rows)
		return rows, err
	}
	var lines []json.RawMessage
	err = json.Unmarshal(answer.Rows, &lines)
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
	it.current, it.rest = it.rest[0], it.rest[1:]
	return true
}

func (it *rowIterator) Result() row { return it.current }
func (*rowIterator) Err() error     { return nil }
func (*rowIterator) Close() error   { return nil }
