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
	list, err := ingest.ReadEdgeList(ctx, f.Inputs, f.LoadOptions)
	if err != nil {
		return nil, err
	}
	if list != nil {
		noticeWarnings(r, list.Warnings)
		result, err := NewOver(edgeListSource{list}, nil, opts).Call(ctx, r)
		if !errors.Is(err, errNeedsStore) {
			return result, err
		}
	}

	s, err := store.OpenInMemory(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	loaded, err := ingest.Load(ctx, s, f.Inputs, f.LoadOptions)
	if list == nil { // Otherwise the same warnings are out already.
		noticeWarnings(r, loaded.Warnings)
	}
	if err != nil {
		return nil, err
	}
	return NewOver(StoreSource(s), nil, opts).Call(ctx, r)
}

func noticeWarnings(r Request, warnings []string) {
	if r.Notice == nil {
		return
	}
	for _, warning := range warnings {
		r.Notice("warning: " + warning)
	}
}
