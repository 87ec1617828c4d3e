package engine

import (
	"errors"
	"iter"
	"maps"
	"slices"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/perron-graph/perron/store"
)

// A scoreSet is one column of a result, by node. It never changes.
type scoreSet interface {
	// of returns the zero Term for a node that has no row.
	of(node store.Term) store.Term
	all() iter.Seq2[store.Term, store.Term]
}

type listedScores map[store.Term]store.Term

func (s listedScores) of(node store.Term) store.Term          { return s[node] }
func (s listedScores) all() iter.Seq2[store.Term, store.Term] { return maps.All(s) }

// followedScores are a follower's values, where those are its rows. They cost nothing to make.
type followedScores struct {
	values  *Values
	isWhole bool
}

func (s followedScores) at(node int32) store.Term {
	if s.isWhole {
		return store.Int(int64(s.values.Of(node)))
	}
	return store.Float(s.values.Of(node))
}

func (s followedScores) of(node store.Term) store.Term {
	if v, has := s.values.view.Index(node); has {
		return s.at(v)
	}
	return store.Term{}
}

func (s followedScores) all() iter.Seq2[store.Term, store.Term] {
	return func(yield func(store.Term, store.Term) bool) {
		for v := range s.values.Nodes() {
			if !yield(s.values.view.Node(v), s.at(v)) {
				return
			}
		}
	}
}

// differences yields the nodes whose scores may differ, perhaps twice. Between values
// of one follower, that costs only what has changed.
func differences(now, earlier scoreSet) iter.Seq[store.Term] {
	a, _ := now.(followedScores)
	b, _ := earlier.(followedScores)
	if a.values != nil && b.values != nil && a.values.first == b.values.first {
		return a.differences(b)
	}
	return func(yield func(store.Term) bool) {
		for _, both := range [][2]scoreSet{{now, earlier}, {earlier, now}} {
			for node, score := range both[0].all() {
				if both[1].of(node) != score && !yield(node) {
					return
				}
			}
		}
	}
}

func (s followedScores) differences(other followedScores) iter.Seq[store.Term] {
	view, otherView := s.values.view, other.values.view
	arrived, departed := view.Turnover(otherView)
	changed := slices.AppendSeq(slices.Concat(arrived, departed), s.values.byNode.Differences(&other.values.byNode))
	if view.Graph().Nodes() < otherView.Graph().Nodes() {
		view = otherView // The later has all the numbers of the earlier.
	}
	return func(yield func(store.Term) bool) {
		for _, v := range changed {
			if !yield(view.Node(v)) {
				return
			}
		}
	}
}

// valueColumn returns one by its name. An empty name is that of the first which holds no nodes.
func (t *Table) valueColumn(name string) (*series, error) {
	var names []string
	for _, s := range t.columns {
		if s.Type != NodeType {
			names = append(names, s.Name)
		}
	}
	switch {
	case t.column("node") == nil || names == nil:
		return nil, errors.New("its rows are not values of nodes")
	case name == "":
		name = names[0]
	case !slices.Contains(names, name):
		return nil, store.Unknown("column", name, slices.Values(names))
	}
	return t.column(name), nil
}

// column returns all of a [Table.valueColumn].
func (e *Edition) column(name string) (scoreSet, error) {
	rows := e.rows.len()
	live, isLive := e.rows.(*liveRows)
	if isLive = isLive && live.procedure.valuesAreRows; isLive {
		rows = 0
	}
	t, err := e.rows.first(rows)
	if err != nil {
		return nil, err
	}
	column, err := t.valueColumn(name)
	if err != nil {
		return nil, err
	}
	if isLive {
		return followedScores{live.values, column.Type == IntType}, nil
	}
	listed := make(listedScores, t.len())
	for row, node := range slices.Backward(t.nodeTerms(e.view)) { // So that a node's first row wins.
		listed[node] = column.cell(e.view, int32(row)).Term()
	}
	return listed, nil
}

// Scores are what a view's expressions read from other results, one set for each input of its filter.
// They can change while the graph stands still, and the change log does not have them. So such a view is known
// by its scores as well as its version, has no image or preview, and each state is saved with the scores it had.
type scores []scoreSet

func (s scores) equal(other scores) bool {
	return slices.EqualFunc(s, other, func(a, b scoreSet) bool {
		for range differences(a, b) {
			return false
		}
		return true
	})
}

// scoresSection follows a procedure's own.
const scoresSection = "perron:scores"

// appendTo adds the scores to a state's sections, each set as its nodes and values in turn.
func (s scores) appendTo(sections []store.Section) []store.Section {
	if len(s) == 0 {
		return sections
	}
	lists := make([][]store.Term, len(s))
	for i, set := range s {
		for node, score := range set.all() {
			lists[i] = append(lists[i], node, score)
		}
	}
	data, _ := msgpack.Marshal(lists) // Terms always encode.
	return append(sections, store.Section{Name: scoresSection, Data: data})
}

// cutScores parts what appendTo joined.
func cutScores(sections []store.Section) (own []store.Section, encoded []byte) {
	last := len(sections) - 1
	if last < 0 || sections[last].Name != scoresSection {
		return sections, nil
	}
	return sections[:last], sections[last].Data
}

func decodeScores(encoded []byte) (s scores, err error) {
	var lists [][]store.Term
	if encoded != nil {
		err = msgpack.Unmarshal(encoded, &lists)
	}
	for _, list := range lists {
		listed := make(listedScores, len(list)/2)
		for i := 1; i < len(list); i += 2 {
			listed[list[i-1]] = list[i]
		}
		s = append(s, listed)
	}
	return s, err
}
