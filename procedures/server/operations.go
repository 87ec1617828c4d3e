package server

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/perron-graph/perron/procedures/export"
	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/store"
)

const (
	anyFile        = "application/octet-stream"
	multipartMixed = "multipart/mixed"
)

// exportTypes lists the media types that an export can have.
func exportTypes() []string {
	types := []string{multipartMixed}
	for _, format := range export.Formats() {
		mediaType, _, _ := strings.Cut(export.Options{Format: format}.MediaType(), ";")
		types = append(types, mediaType)
	}
	return types
}

type health struct {
	Status string `json:"status" enum:"ok"`
}

func getHealth(x *exchange) error { return x.sendJSON(http.StatusOK, []byte(`{"status":"ok"}`+"\n")) }

// asCall wraps a route that reads the whole store, so that it counts against the limit on calls.
func asCall(handle func(*exchange) error) func(*exchange) error {
	return func(x *exchange) error { return x.calls.hold(func() error { return handle(x) }) }
}

// withSnapshot reads one version of the store, within the timeout.
func (x *exchange) withSnapshot(use func(context.Context, *store.Snapshot) error) error {
	return x.timed(func(ctx context.Context) error {
		snapshot, err := x.store.Snapshot(ctx)
		if err != nil {
			return err
		}
		defer snapshot.Close()
		return use(ctx, snapshot)
	})
}

func getStats(x *exchange) error {
	return x.withSnapshot(func(ctx context.Context, snapshot *store.Snapshot) error {
		predicates, err := snapshot.Predicates(ctx)
		if err != nil {
			return err
		}
		properties, err := snapshot.NodeProperties(ctx)
		if err != nil {
			return err
		}
		stats := wire.Stats{Counts: snapshot.Counts(), Predicates: predicates, NodeProperties: properties}
		return send(x, http.StatusOK, stats)
	})
}

func checkStore(x *exchange) error {
	return x.withSnapshot(func(ctx context.Context, snapshot *store.Snapshot) error {
		if err := snapshot.Check(ctx); err != nil {
			return err
		}
		return send(x, http.StatusOK, snapshot.Counts())
	})
}

// download sends a file, and after it a trailer that says what it held.
func (x *exchange) download(mediaType string, write func() (export.Written, error)) error {
	x.Header().Set("Content-Type", mediaType)
	x.Header().Set("Content-Disposition", "attachment")
	x.Header().Set("Trailer", wire.WrittenTrailer)

	var written export.Written
	err := x.stream(func() (err error) {
		written, err = write()
		return err
	})
	if err != nil {
		return err
	}

	encoded, err := json.Marshal(written)
	x.Header().Set(wire.WrittenTrailer, url.QueryEscape(string(encoded)))
	return err
}

func getBackup(x *exchange) error {
	patience, cancel := context.WithTimeout(x.request.Context(), 2*time.Second) // It must not wait for a long write.
	defer cancel()
	x.store.Checkpoint(patience)
	return x.withSnapshot(func(ctx context.Context, snapshot *store.Snapshot) error {
		return x.download(anyFile, func() (export.Written, error) {
			return export.Written{Counts: snapshot.Counts()}, snapshot.Backup(ctx, x)
		})
	})
}

func getExport(x *exchange) error {
	raw, err := strconv.ParseBool(cmp.Or(x.query.text("raw"), "false"))
	if err != nil {
		return problem(http.StatusBadRequest, "raw must be true or false")
	}
	opts := export.Options{
		Format:     x.query.text("format"),
		With:       x.query["with"],
		Predicates: x.query["predicate"],
		Table:      x.query.text("table"),
		Raw:        raw,
	}

	var out io.Writer = x
	mediaType := opts.MediaType()
	finish := func() error { return nil }
	if opts.Table == wire.BothTables {
		parts := multipart.NewWriter(x)
		opts.Table = ""
		opts.NodeTable = func() (io.Writer, error) { return &lazyPart{of: parts}, nil }
		out = &lazyPart{of: parts}
		mediaType = multipartMixed + "; boundary=" + parts.Boundary()
		finish = parts.Close
	}
	if err := opts.Check(); err != nil {
		return badRequest(err)
	}

	return x.timed(func(ctx context.Context) error {
		return x.download(mediaType, func() (export.Written, error) {
			written, err := export.Write(ctx, out, x.store, x.callersEngine(), opts)
			if err != nil {
				return written, err
			}
			return written, finish()
		})
	})
}

// A lazyPart begins at its first write, so that a failure before then can still be a problem.
type lazyPart struct {
	of   *multipart.Writer
	part io.Writer
}

func (p *lazyPart) Write(data []byte) (n int, err error) {
	if p.part == nil {
		p.part, err = p.of.CreatePart(nil)
		if err != nil {
			return 0, err
		}
	}
	return p.part.Write(data)
}
