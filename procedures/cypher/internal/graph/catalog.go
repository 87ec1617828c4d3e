package graph

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/perron-graph/perron/store"
)

// The predicates that mean something to a property graph.
const (
	classPredicate = "class"
	// ownClassPredicate holds a node's property that is called class.
	ownClassPredicate = reservedPrefix + "class"
	reservedPrefix    = "perron:"
)

var typePredicates = []string{"http://www.w3.org/1999/02/22-rdf-syntax-ns#type", "rdf:type"}

type predicate = store.PredicateRef

// A catalog is the predicates of one version. It never changes.
type catalog struct {
	version       uint64
	all           []*predicate
	ofEdges       []*predicate
	byRef         map[store.Ref]*predicate
	byName        map[string][]*predicate // An IRI and a string may spell the same name.
	hasUndirected bool
}

// A Cache keeps what takes longer to find out than a quick query does. It is
// for one store, and safe for concurrent use. The zero Cache is ready for use.
type Cache struct {
	catalog atomic.Pointer[catalog]
	blanks  atomic.Uint64 // How many blank nodes have been named.

	mu      sync.Mutex
	classes map[store.Ref]*classIndex
	forms   map[store.Ref]knownForms
}

func (c *Cache) catalogOf(ctx context.Context, snapshot *store.Snapshot) (*catalog, error) {
	if known := c.catalog.Load(); known != nil && known.version == snapshot.Version() {
		return known, nil
	}
	predicates, err := snapshot.Refs().Predicates(ctx)
	if err != nil {
		return nil, err
	}
	made := &catalog{
		version: snapshot.Version(),
		byRef:   make(map[store.Ref]*predicate, len(predicates)),
		byName:  make(map[string][]*predicate, len(predicates)),
	}
	for i := range predicates {
		p := &predicates[i]
		made.all = append(made.all, p)
		made.byRef[p.Ref] = p
		made.byName[p.Name] = append(made.byName[p.Name], p)
		made.hasUndirected = made.hasUndirected || p.Undirected
		if p.Edges > 0 {
			made.ofEdges = append(made.ofEdges, p)
		}
	}
	c.catalog.Store(made)
	return made, nil
}

// called returns the predicates with a name, and notes that the transaction depends on them.
func (g *Graph) called(name string) []*predicate {
	found, isKnown := g.used[name]
	if !isKnown {
		found = g.catalog.byName[name]
		g.used[name] = found
	}
	return found
}

// writable returns the predicate that takes new quads under a name.
func (g *Graph) writable(name string) (*predicate, error) {
	known := g.called(name)
	if inUse := slices.IndexFunc(known, func(p *predicate) bool { return p.Edges+p.Values > 0 }); inUse >= 0 {
		return known[inUse], nil
	}
	if len(known) > 0 {
		return known[0], nil
	}

	p := &predicate{Term: store.IRI(name)}
	p.Name = name
	var err error
	if p.Ref, err = g.intern(p.Term); err != nil {
		return nil, err
	}
	put(&g.newPredicates, p.Ref, p)
	g.used[name] = []*predicate{p}
	return p, nil
}

func (g *Graph) predicateOf(of store.Ref) *predicate {
	if p := g.catalog.byRef[of]; p != nil {
		return p
	}
	return g.newPredicates[of]
}

// put makes a map when it is first needed, which for most queries is never.
func put[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}
