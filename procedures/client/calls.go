package client

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/queries"
	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/store"
)

// cancelWithin is how long the server has to hear that a job is no longer wanted.
const cancelWithin = 500 * time.Millisecond

// Call is [procedures.Engine.Call]. It runs as a job, so it has progress and no time limit.
func (c *Client) Call(ctx context.Context, r procedures.Request) (*procedures.Result, error) {
	job, err := c.runJob(ctx, wire.JobRequest{Procedure: r.Procedure, Parameters: r.Arguments, Top: r.Top}, r.Observer)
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
func (c *Client) Query(ctx context.Context, q Query) (*Answer, error) {
	job, err := c.runJob(ctx, wire.JobRequest{Query: q.Text, Lang: q.Language, Parameters: q.Parameters}, q.Observer)
	if err != nil {
		return nil, err
	}
	return answerOf(job), nil
}

func answerOf(job wire.Job) *Answer {
	return &Answer{Rows: job.Result.Rows, Meta: job.Result.Meta, Columns: job.Columns}
}

// names reports whether a call names its result, which is a write.
func names(arguments procedures.Arguments) bool { return !arguments["name"].IsNull() }

func (c *Client) runJob(ctx context.Context, asked wire.JobRequest, observer procedures.Observer) (wire.Job, error) {
	writes := asked.Procedure != "" && names(asked.Parameters)
	job, err := post[wire.Job](ctx, c, request{path: "/v1/jobs", writes: writes}, asked)
	if err != nil {
		return job, err
	}
	path, noticed := "/v1/jobs/"+job.ID, ""
	for job.State == wire.Running {
		if observer.Progress != nil && job.Stage != "" {
			observer.Progress(job.Stage, job.Progress)
		}
		if observer.Notice != nil && job.Notice != noticed {
			observer.Notice(job.Notice)
			noticed = job.Notice
		}
		if job, err = get[wire.Job](ctx, c, path+"?wait=250ms"); err != nil {
			parting, cancel := context.WithTimeout(context.WithoutCancel(ctx), cancelWithin)
			_ = c.delete(parting, path) // The first error is the one that matters.
			cancel()
			if writes { // The job was running, so not even a refusal says what it did.
				err = fmt.Errorf("%w, since the job's end is not known: %w", store.ErrUncertain, err)
			}
			return job, err
		}
	}
	switch {
	case job.Error != nil:
		return job, errorOf(job.Error)
	case job.Result == nil:
		return job, errors.New("the job was cancelled on the server")
	}
	return job, nil
}
