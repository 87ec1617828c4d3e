package ingest

import (
	"slices"
	"strings"
)

// The prefixes that keep the two sides of a two-mode graph apart.
const (
	leftSide  = "left:"
	rightSide = "right:"
)

// relationWords name a part that a node plays, and not a kind of node.
var relationWords = []string{
	"source", "target", "src", "dst", "from", "start", "origin", "dest", "parent", "child", "friend", "follow",
	"sender", "receiver", "recipient", "citing", "cited", "caller", "callee", "manager", "neighbo",
}

// kindNamed returns "user" for user_id or userId, and nothing for a heading that names no kind of id.
func kindNamed(heading string) string {
	kind, isID := strings.CutSuffix(strings.TrimRight(plainName(heading), digits), "id")
	isRelation := func(word string) bool { return strings.Contains(kind, word) }
	if !isID || kind == "to" || slices.ContainsFunc(relationWords, isRelation) {
		return ""
	}
	return strings.TrimRight(kind, digits)
}

// areDifferentKinds is true of user_id and movieId, but not of user_id and other_user_id, or user_a_id and user_b_id.
func areDifferentKinds(sources, targets string) bool {
	a, b := kindNamed(sources), kindNamed(targets)
	if strings.Contains(a, b) || strings.Contains(b, a) {
		return false
	}
	if len(a) == 1 && len(b) == 1 {
		return b[0] != a[0]+1 // u_id and m_id are initials, but a_id and b_id only count.
	}
	return a[:len(a)-1] != b[:len(b)-1]
}

// A sideWatch looks for an id that is both a source and a target, in a table whose headings say that none should be.
type sideWatch struct {
	active   bool
	headings [2]string
	shared   string
	// A bit for each side that an id has been on.
	numbered []uint8
	named    map[string]uint8
}

func (l *layout) watchSides() (w sideWatch) {
	for i, heading := range l.headings {
		if c := l.columnAt(i); c.isEnd() && c.space == "" {
			w.headings[c.role-roleSource] = heading
		}
	}
	w.active = areDifferentKinds(w.headings[0], w.headings[1])
	w.named = map[string]uint8{}
	return w
}

func (w *sideWatch) see(source, target string) {
	const both = 3
	for side, id := range [...]string{source, target} {
		if w.active && w.mark(id, 1<<side) == both {
			*w = sideWatch{headings: w.headings, shared: id}
		}
	}
}

// mark returns the sides that an id has been on.
func (w *sideWatch) mark(id string, side uint8) uint8 {
	if n := smallNumber(id); n > 0 {
		if n >= len(w.numbered) {
			w.numbered = append(w.numbered, make([]uint8, n+1-len(w.numbered))...)
		}
		w.numbered[n] |= side
		return w.numbered[n]
	}
	sides := w.named[id]
	if sides&side == 0 {
		w.named[strings.Clone(id)] = sides | side
	}
	return sides | side
}

func (t *tableReader) guessTwoModes() (verdict, error) {
	const apart = "sources are left:ID and targets right:ID"
	switch w := t.sides; {
	case t.opts.TwoMode && !t.nodeTable:
		return verdict{apart, wasGiven}, nil
	case t.bipartite:
		t.warn("the two sides of this bipartite graph share their numbers, so nodes are named left:N and right:N")
		return verdict{apart, "a comment says that the graph is bipartite"}, nil
	case w.shared != "":
		t.warn("the columns %s and %s look like ids of different kinds, but share values such as %s, "+
			"which is read as one node; %s keeps them apart",
			excerpt(w.headings[0]), excerpt(w.headings[1]), excerpt(w.shared), optTwoMode)
		return verdict{"an id in both columns is one node", "ids are text, whatever their headings"}, nil
	}
	return verdict{}, nil
}
