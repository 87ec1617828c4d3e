package engine

import (
	"context"
	"errors"
	"maps"

	"github.com/perron-graph/perron/store"
)

// labels are those of all nodes, as they stood from one version up to at least another. They never change.
type labels struct {
	all           *store.NodeValues         // As last read whole. Nil if the graph has no labels.
	edits         map[store.Term]store.Term // Since then. A label that has gone is the zero Term.
	changed, seen uint64
}

// maxLabelLookups is the most labels that are looked up one by one, rather than read with all the others.
const maxLabelLookups = 1024

// of returns null for a node that has none.
func (l *labels) of(node store.Term) Value {
	label, edited := l.edits[node]
	if !edited && l.all != nil {
		label = l.all.ByNode[node]
	}
	if label.IsZero() {
		return Value{}
	}
	return Text(label.String())
}

// labelsOf returns at least the labels of some nodes.
func (c *viewCache) labelsOf(ctx context.Context, s Snapshot, nodes []store.Term) (*labels, error) {
	own, isOurs := s.(*store.Snapshot)
	if !isOurs || len(nodes) > maxLabelLookups || c.labels.Load().hasAny() {
		return c.allLabels(ctx, s)
	}
	values, err := own.NodeValuesOf(ctx, store.LabelProperty, nodes)
	return &labels{all: values}, unlessUnknown(err)
}

func (l *labels) hasAny() bool { return l != nil && l.all != nil }

func unlessUnknown(err error) error {
	if _, unknown := errors.AsType[*store.UnknownError](err); unknown {
		return nil
	}
	return err
}

// allLabels reads them once, and from then on patches them from the change log.
func (c *viewCache) allLabels(ctx context.Context, s Snapshot) (*labels, error) {
	known := c.labels.Load()
	next, err := known.patched(ctx, s)
	if next == nil && err == nil {
		next, err = known.readAgain(ctx, s)
	}
	if err != nil {
		return nil, err
	}
	if known == nil || known.seen < next.seen {
		c.labels.CompareAndSwap(known, next)
	}
	return next, nil
}

// patched returns nil if the log does not lead to the snapshot, or not cheaply.
func (l *labels) patched(ctx context.Context, s Snapshot) (*labels, error) {
	if !l.hasAny() || l.changed > s.Version() {
		return nil, nil
	}
	if l.seen >= s.Version() {
		return l, nil
	}
	own, isOurs := s.(*store.Snapshot)
	if !isOurs {
		return nil, nil
	}
	edited, err := own.NodeValuesSince(ctx, store.LabelProperty, l.seen, maxLabelLookups-len(l.edits))
	if _, unavailable := errors.AsType[*store.NoChangesError](err); unavailable {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}

	next := &labels{l.all, l.edits, edited.Changed, s.Version()}
	if len(edited.ByNode) > 0 {
		next.edits = make(map[store.Term]store.Term, len(l.edits)+len(edited.ByNode))
		maps.Copy(next.edits, l.edits)
		maps.Copy(next.edits, edited.ByNode)
	}
	return next, nil
}

func (l *labels) readAgain(ctx context.Context, s Snapshot) (*labels, error) {
	var earlier *store.NodeValues
	if l != nil {
		earlier = l.all
	}
	all, err := s.NodeValues(ctx, store.LabelProperty, earlier)
	if err != nil {
		return &labels{seen: s.Version()}, unlessUnknown(err)
	}
	// Of another source's Changed it is known only that it differs when the values do.
	changed := s.Version()
	if _, isOurs := s.(*store.Snapshot); isOurs {
		changed = all.Changed
	}
	return &labels{all: all, changed: changed, seen: s.Version()}, nil
}
