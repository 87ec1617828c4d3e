package server

import (
	"cmp"
	"context"
	"encoding/json"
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

// SpellingHeader may come with an upload. It holds an [ingest.Spelling] as JSON, for a client whose
// users know the options by other names than those of the query.
const SpellingHeader = "Perron-Spelling"

const (
	// maxSpellingBytes bounds that header, parts of which each warning may repeat.
	maxSpellingBytes = 256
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

func applyFile(x *exchange) error { return x.upload(applyOne) }

func applyOne(ctx context.Context, s *store.Store, in []ingest.Input, opts ingest.LoadOptions) (ingest.Loaded, error) {
	if len(in) != 1 {
		return ingest.Loaded{}, problem(http.StatusBadRequest, "send one file of changes, not %d", len(in))
	}
	return ingest.Apply(ctx, s, in[0], opts)
}

// A loadFunc commits the files of an upload.
type loadFunc func(context.Context, *store.Store, []ingest.Input, ingest.LoadOptions) (ingest.Loaded, error)

func (x *exchange) upload(load loadFunc) error {
	opts, err := x.loadOptions()
	if err != nil {
		return err
	}
	return withSpool(func(sp *spool) error {
		receive := func(body io.Reader) error { return x.spoolFiles(sp, body) }
		if err := x.readBody(x.opts.MaxUpload, receive); err != nil {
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

func (x *exchange) loadOptions() (opts ingest.LoadOptions, err error) {
	opts.MaxBytes = maxUnpacking * x.opts.MaxUpload
	opts.Spelling, err = spellingOf(x.request)
	if err != nil {
		return opts, err
	}

	parameters := wire.LoadParameters(&opts)
	for name := range x.query {
		if name == "name" {
			continue
		}
		value := x.query.text(name)
		if err := parameters.Set(name, value); err != nil {
			return opts, problem(http.StatusBadRequest, "%s=%q: %v", name, value, err)
		}
	}
	if err := opts.Check(); err != nil {
		return opts, badRequest(err)
	}
	return opts, nil
}

func spellingOf(request *http.Request) (spelling ingest.Spelling, err error) {
	header := request.Header.Get(SpellingHeader)
	if header == "" {
		return wire.ParameterSpelling, nil
	}
	if len(header) > maxSpellingBytes {
		return spelling, problem(http.StatusBadRequest, "%s is over %d bytes", SpellingHeader, maxSpellingBytes)
	}
	if err := json.Unmarshal([]byte(header), &spelling); err != nil {
		return spelling, problem(http.StatusBadRequest, "%s cannot be read: %v", SpellingHeader, err)
	}
	return spelling, nil
}

// spoolFiles takes the parts of a form, or else the whole body as one file.
func (x *exchange) spoolFiles(sp *spool, body io.Reader) error {
	mediaType, _, _ := mime.ParseMediaType(x.request.Header.Get("Content-Type"))
	if mediaType != multipartForm {
		return sp.add(cmp.Or(x.query.text("name"), "the upload"), body)
	}

	parts, err := x.request.MultipartReader()
	if err != nil {
		return err
	}
	for {
		part, err := parts.NextPart()
		switch {
		case err == io.EOF && len(sp.inputs) > 0: // A wrapped EOF means that the form was cut short.
			return nil
		case err != nil:
			return err
		case part.FileName() == "":
			return problem(http.StatusBadRequest, "the form's field %q is no file; options go in the URL's query",
				part.FormName())
		case len(sp.inputs) == maxFiles:
			return problem(http.StatusRequestEntityTooLarge, "an upload may have up to %d files", maxFiles)
		}
		if err := sp.add(part.FileName(), part); err != nil {
			return err
		}
	}
}
