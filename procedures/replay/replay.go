// Package replay feeds a timeline to a store step by step, ranks the nodes after
// each step, and says who rose and who fell.
package replay

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// maxSteps catches a step given in the wrong unit.
const maxSteps = 100_000

// Options describe a replay. Lengths of time are in the file's unit, which for dates is the second.
type Options struct {
	// Every is the length of a step. Steps end on its multiples, so days end at midnight UTC.
	Every float64
	// Window is how long an edge stays after it was last seen; for ever if 0.
	Window float64
	// Request is called after each step, on the timeline's predicates unless it names others.
	procedures.Request
}

// A Step is the state of things at one time.
type Step struct {
	// Until is the end of the step. Edges at that very time belong to the next.
	Until   float64
	Changes store.Summary
	// Result has two more columns: "rank" first, and last "change", the places gained
	// since the step before or null for a newcomer.
	Result *procedures.Result
	// Dropped are those that were among the rows of the step before, and are not now.
	Dropped []string
	// Err is why this step has no Result, such as a source that has not arrived yet.
	Err error
}

// Run passes each step to visit. If the procedure fails at some, it runs the rest, and then returns
// an error that counts them. Having no result for an empty graph is no failure.
func Run(
	ctx context.Context,
	s *store.Store,
	engine *procedures.Engine,
	timeline *ingest.Timeline,
	opts Options,
	visit func(Step) error,
) error {
	first, last := timeline.Span()
	start := math.Floor(first / opts.Every)
	steps := math.Floor(last/opts.Every) - start + 1
	if !(opts.Every > 0 && opts.Window >= 0) {
		return procedures.BadArguments("a step must be longer than zero, and a window cannot be negative")
	}
	if !(steps <= maxSteps) {
		const message = "steps of %g over times from %g to %g would number more than %d; make them longer"
		return procedures.BadArguments(message, opts.Every, first, last, maxSteps)
	}
	predicates := timeline.Predicates()
	request := withPredicates(opts.Request, predicates)
	request.Top = 0 // A newcomer to the top rows has a place in the whole ranking to rise from.

	var board leaderboard
	var failures tally
	for i := range int(steps) {
		// Move the window.
		step := Step{Until: (start + float64(i) + 1) * opts.Every}
		if i == int(steps)-1 {
			// Rounding must not leave the last edge out.
			step.Until = max(step.Until, math.Nextafter(last, math.Inf(1)))
		}
		since := math.Inf(-1)
		if opts.Window > 0 {
			since = step.Until - opts.Window
		}
		var err error
		if step.Changes, err = timeline.Advance(ctx, s, since, step.Until); err != nil {
			return err
		}
		// Rank what it now holds.
		step.Result, step.Err = engine.Call(ctx, request)
		switch {
		case step.Err == nil:
			renameShown(step.Result, request)
			step.Dropped = board.update(step.Result, opts.Top)
		case ctx.Err() != nil:
			return step.Err
		case !isExcused(ctx, s, predicates, step.Err):
			failures.add(step.Err)
		}
		if err := visit(step); err != nil {
			return err
		}
	}
	return failures.verdict(int(steps), board.places != nil)
}

func withPredicates(r procedures.Request, names []string) procedures.Request {
	arguments := procedures.Arguments{}
	maps.Copy(arguments, r.Arguments)
	p, err := procedures.Lookup(r.Procedure)
	isDerived := err == nil && !p.ViewArguments(arguments)["via"].IsNull()
	if arguments["predicate"].IsNull() && !isDerived {
		var list []procedures.Value
		for _, name := range names {
			list = append(list, procedures.Text(name))
		}
		arguments["predicate"] = procedures.List(list...)
	}
	r.Arguments = arguments
	return r
}

// renameShown makes way for the columns that a step adds, as the engine does for a procedure's: rank becomes node_rank.
func renameShown(r *procedures.Result, request procedures.Request) {
	p, _ := procedures.Lookup(request.Procedure) // It has just been called.
	for _, c := range p.ShownColumns(r.Meta.Parameters) {
		i := slices.Index(r.Columns, c.Name)
		if i >= 0 && slices.Contains([]string{"time", "rank", "change"}, c.Name) {
			r.Columns[i] = "node_" + c.Name
		}
	}
}

// A leaderboard remembers the last ranking.
type leaderboard struct {
	places map[subject]int
	shown  []subject
}

// A subject is what a row is about: a node, or the two ends of an edge.
type subject [2]string

func (s subject) String() string {
	if s[1] == "" {
		return s[0]
	}
	return s[0] + " " + s[1]
}

func subjectOf(row []procedures.Value) (s subject) {
	for i := 0; i < min(len(row), len(s)) && row[i].Type() == procedures.NodeType; i++ {
		s[i] = row[i].String()
	}
	return s
}

// update cuts the result to its top rows, and adds their places and moves.
func (b *leaderboard) update(r *procedures.Result, top int) (dropped []string) {
	if top <= 0 || top > len(r.Rows) {
		top = len(r.Rows)
	}
	next := leaderboard{places: make(map[subject]int, len(r.Rows))}
	for i, row := range r.Rows {
		s := subjectOf(row)
		next.places[s] = i + 1
		if i >= top {
			continue
		}
		var change procedures.Value
		if was, known := b.places[s]; known {
			change = procedures.Int(was - i - 1)
		}
		next.shown = append(next.shown, s)
		r.Rows[i] = slices.Concat([]procedures.Value{procedures.Int(i + 1)}, row, []procedures.Value{change})
	}
	r.Rows = r.Rows[:top]
	r.Columns = slices.Concat([]string{"rank"}, r.Columns, []string{"change"})

	dropped = []string{}
	for _, s := range b.shown {
		place := next.places[s]
		if place == 0 || place > top {
			dropped = append(dropped, s.String())
		}
	}
	*b = next
	return dropped
}
