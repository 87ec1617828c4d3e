package server

import (
	"cmp"
	"context"
	"embed"
	"net/http"
	"path"
	"strings"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/procedures/picture"
)

//go:embed explorer
var explorerFiles embed.FS

// explorerPolicy lets the page load only its own files, and makes the browser refuse to turn a string into markup.
const explorerPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src " +
	"'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; " +
	"trusted-types 'none'"

// explorerTypes are fixed here, since a system's own table may call a script plain text.
var explorerTypes = map[string]string{
	".html": "text/html",
	".css":  "text/css",
	".js":   "text/javascript",
	".svg":  "image/svg+xml",
}

func explorerRoutes() []route {
	return []route{
		{method: http.MethodGet, path: "/{$}", static: true, handle: getExplorerFile},
		{method: http.MethodGet, path: "/explorer/", static: true, handle: getExplorerFile},
		{
			method:   http.MethodPost,
			path:     "/v1/picture",
			needs:    reading,
			handle:   getPicture,
			id:       "picture",
			summary:  "Call a procedure, and get the nodes and edges to draw with its rows",
			request:  jsonOf[picture.Request](),
			response: jsonOf[picture.Picture](),
		},
	}
}

func getExplorerFile(x *exchange) error {
	name := cmp.Or(strings.TrimPrefix(x.request.URL.Path, "/"), "explorer/index.html")
	data, err := explorerFiles.ReadFile(name)
	if err != nil {
		return problem(http.StatusNotFound, "the explorer has no such file; its page is at /")
	}
	x.Header().Set("Content-Type", explorerTypes[path.Ext(name)]+"; charset=utf-8")
	x.Header().Set("Content-Security-Policy", explorerPolicy)
	x.Header().Set("Cache-Control", "no-cache")
	_, err = x.Write(data)
	return err
}

func getPicture(x *exchange) error {
	o, err := awaitBody(x, x.pictureWork)
	if err != nil {
		return err
	}
	return send(x, http.StatusOK, o.picture)
}

func (x *exchange) pictureWork(request picture.Request) (work, error) {
	if err := request.Check(); err != nil {
		return work{}, err
	}

	source := x.store
	engine := x.callersEngine()
	run := func(ctx context.Context, observer procedures.Observer) (*outcome, error) {
		snapshot, err := source.Snapshot(ctx)
		if err != nil {
			return nil, err
		}
		defer snapshot.Close()
		p, err := picture.Compose(ctx, engine, snapshot, request, observer)
		if err != nil {
			return nil, err
		}
		return &outcome{Answer: wire.Answer{Meta: wire.Meta{Meta: p.Meta}}, picture: p}, nil
	}
	return work{run: run}, nil
}
