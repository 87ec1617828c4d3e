package cluster

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync"
	"time"
	"weak"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/perron-graph/perron/algorithms/graph"
)

const (
	// viewsKept bounds what a long-lived caller, whose graph keeps changing, leaves in the object store.
	viewsKept = 8
	// viewPart is the most that goes in one object. An upload does not wait for the
	// server until its end, so a much larger one overruns a replicated store.
	viewPart = 8 << 20
	// largestView is more than any graph with 32-bit arc numbers takes.
	largestView = 1 << 36
)

// sentViews remembers the views that a client has used lately.
type sentViews struct {
	mu       sync.Mutex
	last     weak.Pointer[graph.Graph] // Each round of sampling brings the same one, which is then hashed once.
	lastHash string
	uploaded [][]string // The objects of each, oldest first.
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
		data, once = once, nil
		if data == nil {
			return graph.Marshal(g)
		}
		return data
	}
}

// add notes an upload's objects, and returns those of one to delete, if any.
func (v *sentViews) add(objects []string) (evicted []string) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.uploaded = append(
		slices.DeleteFunc(v.uploaded, func(other []string) bool { return other[0] == objects[0] }),
		objects,
	)
	if len(v.uploaded) > viewsKept {
		evicted, v.uploaded = v.uploaded[0], v.uploaded[1:]
	}
	return evicted
}

// viewObjects names the parts of a view. The first is written last, and tells the size of the whole.
func viewObjects(name string, size int) []string {
	objects := []string{name}
	for len(objects)*viewPart < size {
		objects = append(objects, fmt.Sprint(name, ".", len(objects)))
	}
	return objects
}

// partTime allows for a slow link, of a quarter of a megabyte a second.
func (c *Client) partTime(size int) time.Duration {
	return c.limits.request + 4*time.Duration(min(size, viewPart))*time.Microsecond
}

func (s *streams) viewSize(ctx context.Context, name string) (size int, err error) {
	err = s.persist(ctx, s.limits.request, func(ctx context.Context) error {
		info, err := s.views.GetInfo(ctx, name)
		if errors.Is(err, jetstream.ErrObjectNotFound) {
			return errMissing
		}
		if err != nil {
			return err
		}
		size, err = strconv.Atoi(info.Metadata["size"])
		if err != nil || size < 0 || int64(size) > largestView {
			return errMissing
		}
		return nil
	})
	return size, err
}

// putView uploads a view, unless it is there and replace is false.
func (s *streams) putView(ctx context.Context, name string, encode func() []byte, replace bool) error {
	if _, err := s.viewSize(ctx, name); !errors.Is(err, errMissing) && !replace {
		return err
	}
	data := encode()
	objects := viewObjects(name, len(data))
	for i, object := range slices.Backward(objects) {
		part := data[i*viewPart : min((i+1)*viewPart, len(data))]
		err := s.persist(ctx, s.partTime(len(part)), func(ctx context.Context) error {
			meta := jetstream.ObjectMeta{Name: object, Metadata: map[string]string{"size": strconv.Itoa(len(data))}}
			_, err := s.views.Put(ctx, meta, bytes.NewReader(part))
			return err
		})
		if err != nil {
			return fmt.Errorf("storing the graph in the cluster: %w", err)
		}
	}
	for _, object := range s.sent.add(objects) {
		deleting, cancel := context.WithTimeout(ctx, s.limits.request)
		_ = s.views.Delete(deleting, object) // Failing that, it expires.
		cancel()
	}
	return nil
}

func (s *streams) getView(ctx context.Context, name string) ([]byte, error) {
	size, err := s.viewSize(ctx, name)
	if err != nil {
		return nil, err
	}
	var parts [][]byte
	for _, object := range viewObjects(name, size) {
		err := s.persist(ctx, s.partTime(size), func(ctx context.Context) error {
			part, err := s.download(ctx, object)
			if errors.Is(err, jetstream.ErrObjectNotFound) || errors.Is(err, jetstream.ErrDigestMismatch) {
				return errMissing
			}
			if err == nil {
				parts = append(parts, part)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	data := slices.Concat(parts...)
	if hash(data) != name {
		return nil, errMissing
	}
	return data, nil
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
