package engine

import (
	"context"
	"fmt"
	"slices"
	"strings"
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

// A priorRun is one whose result another filters by, or shows.
type priorRun struct {
	*run
	edition *Edition // Once it has been answered.
}

// A lineage is what a run inherits from those that need it. It is zero for the one that was asked for.
type lineage struct {
	waiting []string             // The names of the results that wait for this one.
	prior   map[string]*priorRun // All that they read, so that each is brought up to date once.
}

// maxChain bounds how many results may wait for one another.
const maxChain = 8

// findNeeds prepares a run for each result that an argument names.
func (r *run) findNeeds(ctx context.Context, from lineage) error {
	if r.Has("name") {
		from.waiting = append(slices.Clip(from.waiting), r.Text("name"))
	}
	if from.prior == nil {
		from.prior = map[string]*priorRun{}
	}
	r.prior = from.prior
	if err := r.findArgumentNeeds(ctx, from); err != nil {
		return err
	}

	if r.readsScores() {
		for _, score := range r.filter.scores {
			if err := r.findPrior(ctx, score.result, from); err != nil {
				return fmt.Errorf("perron.score(%q): %w", score.result, err)
			}
		}
	}
	if err := r.findShown(ctx); err != nil {
		return fmt.Errorf("show: %w", err)
	}
	return nil
}

func (r *run) findArgumentNeeds(ctx context.Context, from lineage) error {
	for _, p := range r.procedure.Parameters {
		if p.Type != ResultType || !r.Has(p.Name) || r.Text(p.Name) == p.Keyword {
			continue
		}
		if !r.procedure.OneOff {
			return fmt.Errorf("it takes a result as %s, so it must be declared OneOff", p.Name)
		}
		request, err := r.engine.RequestFor(ctx, r.Text(p.Name))
		for _, shared := range sharedParameters { // A procedure's name takes this call's view.
			if v, given := r.args[shared.Name]; given && r.procedure.shares(shared.Name) && err == nil &&
				!request.byName {
				request.Arguments[shared.Name] = v
			}
		}
		var needed *run
		if err == nil {
			needed, err = r.runFor(ctx, request, from)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", p.Name, err)
		}
		r.needs = append(r.needs, need{p.Name, needed})
	}
	return nil
}

func (r *run) findPrior(ctx context.Context, name string, from lineage) error {
	if at := slices.Index(from.waiting, name); at >= 0 {
		return BadArguments("results cannot read one another in a cycle: %s reads %s",
			strings.Join(from.waiting[at:], " reads "), name)
	}
	if len(from.waiting) >= maxChain {
		return fmt.Errorf("results may read one another up to %d deep", maxChain)
	}
	if r.prior[name] != nil {
		return nil
	}
	request, err := r.engine.RequestFor(ctx, name)
	if err != nil {
		return err
	}
	prior, err := r.runFor(ctx, request, from)
	if err == nil {
		r.prior[name] = &priorRun{run: prior}
	}
	return err
}

// runFor prepares the run of a result that this one reads. What that would show is of no use here.
func (r *run) runFor(ctx context.Context, request Request, from lineage) (*run, error) {
	request.Observer, request.showsNothing = r.request.Observer, true
	return r.engine.newRun(ctx, request, r.reading, from)
}

// keys returns those that the run and all that it needs must hold, its own first.
func (r *run) keys() []string {
	keys := r.ownKeys()
	for _, prior := range r.prior {
		keys = append(keys, prior.ownKeys()...)
	}
	return keys
}

func (r *run) ownKeys() []string {
	keys := []string{r.key}
	for _, n := range r.needs {
		keys = append(keys, n.ownKeys()...)
	}
	return keys
}

func (r *run) readNeeds(ctx context.Context) error {
	for _, n := range r.needs {
		if err := n.read(ctx); err != nil {
			return r.blame(n, err)
		}
	}
	return nil
}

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
		r.takeOn(r.Text(n.parameter), result.Meta)
	}
	return nil
}

// takeOn adds the work and the warnings of a result that the run needed.
func (r *run) takeOn(name string, needed Meta) {
	r.othersWork += needed.Work
	for _, warning := range needed.Warnings {
		r.Warn("%s: %s", name, warning)
	}
}

func (r *run) blame(n need, err error) error {
	return fmt.Errorf("%s=%s: %w", n.parameter, r.Text(n.parameter), err)
}
