package engine

import (
	"math"
	"slices"
)

// The leaders are at least fewestLeaders nodes, if there are that many, and at most mostLeaders.
const (
	fewestLeaders = 128
	mostLeaders   = 3 * fewestLeaders
)

// leaders are the first nodes of a ranking, in order. They never change.
//
// Invariant: every other node ranks after the cut, and no leader does. So a node whose value has changed needs
// one comparison. Only when so many leaders have fallen that too few are left are all nodes looked at again.
type leaders struct {
	ranked []leader
	cut    *leader // Nil if all nodes are leaders.
}

type leader struct {
	node  int32
	value float64
}

// compare puts the greater value first, to 12 digits, and then the earlier node.
func (v *Values) compare(a, b leader) int {
	if a.value != b.value {
		if order := Compare(Float(b.value), Float(a.value)); order != 0 {
			return order
		}
	}
	return v.view.Compare(a.node, b.node)
}

func findLeaders(values *Values) leaders {
	var l leaders
	for node := range int32(values.view.Graph().Nodes()) {
		if l.admit(values, node) && len(l.ranked) > mostLeaders {
			l.settle(values)
		}
	}
	l.settle(values)
	return l
}

// admit adds a node, out of order, unless it has departed or ranks after the cut.
func (l *leaders) admit(values *Values, node int32) bool {
	candidate := leader{node, values.Of(node)}
	if l.isFarBelow(candidate.value) || !values.view.Has(node) ||
		(l.cut != nil && values.compare(candidate, *l.cut) > 0) {
		return false
	}
	l.ranked = append(l.ranked, candidate)
	return true
}

// isFarBelow reports, as it does for nearly every node, that a value cannot even tie with the cut.
func (l *leaders) isFarBelow(value float64) bool {
	return l.cut != nil && l.cut.value-value > tieMargin*math.Abs(l.cut.value)
}

// settle sorts the leaders, drops repeats, and raises the cut if there are too many.
func (l *leaders) settle(values *Values) {
	slices.SortFunc(l.ranked, values.compare)
	l.ranked = slices.Compact(l.ranked)
	if len(l.ranked) > mostLeaders {
		l.ranked = l.ranked[:2*fewestLeaders]
		l.cut = new(l.ranked[len(l.ranked)-1])
	}
}

// after returns the leaders once some nodes have new values, have arrived, or have departed.
func (l leaders) after(before, values *Values, changed []int32) leaders {
	if l.cut != nil && !values.view.Has(l.cut.node) { // Its number may have no name in this view.
		return findLeaders(values)
	}
	matters := func(node int32) bool { return !l.isFarBelow(max(before.Of(node), values.Of(node))) }
	if !slices.ContainsFunc(changed, matters) {
		return l
	}

	next := leaders{make([]leader, 0, len(l.ranked)+1), l.cut}
	for _, old := range l.ranked {
		next.admit(values, old.node)
	}
	for _, node := range changed {
		if next.admit(values, node) && len(next.ranked) > 2*mostLeaders {
			next.settle(values)
		}
	}
	next.settle(values)
	if len(next.ranked) < fewestLeaders && next.cut != nil {
		return findLeaders(values)
	}
	return next
}

// first returns, in natural order, nodes among which are the first n. It is false if n is too many.
// Rows may scale the values, and so round them otherwise: it adds any that could then tie.
func (l leaders) first(values *Values, n int) (nodes []int32, ok bool) {
	if n > len(l.ranked) {
		return nil, false
	}
	for i, candidate := range l.ranked {
		last := l.ranked[max(n, 1)-1].value
		if i >= n && math.Abs(last-candidate.value) > tieMargin*math.Abs(last) {
			break
		}
		nodes = append(nodes, candidate.node)
	}
	slices.SortFunc(nodes, values.view.Compare)
	return nodes, true
}
