package ingest

import (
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
	Sync bool
	// RepeatRule says what becomes of several records for one pair of nodes. If it is not set, Repeats
	// stands for the rule of its name, but for [store.LastRepeat], which is the zero value and sets none.
	RepeatRule store.RepeatRule
	Repeats    store.Repeats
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
	var nodeFiles []nodeFile
	var lookalikes []string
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
		nodeFiles, lookalikes = l.nodeFiles, lookalikeWarnings(tx.Named())
		return err
	})
	if err != nil {
		return loaded, err
	}

	unjoined, _ := unjoinedWarnings(ctx, s, nodeFiles) // The commit stands, so the load must not seem to have failed.
	repeats := opts.repeatWarnings(loaded.Summary)
	loaded.Warnings = slices.Concat(loaded.Warnings, guard.warnings, repeats, lookalikes, unjoined)
	if loaded.Edges == 0 && isOneNodeTable(loaded.Files) {
		warning := loaded.Files[0].Name + " looks like a table of nodes, and the graph has no edges yet"
		loaded.Warnings = append(loaded.Warnings, warning)
	}
	if loaded.Edges == 0 &&
		slices.ContainsFunc(loaded.Files, func(r Report) bool { return r.Format == "jsonld" && r.Edges > 0 }) {
		const warning = "there are properties but no edges; " +
			`in JSON-LD, text is a link only if its key has "@type": "@id"`
		loaded.Warnings = append(loaded.Warnings, warning)
	}
	return loaded, nil
}

func isOneNodeTable(files []Report) bool {
	if len(files) != 1 || files[0].Nodes == 0 {
		return false
	}
	isRecords := strings.HasPrefix(files[0].Format, "json") && files[0].Direction == Unstated
	return files[0].Columns != nil || isRecords
}
