package client

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/perron-graph/perron/procedures"
)

// Node is [procedures.Engine.Node], within the server's time limit.
func (c *Client) Node(ctx context.Context, r procedures.NodeRequest) (*procedures.NodeReport, error) {
	id := strings.ReplaceAll(url.PathEscape(r.Node), ".", "%2E") // A proxy would resolve the id "..".
	asked := request{method: http.MethodGet, path: "/v1/nodes/" + id}
	if r.Key != "" {
		asked.query = url.Values{"key": {r.Key}}
	}
	report, err := fetch[procedures.NodeReport](ctx, c, asked)
	if err != nil {
		return nil, err
	}
	return &report, nil
}
