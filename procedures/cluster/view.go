package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"
	"weak"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/perron-graph/perron/algorithms/graph"
)

// viewsKept bounds what a long-lived caller, whose graph keeps changing, leaves in the object store.
const viewsKept = 8

// sentViews remembers the views that a client has used lately.
type sentViews struct {
	mu       sync.Mutex
	last     weak.Pointer[graph.Graph] // Each round of sampling brings the same one, which is then hashed once.
	lastHash string
	uploaded []string // Oldest first.
}

// name returns a view's hash, and a function that returns its bytes.
func (v *sentViews) name(g *graph.Graph) (name string, data func() []byte) {
	v.mu.Lock()
	defer v.mu.Unlock()
	var once []byte
	if v.last.Value() != g {
		once = graph.Marshal(g)
		v.last, v.lastHash = weak.Make(g), hash(once)
	}
	return v.lastHash, func() (data []byte) {
		if data, once = once, nil; data == nil {
			return graph.Marshal(g)
		}
		return data
	}
}

// add notes an upload, and returns the name of one to delete, if any.
func (v *sentViews) add(name string) (evicted string) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.uploaded = append(slices.DeleteFunc(v.uploaded, func(other string) bool { return other == name }), name)
	if len(v.uploaded) > viewsKept {
		evicted, v.uploaded = v.uploaded[0], v.uploaded[1:]
	}
	return evicted
}

// transferTime allows for a slow link, of 1 MB a second.
func (c *Client) transferTime(bytes uint64) time.Duration {
	return c.limits.request + time.Duration(bytes)*time.Microsecond
}

func (s *streams) viewSize(ctx context.Context, name string) (size uint64, err error) {
	err = s.persist(ctx, s.limits.request, func(ctx context.Context) error {
		info, err := s.views.GetInfo(ctx, name)
		if errors.Is(err, jetstream.ErrObjectNotFound) {
			return errMissing
		} else if err == nil {
			size = info.Size
		}
		return err
	})
	return size, err
}

// putView uploads a view, unless it is there and replace is false.
func (s *streams) putView(ctx context.Context, name string, encode func() []byte, replace bool) error {
	if _, err := s.viewSize(ctx, name); !errors.Is(err, errMissing) && !replace {
		return err
	}
	data := encode()
	err := s.persist(ctx, s.transferTime(uint64(len(data))), func(ctx context.Context) error {
		_, err := s.views.PutBytes(ctx, name, data)
		return err
	})
	if err != nil {
		return fmt.Errorf("storing the graph in the cluster: %w", err)
	}
	if evicted := s.sent.add(name); evicted != "" {
		_ = s.views.Delete(ctx, evicted) // Failing that, it expires.
	}
	return nil
}

func (s *streams) getView(ctx context.Context, name string) (_ *graph.Graph, bytes int, err error) {
	size, err := s.viewSize(ctx, name)
	if err != nil {
		return nil, 0, err
	}
	var data []byte
	err = s.persist(ctx, s.transferTime(size), func(ctx context.Context) (err error) {
		if data, err = s.download(ctx, name); errors.Is(err, jetstream.ErrObjectNotFound) || errors.Is(err, jetstream.ErrDigestMismatch) {
			return errMissing
		}
		return err
	})
	if err != nil {
		return nil, 0, err
	} else if hash(data) != name {
		return nil, 0, errMissing
	}
	g, err := graph.Unmarshal(data)
	return g, len(data), err
}

// download returns when the context is cancelled, where a read of an object waits for its deadline.
func (s *streams) download(ctx context.Context, name string) ([]byte, error) {
	var data []byte
	views, done := s.views, make(chan error, 1)
	go func() {
		var err error
		data, err = views.GetBytes(ctx, name)
		done <- err
	}()
	select {
	case err := <-done:
		return data, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
