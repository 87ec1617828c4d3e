package procedures

import (
	"context"
	"errors"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

// Files are a graph that is in no store.
type Files struct {
	Inputs []ingest.Input
	ingest.LoadOptions
}

// Call answers a request from the files alone, and saves nothing. Their warnings go to the request's Notice.
func (f Files) Call(ctx context.Context, r Request, opts Options) (result *Result, err error) {
	warned := false
	warn := func(warnings []string) {
		for _, warning := range warnings {
			if r.Notice != nil && !warned {
				r.Notice("warning: " + warning)
			}
		}
		warned = true
	}
	// Indexing a store would take as long as all the rest. An input of known size can be
	// read again if one is needed after all.
	if len(f.Inputs) == 1 && f.Inputs[0].Size > 0 && f.Repeats == store.LastRepeat && f.Predicate == "" {
		plain := &plainGraph{named: map[store.Term]int32{}}
		if report, err := ingest.Read(ctx, f.Inputs[0], f.ReadOptions, plain); err == nil && report.Edges > 0 {
			plain.undirected = f.Undirected || report.Direction == ingest.Undirected
			warn(report.Warnings)
			if result, err := NewOver(plain, nil, opts).Call(ctx, r); !errors.Is(err, errNeedsStore) {
				return result, err
			}
		} else if err != nil && !errors.Is(err, errNeedsStore) {
			return nil, err
		}
	}

	s, err := store.OpenInMemory(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	loaded, err := ingest.Load(ctx, s, f.Inputs, f.LoadOptions)
	warn(loaded.Warnings)
	if err != nil {
		return nil, err
	}
	return NewOver(StoreSource(s), nil, opts).Call(ctx, r)
}
