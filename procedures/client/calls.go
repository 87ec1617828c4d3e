package client

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/call"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/internal/queries"
	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/store"
)

// cancelWithin is how long the server has to hear that a job is no longer wanted.
const cancelWithin = 500 * time.Millisecond

// Call is [procedures.Engine.Call]. It runs as a job, so it has progress and no time limit.
func (c *Client) Call(ctx context.Context, r procedures.Request) (*procedures.Result, error) {
	return c.runForRows(ctx, jobFor(r), r.Observer)
}

func jobFor(r procedures.Request) wire.JobRequest {
	return wire.JobRequest{
		Procedure: r.Procedure, Parameters: wire.ParametersOf(r.Arguments), Values: r.Parameters, Top: r.Top,
	}
}

// WriteProperty is [procedures.PropertyWrite.Run]. Only the top rows leave the server.
func (c *Client) WriteProperty(ctx context.Context, w procedures.PropertyWrite) (*procedures.Result, error) {
	if w.Property == "" { // The server would take that for a plain call.
		return nil, procedures.BadArguments("%q cannot name a property", w.Property)
	}
	asked := jobFor(w.Request)
	asked.Write = w.Property
	return c.runForRows(ctx, asked, w.Observer)
}

// A ResultRequest asks for the rows of a saved result.
type ResultRequest struct {
	Name string
	Show procedures.Value // A list in place of the result's own argument show, or null.
	Top  int
	procedures.Observer
}

// Result brings a saved result up to date, and leaves what its name stands for as it is.
func (c *Client) Result(ctx context.Context, r ResultRequest) (*procedures.Result, error) {
	parameters := wire.ParametersOf(procedures.Arguments{"show": r.Show})
	asked := wire.JobRequest{Result: r.Name, Parameters: parameters, Top: r.Top}
	return c.runForRows(ctx, asked, r.Observer)
}

func (c *Client) runForRows(
	ctx context.Context,
	asked wire.JobRequest,
	observer procedures.Observer,
) (*procedures.Result, error) {
	job, err := c.runJob(ctx, asked, observer)
	if err != nil {
		return nil, err
	}
	result, err := answerOf(job).Table()
	if err != nil {
		return nil, err
	}
	result.Total = job.Total
	return result, nil
}

// A Query is text in a query language. It is the same type as extension.Query; see [queries.Query].
type Query = queries.Query

// An Answer is the result of a [Query]. It is the same type as extension.Answer; see [queries.Answer].
type Answer = queries.Answer

// Query answers a query from one version of the graph, within the server's own limit on memory.
// One in Cypher may write, and is never sent twice. Its faults are each a [*cypher.Error].
func (c *Client) Query(ctx context.Context, q Query) (_ *Answer, err error) {
	asked := wire.JobRequest{Query: q.Text, Lang: q.Language, Parameters: wire.ParametersOf(q.Parameters)}
	if mayBeCypher(ctx, q) {
		asked.Parameters, err = wire.CypherParameters(queries.MergedValues(q.Parameters, q.Values))
		if err != nil {
			return nil, err
		}
	}
	job, err := c.runJob(ctx, asked, q.Observer)
	if err != nil {
		return nil, err
	}
	return answerOf(job), nil
}

// mayBeCypher cannot be sure without a language, since the server may have procedures that this program lacks.
func mayBeCypher(ctx context.Context, q Query) bool {
	if q.Language != "" {
		return q.Language == wire.Cypher
	}
	_, err := call.Check(ctx, q.Text, q.Parameters)
	return err != nil
}

func answerOf(job wire.Job) *Answer {
	meta := job.Result.Meta
	answer := &Answer{Rows: job.Result.Rows, Meta: meta.Meta, Columns: job.Columns, Cypher: meta.Cypher}
	if meta.Cypher != nil {
		answer.Columns = meta.Cypher.Columns
	}
	return answer
}

func (c *Client) runJob(ctx context.Context, asked wire.JobRequest, observer procedures.Observer) (wire.Job, error) {
	writes := mayWrite(asked)
	started, err := post[wire.Job](ctx, c, request{path: "/v1/jobs", writes: writes}, asked)
	if err != nil {
		return started, err
	}

	job, err := c.awaitJob(ctx, started, observer)
	if err != nil {
		c.cancelJob(ctx, started.ID)
		if writes { // The job was running, so not even a refusal says what it did.
			err = fmt.Errorf("%w, since the job's end is not known: %w", store.ErrUncertain, err)
		}
		return job, err
	}

	switch {
	case job.Error != nil:
		return job, errorOf(job.Error)
	case job.Result == nil:
		return job, errors.New("the job was cancelled on the server")
	}
	return job, nil
}

// awaitJob polls a job until it ends, and tells the observer how it goes.
func (c *Client) awaitJob(ctx context.Context, job wire.Job, observer procedures.Observer) (_ wire.Job, err error) {
	poll := "/v1/jobs/" + job.ID + "?wait=250ms"
	lastNotice := ""
	for job.State == wire.Running {
		if observer.Progress != nil && job.Stage != "" {
			observer.Progress(job.Stage, job.Progress)
		}
		if observer.Notice != nil && job.Notice != lastNotice {
			observer.Notice(job.Notice)
			lastNotice = job.Notice
		}
		job, err = get[wire.Job](ctx, c, poll)
		if err != nil {
			return job, err
		}
	}
	return job, nil
}

// cancelJob works even after ctx has ended. It drops its error, since an earlier one led here.
func (c *Client) cancelJob(ctx context.Context, id string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cancelWithin)
	defer cancel()
	_ = c.delete(ctx, "/v1/jobs/"+id)
}

// mayWrite reports whether a job writes a property, names its result, or is Cypher that may change the graph.
func mayWrite(asked wire.JobRequest) bool {
	if asked.Query == "" {
		name, given := asked.Parameters["name"]
		return asked.Write != "" || (asked.Procedure != "" && given && string(name) != "null")
	}
	if asked.Lang != "" && asked.Lang != wire.Cypher {
		return false
	}
	kind, err := cypher.Check(asked.Query)
	if fault, refused := errors.AsType[*cypher.Error](err); refused {
		return fault.Code == cypher.ProcedureNotFound // The server may have it.
	}
	return kind == cypher.Writes || kind == cypher.ReadsAndWrites
}
