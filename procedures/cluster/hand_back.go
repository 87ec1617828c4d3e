package cluster

import (
	"context"
	"encoding/json"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// An unfinished order is one that a thread held when its worker was told to stop.
type unfinished struct {
	message jetstream.Msg
	order   order // With the attempts before this one.
}

// handBack queues orders again as new messages. The server counts every delivery of a message, and
// so cannot tell one that was refused from one that killed its worker.
//
// Call it once no thread waits for an order: one that was about to stop could be sent these, and lose them.
func (c *Client) handBack(ctx context.Context, orders []unfinished) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), c.limits.request)
	defer cancel()
	for _, u := range orders {
		data, err := json.Marshal(u.order)
		if err == nil {
			_, err = c.js.PublishMsg(ctx, &nats.Msg{Subject: u.message.Subject(), Data: data})
		}
		// If either answer is lost, the order comes again.
		if err != nil {
			_ = u.message.Nak()
		} else {
			_ = u.message.Ack()
		}
	}
}
