package server

import (
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"slices"

	"github.com/cayleygraph/cayley/graph"
	cayleyhttp "github.com/cayleygraph/cayley/server/http"
	"github.com/cayleygraph/quad"
	_ "github.com/cayleygraph/quad/json"   // Registers json and json-stream.
	_ "github.com/cayleygraph/quad/nquads" // Registers nquads.
	_ "github.com/cayleygraph/quad/pquads" // Registers the format of Cayley's Go client.

	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/store"
)

// Cayley's own handlers do the reading. Its writes commit in batches and its queries stop at 100 rows, so those are ours.
const cayleyPrefix = "/api/v2"

// safeFormats leaves out JSON-LD, whose reader fetches whatever file or URL a document names as its context.
var safeFormats = []string{"nquads", "pquads", "json", "json-stream"}

// A cayleyProblem also has the member in which Cayley's clients look for the message.
type cayleyProblem struct {
	*wire.Problem
	Message string `json:"error"`
}

type cayleyWritten struct {
	Result  string `json:"result"`
	Count   int    `json:"count"`
	Version uint64 `json:"version"`
}

func cayleyRead(x *exchange) error {
	return x.withSnapshot(func(snapshot *store.Snapshot) error {
		x.request.Body = http.MaxBytesReader(x.ResponseWriter, x.request.Body, x.opts.MaxBody)
		cayleyhttp.NewAPIv2(&graph.Handle{QuadStore: snapshot.QuadStore()}).ServeHTTP(x, x.request)
		return nil
	})
}

func cayleyQuery(x *exchange) error {
	q := wire.Query{Lang: x.query.text("lang"), Query: x.query.text("qu")}
	if q.Lang == "" {
		return problem(http.StatusBadRequest, "say which language, as in ?lang=call")
	} else if x.request.Method == http.MethodPost {
		text, err := x.bytes()
		if err != nil {
			return err
		}
		q.Query = string(text)
	}
	w, err := x.queryWork(q)
	if err != nil {
		return err
	}
	o, err := x.await(w)
	if q.Lang == "graphql" {
		return sendGraphQL(x, o, err)
	} else if err != nil {
		return err
	}
	return x.sendJSON(http.StatusOK, slices.Concat([]byte(`{"result":`), o.Rows, []byte("}\n")))
}

// sendGraphQL follows that language's convention, under which a wrong query has the status 200.
func sendGraphQL(x *exchange, o *outcome, err error) error {
	type message struct {
		Message string `json:"message"`
	}
	var response struct {
		Data   json.RawMessage `json:"data"`
		Errors []message       `json:"errors,omitempty"`
	}
	if err == nil {
		var rows []json.RawMessage
		if err := json.Unmarshal(o.Rows, &rows); err != nil {
			return err
		}
		response.Data = append(rows, json.RawMessage("{}"))[0]
	} else if p := problemOf(err); p.Status == http.StatusBadRequest || p.Status == http.StatusUnprocessableEntity {
		response.Errors = []message{{p.Detail}}
	} else {
		return err
	}
	return send(x, http.StatusOK, response)
}

// quadFormat goes by Content-Type. Cayley takes any type that it does not know for N-Quads.
func (x *exchange) quadFormat() (*quad.Format, error) {
	mediaType, _, _ := mime.ParseMediaType(x.request.Header.Get("Content-Type"))
	format := quad.FormatByMime(mediaType)
	if format == nil {
		return quad.FormatByName("nquads"), nil
	} else if !slices.Contains(safeFormats, format.Name) {
		return nil, problem(http.StatusUnsupportedMediaType, "%s is not read here, since it can name files and URLs to fetch; send N-Quads", format.Name)
	}
	return format, nil
}

func cayleyWrite(x *exchange) error {
	return x.changeQuads("wrote", func(tx *store.Tx, q store.Quad) error { return tx.Add(q) })
}

func cayleyDelete(x *exchange) error { return x.changeQuads("deleted", (*store.Tx).Remove) }

func (x *exchange) changeQuads(verb string, change func(*store.Tx, store.Quad) error) error {
	format, err := x.quadFormat()
	if err != nil {
		return err
	}
	return withSpool(func(sp *spool) error {
		if err := x.readBody(x.opts.MaxUpload, func(body io.Reader) error { return x.spoolDecoded(sp, body) }); err != nil {
			return err
		}
		return x.cayleyCommit(verb, "quads", func(ctx context.Context, tx *store.Tx) (int, error) {
			quads := format.Reader(io.NewSectionReader(sp.file, 0, sp.size))
			for count := 0; ; count++ {
				q, err := quads.ReadQuad()
				if errors.Is(err, io.EOF) {
					return count, nil
				} else if err != nil {
					return 0, problem(http.StatusBadRequest, "quad %d: %.500v", count+1, err)
				} else if err := errors.Join(change(tx, store.QuadOf(q)), ctx.Err()); err != nil {
					return 0, err
				}
			}
		})
	})
}

// spoolDecoded holds a compressed body to the same limit as a plain one.
func (x *exchange) spoolDecoded(sp *spool, body io.Reader) error {
	if x.request.Header.Get("Content-Encoding") == "gzip" {
		plain, err := gzip.NewReader(body)
		if err != nil {
			return badRequest(err)
		}
		body = http.MaxBytesReader(x.ResponseWriter, plain, x.opts.MaxUpload)
	}
	return sp.add("", body)
}

func cayleyDeleteNode(x *exchange) error {
	format, err := x.quadFormat()
	if err != nil {
		return err
	} else if format.UnmarshalValue == nil {
		return problem(http.StatusUnsupportedMediaType, "%s cannot spell a single node", format.Name)
	}
	data, err := x.bytes()
	if err != nil {
		return err
	}
	node, err := format.UnmarshalValue(data)
	if err != nil || node == nil {
		return problem(http.StatusBadRequest, "the body must be one node, such as <alice>")
	}
	return x.cayleyCommit("deleted", "nodes", func(_ context.Context, tx *store.Tx) (int, error) { return 1, tx.RemoveNode(store.TermOf(node)) })
}

func (x *exchange) cayleyCommit(verb, noun string, change func(context.Context, *store.Tx) (int, error)) error {
	var written cayleyWritten
	err := x.commit(func(ctx context.Context) (store.Summary, error) {
		summary, err := x.store.Update(ctx, func(tx *store.Tx) (err error) {
			written.Count, err = change(ctx, tx)
			return err
		})
		written.Version = summary.Version
		return summary, err
	})
	if err != nil {
		return err
	}
	written.Result = fmt.Sprintf("Successfully %s %d %s.", verb, written.Count, noun)
	return send(x, http.StatusOK, written)
}
