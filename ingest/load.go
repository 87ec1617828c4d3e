package ingest

import (
	"cmp"
	"context"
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
	// Sync makes each predicate that the files fill equal to them. If one loses over half of
	// its edges, node declarations or node properties, all that goes is first written to
	// removed.nq.gz in the store's folder.
	Sync    bool
	Repeats store.Repeats
	// MaxRemoved refuses a sync that would remove more edges.
	MaxRemoved RemovalLimit
}

// Check finds the mistakes that would be mistakes for any file and any store.
func (o LoadOptions) Check() error {
	if o.MaxRemoved.isSet() && !o.Sync {
		return o.Spelling.errorf("%s limits what %s removes, and has no meaning without it", optMaxRemoved, optSync)
	}
	return o.ReadOptions.Check()
}

// reading returns the options for a file of this load.
func (o LoadOptions) reading() ReadOptions {
	o.undirected = o.Undirected
	return o.ReadOptions
}

// makesUndirected reports whether a new predicate is undirected, given what its files say.
func (o LoadOptions) makesUndirected(stated Direction) bool {
	return o.Undirected || stated == Undirected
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
	if err := opts.Check(); err != nil {
		return loaded, err
	}
	headers, inputs, err := readHeaders(ctx, inputs, opts.reading())
	if err != nil {
		return loaded, err
	}
	guard := &syncGuard{limit: opts.MaxRemoved, spelling: opts.Spelling}
	summary, err := s.Update(ctx, func(tx *store.Tx) error {
		l, err := newLoader(tx, opts)
		if err != nil {
			return err
		}
		for _, in := range inputs {
			report, err := Read(ctx, in, opts.reading().under(headers, in), l)
			if err == nil {
				err = l.endFile(report)
			}
			if err != nil {
				return err
			}
			loaded.add(report)
		}
		if opts.Sync {
			guard.files = loaded.Files
			tx.ReviewRemoval(guard.review)
		}
		loaded.Into, err = l.finish(loaded.Files)
		return err
	})
	if err == nil {
		loaded.Warnings = append(loaded.Warnings, guard.warnings...)
	}
	loaded.Summary = summary
	if summary.Overridden > 0 {
		loaded.Warnings = append(loaded.Warnings, opts.Spelling.sprintf(
			"edges repeated with different weights: %d, such as the %s; "+
				"the last weight stands, unless %s says sum, min or max",
			summary.Overridden,
			summary.FirstOverridden,
			optRepeats,
		))
	}
	if err == nil && summary.Edges == 0 && len(loaded.Files) == 1 && loaded.Files[0].Columns != nil &&
		loaded.Files[0].Nodes > 0 {
		loaded.Warnings = append(
			loaded.Warnings,
			loaded.Files[0].Name+" looks like a table of nodes, and the graph has no edges yet",
		)
	}
	return loaded, err
}

// A loader is the sink that writes to a transaction.
type loader struct {
	tx       *store.Tx
	opts     LoadOptions
	fallback *target // Takes edges that name no predicate.
	targets  map[store.Term]*target
	declared []store.Term // Their predicate is known only once the edges are.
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
	t.used = true
	if first && l.opts.Sync {
		return l.tx.Replace(t.term)
	}
	return nil
}

func (l *loader) Node(n Node) error {
	l.declared = append(l.declared, n.ID)
	return setProperties(l.tx, n.ID, n.Properties)
}

// targetOf returns where a quad of a file's predicate goes.
func (l *loader) targetOf(predicate store.Term, isEdge bool) *target {
	if predicate.IsZero() || (l.opts.Predicate != "" && isEdge) {
		return l.fallback
	}
	if l.targets[predicate] == nil {
		l.targets[predicate] = &target{term: predicate}
	}
	return l.targets[predicate]
}

func (l *loader) Edge(e Edge) error {
	isEdge := e.IsEdge()
	if e.Predicate == store.IRI(store.MarkerPredicate) {
		if e.Label.IsZero() || e.Object != store.Bool(true) {
			return l.tx.Add(e.Quad)
		}
		return l.declare(l.targetOf(e.Label, true), e.Subject)
	}
	t := l.targetOf(e.Predicate, isEdge)
	if isEdge {
		t.inFile, t.hasNodes = true, true
	}
	if err := l.use(t); err != nil {
		return err
	}
	e.Predicate = t.term
	return l.tx.Add(e.Quad, e.Properties...)
}

func (l *loader) declare(t *target, nodes ...store.Term) error {
	t.hasNodes = true
	err := l.use(t)
	for i := 0; i < len(nodes) && err == nil; i++ {
		err = l.tx.Declare(nodes[i], t.term)
	}
	return err
}

// endFile notes what a file said about direction, which some say only at their end.
func (l *loader) endFile(report Report) error {
	if report.Edges == 0 {
		l.fallback.inFile = true
	}
	agree := func(t *target, d Direction) error {
		t.inFile = false
		if d == Unstated || l.opts.Undirected {
			return nil
		}
		if t.direction != Unstated && t.direction != d {
			return l.opts.Spelling.errorf(
				"%s disagrees with itself or an earlier file on whether the edges of %q are directed; "+
					"load them into two predicates, or say %s",
				report.Name, t.term.String(), optUndirected)
		}
		t.direction = d
		return nil
	}
	var err error
	for predicate, d := range report.stated {
		err = cmp.Or(err, agree(l.targetOf(predicate, true), d))
	}
	for _, t := range l.targets {
		if t.inFile {
			err = cmp.Or(err, agree(t, report.Direction))
		}
	}
	return err
}

// home returns the predicate for declared nodes: the one that the edges went into, or else the default.
func (l *loader) home() (*target, error) {
	var filled []*target
	for _, t := range l.targets {
		if t.hasNodes {
			filled = append(filled, t)
		}
	}
	if len(filled) == 1 {
		return filled[0], nil
	}
	// A predicate of lone nodes must not make an undirected graph directed.
	stored, err := l.tx.Stored(l.fallback.term)
	if len(filled) > 1 && stored.Edges == 0 &&
		!slices.ContainsFunc(filled, func(t *target) bool { return t.direction != Undirected }) {
		l.fallback.direction = Undirected
	}
	return l.fallback, err
}

func (l *loader) finish(files []Report) (into []Destination, err error) {
	if !slices.ContainsFunc(files, func(r Report) bool { return r.Edges > 0 }) {
		if l.opts.Sync &&
			slices.ContainsFunc(files, func(r Report) bool { return r.Nodes > 0 && r.Direction == Unstated }) {
			return nil, l.opts.Spelling.errorf(
				"%s with only a table of nodes would remove every edge; give the file of edges too, or leave %s out",
				optSync, optSync)
		}
		if err := l.declare(l.fallback); err != nil {
			return nil, err
		}
	}
	if len(l.declared) > 0 {
		home, err := l.home()
		if err == nil {
			err = l.declare(home, l.declared...)
		}
		if err != nil {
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
	case l.opts.makesUndirected(t.direction):
		undirected = true
	case t.direction == Unstated:
		undirected = stored.Undirected
	case stored.Undirected && stored.Edges > 0:
		return false, l.opts.Spelling.errorf(
			"predicate %q is undirected, and the file says that its edges are directed; say %s, or choose another %s",
			stored.Name, optUndirected, optPredicate)
	}
	return undirected, l.tx.SetUndirected(t.term, undirected)
}
