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
	return post[store.Summary](ctx, c, "/v1/changes", body)
}

// Load is [ingest.Load].
func (c *Client) Load(ctx context.Context, inputs []ingest.Input, opts ingest.LoadOptions) (ingest.Loaded, error) {
	return c.upload(ctx, "/v1/load", inputs, opts)
}

// Apply is [ingest.Apply].
func (c *Client) Apply(ctx context.Context, in ingest.Input, opts ingest.LoadOptions) (ingest.Loaded, error) {
	return c.upload(ctx, "/v1/apply", []ingest.Input{in}, opts)
}

func (c *Client) upload(ctx context.Context, path string, inputs []ingest.Input, opts ingest.LoadOptions) (ingest.Loaded, error) {
	query := url.Values{}
	wire.LoadParameters(&opts).VisitAll(func(f *flag.Flag) {
		if text := f.Value.String(); text != "" && text != "false" {
			query.Set(f.Name, text)
		}
	})
	body, sender := io.Pipe()
	form := multipart.NewWriter(sender)
	go func() { sender.CloseWithError(writeFiles(form, inputs)) }()
	defer body.CloseWithError(nil) // Ends the goroutine if the request never reads.
	return fetch[ingest.Loaded](ctx, c, request{http.MethodPost, path, query, form.FormDataContentType(), body})
}

func writeFiles(form *multipart.Writer, inputs []ingest.Input) error {
	for _, in := range inputs {
		part, err := form.CreateFormFile("file", in.Name)
		if err != nil {
			return err
		}
		file, err := in.Open()
		if err != nil {
			return err
		}
		_, err = io.Copy(part, file)
		if err = errors.Join(err, file.Close()); err != nil {
			return err
		}
	}
	return form.Close()
}
