package ingest

import (
	"context"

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
	l.Files = append(l.Files, report)
	l.Warnings = append(l.Warnings, report.Warnings...)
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
	guard := newSyncGuard(opts)
	loaded.Summary, err = s.Update(ctx, func(tx *store.Tx) error {
		l, err := newLoader(tx, opts)
		if err != nil {
			return err
		}
		for _, in := range inputs {
			report, err := Read(ctx, in, opts.reading().under(headers, in), l)
			if err != nil {
				return err
			}
			if err := l.endFile(report); err != nil {
				return err
			}
			loaded.add(report)
		}
		if opts.Sync {
			guard.watch(tx, loaded.Files)
		}
		loaded.Into, err = l.finish(loaded.Files)
		return err
	})

	if err == nil {
		loaded.Warnings = append(loaded.Warnings, guard.warnings...)
	}
	if loaded.Overridden > 0 {
		warning := opts.Spelling.sprintf(
			"edges repeated with different weights: %d, such as the %s; "+
				"the last weight stands, unless %s says sum, min or max",
			loaded.Overridden, loaded.FirstOverridden, optRepeats)
		loaded.Warnings = append(loaded.Warnings, warning)
	}
	if err == nil && loaded.Edges == 0 && isOneNodeTable(loaded.Files) {
		warning := loaded.Files[0].Name + " looks like a table of nodes, and the graph has no edges yet"
		loaded.Warnings = append(loaded.Warnings, warning)
	}
	return loaded, err
}

func isOneNodeTable(files []Report) bool {
	return len(files) == 1 && files[0].Columns != nil && files[0].Nodes > 0
}
