package server

import (
	"crypto/rand"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/fault"
	"github.com/perron-graph/perron/procedures/internal/wire"
)

// Past any of these limits, the oldest jobs that have ended are forgotten.
const (
	maxJobs     = 1024
	maxJobBytes = 256 << 20
	jobLifetime = time.Hour
)

// A job waits for a flight on behalf of whoever knows its id.
type job struct {
	id      string
	granted access
	cancel  func()
	ended   chan struct{}

	// Guarded by jobs.mu.
	flight  *flight // Nil once there is a final, so that no answer is held uncounted.
	final   *wire.Job
	endedAt time.Time
}

type jobs struct {
	mu  sync.Mutex
	all []*job // Oldest first.
}

func startJob(x *exchange) error {
	data, err := x.callBody()
	if err != nil {
		return err
	}
	j, f, err := x.startJob(x.keyOf(data), planFor(data, x.jobWork))
	if err != nil {
		return err
	}
	if err := f.refusal(); err != nil {
		x.jobs.remove(j)
		return err
	}
	x.Header().Set("Location", "/v1/jobs/"+j.id)
	return send(x, http.StatusAccepted, x.jobs.describe(j))
}

func (x *exchange) jobWork(asked wire.JobRequest) (work, error) {
	if err := checkJob(asked); err != nil {
		return work{}, err
	}
	if asked.Query != "" {
		return x.queryWork(wire.Query{Query: asked.Query, Lang: asked.Lang, Parameters: asked.Parameters})
	}
	arguments, err := asked.Parameters.Arguments()
	if err != nil {
		return work{}, err
	}
	request := procedures.Request{
		Procedure:  asked.Procedure,
		Arguments:  arguments,
		Parameters: asked.Values,
		Top:        asked.Top,
	}
	switch {
	case asked.Result != "":
		return x.resultWork(asked.Result, arguments["show"], selection{top: asked.Top}), nil
	case asked.Write != "":
		return x.writeWork(procedures.PropertyWrite{Request: request, Property: asked.Write})
	}
	return x.callWork(request)
}

func checkJob(asked wire.JobRequest) error {
	subjects := slices.DeleteFunc([]string{asked.Procedure, asked.Query, asked.Result}, func(s string) bool {
		return s == ""
	})
	switch {
	case len(subjects) != 1:
		return problem(http.StatusBadRequest, `a job needs either a "procedure" or a "query", or else a "result"`)
	case asked.Top < 0 || (asked.Top > 0 && asked.Query != ""):
		return problem(http.StatusBadRequest, `"top" must be 0 or more, and is only for a procedure or a result`)
	case asked.Procedure == "" && (asked.Write != "" || len(asked.Values) > 0):
		return problem(http.StatusBadRequest, `"write" and "values" are only for a procedure`)
	}
	for name := range asked.Parameters {
		if asked.Result != "" && name != "show" {
			return problem(http.StatusBadRequest, "a result takes only the parameter show, and not %q", name)
		}
	}
	return nil
}

func (js *jobs) remove(j *job) {
	js.mu.Lock()
	defer js.mu.Unlock()
	js.all = slices.DeleteFunc(js.all, func(other *job) bool { return other == j })
}

func (x *exchange) startJob(key flightKey, prepare plan) (*job, *flight, error) {
	s := x.Server // The job outlasts the exchange.
	s.jobs.mu.Lock()
	defer s.jobs.mu.Unlock()
	s.jobs.forget(maxJobs - 1)
	if len(s.jobs.all) >= maxJobs {
		return nil, nil, problem(http.StatusTooManyRequests,
			"the server is at its limit of %d jobs at once; try again shortly", maxJobs)
	}
	f, err := s.join(x.request.Context(), key, prepare)
	if err != nil {
		return nil, nil, err
	}

	cancelled := make(chan struct{})
	j := &job{
		id:      rand.Text(),
		flight:  f,
		granted: x.granted,
		cancel:  sync.OnceFunc(func() { close(cancelled) }),
		ended:   make(chan struct{}),
	}
	s.jobs.all = append(s.jobs.all, j)
	s.background.Go(func() { s.finishJob(j, f, cancelled) })
	return j, f, nil
}

// finishJob waits for a job's flight or its cancellation, and records how it ended.
func (s *Server) finishJob(j *job, f *flight, cancelled <-chan struct{}) {
	defer close(j.ended)
	final := &wire.Job{State: wire.Cancelled}
	select {
	case <-cancelled:
	case <-f.done:
		final = endedJob(f)
	}
	s.flights.leave(f)
	if f.awaitCypher() && (f.err == nil || fault.Status(f.err) != 0) {
		final = endedJob(f) // It may have been cancelled too late.
	}
	final.ID = j.id

	s.jobs.mu.Lock()
	defer s.jobs.mu.Unlock()
	s.jobs.forget(maxJobs) // First, so that a large result is kept until the next job ends.
	j.flight = nil
	j.final = final
	j.endedAt = time.Now()
}

func endedJob(f *flight) *wire.Job {
	if f.err != nil {
		return &wire.Job{State: wire.Failed, Error: problemOf(f.err)}
	}
	return &wire.Job{
		State:    wire.Done,
		Progress: 1,
		Result:   &f.outcome.Answer,
		Columns:  f.outcome.columns,
		Total:    f.outcome.total,
	}
}

// forget drops the oldest jobs that have ended, until keep are left and the other limits hold. It needs mu.
func (js *jobs) forget(keep int) {
	count := len(js.all)
	bytes := 0
	for _, j := range js.all {
		bytes += j.resultBytes()
	}

	js.all = slices.DeleteFunc(js.all, func(j *job) bool {
		withinLimits := count <= keep && bytes <= maxJobBytes && time.Since(j.endedAt) < jobLifetime
		if j.final == nil || withinLimits {
			return false
		}
		count--
		bytes -= j.resultBytes()
		return true
	})
}

// resultBytes needs jobs.mu.
func (j *job) resultBytes() int {
	if j.final == nil || j.final.Result == nil {
		return 0
	}
	return len(j.final.Result.Rows)
}

func (js *jobs) describe(j *job) wire.Job {
	js.mu.Lock()
	defer js.mu.Unlock()
	if j.final != nil {
		return *j.final
	}
	j.flight.mu.Lock()
	defer j.flight.mu.Unlock()
	return wire.Job{
		ID:       j.id,
		State:    wire.Running,
		Stage:    j.flight.stage,
		Progress: j.flight.progress,
		Notice:   j.flight.notice,
	}
}

func (x *exchange) findJob() (*job, error) {
	x.jobs.mu.Lock()
	defer x.jobs.mu.Unlock()
	id := x.request.PathValue("id")
	i := slices.IndexFunc(x.jobs.all, func(j *job) bool { return j.id == id })
	if i < 0 {
		return nil, problem(http.StatusNotFound, "there is no such job; one that has ended is kept for up to %v",
			jobLifetime)
	}
	return x.jobs.all[i], nil
}

func getJob(x *exchange) error {
	j, err := x.findJob()
	if err != nil {
		return err
	}

	text := x.query.text("wait")
	if text != "" {
		wait, err := time.ParseDuration(text)
		if err != nil {
			return problem(http.StatusBadRequest, "wait must be a duration such as 10s, not %q", text)
		}
		select {
		case <-j.ended:
		case <-time.After(min(wait, x.opts.Timeout)):
		case <-x.request.Context().Done():
		case <-x.draining.Done():
		}
	}
	return send(x, http.StatusOK, x.jobs.describe(j))
}

func cancelJob(x *exchange) error {
	j, err := x.findJob()
	if err != nil {
		return err
	}
	if x.granted < j.granted {
		return problem(http.StatusForbidden, "cancelling this job needs the write token")
	}

	j.cancel()
	<-j.ended
	described := x.jobs.describe(j)
	described.Result = nil
	return send(x, http.StatusOK, described)
}
