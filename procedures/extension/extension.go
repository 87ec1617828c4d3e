// Package extension puts procedures inside Cayley's query languages. Importing it
// registers the languages "call" and "cypher", and replaces "gizmo", "graphql" and "mql" with
// versions in which <perron:NAME> is a predicate from each node to its score, and
// in which Gizmo has g.call. NAME is a named result, or a procedure with its defaults.
//
// All but Cypher work on any graph.QuadStore. On a [Graph] they are quickest, and
// over a backend other than ours only a Graph can save results and resume them.
// Cypher writes only through [Graph.Query], since Cayley takes every query for a read.
package extension

import (
	"context"
	"errors"
	"path/filepath"

	"github.com/cayleygraph/cayley/graph"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/store"
)

// A Graph is a Cayley store with an engine. It is as safe for concurrent use as that store is.
type Graph struct {
	graph.QuadStore
	engine *procedures.Engine
	store  *store.Store // The QuadStore itself, or a copy of it.
	// mirrored says that store is a copy.
	mirrored bool
	database *cypher.Database // Nil if it is.
}

// New extends one of our stores, with an engine that reads it.
func New(s *store.Store, engine *procedures.Engine) *Graph {
	return &Graph{QuadStore: s, engine: engine, store: s, database: cypher.New(s, engine)}
}

// Attach extends a store of any backend. The folder dir, which is made if need
// be, keeps saved results and the graph as procedures last saw it. Each query that
// calls a procedure reads all the store's quads, and resumes from what differs.
func Attach(ctx context.Context, qs graph.QuadStore, dir string, opts procedures.Options) (*Graph, error) {
	// In a subfolder, so that naming a Perron store by mistake does not overwrite its graph.
	side, err := store.Open(ctx, filepath.Join(dir, "mirror"), store.Options{Create: true})
	if err != nil {
		return nil, err
	}
	return attach(graph.Unwrap(qs), side, opts), nil
}

func attach(qs graph.QuadStore, side *store.Store, opts procedures.Options) *Graph {
	return &Graph{
		QuadStore: qs,
		engine:    procedures.NewOver(&mirror{from: qs, to: side}, side, opts),
		store:     side,
		mirrored:  true,
	}
}

// Engine returns the engine, for calls made from Go.
func (g *Graph) Engine() *procedures.Engine { return g.engine }

// Close closes the store, and the folder that [Attach] opened.
func (g *Graph) Close() error {
	if g.mirrored {
		return errors.Join(g.store.Close(), g.QuadStore.Close())
	}
	return g.store.Close()
}

// Snapshot returns a store for Cayley's path API, which has the <perron:NAME>
// predicates. It serves one goroutine, until ctx ends; close it after use. Its scores are
// all of one version, and so are its quads unless they are another backend's.
//
// Some of Cayley's iterators take a failure of the store for the end of the data.
// Close returns such a failure, so trust an answer only once Close has returned nil.
func (g *Graph) Snapshot(ctx context.Context) (graph.QuadStore, error) {
	s, err := g.open(ctx, procedures.Observer{})
	if err != nil {
		return nil, err
	}
	return s, nil
}

// graphFor returns a Graph for one query on whatever store Cayley was given.
func graphFor(ctx context.Context, qs graph.QuadStore) (g *Graph, release func() error, err error) {
	keep := func() error { return nil }
	switch qs := graph.Unwrap(qs).(type) {
	case *Graph:
		return qs, keep, nil
	case *store.Store:
		return New(qs, procedures.New(qs, procedures.Options{})), keep, nil
	default:
		scratch, err := store.OpenInMemory(ctx)
		if err != nil {
			return nil, nil, err
		}
		return attach(qs, scratch, procedures.Options{}), scratch.Close, nil
	}
}
