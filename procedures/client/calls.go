package client

import (
	"context"
	"errors"
	"time"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/extension"
	"github.com/perron-graph/perron/procedures/internal/wire"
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

// Query is [extension.Graph.Query], within the server's own limit on memory.
func (c *Client) Query(ctx context.Context, q extension.Query) (*extension.Answer, error) {
	job, err := c.runJob(ctx, wire.JobRequest{Query: q.Text, Lang: q.Language, Parameters: q.Parameters}, q.Observer)
	if err != nil {
		return nil, err
	}
	return answerOf(job), nil
}

func answerOf(job wire.Job) *extension.Answer {
	return &extension.Answer{Rows: job.Result.Rows, Meta: job.Result.Meta, Columns: job.Columns}
}

func (c *Client) runJob(ctx context.Context, request wire.JobRequest, observer procedures.Observer) (wire.Job, error) {
	job, err := post[wire.Job](ctx, c, "/v1/jobs", request)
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
