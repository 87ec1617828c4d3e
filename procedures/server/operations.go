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

	"github.com/perron-graph/perron/procedures/export"
	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/store"
)

type health struct {
	Status string `json:"status" enum:"ok"`
}

func getHealth(x *exchange) error { return x.sendJSON(http.StatusOK, []byte(`{"status":"ok"}`+"\n")) }

// asCall wraps a route that reads the whole store, so that it counts against the limit on calls.
func asCall(handle func(*exchange) error) func(*exchange) error {
	return func(x *exchange) error { return x.calls.hold(func() error { return handle(x) }) }
}

func (x *exchange) withSnapshot(use func(*store.Snapshot) error) error {
	snapshot, err := x.store.Snapshot(x.request.Context())
	if err != nil {
		return err
	}
	defer snapshot.Close()
	return use(snapshot)
}

func getStats(x *exchange) error {
	return x.withSnapshot(func(snapshot *store.Snapshot) error {
		predicates, err := snapshot.Predicates(x.request.Context())
		if err != nil {
			return err
		}
		return send(x, http.StatusOK, wire.Stats{Counts: snapshot.Counts(), Predicates: predicates})
	})
}

func checkStore(x *exchange) error {
	return x.withSnapshot(func(snapshot *store.Snapshot) error {
		if err := snapshot.Check(x.request.Context()); err != nil {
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
	written, err := write()
	if err != nil {
		return err
	}
	encoded, err := json.Marshal(written)
	x.Header().Set(wire.WrittenTrailer, url.QueryEscape(string(encoded)))
	return err
}

func getBackup(x *exchange) error {
	return x.withSnapshot(func(snapshot *store.Snapshot) error {
		return x.download(fileBody.mediaType, func() (export.Written, error) {
			return export.Written{Counts: snapshot.Counts()}, snapshot.Backup(x.request.Context(), x)
		})
	})
}

func getExport(x *exchange) error {
	opts := export.Options{Format: x.query.text("format"), With: x.query["with"], Predicates: x.query["predicate"], Table: x.query.text("table")}
	var err error
	if opts.Raw, err = strconv.ParseBool(cmp.Or(x.query.text("raw"), "false")); err != nil {
		return problem(http.StatusBadRequest, "raw must be true or false")
	}
	var out io.Writer = x
	mediaType, finish := opts.MediaType(), func() error { return nil }
	if opts.Table == wire.BothTables {
		parts := multipart.NewWriter(x)
		opts.Table, opts.NodeTable = "", func() (io.Writer, error) { return &lazyPart{of: parts}, nil }
		out, mediaType, finish = &lazyPart{of: parts}, "multipart/mixed; boundary="+parts.Boundary(), parts.Close
	}
	if err := opts.Check(); err != nil {
		return badRequest(err)
	}
	return x.download(mediaType, func() (export.Written, error) {
		ctx, cancel := x.limited()
		defer cancel()
		written, err := export.Write(ctx, out, x.store, x.callersEngine(), opts)
		if err != nil {
			return written, cmp.Or(context.Cause(ctx), err)
		}
		return written, finish()
	})
}

// A lazyPart begins at its first write, so that a failure before then can still be a problem.
type lazyPart struct {
	of   *multipart.Writer
	part io.Writer
}

func (p *lazyPart) Write(data []byte) (n int, err error) {
	if p.part == nil {
		if p.part, err = p.of.CreatePart(nil); err != nil {
			return 0, err
		}
	}
	return p.part.Write(data)
}
