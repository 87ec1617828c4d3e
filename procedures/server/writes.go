package server

import (
	"cmp"
	"context"
	"io"
	"mime"
	"net/http"
	"os"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/store"
)

const (
	// maxFiles bounds the parts of one upload.
	maxFiles = 256
	// maxUnpacking is how many times the limit on an upload a compressed file may grow to.
	maxUnpacking = 4
)

// writer wraps a route that changes the graph.
func writer(handle func(*exchange) error) func(*exchange) error {
	return func(x *exchange) error { return x.writes.hold(func() error { return handle(x) }) }
}

// commit makes one commit within the timeout, and wakes the named results.
func (x *exchange) commit(write func(context.Context) (store.Summary, error)) error {
	ctx, cancel := x.limited()
	defer cancel()
	summary, err := write(ctx)
	if err != nil {
		return cmp.Or(context.Cause(ctx), err)
	}
	x.named.written(summary.Version)
	return nil
}

func makeChanges(x *exchange) error {
	body, err := receive[wire.Changes](x)
	if err != nil {
		return err
	}
	changes, err := body.Decode()
	if err != nil {
		return badRequest(err)
	}
	var summary store.Summary
	err = x.commit(func(ctx context.Context) (_ store.Summary, err error) {
		summary, err = ingest.Commit(ctx, x.store, changes...)
		return summary, err
	})
	if err != nil {
		return err
	}
	return send(x, http.StatusOK, summary)
}

func loadFiles(x *exchange) error { return x.upload(ingest.Load) }

func applyFile(x *exchange) error {
	return x.upload(func(ctx context.Context, s *store.Store, inputs []ingest.Input, opts ingest.LoadOptions) (ingest.Loaded, error) {
		if len(inputs) != 1 {
			return ingest.Loaded{}, problem(http.StatusBadRequest, "send one file of changes, not %d", len(inputs))
		}
		return ingest.Apply(ctx, s, inputs[0], opts)
	})
}

func (x *exchange) upload(load func(context.Context, *store.Store, []ingest.Input, ingest.LoadOptions) (ingest.Loaded, error)) error {
	var opts ingest.LoadOptions
	opts.MaxBytes = maxUnpacking * x.opts.MaxUpload
	parameters := wire.LoadParameters(&opts)
	for name := range x.query {
		if name == "name" {
			continue
		} else if err := parameters.Set(name, x.query.text(name)); err != nil {
			return problem(http.StatusBadRequest, "%s=%q: %v", name, x.query.text(name), err)
		}
	}
	if err := opts.Check(); err != nil {
		return badRequest(err)
	}
	return withSpool(func(sp *spool) error {
		if err := x.readBody(x.opts.MaxUpload, func(body io.Reader) error { return x.spoolFiles(sp, body) }); err != nil {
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
	if mediaType, _, _ := mime.ParseMediaType(x.request.Header.Get("Content-Type")); mediaType != "multipart/form-data" {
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
			return problem(http.StatusBadRequest, "the form's field %q is no file; options go in the URL's query", part.FormName())
		case len(sp.inputs) == maxFiles:
			return problem(http.StatusRequestEntityTooLarge, "an upload may have up to %d files", maxFiles)
		}
		err = sp.add(part.FileName(), part)
	}
	return err
}

// A spool holds an upload in a temporary file, so that a slow client never holds the store's write lock.
type spool struct {
	file   *os.File
	size   int64
	inputs []ingest.Input
}

func withSpool(use func(*spool) error) error {
	file, err := os.CreateTemp("", "perron-upload-")
	if err != nil {
		return err
	}
	defer func() { _, _ = file.Close(), os.Remove(file.Name()) }() // The answer has been sent by now.
	return use(&spool{file: file})
}

// add takes a file. Its name is only a hint of its format, and never a path.
func (sp *spool) add(name string, r io.Reader) error {
	start := sp.size
	n, err := io.Copy(sp.file, r)
	open := func() (io.ReadCloser, error) { return io.NopCloser(io.NewSectionReader(sp.file, start, n)), nil }
	sp.size, sp.inputs = start+n, append(sp.inputs, ingest.Input{Name: name, Open: open, Size: n})
	return err
}
