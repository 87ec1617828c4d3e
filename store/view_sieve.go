package store

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// A share is what one edge of the store gives to a view.
type share struct {
	isEdge       bool
	weight, cost float64
	loneEnd      id // The end that is kept, if the other is not.
}

func (s share) equals(other share) bool {
	same := func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }
	return s.isEdge == other.isEdge && s.loneEnd == other.loneEnd && same(s.weight, other.weight) &&
		same(s.cost, other.cost)
}

// A sieve finds the shares of edges at one moment, and remembers what it learns of nodes.
type sieve struct {
	*selector
	at     *moment
	inputs []func(Term) Term

	nodes     numbering
	verdicts  []verdict // By position.
	values    []Term    // A row for each position.
	preloaded bool      // The rows have the stored properties of every node.

	edgeValues []Term // Of the selector's edgeProperties.
	facts      Facts
}

type verdict uint8

const (
	unjudged verdict = iota
	isKept
	isLeftOut
)

func (sel *selector) sieve(at *moment, nodes numbering) *sieve {
	s := &sieve{selector: sel, at: at, nodes: nodes, edgeValues: make([]Term, len(sel.edgeProperties))}
	s.facts.Edge = s.edgeValues[:len(sel.filter.EdgeProperties)]
	s.facts.IsPast = at.undone != nil
	for _, input := range sel.filter.Inputs {
		if s.facts.IsPast {
			s.inputs = append(s.inputs, input.Earlier)
		} else {
			s.inputs = append(s.inputs, input.Now)
		}
	}
	return s
}

// wholeSieve is for reading all of a view. Unless that is small, it reads each property in one pass.
func (sel *selector) wholeSieve(ctx context.Context) (*sieve, error) {
	if !sel.readsNodes() {
		return sel.sieve(sel.snapshot.now(), numbering{}), nil
	}
	s := sel.sieve(sel.snapshot.now(), sel.snapshot.denseNumbering())
	const scansPerLookup = 16
	if s.preloaded = sel.storedEdges*scansPerLookup > sel.snapshot.head.Nodes; !s.preloaded {
		return s, nil
	}
	for i, property := range sel.nodeProperties {
		err := property.scan(ctx, sel.snapshot, func(node id, o offer) error {
			row := s.row(s.position(node))
			row[i] = o.over(row[i])
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *sieve) width() int { return len(s.nodeProperties) + len(s.inputs) }

func (s *sieve) row(position int32) []Term { return s.values[int(position)*s.width():][:s.width()] }

func (s *sieve) position(node id) int32 {
	position := s.nodes.position(node)
	if int(position) == len(s.verdicts) {
		s.verdicts = append(s.verdicts, unjudged)
		s.values = append(s.values, make([]Term, s.width())...)
	}
	return position
}

// judge reads a node's facts, the first time that it is asked about.
func (s *sieve) judge(node id) (position int32, err error) {
	position = s.position(node)
	if s.verdicts[position] != unjudged {
		return position, nil
	}
	row := s.row(position)
	if err := s.readFacts(node, row); err != nil {
		return 0, err
	}

	keeps := true
	if s.filter.KeepsNode != nil {
		if keeps, err = s.filter.KeepsNode(&Facts{Source: row, IsPast: s.facts.IsPast}); err != nil {
			name, _ := s.snapshot.term(node) // It only names the place.
			return 0, filterError{fmt.Errorf("at the node %q: %w", name, err)}
		}
	}
	s.verdicts[position] = isLeftOut
	if keeps {
		s.verdicts[position] = isKept
	}
	return position, nil
}

func (s *sieve) readFacts(node id, row []Term) (err error) {
	var name Term
	if len(s.inputs) > 0 || s.readsID {
		if name, err = s.snapshot.term(node); err != nil {
			return err
		}
	}
	for i, property := range s.nodeProperties {
		if !s.preloaded {
			if row[i], err = property.of(s.at, node); err != nil {
				return err
			}
		}
		if s.readsID && row[i].IsZero() && isID(s.filter.NodeProperties[i]) {
			row[i] = Text(name.String())
		}
	}
	for i, input := range s.inputs {
		row[len(s.nodeProperties)+i] = input(name)
	}
	return nil
}

func isID(name string) bool { return name == "" || strings.EqualFold(name, idProperty) }

func (s *sieve) keepsNode(node id) (bool, error) {
	if s.filter.KeepsNode == nil {
		return true, nil
	}
	position, err := s.judge(node)
	return err == nil && s.verdicts[position] == isKept, err
}

// treatsAlike reports whether two sieves give the same shares to the edges at a node, all else being equal.
func (s *sieve) treatsAlike(other *sieve, node id) (bool, error) {
	here, err := s.judge(node)
	if err != nil {
		return false, err
	}
	there, err := other.judge(node)
	if err != nil {
		return false, err
	}
	sameFacts := !s.filter.ReadsEnds || slices.Equal(s.row(here), other.row(there))
	return sameFacts && s.verdicts[here] == other.verdicts[there], nil
}

// shareOfQuad takes a stored edge, or a declaration.
func (s *sieve) shareOfQuad(r record, undirected bool) (share, error) {
	if !r.key.isEdge() {
		if keeps, err := s.keepsNode(r.key[atSubject]); !keeps {
			return share{}, err
		}
		return share{loneEnd: r.key[atSubject]}, nil
	}
	if len(s.edgeValues) > 0 {
		if err := s.readEdge(r); err != nil {
			return share{}, err
		}
	}
	return s.shareOf(r.key[atSubject], r.key[atObject], undirected)
}

// readEdge allows for a number in the label, which serves if there is no weight.
func (s *sieve) readEdge(r record) error {
	if err := pickProperties(r.value, s.edgeProperties, s.edgeValues); err != nil || r.key[atLabel] == 0 {
		return err
	}
	for i, name := range s.edgeProperties {
		if !s.edgeValues[i].IsZero() || !strings.EqualFold(name, WeightProperty) {
			continue
		}
		label, err := s.snapshot.term(r.key[atLabel])
		if err != nil {
			return err
		}
		if x, isNumber := label.Number(); isNumber {
			s.edgeValues[i] = plain(Float(x))
		}
	}
	return nil
}

// shareOf takes an edge whose values are in edgeValues.
func (s *sieve) shareOf(from, to id, undirected bool) (share, error) {
	var loneEnd id
	if s.readsNodes() {
		source, err := s.judge(from)
		if err != nil {
			return share{}, err
		}
		target, err := s.judge(to)
		if err != nil {
			return share{}, err
		}
		switch keepsSource, keepsTarget := s.verdicts[source] == isKept, s.verdicts[target] == isKept; {
		case !keepsSource && !keepsTarget:
			return share{}, nil
		case !keepsSource:
			loneEnd = to
		case !keepsTarget:
			loneEnd = from
		}
		s.facts.Source, s.facts.Target = s.row(source), s.row(target)
	}

	found, err := s.shareOneWay(loneEnd)
	if err == nil && undirected && s.filter.ReadsEnds {
		var back share
		s.facts.Source, s.facts.Target = s.facts.Target, s.facts.Source
		back, err = s.shareOneWay(loneEnd)
		found = eitherWay(found, back)
	}
	if err != nil {
		source, _ := s.snapshot.term(from) // They only name the place.
		target, _ := s.snapshot.term(to)
		return share{}, filterError{fmt.Errorf("at the edge from %q to %q: %w", source, target, err)}
	}
	return found, nil
}

func (s *sieve) shareOneWay(loneEnd id) (share, error) {
	if s.filter.KeepsEdge != nil {
		if keeps, err := s.filter.KeepsEdge(&s.facts); !keeps || err != nil {
			return share{}, err
		}
	}
	if loneEnd != 0 {
		return share{loneEnd: loneEnd}, nil
	}
	weight, err := s.number(s.filter.Weight, s.weightAt)
	if err != nil {
		return share{}, err
	}
	cost, err := s.number(s.filter.Cost, s.costAt)
	return share{isEdge: true, weight: weight, cost: cost}, err
}

// number computes a weight or cost, or reads it at a place among the edge's values, or is 1.
func (s *sieve) number(compute func(*Facts) (float64, error), place int) (float64, error) {
	if compute != nil {
		return compute(&s.facts)
	}
	if place < 0 {
		return 1, nil
	}
	if value := s.edgeValues[place]; !value.IsZero() {
		if x, isNumber := value.Number(); isNumber {
			return x, nil
		}
	}
	return math.NaN(), nil
}

func eitherWay(forth, back share) share {
	switch {
	case forth.isEdge && back.isEdge:
		return share{isEdge: true, weight: lesser(forth.weight, back.weight), cost: lesser(forth.cost, back.cost)}
	case forth == share{}:
		return back
	}
	return forth
}

// lesser passes over a number that is missing.
func lesser(x, y float64) float64 {
	if math.IsNaN(x) || y < x {
		return y
	}
	return x
}

// A filterError comes from one of a filter's functions, and not from the store.
type filterError struct{ error }

func (e filterError) Unwrap() error { return e.error }

func isFilterError(err error) bool {
	_, is := errors.AsType[filterError](err)
	return is
}
