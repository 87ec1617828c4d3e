package procedures

import (
	"context"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/store"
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
		if p.Type != ResultType || !r.Has(p.Name) || r.Text(p.Name) == p.keyword {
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
		r.needs, keys = append(r.needs, need{p.Name, needed}), append(keys, needed.key)
	}
	return keys, nil
}

// requestFor returns the call that brings a result up to date.
func (r *run) requestFor(ctx context.Context, name string) (Request, error) {
	request := Request{Procedure: name, Arguments: Arguments{}, Observer: r.request.Observer}
	if _, err := Lookup(name); err == nil {
		for _, shared := range sharedParameters {
			if v, given := r.args[shared.Name]; given {
				request.Arguments[shared.Name] = v
			}
		}
		return request, nil
	}
	saved, err := r.engine.Results(ctx)
	if err != nil {
		return request, err
	}
	var names []string
	for _, s := range saved {
		if s.Name == name {
			request.Procedure, request.Arguments = s.Procedure, s.Parameters
			return request, nil
		} else if s.Pinned {
			names = append(names, s.Name)
		}
	}
	for _, p := range All() {
		names = append(names, p.Name)
	}
	return request, store.Unknown("result", name, slices.Values(names))
}

func (r *run) readNeeds(ctx context.Context, s Snapshot) error {
	for _, n := range r.needs {
		if err := n.read(ctx, s); err != nil {
			return r.blame(n, err)
		}
	}
	return nil
}

// answerNeeds also takes on the work and the warnings of those runs.
func (r *run) answerNeeds(ctx context.Context) error {
	r.results = map[string]*Result{}
	for _, n := range r.needs {
		result, err := n.answer(ctx)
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
