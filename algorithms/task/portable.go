package task

import (
	"context"
	"fmt"
	"strconv"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
)

// A Portable job can run in another process, because its view and its fields are all of its input.
//
// There, the function given to [Register] makes a job of the view, and the fields are decoded into it.
// That copy must have the same tasks and width as the original, and give the same share for each task.
// Of what its workers write, only the sum comes back, unless the job is [Piecewise].
type Portable interface {
	Job
	state.Holder
	// Kind returns the name that the job's type was registered under, or "" to keep this job in its process.
	// Register calls it on a job whose view is nil.
	Kind() string
	// View returns the graph, which travels apart so that many jobs can share it.
	View() *graph.Graph
}

// A Piecewise job's tasks each leave some output in the job, beside their share of the sum.
type Piecewise interface {
	Portable
	// TakePiece removes and returns what a task has just left in a job made by [Shipment.Unpack].
	// Other tasks may be running, and having their pieces taken, at the same time.
	TakePiece(task int) []byte
	// PutPiece leaves it in the original job, as if the task had run there. It is called once for each
	// task, in order. The bytes come from another process, so a piece that does not fit must be an error.
	PutPiece(task int, piece []byte) error
}

var constructors = map[string]func(*graph.Graph) Portable{}

// Register lets this process unpack a type of job. The function returns one that has only its view.
// Call it from an init function; it panics if the kind is taken.
func Register(newJob func(view *graph.Graph) Portable) {
	kind := newJob(nil).Kind()
	if constructors[kind] != nil {
		panic("task: two types of job have the kind " + kind)
	}
	constructors[kind] = newJob
}

// A Cluster runs jobs in other processes. A parcel is a chunk of consecutive tasks, and is its unit of work.
type Cluster interface {
	// Run has the parcels from 0 to s.Parcels-1 run by a [ParcelWorker] from [Shipment.Unpack]. They may
	// run anywhere, in any order, and more than once, since a parcel's outcome is always the same.
	//
	// It passes the outcomes to take unaltered, once each, in order and one at a time, and returns after
	// the last. It stops with an error if the context ends, take fails, or a parcel cannot be run.
	// If that parcel's error was a [*PanicError], the one returned wraps another with the same message.
	//
	// It may keep the outcomes, for a caller that dies and asks again, until release is called.
	// Unless there is an error, release must not be nil.
	Run(ctx context.Context, s Shipment, take func(outcome []byte) error) (release func(), err error)
}

// A Shipment is a job packed for another process.
type Shipment struct {
	Kind    string
	View    *graph.Graph
	Input   []byte
	Parcels int
}

// chunks group consecutive tasks, whose shares then travel as one sum.
type chunks struct {
	tasks, size int
}

// chunksOf makes few chunks for a small graph, where sending a sum costs nearly as much as
// a task, and one for each task of a large one. Like the cut, it depends on the input alone.
func chunksOf(job Job) chunks {
	const fewest, arcsPerChunk = 64, 4096
	count := maxTasks
	if portable, ok := job.(Portable); ok {
		count = min(max(portable.View().Arcs()/arcsPerChunk, fewest), maxTasks)
	}
	size := max(1, (job.Tasks()+count-1)/count)
	return chunks{tasks: job.Tasks(), size: size}
}

func (c chunks) count() int { return (c.tasks + c.size - 1) / c.size }

func (c chunks) span(chunk int) (first, end int) {
	return chunk * c.size, min((chunk+1)*c.size, c.tasks)
}

// An outcome is what comes back from a chunk.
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
	chunks := chunksOf(job)
	piecewise, _ := job.(Piecewise)
	shipment := Shipment{
		Kind:    job.Kind(),
		View:    job.View(),
		Input:   state.Marshal(job.Fields()),
		Parcels: chunks.count(),
	}

	total := make([]float64, job.Width())
	merged := 0
	merge := func(data []byte) error {
		var o outcome
		first, end := chunks.span(merged)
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
		drainInto(total, o.sum)
		merged++
		r.AddWork(o.work)
		r.Report(float64(merged) / float64(shipment.Parcels))
		return nil
	}

	release, err := r.Cluster.Run(ctx, shipment, merge)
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
