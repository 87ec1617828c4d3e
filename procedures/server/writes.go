package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/internal/fault"
	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/store"
)

const (
	// maxFiles bounds the parts of one upload.
	maxFiles = 256
	// maxUnpacking is how many times the limit on an upload a compressed file may grow to.
	maxUnpacking = 4

	multipartForm = "multipart/form-data"
)

// writer wraps a route that changes the graph.
func writer(handle func(*exchange) error) func(*exchange) error {
	return func(x *exchange) error { return x.writes.hold(func() error { return handle(x) }) }
}

// commit makes one commit within the timeout, and wakes the named results.
func (x *exchange) commit(write func(context.Context) (store.Summary, error)) error {
	var summary store.Summary
	err := x.timedWrite(func(ctx context.Context) (err error) {
		summary, err = write(ctx)
		return err
	})
	if err == nil {
		x.named.written(summary.Version)
	}
	return err
}

// timedWrite is [exchange.timed] for a change to the store. A status of 500 or 504 does not
// tell what became of that, so the message does.
func (x *exchange) timedWrite(write func(context.Context) error) error {
	err := x.timed(func(ctx context.Context) (err error) {
		defer x.recoverAs(&err)
		return write(ctx)
	})
	if err == nil {
		return nil
	}
	if fault.IsBug(err) {
		err = fmt.Errorf("%w: %w", store.ErrUncertain, err)
	}
	if errors.Is(err, store.ErrUncertain) {
		x.noticeWrites()
		return err
	}
	switch status := problemOf(err).Status; status {
	case http.StatusGatewayTimeout:
		return problem(status, "the write took over the limit of %v; nothing was changed", x.opts.Timeout)
	case http.StatusInternalServerError:
		return problem(status, "%v; nothing was changed", err)
	}
	return err
}

func makeChanges(x *exchange) error {
	data, err := x.bytes()
	if err != nil {
		return err
	}
	var summary store.Summary
	err = x.commit(func(ctx context.Context) (_ store.Summary, err error) {
		// Hundreds of writes may be waiting, and each would grow many times over.
		if err := x.decoding.Acquire(ctx, int64(len(data))); err != nil {
			return summary, err
		}
		defer x.decoding.Release(int64(len(data)))
		changes, err := decodeChanges(data)
		if err != nil {
			return summary, err
		}
		summary, err = ingest.Commit(ctx, x.store, changes...)
		return summary, err
	})
	if err != nil {
		return err
	}
	return send(x, http.StatusOK, summary)
}

func decodeChanges(data []byte) ([]ingest.Change, error) {
	body, err := decodeBody[wire.Changes](data)
	if err != nil {
		return nil, err
	}
	changes, err := body.Decode()
	if err != nil {
		return nil, badRequest(err)
	}
	return changes, nil
}

func loadFiles(x *exchange) error { return x.upload(ingest.Load) }

func applyFile(x *exchange) error {
	return x.upload(
		func(ctx context.Context, s *store.Store, inputs []ingest.Input, opts ingest.LoadOptions) (ingest.Loaded, error) {
			if len(inputs) != 1 {
				return ingest.Loaded{}, problem(http.StatusBadRequest, "send one file of changes, not %d", len(inputs))
			}
			return ingest.Apply(ctx, s, inputs[0], opts)
		},
	)
}

func (x *exchange) upload(
	load func(context.Context, *store.Store, []ingest.Input, ingest.LoadOptions) (ingest.Loaded, error),
) error {
	var opts ingest.LoadOptions
	opts.MaxBytes = maxUnpacking * x.opts.MaxUpload
	parameters := wire.LoadParameters(&opts)
	for name := range x.query {
		if name == "name" {
			continue
		}
		if err := parameters.Set(name, x.query.text(name)); err != nil {
			return problem(http.StatusBadRequest, "%s=%q: %v", name, x.query.text(name), err)
		}
	}
	if err := opts.Check(); err != nil {
		return badRequest(err)
	}
	return withSpool(func(sp *spool) error {
		if err := x.readBody(
			x.opts.MaxUpload,
			func(body io.Reader) error { return x.spoolFiles(sp, body) },
		); err != nil {
			return err
		}
		var loaded ingest.Loaded
		err := x.commit(func(ctx context.Context) (_ store.Summary, err error) {
			loaded, err = load(ctx, x.store, sp.inputs, opts)
			return loaded.Summary, err
		})
		if err != nil {
			return err
		}
		return send(x, http.StatusOK, loaded)
	})
}

// spoolFiles takes the parts of a form, or else the whole body as one file.
func (x *exchange) spoolFiles(sp *spool, body io.Reader) error {
	if mediaType, _, _ := mime.ParseMediaType(x.request.Header.Get("Content-Type")); mediaType != multipartForm {
		return sp.add(cmp.Or(x.query.text("name"), "the upload"), body)
	}
	parts, err := x.request.MultipartReader()
	for err == nil {
		part, failed := parts.NextPart()
		switch {
		case failed == io.EOF && len(sp.inputs) > 0: // A wrapped EOF means that the form was cut short.
			return nil
		case failed != nil:
			return failed
		case part.FileName() == "":
			return problem(http.StatusBadRequest, "the form's field %q is no file; options go in the URL's query",
				part.FormName())
		case len(sp.inputs) == maxFiles:
			return problem(http.StatusRequestEntityTooLarge, "an upload may have up to %d files", maxFiles)
		}
		err = sp.add(part.FileName(), part)
	}
	return err
}
