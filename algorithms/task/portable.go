package task

import (
	"context"
	"fmt"
	"strconv"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
)

// A Portable job can run in another process, because its view and its fields are all of its input.
type Portable interface {
	Job
	state.Holder
	// Kind returns the name that the job's type was registered under, or "" to keep this job in its process.
	Kind() string
	// View returns the graph, which travels apart so that many jobs can share it.
	View() *graph.Graph
}

// A Piecewise job's tasks each leave some output in the job, beside their share of the sum.
type Piecewise interface {
	Portable
	// TakePiece removes and returns what a task has just left in a job made by [Shipment.Unpack].
	TakePiece(task int) []byte
	// PutPiece leaves it in the original job, as if the task had run there.
	PutPiece(task int, piece []byte) error
}

var blanks = map[string]func(*graph.Graph) Portable{}

// Register lets this process unpack a type of job. The function returns one that has only its view.
// Call it from an init function; it panics if the kind is taken.
func Register(blank func(view *graph.Graph) Portable) {
	kind := blank(nil).Kind()
	if blanks[kind] != nil {
		panic("task: two types of job have the kind " + kind)
	}
	blanks[kind] = blank
}

// A Cluster runs jobs in other processes.
type Cluster interface {
	// Run has each parcel of a shipment run by a [ParcelWorker], and passes the
	// outcomes to take, once each and in order. It may keep them, for a caller
	// that dies and asks again, until release is called.
	Run(ctx context.Context, s Shipment, take func(outcome []byte) error) (release func(), err error)
}

// A Shipment is a job packed for another process.
type Shipment struct {
	Kind    string
	View    *graph.Graph
	Input   []byte
	Parcels int
}

// parcels group consecutive tasks, whose shares then travel as one sum.
type parcels struct {
	tasks, size int
}

// parcelsOf makes few parcels for a small graph, where sending a sum costs nearly as much as
// a task, and one for each task of a large one. Like the cut, it depends on the input alone.
func parcelsOf(job Job) parcels {
	const fewest, arcsPerParcel = 64, 4096
	count := maxTasks
	if portable, ok := job.(Portable); ok {
		count = min(max(portable.View().Arcs()/arcsPerParcel, fewest), maxTasks)
	}
	return parcels{job.Tasks(), max(1, (job.Tasks()+count-1)/count)}
}

func (p parcels) count() int { return (p.tasks + p.size - 1) / p.size }

func (p parcels) span(parcel int) (first, end int) {
	return parcel * p.size, min((parcel+1)*p.size, p.tasks)
}

// An outcome is what comes back from a parcel.
type outcome struct {
	work   int64
	sum    []float64
	pieces [][]byte // By task, if the job is piecewise.
}

func (o *outcome) fields() []state.Field {
	fields := []state.Field{state.Value("work", &o.work), state.Slice("sum", &o.sum)}
	for i := range o.pieces {
		fields = append(fields, state.Slice(strconv.Itoa(i), &o.pieces[i]))
	}
	return fields
}

// ship is Sum on a cluster.
func (r *Runner) ship(ctx context.Context, job Portable) ([]float64, error) {
	total, parcels, merged := make([]float64, job.Width()), parcelsOf(job), 0
	piecewise, _ := job.(Piecewise)
	shipment := Shipment{
		Kind:    job.Kind(),
		View:    job.View(),
		Input:   state.Marshal(job.Fields()),
		Parcels: parcels.count(),
	}
	release, err := r.Cluster.Run(ctx, shipment, func(data []byte) error {
		var o outcome
		first, end := parcels.span(merged)
		if piecewise != nil {
			o.pieces = make([][]byte, end-first)
		}
		if err := state.Unmarshal(data, o.fields()); err != nil {
			return err
		}
		if len(o.sum) != len(total) {
			return fmt.Errorf("a sum of %d values came back for one of %d", len(o.sum), len(total))
		}
		for i, piece := range o.pieces {
			if err := piecewise.PutPiece(first+i, piece); err != nil {
				return err
			}
		}
		pour(total, o.sum)
		merged++
		r.AddWork(o.work)
		r.Report(float64(merged) / float64(shipment.Parcels))
		return nil
	})
	if err == nil {
		r.releases = append(r.releases, release)
	}
	return total, err
}

// Release tells the cluster, if there is one, that the call's answer is safe and its partial sums can go.
func (r *Runner) Release() {
	for _, release := range r.releases {
		release()
	}
	r.releases = nil
}
