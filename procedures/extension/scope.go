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
	"github.com/dustin/go-humanize"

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

// A budget bounds the memory that an answer may take, by what is read to build it. The zero budget has no limit.
type budget struct {
	limit, spent    int64
	perName, perHop int64
}

func (g *Graph) open(ctx context.Context, observer procedures.Observer) (*scope, error) {
	s := &scope{QuadStore: g.QuadStore, graph: g, observer: observer, tables: map[quad.IRI]*scoreTable{}}
	if !g.copied {
		snapshot, err := g.store.Snapshot(ctx)
		if err != nil {
			return nil, err
		}
		s.QuadStore, s.snapshot, s.counts = snapshot.QuadStore(), snapshot, snapshot.Counts()
		s.quads = snapshot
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
	if s.snapshot == nil {
		if s.snapshot, err = (&mirror{s.QuadStore, s.graph.store}).Snapshot(s.ctx); err != nil {
			return nil, err
		}
		context.AfterFunc(s.ctx, s.snapshot.Close)
	}
	if result, err = ask(s.graph.engine.At(s.snapshot)); err == nil {
		s.calls = append(s.calls, &procedures.Result{Meta: result.Meta})
	}
	return result, err
}

func (s *scope) spend(bytes int64) error {
	if s.budget.limit > 0 {
		s.budget.spent += bytes
		if s.budget.spent > s.budget.limit {
			s.fail(tooLarge(s.budget.limit))
		}
	}
	return s.failure()
}

func tooLarge(limit int64) error {
	return fmt.Errorf("the answer would need over %s of memory; ask for less", humanize.IBytes(uint64(limit)))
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
	r.scope.fail(
		fmt.Errorf(
			"%s cannot be used in or before followRecursive; collect the nodes with toArray() first",
			r.predicate,
		),
	)
	return r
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
	return q, s.spend(s.budget.perHop + int64(len(quad.ToString(q.Predicate))+len(quad.ToString(q.Object))))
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
	switch fetched := ref.(type) {
	case scoreRef:
		fetched.Key()
		return iterator.NewNull()
	case refs.PreFetchedValue:
		var err error
		if ref, err = s.QuadStore.ValueOf(fetched.NameOf()); err != nil {
			return iterator.NewError(err)
		}
		if ref == nil {
			return iterator.NewNull()
		}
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
