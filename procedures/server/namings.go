package server

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/perron-graph/perron/store"
)

// A namingCount counts the results that one flight has named or written to a property, or is about to. Either
// is a write, so a request that fails after one must not have a status that says nothing has changed.
type namingCount struct{ atomic.Int32 }

type namingCountKey struct{}

func (n *namingCount) counting(ctx context.Context) context.Context {
	return context.WithValue(ctx, namingCountKey{}, n)
}

// countNaming counts before it looks at ctx, so whoever cancels ctx and then sees 0 knows that no name will follow.
func countNaming(ctx context.Context, save func() error) error {
	n, counted := ctx.Value(namingCountKey{}).(*namingCount)
	if !counted {
		return save()
	}
	n.Add(1)
	err := ctx.Err()
	if err == nil {
		err = save()
	}
	if err != nil && !errors.Is(err, store.ErrUncertain) {
		n.Add(-1)
	}
	return err
}

// explain adds to a flight's error that it may have written.
func (n *namingCount) explain(err error) error {
	if n.Load() == 0 || errors.Is(err, store.ErrUncertain) {
		return err
	}
	return fmt.Errorf(
		"the request failed after it began to name a result or to write, so %w: %w",
		store.ErrUncertain,
		err,
	)
}
