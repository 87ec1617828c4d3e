package extension

import (
	"context"
	"errors"
	"fmt"

	"github.com/cayleygraph/cayley/graph"
	"github.com/cayleygraph/cayley/graph/iterator"
	"github.com/cayleygraph/cayley/graph/refs"
	"github.com/cayleygraph/cayley/query"
	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/fault"
	"github.com/perron-graph/perron/store"
)

// A scope is the store as one query sees it. Cayley's iterators pass few contexts
// and drop some errors, so the scope keeps the context, and a fault cancels it.
type scope struct {
	graph.QuadStore
	ctx      context.Context
	fail     context.CancelCauseFunc
	graph    *Graph
	observer procedures.Observer
	options  query.Options // For Cayley's session.

	snapshot procedures.Snapshot // Nil until a mirror is needed. It is closed when ctx ends.
	quads    *store.Snapshot     // What QuadStore reads, unless that is another backend.
	counts   store.Counts
	calls    []*procedures.Result
	tables   map[quad.IRI]*scoreTable
	budget   budget
}

func (g *Graph) open(ctx context.Context, observer procedures.Observer) (*scope, error) {
	s := &scope{QuadStore: g.QuadStore, graph: g, observer: observer, tables: map[quad.IRI]*scoreTable{}}
	if !g.mirrored {
		snapshot, err := g.store.Snapshot(ctx)
		if err != nil {
			return nil, err
		}
		s.QuadStore = snapshot.QuadStore()
		s.snapshot = snapshot
		s.quads = snapshot
		s.counts = snapshot.Counts()
	}

	s.ctx, s.fail = context.WithCancelCause(ctx)
	if s.snapshot != nil {
		context.AfterFunc(s.ctx, s.snapshot.Close)
	}
	return s, nil
}

// Close returns any failure that may have cut an answer short.
func (s *scope) Close() error {
	failure := s.failure()
	s.fail(errScopeClosed)
	if errors.Is(failure, errScopeClosed) || fault.Status(failure) == 0 {
		return nil
	}
	return failure
}

var errScopeClosed = fmt.Errorf("%w", store.ErrClosed)

// failure returns why nothing that the scope has given can be trusted, or nil.
func (s *scope) failure() error {
	if s.quads != nil {
		if err := s.quads.Err(); err != nil {
			s.fail(err) // An earlier cause stands: it closed the snapshot, and so made this one.
		}
	}
	return context.Cause(s.ctx)
}

// call asks the engine, at the scope's version.
func (s *scope) call(ask func(*procedures.Engine) (*procedures.Result, error)) (result *procedures.Result, err error) {
	defer func() {
		if fault.Status(err) != 0 {
			s.fail(err) // A script could catch it, and answer with a part.
		}
	}()

	// Another backend is copied only for a query that calls a procedure.
	if s.snapshot == nil {
		source := &mirror{from: s.QuadStore, to: s.graph.store}
		s.snapshot, err = source.Snapshot(s.ctx)
		if err != nil {
			return nil, err
		}
		context.AfterFunc(s.ctx, s.snapshot.Close)
	}

	result, err = ask(s.graph.engine.At(s.snapshot))
	if err != nil {
		return nil, err
	}
	s.calls = append(s.calls, &procedures.Result{Meta: result.Meta})
	return result, nil
}

// meta sums up the procedures that were called. If there were none, it names the language.
func (s *scope) meta(language string) procedures.Meta {
	meta := procedures.Combine(s.calls...)
	if len(s.calls) == 0 {
		meta.Procedure = language
		meta.Mode = procedures.Computed
		meta.Version = s.counts.Version
		meta.Nodes = int(s.counts.Nodes)
		meta.Edges = int(s.counts.Edges)
	}
	return meta
}

func (s *scope) ValueOf(v quad.Value) (graph.Ref, error) {
	if err := s.spend(s.budget.perName); err != nil {
		return nil, err
	}
	ref, err := s.QuadStore.ValueOf(v)
	switch {
	case ref != nil || err != nil:
		return ref, err
	case isScorePredicate(v):
		return scoreRef{s, v.(quad.IRI)}, nil
	case isNumber(v): // It may be a score.
		return refs.PreFetched(v), nil
	}
	return nil, nil
}

// A scoreRef is a score predicate, for [scope.OptimizeShape] to replace. Cayley
// does not optimise what followRecursive is made from, so there it would match nothing; using it is a fault instead.
type scoreRef struct {
	scope     *scope
	predicate quad.IRI
}

func (r scoreRef) Key() any {
	r.refuse()
	return r
}

func (r scoreRef) refuse() {
	const format = "%s cannot be used in or before followRecursive; collect the nodes with toArray() first"
	r.scope.fail(fmt.Errorf(format, r.predicate))
}

func (s *scope) NameOf(ref graph.Ref) (quad.Value, error) {
	name, err := s.name(ref)
	if err != nil || s.budget.limit == 0 {
		return name, err
	}
	return name, s.spend(s.budget.perName + maxMQLDepth*int64(len(quad.ToString(name))))
}

// Quad is how GraphQL's * reads values.
func (s *scope) Quad(ref graph.Ref) (quad.Quad, error) {
	q, err := s.QuadStore.Quad(ref)
	if err != nil || s.budget.limit == 0 {
		return q, err
	}
	size := len(quad.ToString(q.Predicate)) + len(quad.ToString(q.Object))
	return q, s.spend(s.budget.perHop + int64(size))
}

func (s *scope) name(ref graph.Ref) (quad.Value, error) {
	if fetched, ok := ref.(refs.PreFetchedValue); ok {
		return fetched.NameOf(), nil
	}
	return s.QuadStore.NameOf(ref)
}

func (s *scope) QuadDirection(ref graph.Ref, d quad.Direction) (graph.Ref, error) {
	if err := s.spend(s.budget.perHop); err != nil {
		return nil, err
	}
	return s.QuadStore.QuadDirection(ref, d)
}

// QuadIterator keeps scores from the backend, which knows only its own references.
func (s *scope) QuadIterator(d quad.Direction, ref graph.Ref) iterator.Shape {
	switch ref := ref.(type) {
	case scoreRef:
		ref.refuse()
		return iterator.NewNull()
	case refs.PreFetchedValue:
		stored, err := s.QuadStore.ValueOf(ref.NameOf())
		if err != nil {
			return iterator.NewError(err)
		}
		if stored == nil {
			return iterator.NewNull()
		}
		return s.QuadStore.QuadIterator(d, stored)
	}
	return s.QuadStore.QuadIterator(d, ref)
}

// NodesAllIterator lists only what is stored, but contains the scores too.
func (s *scope) NodesAllIterator() iterator.Shape { return allNodes{s.QuadStore.NodesAllIterator()} }

type allNodes struct{ iterator.Shape }

func (a allNodes) Optimize(context.Context) (iterator.Shape, bool) { return a, false }
func (a allNodes) Lookup() iterator.Index                          { return &allNodesIndex{Index: a.Shape.Lookup()} }

type allNodesIndex struct {
	iterator.Index
	score graph.Ref
}

func (a *allNodesIndex) Contains(ctx context.Context, ref graph.Ref) bool {
	if _, isScore := ref.(refs.PreFetchedValue); isScore {
		a.score = ref
		return true
	}
	a.score = nil
	return a.Index.Contains(ctx, ref)
}

func (a *allNodesIndex) Result() graph.Ref {
	if a.score != nil {
		return a.score
	}
	return a.Index.Result()
}
