package server

import (
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"mime"
	"net/http"

	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/procedures/server/internal/quads"
	"github.com/perron-graph/perron/store"
)

type cayleyWritten struct {
	Result  string `json:"result"`
	Count   int    `json:"count"`
	Version uint64 `json:"version"`
}

// bodyFormat returns the format of the request's quads.
func (x *exchange) bodyFormat() (*quad.Format, error) {
	mediaType, _, _ := mime.ParseMediaType(x.request.Header.Get("Content-Type"))
	format, err := x.chosenFormat(mediaType)
	if err == nil && !quads.Reads(format) {
		return nil, problem(http.StatusUnsupportedMediaType,
			"%s is not read here, since it can name files and URLs to fetch; send N-Quads", format.Name)
	}
	return format, err
}

func cayleyWrite(x *exchange) error {
	return x.changeQuads("wrote", func(s quads.Statement, tx *store.Tx) error {
		q, err := s.Quad()
		if err != nil {
			return unreadable{err}
		}
		return tx.Add(store.QuadOf(q))
	})
}

func cayleyDelete(x *exchange) error { return x.changeQuads("deleted", quads.Statement.Remove) }

// unreadable marks a fault in the spelling of a quad.
type unreadable struct{ error }

func (x *exchange) changeQuads(verb string, change func(quads.Statement, *store.Tx) error) error {
	format, err := x.bodyFormat()
	if err != nil {
		return err
	}
	return withSpool(func(sp *spool) error {
		err := x.readBody(x.opts.MaxUpload, func(body io.Reader) error { return x.spoolDecoded(sp, body) })
		if err != nil {
			return err
		}
		return x.cayleyCommit(verb, "quads", func(ctx context.Context, tx *store.Tx) (int, error) {
			next := quads.NewReader(format, io.NewSectionReader(sp.file, 0, sp.size))
			return eachStatement(ctx, next, func(s quads.Statement) error { return change(s, tx) })
		})
	})
}

// eachStatement returns how many there were.
func eachStatement(ctx context.Context, next quads.Reader, visit func(quads.Statement) error) (int, error) {
	for count := 0; ctx.Err() == nil; count++ {
		s, err := next()
		switch {
		case errors.Is(err, io.EOF):
			return count, nil
		case is[*fs.PathError](err):
			return 0, spoolProblem(err)
		case err != nil:
			err = unreadable{err}
		default:
			err = visit(s)
		}
		if is[unreadable](err) {
			return 0, problem(http.StatusBadRequest, "quad %d: %.500v", count+1, err)
		}
		if err != nil {
			return 0, err
		}
	}
	return 0, ctx.Err()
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
	format, err := x.bodyFormat()
	if err != nil {
		return err
	}
	if format.UnmarshalValue == nil {
		return problem(http.StatusUnsupportedMediaType, "%s cannot spell a single node", format.Name)
	}
	data, err := x.bytes()
	if err != nil {
		return err
	}
	return x.cayleyCommit("deleted", "nodes", func(_ context.Context, tx *store.Tx) (int, error) {
		isValue, err := quads.RemoveNode(tx, format, data)
		if !isValue {
			return 0, problem(http.StatusBadRequest, "the body must be one node, such as <alice>")
		}
		return 1, err
	})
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
