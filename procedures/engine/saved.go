package engine

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"slices"
	"time"

	"github.com/perron-graph/perron/store"
)

// Saved describes a saved result, under one of its names.
type Saved struct {
	// Name is the name that pins it or, if Pinned is false, a short handle by which it can be dropped.
	Name       string    `json:"name"`
	Pinned     bool      `json:"pinned"`
	Procedure  string    `json:"procedure"`
	Parameters Arguments `json:"parameters"` // Calling the procedure with them brings it up to date.
	Version    uint64    `json:"version"`
	Behind     uint64    `json:"behind"` // Commits since; not all need concern it.
	Bytes      int64     `json:"bytes"`
	Used       time.Time `json:"used"`
}

// handle starts with a mark that no name can have.
func handle(key string) string {
	hash := sha256.Sum256([]byte(key))
	return ":" + hex.EncodeToString(hash[:4])
}

// Results lists the saved results: the named ones first, then the most recently used.
func (e *Engine) Results(ctx context.Context) ([]Saved, error) {
	list := []Saved{}
	if e.states == nil {
		return list, nil
	}
	results, err := e.states.Results(ctx)
	if err != nil {
		return nil, err
	}
	snapshot, err := e.source.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	for _, r := range results {
		names := r.Names
		if len(names) == 0 {
			names = []store.Name{{Name: handle(r.Key), Call: r.Call}}
		}
		for _, name := range names {
			s := Saved{
				Name:      name.Name,
				Pinned:    len(r.Names) > 0,
				Procedure: r.Procedure,
				Version:   r.Version,
				Behind:    snapshot.Version() - min(r.Version, snapshot.Version()),
				Bytes:     r.Bytes,
				Used:      r.Used.UTC(),
			}
			if err := json.Unmarshal([]byte(name.Call), &s.Parameters); err != nil {
				return nil, err
			}
			list = append(list, s)
		}
	}
	slices.SortFunc(list, func(a, b Saved) int {
		if a.Pinned && b.Pinned {
			return cmp.Compare(a.Name, b.Name)
		}
		return cmp.Or(Compare(Bool(b.Pinned), Bool(a.Pinned)), b.Used.Compare(a.Used))
	})
	return list, nil
}

// Result returns all the rows of a named result, brought up to date. A procedure's
// name stands for it with its defaults.
func (e *Engine) Result(ctx context.Context, name string, observer Observer) (*Result, error) {
	request, err := e.RequestFor(ctx, name)
	if err != nil {
		return nil, err
	}
	request.Observer = observer
	return e.Call(ctx, request)
}

// RequestFor returns the call that brings a result up to date. Its Top, its Observer and its argument
// show may be changed. A procedure's name stands for it with its defaults.
func (e *Engine) RequestFor(ctx context.Context, name string) (Request, error) {
	withDefaults := Request{Procedure: name, Arguments: Arguments{}}
	if isReserved(name) {
		return withDefaults, nil
	}
	saved, err := e.Results(ctx)
	if err != nil {
		return Request{}, err
	}
	var names []string
	for _, s := range saved {
		if s.Name == name {
			return Request{Procedure: s.Procedure, Arguments: s.Parameters, byName: true}, nil
		}
		if s.Pinned {
			names = append(names, s.Name)
		}
	}
	for _, p := range All() {
		if p.Name == name {
			return withDefaults, nil
		}
		names = append(names, p.Name)
	}
	return Request{}, store.Unknown("result", name, slices.Values(names))
}

// Drop takes away a name or handle that Results lists, and with its last name the result.
func (e *Engine) Drop(ctx context.Context, name string) error {
	if e.states == nil {
		return &store.UnknownError{Kind: "result", Name: name}
	}
	results, err := e.states.Results(ctx)
	if err != nil {
		return err
	}
	if i := slices.IndexFunc(results, func(r store.Result) bool { return handle(r.Key) == name }); i >= 0 {
		name = results[i].Key
	}
	return e.states.DropResult(ctx, name)
}
