package engine

import (
	"context"
	"errors"
	"maps"
	"strings"
	"sync"

	"github.com/perron-graph/perron/store"
)

// nodeValues are those of one property, as they stood from one version up to at least another. They never change.
type nodeValues struct {
	all           *store.NodeValues         // As last read. Nil if the graph has no such property.
	edits         map[store.Term]store.Term // Since then. A value that has gone is the zero Term.
	changed, seen uint64
}

// of returns the zero Term for a node that has none.
func (v *nodeValues) of(node store.Term) store.Term {
	value, edited := v.edits[node]
	if !edited && v.all != nil {
		return v.all.ByNode[node]
	}
	return value
}

func (v *nodeValues) hasAny() bool { return v != nil && v.all != nil }

// A valueCache keeps the properties that were read whole to be shown, and patches them from the change log.
type valueCache struct {
	mu     sync.Mutex
	byName map[string]*nodeValues // In lower case.
}

const (
	// maxLookups is the most values that are always looked up one by one, rather than read with all the others.
	maxLookups = 1024
	// scansPerLookup is how many values a scan reads in the time of one lookup.
	scansPerLookup = 8
	maxCachedNames = 32
)

func (c *valueCache) get(name string) *nodeValues {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.byName[strings.ToLower(name)]
}

func (c *valueCache) put(name string, values *nodeValues) {
	c.mu.Lock()
	defer c.mu.Unlock()
	key := strings.ToLower(name)
	known := c.byName[key]
	if c.byName == nil || (known == nil && len(c.byName) >= maxCachedNames) {
		c.byName = map[string]*nodeValues{}
	}
	if known == nil || known.seen < values.seen {
		c.byName[key] = values
	}
}

// of returns at least the values of some nodes.
func (c *valueCache) of(ctx context.Context, s Snapshot, name string, nodes []store.Term) (*nodeValues, error) {
	own, isOurs := s.(*store.Snapshot)
	if !isOurs || c.get(name).hasAny() || int64(len(nodes)) > max(maxLookups, own.Counts().Nodes/scansPerLookup) {
		return c.all(ctx, s, name)
	}
	values, err := own.NodeValuesOf(ctx, name, nodes)
	return &nodeValues{all: values}, unlessUnknown(err)
}

func unlessUnknown(err error) error {
	if _, unknown := errors.AsType[*store.UnknownError](err); unknown {
		return nil
	}
	return err
}

// all reads them once, and from then on patches them.
func (c *valueCache) all(ctx context.Context, s Snapshot, name string) (*nodeValues, error) {
	known := c.get(name)
	next, err := known.patched(ctx, s, name)
	if next == nil && err == nil {
		next, err = known.readAgain(ctx, s, name)
	}
	if err != nil {
		return nil, err
	}
	c.put(name, next)
	return next, nil
}

// patched returns nil if the log does not lead to the snapshot, or not cheaply.
func (v *nodeValues) patched(ctx context.Context, s Snapshot, name string) (*nodeValues, error) {
	if !v.hasAny() || v.changed > s.Version() {
		return nil, nil
	}
	if v.seen >= s.Version() {
		return v, nil
	}
	own, isOurs := s.(*store.Snapshot)
	if !isOurs {
		return nil, nil
	}
	edited, err := own.NodeValuesSince(ctx, name, v.seen, maxLookups-len(v.edits))
	if _, unavailable := errors.AsType[*store.NoChangesError](err); unavailable {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}

	next := &nodeValues{v.all, v.edits, edited.Changed, s.Version()}
	if len(edited.ByNode) > 0 {
		next.edits = make(map[store.Term]store.Term, len(v.edits)+len(edited.ByNode))
		maps.Copy(next.edits, v.edits)
		maps.Copy(next.edits, edited.ByNode)
	}
	return next, nil
}

func (v *nodeValues) readAgain(ctx context.Context, s Snapshot, name string) (*nodeValues, error) {
	var earlier *store.NodeValues
	if v != nil {
		earlier = v.all
	}
	all, err := s.NodeValues(ctx, name, earlier)
	if err != nil {
		return &nodeValues{seen: s.Version()}, unlessUnknown(err)
	}
	// Of another source's Changed it is known only that it differs when the values do.
	changed := s.Version()
	if _, isOurs := s.(*store.Snapshot); isOurs {
		changed = all.Changed
	}
	return &nodeValues{all: all, changed: changed, seen: s.Version()}, nil
}
