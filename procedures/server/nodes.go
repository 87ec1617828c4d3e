package server

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

const nodesPath = "/v1/nodes/"

func nodeRoutes() []route {
	return []route{{
		method:   http.MethodGet,
		path:     nodesPath + "{id...}",
		needs:    reading,
		handle:   getNode,
		id:       "getNode",
		summary:  "Get a node's properties, its score in each named result, and its degrees",
		query:    map[string]queryParameter{"key": parameter("string", "The node property of which id is a value")},
		response: jsonOf[procedures.NodeReport](),
	}}
}

// withWholeID escapes a node's id in a request's path. The mux would redirect one that has "//" or "..", as IRIs do.
func withWholeID(r *http.Request) *http.Request {
	id, isNode := strings.CutPrefix(r.URL.Path, nodesPath)
	if !isNode {
		return r
	}
	r = r.Clone(r.Context())
	r.URL.RawPath = nodesPath + strings.ReplaceAll(url.PathEscape(id), ".", "%2E")
	return r
}

func getNode(x *exchange) error {
	request := procedures.NodeRequest{
		Node:    x.request.PathValue("id"),
		Key:     x.query.text("key"),
		Current: x.named.current,
	}
	if request.Node == "" {
		return problem(http.StatusNotFound, "give a node's id, as in %sID", nodesPath)
	}
	return x.timed(func(ctx context.Context) error {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		defer context.AfterFunc(x.life, cancel)()

		report, err := x.engine.ReadOnly().Node(ctx, request)
		if unknown, ok := errors.AsType[*store.UnknownError](err); ok && unknown.Name == request.Node {
			return problem(http.StatusNotFound, "%v", err)
		}
		if err != nil {
			return err
		}
		return send(x, http.StatusOK, report)
	})
}

// current is [procedures.NodeRequest.Current].
func (n *namedResults) current(ctx context.Context, name string, version uint64) (*procedures.Edition, error) {
	if version > n.version.Load() { // A write that has not been reported yet.
		n.written(version)
	}
	e, err := n.edition(ctx, name, version)
	if err != nil { // Unless time is up, the name has just been dropped, or was given past the server.
		return nil, context.Cause(ctx)
	}
	return e.result, e.err
}
