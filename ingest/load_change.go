package ingest

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/cayleygraph/cayley/graph"

	"github.com/perron-graph/perron/store"
)

// A Change adds or removes an edge or, if Target is empty, a node. It names things as users do.
// An edge that is added replaces the pair's parallel edges or, if it has the property key, those with that key.
type Change struct {
	Remove         bool
	Source, Target string
	Predicate      string // [store.DefaultPredicate] if empty. A node is removed from every predicate.
	Label          string // Of the quad. Without one, a removal takes the edge under every label.
	Properties     []store.Property
	Undirected     bool // Makes the predicate so, which it can become only while it has no edges.
	Existing       bool // For a node: it must be stored already, and only its properties change.
}

func (c Change) write(tx *store.Tx) error {
	predicate, err := tx.Predicate(cmp.Or(c.Predicate, store.DefaultPredicate))
	if err != nil {
		return err
	}
	if c.Undirected {
		if err := tx.SetUndirected(predicate, true); err != nil {
			return err
		}
	}
	if c.Target == "" {
		return c.writeNode(tx, predicate)
	}
	q, err := tx.Edge(c.Source, c.Target, predicate)
	if err != nil {
		return err
	}
	if c.Label != "" {
		q.Label = store.IRI(c.Label)
	}
	switch {
	case !c.Remove:
		return tx.Restate(q, c.Properties...)
	case c.Label == "":
		return tx.RemoveAnyLabel(q)
	}
	return tx.Remove(q)
}

func (c Change) writeNode(tx *store.Tx, predicate store.Term) error {
	node, err := tx.Node(c.Source)
	if err != nil {
		return err
	}
	if c.Remove {
		return tx.RemoveNode(node)
	}
	if err := tx.Declare(node, predicate); err != nil {
		return err
	}
	return setProperties(tx, node, c.Properties)
}

// apply makes the change, and looks for a misspelling behind an edge that is not there.
func (c Change) apply(ctx context.Context, tx *store.Tx) error {
	if c.Existing {
		node, err := tx.Before().Node(ctx, c.Source)
		if err != nil {
			return err
		}
		return setProperties(tx, node, c.Properties)
	}
	err := c.write(tx)
	if !errors.Is(err, graph.ErrQuadNotExist) {
		return err
	}
	selection := store.Selection{Predicates: []string{cmp.Or(c.Predicate, store.DefaultPredicate)}}
	_, badPredicate := tx.Before().Outline(ctx, selection)
	_, badSource := tx.Before().Node(ctx, c.Source)
	_, badTarget := tx.Before().Node(ctx, c.Target)
	return cmp.Or(badSource, badTarget, badPredicate, err)
}

// Commit makes some changes, in order, as one atomic commit.
func Commit(ctx context.Context, s *store.Store, changes ...Change) (store.Summary, error) {
	return s.Update(ctx, func(tx *store.Tx) error {
		for _, c := range changes {
			if err := c.apply(ctx, tx); err != nil {
				return err
			}
		}
		return nil
	})
}

func setProperties(tx *store.Tx, node store.Term, properties []store.Property) error {
	for _, property := range properties {
		if err := tx.SetProperty(node, property); err != nil {
			return err
		}
	}
	return nil
}

// Apply commits a file of changes atomically. Its lines are "+ A B [WEIGHT]",
// "- A B", "+ A" and "- A"; an id with spaces goes in double quotes. Of the
// options, those that concern tables, repeats and syncing play no part.
func Apply(ctx context.Context, s *store.Store, in Input, opts LoadOptions) (loaded Loaded, err error) {
	if opts.MaxRemoved.isSet() {
		return loaded, opts.Spelling.errorf("%s limits what a load removes, and not a file of changes", optMaxRemoved)
	}
	loaded.Summary, err = s.Update(ctx, func(tx *store.Tx) error {
		report, err := parse(ctx, in, opts.ReadOptions, func(p *parser) error {
			return p.eachLine(func(line string) error {
				if isComment(line) || strings.TrimSpace(line) == "" {
					return nil
				}
				c, err := parseChange(line)
				if err != nil {
					return err
				}
				c.Predicate = opts.Predicate
				c.Undirected = opts.Undirected
				return c.apply(ctx, tx)
			})
		})
		loaded.add(report)
		return err
	})
	if err == nil && loaded.Removed > 0 {
		loaded.Warnings = append(loaded.Warnings, cutWarnings(loaded.Files)...)
	}
	return loaded, err
}

func parseChange(line string) (c Change, err error) {
	fields, err := split(nil, line, anySpace)
	if err != nil {
		return c, err
	}
	mostFields := map[string]int{"+": 4, "-": 3}
	if len(fields) < 2 || len(fields) > mostFields[fields[0]] || slices.Contains(fields, "") {
		return c, badInput(`expected "+ A B [WEIGHT]", "- A B", "+ A" or "- A", but found %s`, excerpt(line))
	}
	c = Change{Remove: fields[0] == "-", Source: fields[1]}
	if len(fields) > 2 {
		c.Target = fields[2]
	}
	if len(fields) > 3 {
		weight, err := ParseWeight(fields[3])
		c.Properties = []store.Property{{Name: store.WeightProperty, Value: weight}}
		return c, err
	}
	return c, nil
}
