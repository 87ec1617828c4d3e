package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A Timeline is a file of timestamped edges, to be fed to a store in time order.
// It is held in memory, because the file may be in any order.
type Timeline struct {
	Report
	opts       LoadOptions
	undirected bool
	events     []event
	live       map[store.Quad][]int // The events of each edge that lie in the window, oldest first.
	next, kept int                  // The first event not yet fed, and the first still in the window.
	overridden bool                 // A step has warned that a repeat lost a value.
}

type event struct {
	Edge
	time float64
}

// ReadTimeline reads a file whose edges all have the property time. In an edge
// list of three columns, that is the third. Nodes that the file declares are
// left out: a node comes and goes with its edges.
func ReadTimeline(ctx context.Context, in Input, opts LoadOptions) (*Timeline, error) {
	if err := opts.Check(); err != nil {
		return nil, err
	}
	t := &Timeline{opts: opts, live: map[store.Quad][]int{}}
	reading := opts.reading()
	reading.timed = true
	report, err := Read(ctx, in, reading, &timelineSink{t, newCalendar(reading)})
	if err != nil {
		return nil, err
	}
	if len(t.events) == 0 {
		return nil, fmt.Errorf("%s has no edges", in.Name)
	}
	t.Report = report
	t.Warnings = append(t.Warnings, lookalikeWarnings(t.namedNodes())...)

	// An undirected edge needs one key, whichever way round it comes.
	t.undirected = opts.makesUndirected(t.Direction)
	for i, e := range t.events {
		if t.undirected && store.Compare(e.Subject, e.Object) > 0 {
			t.events[i].Subject, t.events[i].Object = e.Object, e.Subject
		}
	}
	slices.SortStableFunc(t.events, func(a, b event) int { return cmp.Compare(a.time, b.time) })
	return t, nil
}

// namedNodes yields once each id that is no small number.
func (t *Timeline) namedNodes() iter.Seq[store.Term] {
	nodes := map[store.Term]bool{}
	for _, e := range t.events {
		for _, end := range [...]store.Term{e.Subject, e.Object} {
			if smallNumber(end.String()) == 0 {
				nodes[end] = true
			}
		}
	}
	return maps.Keys(nodes)
}

type timelineSink struct {
	*Timeline
	dates calendar
}

func (*timelineSink) Node(Node) error { return nil }

func (s *timelineSink) Edge(e Edge) error {
	isTime := func(p store.Property) bool { return strings.EqualFold(p.Name, store.TimeProperty) }
	i := slices.IndexFunc(e.Properties, isTime)
	if i < 0 {
		const message = "this edge has no time; %s says which column holds it, as in source,target,time"
		return s.opts.Spelling.badInput(message, optColumns)
	}
	stamp, err := s.dates.parse(e.Properties[i].Value.String())
	if err != nil {
		return err
	}
	time, _ := stamp.Number()

	if e.Predicate.IsZero() || s.opts.Predicate != "" {
		e.Predicate = store.IRI(cmp.Or(s.opts.Predicate, store.DefaultPredicate))
	}
	e.Properties = slices.Clone(e.Properties)
	s.events = append(s.events, event{e, time})
	return nil
}

// Span returns the first and last times.
func (t *Timeline) Span() (first, last float64) {
	return t.events[0].time, t.events[len(t.events)-1].time
}

// Predicates lists those that the edges go into.
func (t *Timeline) Predicates() (names []string) {
	for _, e := range t.events {
		name := e.Predicate.String()
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// ErrOccupied means that a timeline would mix with edges that are stored already.
var ErrOccupied = errors.New("has edges already")

// Advance makes the store hold the edges with a time from since up to, but not
// including, until, as one commit. Neither may go back from one call to the
// next. The first call needs the predicates empty, unless the options say Sync.
// It is then guarded as a load is. Any call may add to the timeline's warnings.
func (t *Timeline) Advance(ctx context.Context, s *store.Store, since, until float64) (store.Summary, error) {
	guard := newSyncGuard(t.opts)
	summary, err := s.Update(ctx, func(tx *store.Tx) error {
		tx.RepeatRule = t.opts.repeatRule()
		if t.next == 0 {
			if err := t.claim(tx); err != nil {
				return err
			}
			guard.watch(tx, []Report{t.Report})
		}
		touched, stored := t.slideWindow(since, until)
		for _, q := range touched {
			if err := t.rewrite(tx, q, stored[q]); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return summary, err
	}
	t.Warnings = append(t.Warnings, guard.warnings...)
	if summary.Overridden > 0 && !t.overridden {
		t.overridden = true
		t.Warnings = append(t.Warnings, t.opts.overriddenWarning(summary))
	}
	return summary, nil
}

// slideWindow returns the edges that gain or lose an event, and whether each was stored before.
func (t *Timeline) slideWindow(since, until float64) (touched []store.Quad, stored map[store.Quad]bool) {
	stored = map[store.Quad]bool{}
	touch := func(q store.Quad) {
		if _, seen := stored[q]; !seen {
			touched = append(touched, q)
			stored[q] = len(t.live[q]) > 0
		}
	}
	for ; t.next < len(t.events) && t.events[t.next].time < until; t.next++ {
		q := t.events[t.next].First()
		touch(q)
		t.live[q] = append(t.live[q], t.next)
	}
	for ; t.kept < t.next && t.events[t.kept].time < since; t.kept++ {
		q := t.events[t.kept].First()
		touch(q)
		t.live[q] = t.live[q][1:]
	}
	return touched, stored
}

// claim empties the timeline's predicates, and sets their direction.
func (t *Timeline) claim(tx *store.Tx) error {
	for _, name := range t.Predicates() {
		predicate := store.IRI(name)
		stored, err := tx.Stored(predicate)
		if err != nil {
			return err
		}
		if stored.Edges > 0 && !t.opts.Sync {
			return fmt.Errorf("predicate %q %w", name, ErrOccupied)
		}
		if err := tx.Replace(predicate); err != nil {
			return err
		}
		if err := tx.SetUndirected(predicate, t.undirected); err != nil {
			return err
		}
	}
	return nil
}

// rewrite builds a pair anew from its events in the window, so that its edges follow the rule for repeats.
func (t *Timeline) rewrite(tx *store.Tx, q store.Quad, stored bool) (err error) {
	if stored {
		err = tx.RemoveParallel(q)
	}
	for _, i := range t.live[q] {
		e := t.events[i]
		err = cmp.Or(err, e.addTo(tx))
	}
	if len(t.live[q]) == 0 {
		delete(t.live, q)
	}
	return err
}
