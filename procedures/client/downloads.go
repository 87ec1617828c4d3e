package client

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"strconv"

	"github.com/perron-graph/perron/procedures/export"
	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/store"
)

// Check is [store.Store.Check]. It returns the counts of what was checked.
func (c *Client) Check(ctx context.Context) (store.Counts, error) {
	return get[store.Counts](ctx, c, "/v1/check")
}

// Backup is [store.Store.Backup]. It returns the counts of what was copied.
func (c *Client) Backup(ctx context.Context, w io.Writer) (store.Counts, error) {
	written, err := c.download(ctx, request{method: http.MethodGet, path: "/v1/backup"}, w, nil)
	return written.Counts, err
}

// Export is [export.Write].
func (c *Client) Export(ctx context.Context, w io.Writer, opts export.Options) (export.Written, error) {
	query := url.Values{
		"format":    {opts.Format},
		"with":      opts.With,
		"predicate": opts.Predicates,
		"table":     {opts.Table},
		"raw":       {strconv.FormatBool(opts.Raw)},
	}
	if opts.NodeTable != nil && opts.Table == "" {
		query.Set("table", wire.BothTables)
	}
	return c.download(ctx, request{method: http.MethodGet, path: "/v1/export", query: query}, w, opts.NodeTable)
}

// download copies a file to w, and any further part to the writer that next returns.
func (c *Client) download(
	ctx context.Context,
	r request,
	w io.Writer,
	next func() (io.Writer, error),
) (written export.Written, err error) {
	err = c.do(ctx, r, func(response *http.Response) error {
		if err := copyBody(response, w, next); err != nil {
			return err
		}
		summary, _ := url.QueryUnescape(response.Trailer.Get(wire.WrittenTrailer))
		if err := json.Unmarshal([]byte(summary), &written); err != nil {
			return fmt.Errorf("the download from %s lacks its trailer, which a proxy may have dropped", c.URL)
		}
		return nil
	})
	return written, err
}

// copyBody reads to the very end, since only then is the trailer known.
func copyBody(response *http.Response, w io.Writer, next func() (io.Writer, error)) error {
	_, parameters, _ := mime.ParseMediaType(response.Header.Get("Content-Type"))
	boundary := parameters["boundary"]
	if boundary != "" && next != nil {
		if err := copyParts(multipart.NewReader(response.Body, boundary), w, next); err != nil {
			return err
		}
		w = io.Discard
	}
	if _, err := io.Copy(w, response.Body); err != nil {
		return fmt.Errorf("the download was cut short: %w", err)
	}
	return nil
}

func copyParts(parts *multipart.Reader, w io.Writer, next func() (io.Writer, error)) error {
	for i := 0; ; i++ {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // A wrapped EOF means that the body was cut short.
			return nil
		}
		if err != nil {
			return err
		}

		if i > 0 {
			w, err = next()
			if err != nil {
				return err
			}
		}
		if _, err := io.Copy(w, part); err != nil {
			return err
		}
	}
}
