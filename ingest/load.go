package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// LoadOptions say how files become part of a store.
type LoadOptions struct {
	ReadOptions
	// Predicate takes every edge. Without it an edge goes where its file says, or to [store.DefaultPredicate].
	Predicate string
	// Undirected overrides what the files say.
	Undirected bool
	// Sync makes each predicate that the files fill equal to them.
	Sync    bool
	Repeats store.Repeats
}

// Loaded says what a load did.
type Loaded struct {
	store.Summary
	Files    []Report      `json:"-"`
	Into     []Destination `json:"into,omitempty"`
	Skipped  int64         `json:"skipped,omitempty"`  // Bad lines.
	Warnings []string      `json:"warnings,omitempty"` // Those of the files too.
}

func (l *Loaded) add(report Report) {
	l.Files, l.Warnings = append(l.Files, report), append(l.Warnings, report.Warnings...)
	l.Skipped += report.Skipped
}

// A Destination is a predicate that a load put edges or nodes into.
type Destination struct {
	Predicate  string `json:"predicate"`
	Undirected bool   `json:"undirected"`
}

// Load reads files into a store, as one atomic commit.
func Load(ctx context.Context, s *store.Store, inputs []Input, opts LoadOptions) (Loaded, error) {
	var loaded Loaded
	summary, err := s.Update(ctx, func(tx *store.Tx) error {
		l, err := newLoader(tx, opts)
		if err != nil {
			return err
		}
		for _, in := range inputs {
			report, err := Read(ctx, in, opts.ReadOptions, l)
			if err == nil {
				err = l.endFile(report)
			}
			if err != nil {
				return err
			}
			loaded.add(report)
		}
		loaded.Into, err = l.finish(loaded.Files)
		return err
	})
	if loaded.Summary = summary; summary.Overridden > 0 {
		loaded.Warnings = append(loaded.Warnings, fmt.Sprintf(
			"edges repeated with different weights: %d, such as the %s; the last weight stands, unless --repeats says sum, min or max",
			summary.Overridden, summary.FirstOverridden))
	}
	return loaded, err
}

// A loader is the sink that writes to a transaction.
type loader struct {
	tx       *store.Tx
	opts     LoadOptions
	fallback *target // Takes nodes, and edges that name no predicate.
	targets  map[store.Term]*target
}

// A target is a predicate being loaded.
type target struct {
	term      store.Term
	used      bool
	hasNodes  bool // It took edges or declared nodes, and not only properties.
	inFile    bool // The present file has edges in it.
	direction Direction
}

func newLoader(tx *store.Tx, opts LoadOptions) (*loader, error) {
	tx.Repeats = opts.Repeats
	term, err := tx.Predicate(cmp.Or(opts.Predicate, store.DefaultPredicate))
	fallback := &target{term: term}
	return &loader{tx: tx, opts: opts, fallback: fallback, targets: map[store.Term]*target{term: fallback}}, err
}

func (l *loader) use(t *target) error {
	first := !t.used
	if t.used = true; first && l.opts.Sync {
		return l.tx.Replace(t.term)
	}
	return nil
}

func (l *loader) Node(n Node) error {
	l.fallback.hasNodes = true
	return cmp.Or(l.use(l.fallback), l.tx.Declare(n.ID, l.fallback.term), setProperties(l.tx, n.ID, n.Properties))
}

func (l *loader) Edge(e Edge) error {
	t, isEdge := l.fallback, e.IsEdge()
	if !e.Predicate.IsZero() && (l.opts.Predicate == "" || !isEdge) {
		if t = l.targets[e.Predicate]; t == nil {
			t = &target{term: e.Predicate}
			l.targets[e.Predicate] = t
		}
	}
	if isEdge {
		t.inFile, t.hasNodes = true, true
	}
	// Markers belong to the predicates that they name, so syncing theirs would reach into others.
	if e.Predicate != store.IRI(store.MarkerPredicate) {
		if err := l.use(t); err != nil {
			return err
		}
	}
	e.Predicate = t.term
	return l.tx.Add(e.Quad, e.Properties...)
}

// endFile notes what a file said about direction, which some say only at their end.
func (l *loader) endFile(report Report) error {
	if report.Edges == 0 {
		l.fallback.inFile = true
	}
	for _, t := range l.targets {
		if t.inFile && report.Direction != Unstated && !l.opts.Undirected {
			if t.direction != Unstated && t.direction != report.Direction {
				return fmt.Errorf("%s and an earlier file disagree on whether edges are directed; load them into two predicates, or say --undirected",
					report.Name)
			}
			t.direction = report.Direction
		}
		t.inFile = false
	}
	return nil
}

func (l *loader) finish(files []Report) (into []Destination, err error) {
	if !slices.ContainsFunc(files, func(r Report) bool { return r.Edges > 0 }) {
		if l.opts.Sync && slices.ContainsFunc(files, func(r Report) bool { return r.Nodes > 0 && r.Direction == Unstated }) {
			return nil, errors.New("--sync with only a table of nodes would remove every edge; give the file of edges too, or leave --sync out")
		}
		l.fallback.hasNodes = true
		if err := l.use(l.fallback); err != nil {
			return nil, err
		}
	}
	for _, t := range l.targets {
		if !t.hasNodes {
			continue
		}
		undirected, err := l.direct(t)
		if err != nil {
			return nil, err
		}
		into = append(into, Destination{t.term.String(), undirected})
	}
	slices.SortFunc(into, func(a, b Destination) int { return strings.Compare(a.Predicate, b.Predicate) })
	return into, nil
}

// direct settles a predicate's direction. Files that say nothing leave it as it is.
func (l *loader) direct(t *target) (undirected bool, err error) {
	stored, err := l.tx.Stored(t.term)
	switch {
	case err != nil:
		return false, err
	case l.opts.Undirected || t.direction == Undirected:
		undirected = true
	case t.direction == Unstated:
		undirected = stored.Undirected
	case stored.Undirected && stored.Edges > 0:
		return false, fmt.Errorf("predicate %q is undirected, and the file says that its edges are directed; say --undirected, or choose another --predicate",
			stored.Name)
	}
	return undirected, l.tx.SetUndirected(t.term, undirected)
}
