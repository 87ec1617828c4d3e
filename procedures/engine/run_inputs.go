package engine

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/perron-graph/perron/store"
)

// Scores are the values that a view's expressions read from other results, one set for each input of its filter.
// They can change while the graph stands still, and the change log does not have them. So such a view is known
// by its scores as well as its version, has no image or preview, and each state is saved with the scores it had.
type scores []*store.NodeValues

func scoresOf(s store.Selection) (all scores) {
	if s.Filter != nil {
		for _, input := range s.Filter.Inputs {
			all = append(all, input.Now)
		}
	}
	return all
}

func (s scores) equal(other scores) bool {
	return slices.EqualFunc(s, other, func(a, b *store.NodeValues) bool { return maps.Equal(a.ByNode, b.ByNode) })
}

// changesSince is [Snapshot.Changes] from a view that had the earlier scores.
func changesSince(
	ctx context.Context,
	s Snapshot,
	selection store.Selection,
	version uint64,
	earlier scores,
	limit int,
) (store.Changes, error) {
	if len(earlier) != len(scoresOf(selection)) {
		return store.Changes{}, &store.NoChangesError{Reason: "the results that its view read were not saved with it"}
	}
	if len(earlier) > 0 {
		filter := *selection.Filter
		filter.Inputs = slices.Clone(filter.Inputs)
		for i := range filter.Inputs {
			filter.Inputs[i].Earlier = earlier[i]
		}
		selection.Filter = &filter
	}
	return s.Changes(ctx, selection, version, limit)
}

// scoresSection follows a procedure's own. No field of a Go struct would be called so.
const scoresSection = "perron:scores"

// appendTo adds the scores to a state's sections, each set as its nodes and values in turn.
func (s scores) appendTo(sections []store.Section) []store.Section {
	if len(s) == 0 {
		return sections
	}
	lists := make([][]store.Term, len(s))
	for i, values := range s {
		for node, value := range values.ByNode {
			lists[i] = append(lists[i], node, value)
		}
	}
	data, _ := msgpack.Marshal(lists) // Terms always encode.
	return append(sections, store.Section{Name: scoresSection, Data: data})
}

// cutScores undoes appendTo.
func cutScores(sections []store.Section) (own []store.Section, s scores, err error) {
	last := len(sections) - 1
	if last < 0 || sections[last].Name != scoresSection {
		return sections, nil, nil
	}
	var lists [][]store.Term
	err = msgpack.Unmarshal(sections[last].Data, &lists)
	for _, list := range lists {
		values := &store.NodeValues{ByNode: make(map[store.Term]store.Term, len(list)/2)}
		for i := 1; i < len(list); i += 2 {
			values.ByNode[list[i-1]] = list[i]
		}
		s = append(s, values)
	}
	return sections[:last], s, err
}

func (r *run) readsScores() bool { return r.filter != nil && len(r.filter.scores) > 0 }

// readScores gives the filter its inputs.
func (r *run) readScores(ctx context.Context) error {
	if !r.readsScores() {
		return nil
	}
	for _, score := range r.filter.scores {
		values, err := r.columnOf(ctx, score)
		if err != nil {
			return fmt.Errorf("perron.score(%q): %w", score.result, err)
		}
		r.filter.Inputs = append(r.filter.Inputs, store.FilterInput{Now: values})
	}
	return nil
}

// columnOf brings a result up to date at the run's version, the first time that it is asked for.
// The view cannot be read without it, so the store is not let go meanwhile.
func (r *run) columnOf(ctx context.Context, score scoreColumn) (*store.NodeValues, error) {
	n := r.prior[score.result]
	if n.edition == nil {
		defer n.end()
		n.reading = r.reading.borrow()
		err := n.read(ctx)
		if err == nil {
			n.edition, err = n.answer(ctx)
		}
		if err != nil {
			return nil, err
		}
		r.takeOn(score.result, n.edition.Meta)
	}
	return n.edition.column(score.column)
}

// column returns the values in a column, by node. An empty name is that of the first which holds no nodes.
func (e *Edition) column(name string) (*store.NodeValues, error) {
	t, err := e.rows.first(e.rows.len())
	if err != nil {
		return nil, err
	}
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

	values := &store.NodeValues{ByNode: make(map[store.Term]store.Term, t.len())}
	column := t.column(name)
	for row, node := range slices.Backward(t.nodeTerms(e.view)) { // So that a node's first row wins.
		values.ByNode[node] = column.cell(e.view, int32(row)).Term()
	}
	return values, nil
}
