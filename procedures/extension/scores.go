package extension

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cayleygraph/cayley/graph"
	"github.com/cayleygraph/cayley/graph/refs"
	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

const scorePrefix = "perron:"

func isScorePredicate(v quad.Value) bool {
	iri, ok := v.(quad.IRI)
	return ok && strings.HasPrefix(string(iri), scorePrefix) && iri != store.MarkerPredicate
}

func isNumber(v quad.Value) bool {
	_, ok := numberOf(v)
	return ok
}

func numberOf(v quad.Value) (float64, bool) {
	switch v := v.(type) {
	case quad.Int:
		return float64(v), true
	case quad.Float:
		return float64(v), true
	}
	return 0, false
}

// A scoreTable is one column of a result, seen as quads from nodes to numbers.
type scoreTable struct {
	scope     *scope
	predicate quad.IRI
	nodes     []store.Term
	scores    []quad.Value

	byNode  map[store.Term][]int
	byScore map[float64][]int // Made when first needed.
}

// table returns what <perron:NAME> or <perron:NAME/COLUMN> stands for.
func (s *scope) table(predicate quad.IRI) (*scoreTable, error) {
	if t, loaded := s.tables[predicate]; loaded {
		return t, nil
	}
	t, err := s.loadTable(predicate)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", predicate, err)
	}
	s.tables[predicate] = t
	return t, nil
}

func (s *scope) loadTable(predicate quad.IRI) (*scoreTable, error) {
	name, columnName, _ := strings.Cut(strings.TrimPrefix(string(predicate), scorePrefix), "/")
	result, err := s.call(func(e *procedures.Engine) (*procedures.Result, error) {
		return e.Result(s.ctx, name, s.observer)
	})
	if err != nil {
		return nil, err
	}
	column, err := scoreColumn(result, columnName)
	if err != nil {
		return nil, err
	}

	t := &scoreTable{
		scope:     s,
		predicate: predicate,
		nodes:     result.Nodes,
		byNode:    make(map[store.Term][]int, len(result.Rows)),
	}
	for i, row := range result.Rows {
		node := t.nodes[i]
		t.byNode[node] = append(t.byNode[node], i)
		t.scores = append(t.scores, quadNumber(row[column]))
	}
	return t, nil
}

func quadNumber(v procedures.Value) quad.Value {
	if v.Type() == procedures.IntType {
		return quad.Int(v.Int())
	}
	return quad.Float(v.Float())
}

// scoreColumn finds a column of numbers: the one named, or else the first.
func scoreColumn(result *procedures.Result, name string) (int, error) {
	p, err := procedures.Lookup(result.Meta.Procedure)
	if err != nil {
		return 0, err
	}
	var numeric []string
	for _, c := range p.Columns {
		isNumeric := c.Type == procedures.FloatType || c.Type == procedures.IntType
		if isNumeric && slices.Contains(result.Columns, c.Name) {
			numeric = append(numeric, c.Name)
		}
	}
	if result.Nodes == nil || numeric == nil {
		return 0, fmt.Errorf("%s gives no number for each node, so it cannot be a predicate", p.Name)
	}

	name = cmp.Or(name, numeric[0])
	if !slices.Contains(numeric, name) {
		return 0, store.Unknown("column", name, slices.Values(numeric))
	}
	return slices.Index(result.Columns, name), nil
}

// rowsWith returns the rows that have a value as their subject or their object.
func (t *scoreTable) rowsWith(d quad.Direction, v quad.Value) []int {
	if d == quad.Subject {
		return t.byNode[store.TermOf(v)]
	}
	wanted, ok := numberOf(v)
	if !ok {
		return nil
	}

	if t.byScore == nil {
		t.byScore = map[float64][]int{}
		for row, score := range t.scores {
			x, _ := numberOf(score)
			t.byScore[x] = append(t.byScore[x], row)
		}
	}
	return t.byScore[wanted]
}

// ref returns one part of a row's quad. A score that is also a stored value has that
// value's reference, so that the two join.
func (t *scoreTable) ref(row int, d quad.Direction) (graph.Ref, error) {
	var v quad.Value
	switch d {
	case quad.Subject:
		v = t.nodes[row].Value()
	case quad.Object:
		v = t.scores[row]
	default:
		return refs.PreFetched(t.predicate), nil
	}
	ref, err := t.scope.QuadStore.ValueOf(v)
	if ref == nil && err == nil {
		ref = refs.PreFetched(v)
	}
	return ref, err
}
