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
	var hashed []byte
	if v.last.Value() != g {
		hashed = graph.Marshal(g)
		v.last = weak.Make(g)
		v.lastHash = hash(hashed)
	}

	// The bytes that were hashed serve the first upload, and are then let go.
	return v.lastHash, func() []byte {
		if hashed == nil {
			return graph.Marshal(g)
		}
		encoded := hashed
		hashed = nil
		return encoded
	}
}

// add notes an upload's objects, and returns those of one to delete, if any.
func (v *sentViews) add(objects []string) (evicted []string) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.uploaded = slices.DeleteFunc(v.uploaded, func(other []string) bool { return other[0] == objects[0] })
	v.uploaded = append(v.uploaded, objects)
	if len(v.uploaded) > viewsKept {
		evicted = v.uploaded[0]
		v.uploaded = v.uploaded[1:]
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
	err = s.retry(ctx, s.limits.request, func(ctx context.Context) error {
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
	_, err := s.viewSize(ctx, name)
	if !errors.Is(err, errMissing) && !replace {
		return err
	}

	data := encode()
	objects := viewObjects(name, len(data))
	for i, object := range slices.Backward(objects) {
		part := nthPiece(data, i, viewPart)
		err := s.retry(ctx, s.partTime(len(part)), func(ctx context.Context) error {
			meta := jetstream.ObjectMeta{Name: object, Metadata: map[string]string{"size": strconv.Itoa(len(data))}}
			_, err := s.views.Put(ctx, meta, bytes.NewReader(part))
			return err
		})
		if err != nil {
			return fmt.Errorf("storing the graph in the cluster: %w", err)
		}
	}

	evicted := s.sent.add(objects)
	for _, object := range evicted {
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

	objects := viewObjects(name, size)
	parts := make([][]byte, len(objects))
	for i, object := range objects {
		err := s.retry(ctx, s.partTime(size), func(ctx context.Context) (err error) {
			parts[i], err = s.download(ctx, object)
			if errors.Is(err, jetstream.ErrObjectNotFound) || errors.Is(err, jetstream.ErrDigestMismatch) {
				return errMissing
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
	views := s.views // The goroutine may outlive this call.
	done := make(chan error, 1)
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
