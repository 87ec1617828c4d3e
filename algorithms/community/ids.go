package community

import (
	"cmp"
	"maps"
	"slices"
)

// An overlap is an old group and a present one that share nodes.
type overlap struct{ old, now int32 }

// inherit gives ids to some groups, which include all that overlap. An old id goes to the group with which
// it shares most nodes, and only once. The other groups get new ids, in their order, unless they are empty.
func (p *Partition) inherit(groups, size []int32, shared map[overlap]int32) {
	oldID := map[int32]int64{}
	for o := range shared {
		oldID[o.old] = p.id[o.old]
	}
	for len(p.id) < len(size) {
		p.id = append(p.id, noID)
	}
	p.id = p.id[:len(size)]
	for _, c := range groups {
		p.id[c] = noID
	}

	mostSharedFirst := func(a, b overlap) int {
		return cmp.Or(
			cmp.Compare(shared[b], shared[a]),
			cmp.Compare(oldID[a.old], oldID[b.old]),
			cmp.Compare(a.now, b.now),
		)
	}
	for _, o := range slices.SortedFunc(maps.Keys(shared), mostSharedFirst) {
		if id, untaken := oldID[o.old]; untaken && p.id[o.now] == noID {
			p.id[o.now] = id
			delete(oldID, o.old)
		}
	}

	for _, c := range groups {
		if p.id[c] == noID && size[c] > 0 {
			p.id[c] = p.nextID
			p.nextID++
		}
	}
}

// inheritAll is for groups that may all have changed. Without old groups, all ids are new.
func (p *Partition) inheritAll(old []int32) {
	shared := map[overlap]int32{}
	for v, c := range old {
		shared[overlap{c, p.group[v]}]++
	}
	size, _ := sizesOf(p.group, len(p.totals.volume))
	p.inherit(singletons(len(size)), size, shared)
}

// settleIDs lets the groups that a repair has changed compete for their ids, and frees those that
// are empty. It returns the nodes whose ids may have changed.
func (l *LivePartition) settleIDs() (changed []int32) {
	for len(l.size) < len(l.totals.volume) {
		l.size = append(l.size, 0)
	}

	// Take out the nodes that moved, so that the sizes count those that stayed.
	shared := map[overlap]int32{}
	touched := l.emptied
	for v, old := range l.origin {
		now := l.group[v]
		if old != noGroup {
			l.size[old]--
		}
		if now != noGroup {
			changed = append(changed, v)
			touched = append(touched, now)
		}
		if old != noGroup && now != noGroup {
			shared[overlap{old, now}]++
		}
	}
	slices.Sort(touched)
	touched = slices.Compact(touched)

	stayersID := map[int32]int64{}
	for _, c := range touched {
		if l.size[c] > 0 {
			shared[overlap{c, c}] += l.size[c]
			stayersID[c] = l.id[c]
		}
	}
	for _, v := range changed {
		l.size[l.group[v]]++
	}
	l.inherit(touched, l.size, shared)

	for _, c := range touched {
		if l.size[c] == 0 {
			l.totals.addVolume(c, -l.totals.volume[c])
			l.mover.free = append(l.mover.free, c)
		}
	}
	maps.DeleteFunc(stayersID, func(c int32, id int64) bool { return l.id[c] == id })
	return append(changed, l.membersOf(stayersID)...)
}

// membersOf makes a pass over the nodes, unless there are no groups. It is seldom that those who stay lose their id.
func (l *LivePartition) membersOf(groups map[int32]int64) (members []int32) {
	if len(groups) == 0 {
		return nil
	}
	wanted := make([]bool, len(l.size))
	for c := range groups {
		wanted[c] = true
	}
	for v, c := range l.group {
		if c != noGroup && wanted[c] {
			members = append(members, int32(v))
		}
	}
	return members
}
