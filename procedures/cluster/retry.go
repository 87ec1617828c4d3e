package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const retryPause = 200 * time.Millisecond

// retry repeats a request that is safe to repeat, for as long as an outage may last. Each attempt has the timeout.
func (c *Client) retry(ctx context.Context, timeout time.Duration, request func(context.Context) error) error {
	var deadline time.Time // Counted from the first failure.
	for {
		attempt, cancel := context.WithTimeout(ctx, timeout)
		err := request(attempt)
		cancel()
		if deadline.IsZero() {
			deadline = time.Now().Add(c.limits.outage)
		}

		switch {
		case err == nil || ctx.Err() != nil:
			return ctx.Err()
		case isFinal(err):
			return err
		case c.isShutOut():
			return cmp.Or(c.conn.LastError(), err)
		case time.Now().After(deadline):
			return fmt.Errorf("JetStream was unavailable for %v: %w", c.limits.outage, err)
		}
		if !sleep(ctx, retryPause) {
			return ctx.Err()
		}
	}
}

// isShutOut reports whether the connection has ended for good, or lacks a permission.
func (c *Client) isShutOut() bool {
	return c.conn.IsClosed() || errors.Is(c.conn.LastError(), nats.ErrPermissionViolation)
}

// isFinal reports whether the server's answer would be the same next time.
func isFinal(err error) bool {
	api, ok := errors.AsType[*jetstream.APIError](err)
	isRefusal := ok && api.Code/100 == 4 && api.ErrorCode != codeNoPeers
	return isRefusal || errors.Is(err, errMissing) || errors.Is(err, errNoJetStream)
}

// sleep reports whether the time passed before the context ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
