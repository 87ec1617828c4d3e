package cluster

import (
	"context"
	"errors"
	"fmt"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// A cache holds the views and jobs that a worker met last, for all its threads.
type cache struct {
	turn  chan struct{} // Held while fetching, so that threads that want the same view fetch it once.
	views lastTwo[string, *graph.Graph]
	jobs  lastTwo[jobID, func() task.ParcelWorker]
}

// lastTwo is enough for a resume, which works on the graph before a change and after it.
type lastTwo[K comparable, V any] [2]struct {
	key   K
	value V
}

// get takes any key but the zero one.
func (l *lastTwo[K, V]) get(key K, fetch func() (V, error)) (V, error) {
	if l[0].key == key {
		return l[0].value, nil
	}
	if l[1].key != key {
		clear(l[1:]) // Make room before the third arrives.
		value, err := fetch()
		if err != nil {
			return value, err
		}
		l[1].key = key
		l[1].value = value
	}
	l[0], l[1] = l[1], l[0]
	return l[0].value, nil
}

// job returns what makes a thread's worker for an order, and adds the bytes fetched to received.
func (c *cache) job(ctx context.Context, s *streams, o order, received *int) (func() task.ParcelWorker, error) {
	select {
	case c.turn <- struct{}{}:
		defer func() { <-c.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}

	return c.jobs.get(o.Job, func() (func() task.ParcelWorker, error) {
		input, err := s.get(ctx, o.Job, o.Job.data("input"))
		if err != nil {
			return nil, fmt.Errorf("fetching its input: %w", err)
		}
		if newJobID(s.version, o.Kind, o.View, input) != o.Job {
			return nil, errors.New("the order does not match its job's input")
		}
		*received += len(input)

		view, err := c.views.get(o.View, func() (*graph.Graph, error) {
			data, err := s.getView(ctx, o.View)
			if err != nil {
				return nil, err
			}
			*received += len(data)
			return graph.Unmarshal(data)
		})
		if err != nil {
			return nil, fmt.Errorf("fetching its graph: %w", err)
		}
		return s.unpack(task.Shipment{Kind: o.Kind, View: view, Input: input, Parcels: o.Parcels})
	})
}
