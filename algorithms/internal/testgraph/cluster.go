package testgraph

import (
	"context"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// A Cluster runs each job from its encoded form, last parcel first.
type Cluster struct {
	Parcels int // Run so far.
}

// Run implements [task.Cluster].
func (c *Cluster) Run(ctx context.Context, s task.Shipment, take func([]byte) error) (release func(), err error) {
	s.View, err = graph.Unmarshal(graph.Marshal(s.View))
	if err != nil {
		return nil, err
	}
	newWorker, err := s.Unpack()
	if err != nil {
		return nil, err
	}

	run := newWorker()
	outcomes := make([][]byte, s.Parcels)
	for parcel := s.Parcels - 1; parcel >= 0 && err == nil; parcel-- {
		outcomes[parcel], err = run(ctx, parcel)
		c.Parcels++
	}
	for parcel := 0; parcel < s.Parcels && err == nil; parcel++ {
		err = take(outcomes[parcel])
	}
	return func() {}, err
}

// Travels fails unless a job gives the same sum and work, to the bit, on one thread, on three, and on a cluster.
func Travels(t *testing.T, job task.Portable) {
	t.Helper()
	cluster := new(Cluster)
	alone := &task.Runner{Threads: 1}
	want, err := alone.Sum(t.Context(), job)
	if err != nil || slices.Max(want) == 0 {
		t.Fatalf("%T gave %v, %v", job, want, err)
	}
	for _, r := range []*task.Runner{{Threads: 3}, {Cluster: cluster}} {
		got, err := r.Sum(t.Context(), job)
		if err != nil || !slices.Equal(got, want) || r.Work() != alone.Work() {
			t.Errorf("%T gave another sum or work with %d threads and cluster %v: %v", job, r.Threads, r.Cluster, err)
		}
	}
	if cluster.Parcels == 0 {
		t.Errorf("%T stayed at home", job)
	}
}
