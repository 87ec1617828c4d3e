package engine

import (
	"context"
	"fmt"
)

// Result returns all the rows of the result that an argument of [ResultType]
// names, or nil. They are brought up to date at the graph version of this call.
// A saved result keeps its own view. A procedure's name stands for that procedure
// with its defaults, on this call's view.
//
// Only a OneOff procedure may take results: its own could go stale while its view stood still.
func (c *Call) Result(name string) *Result { return c.results[name] }

// A need is a run whose result is another's argument.
type need struct {
	parameter string
	*run
}

// findNeeds prepares a run for each result that an argument names, and returns their keys.
func (r *run) findNeeds(ctx context.Context) (keys []string, err error) {
	for _, p := range r.procedure.Parameters {
		if p.Type != ResultType || !r.Has(p.Name) || r.Text(p.Name) == p.Keyword {
			continue
		}
		if !r.procedure.OneOff {
			return nil, fmt.Errorf("it takes a result as %s, so it must be declared OneOff", p.Name)
		}
		request, err := r.requestFor(ctx, r.Text(p.Name))
		var needed *run
		if err == nil {
			needed, err = r.engine.newRun(request)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", p.Name, err)
		}
		r.needs = append(r.needs, need{p.Name, needed})
		keys = append(keys, needed.key)
	}
	return keys, nil
}

// requestFor is like the engine's, but a procedure's name takes this call's view.
func (r *run) requestFor(ctx context.Context, name string) (Request, error) {
	request, err := r.engine.requestFor(ctx, name)
	request.Observer = r.request.Observer
	for _, shared := range sharedParameters {
		if v, given := r.args[shared.Name]; given && r.procedure.shares(shared.Name) && err == nil && !request.byName {
			request.Arguments[shared.Name] = v
		}
	}
	return request, err
}

func (r *run) readNeeds(ctx context.Context) error {
	for _, n := range r.needs {
		if err := n.read(ctx, r.reading); err != nil {
			return r.blame(n, err)
		}
	}
	return nil
}

// answerNeeds also takes on the work and the warnings of those runs.
func (r *run) answerNeeds(ctx context.Context) error {
	r.results = map[string]*Result{}
	for _, n := range r.needs {
		answer, err := n.answer(ctx)
		var result *Result
		if err == nil {
			result, err = answer.first(0)
		}
		if err != nil {
			return r.blame(n, err)
		}
		r.results[n.parameter] = result
		r.Runner.AddWork(result.Meta.Work)
		for _, warning := range result.Meta.Warnings {
			r.Warn("%s: %s", r.Text(n.parameter), warning)
		}
	}
	return nil
}

func (r *run) blame(n need, err error) error {
	return fmt.Errorf("%s=%s: %w", n.parameter, r.Text(n.parameter), err)
}
