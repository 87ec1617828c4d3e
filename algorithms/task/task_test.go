package task_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// A series sums 1 and 1/(t+1) over its tasks t. One of them may index out of range.
type series struct {
	g             *graph.Graph
	tasks, faulty int64
}

func init() { task.Register(func(g *graph.Graph) task.Portable { return &series{g: g} }) }

func (s *series) Kind() string       { return "series" }
func (s *series) View() *graph.Graph { return s.g }
func (s *series) Tasks() int         { return int(s.tasks) }
func (s *series) Width() int         { return 2 }

func (s *series) Fields() []state.Field {
	return []state.Field{state.Value("tasks", &s.tasks), state.Value("faulty", &s.faulty)}
}

func (s *series) NewWorker() task.Worker {
	return func(_ context.Context, t int, sum []float64) (int64, error) {
		sum[0], sum[1] = sum[0]+1, sum[1]+1/float64(t+1)
		if int64(t) == s.faulty {
			sum[t]++
		}
		return 1, nil
	}
}

func TestEveryTaskCountsOnceWhateverTheParcels(t *testing.T) {
	for _, tasks := range []int64{2, 63, 64, 65, 129, 1000, 5000} {
		job := &series{testgraph.Grid(2), tasks, -1}
		harmonic := 0.0
		for i := range tasks {
			harmonic += 1 / float64(i+1)
		}
		got, err := new(task.Runner).Sum(t.Context(), job)
		if err != nil {
			t.Fatal(err)
		}
		testgraph.Agree(t, got, []float64{float64(tasks), harmonic}, 1e-15)
		testgraph.Travels(t, job)
	}
}

func TestPanicBecomesAnError(t *testing.T) {
	for _, r := range []*task.Runner{{Threads: 1}, {Threads: 4}, {Cluster: new(testgraph.Cluster)}} {
		_, err := r.Sum(t.Context(), &series{testgraph.Grid(2), 100, 7})
		_, panicked := errors.AsType[*task.PanicError](err)
		if !panicked || !strings.Contains(err.Error(), "panicked at task_test.go:") ||
			!strings.Contains(err.Error(), "index out of range [7]") {
			t.Errorf("got %v", err)
		}
	}
}

func TestMalformedShipmentsAreErrors(t *testing.T) {
	g := testgraph.Grid(2)
	input := state.Marshal((&series{g, 10, -1}).Fields())
	tooLong := slices.Concat(input, []byte{0})
	for want, s := range map[string]task.Shipment{
		`no job of the kind "other"`: {Kind: "other", View: g, Input: input, Parcels: 10},
		"faulty is cut short":        {Kind: "series", View: g, Input: input[:len(input)-1], Parcels: 10},
		"tasks is missing":           {Kind: "series", View: g, Parcels: 10},
		"follow the last field":      {Kind: "series", View: g, Input: tooLong, Parcels: 10},
		"10 parcels, not 11":         {Kind: "series", View: g, Input: input, Parcels: 11},
		"panicked":                   {Kind: "series", Input: input, Parcels: 10},
	} {
		if _, err := s.Unpack(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	newWorker, err := task.Shipment{Kind: "series", View: g, Input: input, Parcels: 10}.Unpack()
	if err != nil {
		t.Fatal(err)
	}
	for _, parcel := range []int{-1, 10} {
		if _, err := newWorker()(t.Context(), parcel); err == nil {
			t.Errorf("parcel %d ran", parcel)
		}
	}
}

func TestDamagedViewIsRefusedOrSafeToWalk(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	refused := 0
	for range 2000 {
		data := graph.Marshal(testgraph.Grid(4).Reweigh(func(float64) float64 { return 2 }))
		data[rng.IntN(len(data))] ^= 1 << rng.IntN(8)
		g, err := graph.Unmarshal(data)
		if err != nil {
			refused++
		} else {
			for _, e := range g.All() {
				g.Strength(e.To)
			}
		}
	}
	if refused == 0 {
		t.Error("none was refused")
	}
}

func TestAFailedParcelLeavesNothingInTheNext(t *testing.T) {
	job := &series{g: testgraph.Grid(2), tasks: 10, faulty: 7}
	s := task.Shipment{Kind: job.Kind(), View: job.g, Input: state.Marshal(job.Fields()), Parcels: 10}
	newWorker, err := s.Unpack()
	if err != nil {
		t.Fatal(err)
	}
	want, err := newWorker()(t.Context(), 3)
	if err != nil {
		t.Fatal(err)
	}

	run := newWorker()
	if _, err := run(t.Context(), 7); err == nil {
		t.Fatal("the faulty task did not fail")
	}
	got, err := run(t.Context(), 3)
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %x, %v; a new worker gives %x", got, err, want)
	}
}
