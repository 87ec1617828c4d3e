package store

import (
	"context"
	"errors"
	"fmt"

	"github.com/cayleygraph/cayley/graph"
	"github.com/cayleygraph/cayley/graph/iterator"
	"github.com/cayleygraph/cayley/graph/refs"
	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/store/internal/kv"
)

// Backend is the name under which Cayley knows this store.
const Backend = "perron"

func init() {
	graph.RegisterQuadStore(Backend, graph.QuadStoreRegistration{
		IsPersistent: true,
		NewFunc: func(dir string, _ graph.Options) (graph.QuadStore, error) {
			s, err := Open(context.Background(), dir, Options{})
			if errors.Is(err, ErrNotFound) {
				return nil, fmt.Errorf("%w: %w", graph.ErrNotInitialized, err)
			}
			if err != nil {
				return nil, err
			}
			return s, nil
		},
		InitFunc: func(dir string, _ graph.Options) error {
			if kv.Exists(dir) {
				return graph.ErrDatabaseExists
			}
			s, err := Open(context.Background(), dir, Options{Create: true})
			if err != nil {
				return err
			}
			return s.Close()
		},
	})
}

var _ graph.QuadStore = (*Store)(nil)

// Ids never change, so a reference stays good from one version to the next.
type (
	termRef id
	quadRef key
)

func (r termRef) Key() any { return r }
func (r quadRef) Key() any { return r }

// quadReader is the reading half of graph.QuadStore. Each call, and each
// iteration, reads the snapshot that open returns, and then calls done on it.
type quadReader struct {
	open func() (*Snapshot, error)
	done func(*Snapshot)
}

func read[T any](r quadReader, f func(*Snapshot) (T, error)) (T, error) {
	s, err := r.open()
	if err != nil {
		var zero T
		return zero, err
	}
	defer r.done(s)
	answer, err := f(s)
	s.remember(err)
	return answer, err
}

// QuadStore returns the snapshot as a read-only Cayley store, so that a whole
// query can see one version. Closing it closes the snapshot.
func (s *Snapshot) QuadStore() graph.QuadStore {
	return frozenStore{quadReader{open: func() (*Snapshot, error) { return s, nil }, done: func(*Snapshot) {}}, s}
}

type frozenStore struct {
	quadReader
	snapshot *Snapshot
}

var errReadOnly = errors.New("a snapshot cannot be written to")

func (frozenStore) ApplyDeltas([]graph.Delta, graph.IgnoreOpts) error { return errReadOnly }
func (frozenStore) NewQuadWriter() (quad.WriteCloser, error)          { return nil, errReadOnly }

func (f frozenStore) Close() error {
	f.snapshot.Close()
	return nil
}

// ValueOf returns the reference for a value, or nil if no quad has it.
func (r quadReader) ValueOf(v quad.Value) (graph.Ref, error) {
	return read(r, func(s *Snapshot) (graph.Ref, error) {
		found, err := s.idOf(TermOf(v))
		if found == 0 || err != nil {
			return nil, err
		}
		if u, err := s.usage(found); u == (usage{}) || err != nil {
			return nil, err
		}
		return termRef(found), nil
	})
}

// NameOf returns the value for a reference, or nil if it is not one of this store's.
func (r quadReader) NameOf(ref graph.Ref) (quad.Value, error) {
	switch ref := ref.(type) {
	case refs.PreFetchedValue:
		return ref.NameOf(), nil
	case termRef:
		return read(r, func(s *Snapshot) (quad.Value, error) {
			data, found, err := s.lookup(termNames, key{id(ref)})
			if !found {
				return nil, err
			}
			t, err := decodeTerm(data)
			return t.Value(), err
		})
	}
	return nil, nil
}

// Quad returns the quad for a reference.
func (r quadReader) Quad(ref graph.Ref) (quad.Quad, error) {
	k, ok := ref.(quadRef)
	if !ok {
		return quad.Quad{}, fmt.Errorf("%v is no reference to a quad", ref)
	}
	q, err := read(r, func(s *Snapshot) (Quad, error) {
		q, err := quadOf(key(k), s.term)
		if err != nil {
			if _, found, failure := s.lookup(byPredicate, key(k)); !found && failure == nil {
				err = graph.ErrQuadNotExist // Removed since the reference was taken, and its terms swept away.
			}
		}
		return q, err
	})
	return quad.Quad{
		Subject:   q.Subject.Value(),
		Predicate: q.Predicate.Value(),
		Object:    q.Object.Value(),
		Label:     q.Label.Value(),
	}, err
}

// QuadDirection returns one part of a quad, or nil for a missing label.
func (quadReader) QuadDirection(ref graph.Ref, d quad.Direction) (graph.Ref, error) {
	k, isQuad := ref.(quadRef)
	if part, ok := partOf(d); ok && isQuad && k[part] != 0 {
		return termRef(k[part]), nil
	}
	return nil, nil
}

// termID returns 0 if the reference is to no stored term.
func (s *Snapshot) termID(ref graph.Ref) (id, error) {
	switch ref := ref.(type) {
	case termRef:
		return id(ref), nil
	case refs.PreFetchedValue:
		return s.idOf(TermOf(ref.NameOf()))
	}
	return 0, nil
}

// QuadIterator returns the quads that have a value in one part.
func (r quadReader) QuadIterator(d quad.Direction, ref graph.Ref) iterator.Shape {
	term, err := read(r, func(s *Snapshot) (id, error) { return s.termID(ref) })
	part, ok := partOf(d)
	switch {
	case err != nil:
		return iterator.NewError(err)
	case term == 0 || !ok:
		return iterator.NewNull()
	}
	return &shape{reader: r, part: part, term: term}
}

// QuadIteratorSize counts the quads that have a value in one part.
func (r quadReader) QuadIteratorSize(ctx context.Context, d quad.Direction, ref graph.Ref) (refs.Size, error) {
	costs, err := r.QuadIterator(d, ref).Stats(ctx)
	return refs.Size{Value: costs.Size.Value, Exact: true}, err
}

// NodesAllIterator returns every value that a quad has.
func (r quadReader) NodesAllIterator() iterator.Shape { return &shape{reader: r, terms: true} }

// QuadsAllIterator returns every quad.
func (r quadReader) QuadsAllIterator() iterator.Shape { return &shape{reader: r, part: atSubject} }

// Stats counts as Cayley does, for which every value is a node. It is always exact.
func (r quadReader) Stats(context.Context, bool) (graph.Stats, error) {
	return read(r, func(s *Snapshot) (graph.Stats, error) {
		return graph.Stats{
			Nodes: refs.Size{Value: s.head.Terms, Exact: true},
			Quads: refs.Size{Value: s.head.Quads, Exact: true},
		}, nil
	})
}

// QuadOf converts a Cayley quad.
func QuadOf(q quad.Quad) Quad {
	return Quad{
		Subject:   TermOf(q.Subject),
		Predicate: TermOf(q.Predicate),
		Object:    TermOf(q.Object),
		Label:     TermOf(q.Label),
	}
}

// ApplyDeltas commits the deltas as one [Store.Update].
func (s *Store) ApplyDeltas(deltas []graph.Delta, ignore graph.IgnoreOpts) error {
	_, err := s.Update(context.Background(), func(tx *Tx) error {
		for _, d := range deltas {
			if err := tx.applyDelta(d, ignore); err != nil {
				return &graph.DeltaError{Delta: d, Err: err}
			}
		}
		return nil
	})
	return err
}

// applyDelta returns Cayley's errors bare, because its callers compare them with ==.
func (tx *Tx) applyDelta(d graph.Delta, ignore graph.IgnoreOpts) error {
	q := QuadOf(d.Quad)
	switch d.Action {
	case graph.Add:
		if !ignore.IgnoreDup {
			exists, err := tx.Has(q)
			if err != nil {
				return err
			}
			if exists {
				return graph.ErrQuadExists
			}
		}
		return tx.Add(q)
	case graph.Delete:
		if err := tx.Remove(q); !errors.Is(err, graph.ErrQuadNotExist) {
			return err
		}
		if !ignore.IgnoreMissing {
			return graph.ErrQuadNotExist
		}
		return nil
	}
	return graph.ErrInvalidAction
}

// NewQuadWriter returns a writer that commits all its quads at once, when it is closed.
func (s *Store) NewQuadWriter() (quad.WriteCloser, error) { return &quadWriter{store: s}, nil }

// A quadWriter holds no lock while it fills, so one that is abandoned blocks nobody.
type quadWriter struct {
	store  *Store
	quads  []quad.Quad
	closed bool
}

func (w *quadWriter) WriteQuad(q quad.Quad) error {
	_, err := w.WriteQuads([]quad.Quad{q})
	return err
}

func (w *quadWriter) WriteQuads(quads []quad.Quad) (int, error) {
	if w.closed {
		return 0, errors.New("the quad writer is closed")
	}
	w.quads = append(w.quads, quads...)
	return len(quads), nil
}

func (w *quadWriter) Close() error {
	quads := w.quads
	w.quads, w.closed = nil, true
	if len(quads) == 0 {
		return nil
	}
	_, err := w.store.Update(context.Background(), func(tx *Tx) error {
		for _, q := range quads {
			if err := tx.Add(QuadOf(q)); err != nil {
				return err
			}
		}
		return nil
	})
	return err
}
