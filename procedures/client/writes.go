package client

import (
	"context"
	"errors"
	"flag"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/store"
)

// Commit is [ingest.Commit], except that the server makes all the removals first.
func (c *Client) Commit(ctx context.Context, changes ...ingest.Change) (store.Summary, error) {
	var body wire.Changes
	for _, change := range changes {
		body.Encode(change)
	}
	return post[store.Summary](ctx, c, request{path: "/v1/changes", writes: true}, body)
}

// Load is [ingest.Load].
func (c *Client) Load(ctx context.Context, inputs []ingest.Input, opts ingest.LoadOptions) (ingest.Loaded, error) {
	return c.upload(ctx, "/v1/load", inputs, opts)
}

// Apply is [ingest.Apply].
func (c *Client) Apply(ctx context.Context, in ingest.Input, opts ingest.LoadOptions) (ingest.Loaded, error) {
	return c.upload(ctx, "/v1/apply", []ingest.Input{in}, opts)
}

func (c *Client) upload(
	ctx context.Context,
	path string,
	inputs []ingest.Input,
	opts ingest.LoadOptions,
) (ingest.Loaded, error) {
	query := url.Values{}
	wire.LoadParameters(&opts).VisitAll(func(f *flag.Flag) {
		text := f.Value.String()
		if text != "" && text != "false" {
			query.Set(f.Name, text)
		}
	})

	// The files are sent as they are read.
	body, sender := io.Pipe()
	form := multipart.NewWriter(sender)
	go func() {
		err := writeFiles(form, inputs)
		if err != nil && !errors.Is(err, io.ErrClosedPipe) {
			err = inputError{err}
		}
		sender.CloseWithError(err)
	}()
	defer body.CloseWithError(nil) // Ends the goroutine if the request never reads.

	return fetch[ingest.Loaded](ctx, c, request{
		method:      http.MethodPost,
		path:        path,
		query:       query,
		contentType: form.FormDataContentType(),
		body:        body,
		writes:      true,
	})
}

// An inputError is a file that could not be read. The server then never had the whole upload.
type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

func writeFiles(form *multipart.Writer, inputs []ingest.Input) error {
	for _, in := range inputs {
		if err := writeFile(form, in); err != nil {
			return err
		}
	}
	return form.Close()
}

func writeFile(form *multipart.Writer, in ingest.Input) error {
	part, err := form.CreateFormFile("file", in.Name)
	if err != nil {
		return err
	}
	file, err := in.Open()
	if err != nil {
		return err
	}
	_, err = io.Copy(part, file)
	return errors.Join(err, file.Close())
}
