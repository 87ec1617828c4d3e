package engine

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/perron-graph/perron/store"
)

// A rowSource makes some of a result's rows without the rest. It is safe for concurrent use.
type rowSource interface {
	len() int
	// first returns the first n rows in order, with the summary and warnings. There are at least n.
	first(n int) (*Table, error)
	// of returns the first row that has a node, or nil.
	of(node string) (*Table, error)
}

func (p *Procedure) rankColumn() string { return cmp.Or(p.RankBy, "score") }

func (p *Procedure) isRanked() bool {
	return slices.ContainsFunc(p.Columns, func(c Column) bool { return c.Name == p.rankColumn() })
}

// order returns the first n rows of a table.
func (t *Table) order(p *Procedure, n int) []int32 {
	if scores := t.column(p.rankColumn()); scores != nil {
		return Rank(scores.numbers(), n)
	}
	return sequence(n)
}

// tableRows are those of a whole table.
type tableRows struct {
	procedure *Procedure
	table     *Table
	view      *store.LiveView

	indexing sync.Once
	rowOf    map[string]int32
}

func (t *tableRows) len() int { return t.table.len() }

func (t *tableRows) first(n int) (*Table, error) {
	return t.table.pick(t.table.order(t.procedure, n)), nil
}

func (t *tableRows) of(node string) (*Table, error) {
	var row int32
	var found bool
	if t.table.perNode {
		row, found = t.view.Find(node)
	} else {
		t.indexing.Do(t.index)
		row, found = t.rowOf[node]
	}
	if !found {
		return nil, nil
	}
	return t.table.pick([]int32{row}), nil
}

func (t *tableRows) index() {
	nodes := t.table.column("node")
	if nodes == nil {
		return
	}
	t.rowOf = make(map[string]int32, t.len())
	for _, row := range slices.Backward(t.table.order(t.procedure, t.len())) { // So that a node's first row wins.
		t.rowOf[nodes.cell(t.view, row).String()] = row
	}
}

// liveRows are a follower's, as of one version.
type liveRows struct {
	procedure *Procedure
	values    *Values
	leaders   leaders
	table     func(nodes []int32) *Table
}

func (l *liveRows) len() int { return l.values.view.Len() }

func (l *liveRows) first(n int) (*Table, error) {
	t, err := l.checkedTable(l.candidates(n))
	if err != nil {
		return nil, err
	}
	return t.pick(t.order(l.procedure, n)), nil
}

// candidates returns, in natural order, nodes that have the first n rows among them.
func (l *liveRows) candidates(n int) []int32 {
	if l.procedure.isRanked() {
		if nodes, enough := l.leaders.first(l.values, n); enough {
			return nodes
		}
		n = l.len()
	}
	nodes := make([]int32, 0, n)
	for node := range l.values.Nodes() {
		if len(nodes) == n {
			break
		}
		nodes = append(nodes, node)
	}
	return nodes
}

func (l *liveRows) of(node string) (*Table, error) {
	v, found := l.values.view.Find(node)
	if !found {
		return nil, nil
	}
	return l.checkedTable([]int32{v})
}

func (l *liveRows) checkedTable(nodes []int32) (*Table, error) {
	t := l.table(nodes)
	if t.len() != len(nodes) {
		return nil, fmt.Errorf("%d rows were made for %d nodes", t.len(), len(nodes))
	}
	return t, t.check(l.procedure, l.values.view.Graph().Nodes())
}
