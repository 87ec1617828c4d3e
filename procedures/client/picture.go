package client

import (
	"context"

	"github.com/perron-graph/perron/procedures/picture"
)

// Picture is [picture.Compose] at the latest version, within the server's time limit.
func (c *Client) Picture(ctx context.Context, r picture.Request) (*picture.Picture, error) {
	p, err := post[picture.Picture](ctx, c, request{path: "/v1/picture", writes: !r.Parameters["name"].IsNull()}, r)
	if err != nil {
		return nil, err
	}
	return &p, nil
}
