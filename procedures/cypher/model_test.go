package cypher_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/store"
)

// A model is a small property graph, held plainly. The type U is undirected.
type model struct {
	*rand.Rand
	nodes map[string]*modelNode
	edges []*modelEdge
	keys  int // Each relationship has its own, as the property k.
}

type modelNode struct {
	labels map[string]bool
	p      int // 0 for none.
}

type modelEdge struct {
	from, to, kind string
	k, w           int
}

var (
	modelIDs    = []string{"a", "b", "c", "d", "e", "f"}
	modelLabels = []string{"X", "Y"}
	modelTypes  = []string{"A", "B", "U"}
)

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

func newModel(t *testing.T, seed uint64) (*model, world) {
	w := newWorld(t)
	_, err := w.store.Update(t.Context(), func(tx *store.Tx) error { return tx.SetUndirected(store.IRI("U"), true) })
	w.must(err)
	return &model{Rand: rand.New(rand.NewPCG(seed, 1)), nodes: map[string]*modelNode{}}, w
}

// change makes a random one, and returns the query that does the same.
func (m *model) change() string {
	id, other, label := pick(m.Rand, modelIDs...), pick(m.Rand, modelIDs...), pick(m.Rand, modelLabels...)
	node := m.nodes[id]
	match := fmt.Sprintf("MATCH (n {id: '%s'}) ", id)
	switch kind := m.IntN(16); {
	case node == nil:
		m.nodes[id] = &modelNode{labels: map[string]bool{label: true}}
		return fmt.Sprintf("%s (:%s {id: '%s'})", pick(m.Rand, "CREATE", "MERGE"), label, id)
	case kind == 0:
		delete(m.nodes, id)
		m.edges = slices.DeleteFunc(m.edges, func(e *modelEdge) bool { return e.from == id || e.to == id })
		return match + "DETACH DELETE n"
	case kind == 1:
		node.labels[label] = true
		return match + "SET n:" + label
	case kind == 2:
		delete(node.labels, label)
		return match + "REMOVE n:" + label
	case kind == 3:
		node.p = 0
		return match + pick(m.Rand, "REMOVE n.p", "SET n = {}", "SET n += {p: null}")
	case kind < 7 || m.nodes[other] == nil:
		node.p = 1 + m.IntN(2)
		return match + fmt.Sprintf(pick(m.Rand, "SET n.p = %d", "SET n = {p: %d}"), node.p)
	case kind == 7 && len(m.edges) > 0, len(m.edges) > 8:
		i := m.IntN(len(m.edges))
		k := m.edges[i].k
		m.edges = slices.Delete(m.edges, i, i+1)
		return fmt.Sprintf("MATCH ()-[r {k: %d}]-() DELETE r", k)
	case kind == 8 && len(m.edges) > 0:
		e := pick(m.Rand, m.edges...)
		e.w = 1 + m.IntN(3)
		return fmt.Sprintf("MATCH ()-[r {k: %d}]->() SET r.w = %d", e.k, e.w)
	}
	m.keys++
	e := &modelEdge{id, other, pick(m.Rand, modelTypes...), m.keys, 1 + m.IntN(3)}
	m.edges = append(m.edges, e)
	return match + fmt.Sprintf("MATCH (o {id: '%s'}) CREATE (n)-[:%s {k: %d, w: %d}]->(o)", other, e.kind, e.k, e.w)
}

// A wantedNode or wantedHop is part of a pattern. Its zero fields ask for nothing.
type wantedNode struct {
	name, label, id string
	p               int
}

type wantedHop struct {
	types    []string
	arrow    string // "->", "<-" or "-".
	isList   bool
	min, max int
	w        int
}

func (m *model) wantedNode(names ...string) wantedNode {
	return wantedNode{
		name:  pick(m.Rand, names...),
		label: pick(m.Rand, "", "", "X", "Y"),
		id:    pick(m.Rand, "", "", "", "", "a", "b"),
		p:     pick(m.Rand, 0, 0, 0, 0, 1),
	}
}

func (m *model) wantedHop() wantedHop {
	h := wantedHop{
		types: pick(m.Rand, nil, nil, []string{"A"}, []string{"U"}, []string{"A", "U"}, []string{"A", "B"}),
		arrow: pick(m.Rand, "->", "<-", "-"),
		min:   1,
		max:   1,
		w:     pick(m.Rand, 0, 0, 0, 0, 1),
	}
	if h.isList = m.IntN(3) == 0; h.isList {
		h.min, h.max = m.IntN(3), pick(m.Rand, 1, 2, 3, 4)
	}
	return h
}

func (n wantedNode) String() string {
	var properties []string
	if n.id != "" {
		properties = append(properties, fmt.Sprintf("id: '%s'", n.id))
	}
	if n.p != 0 {
		properties = append(properties, fmt.Sprintf("p: %d", n.p))
	}
	return fmt.Sprintf("(%s {%s})", strings.TrimSuffix(n.name+":"+n.label, ":"), strings.Join(properties, ", "))
}

func (h wantedHop) spell(name string) string {
	inside := strings.TrimSuffix(name+":"+strings.Join(h.types, "|"), ":")
	if h.isList {
		inside += fmt.Sprintf("*%d..%d", h.min, h.max)
	}
	if h.w != 0 {
		inside += fmt.Sprintf(" {w: %d}", h.w)
	}
	return fmt.Sprintf(map[string]string{"->": "-[%s]->", "<-": "<-[%s]-", "-": "-[%s]-"}[h.arrow], inside)
}

func (m *model) fits(id string, n wantedNode) bool {
	node := m.nodes[id]
	return (n.id == "" || n.id == id) && (n.label == "" || node.labels[n.label]) && (n.p == 0 || n.p == node.p)
}

// eachChain is the definition of a hop: every chain of fitting relationships that repeats none, nor any of used.
func (m *model) eachChain(at string, h wantedHop, used, chain []int, visit func(end string, chain []int)) {
	if len(chain) >= h.min && len(chain) <= h.max {
		visit(at, chain)
	}
	for _, e := range m.edges {
		isFree := !slices.Contains(used, e.k) && !slices.Contains(chain, e.k)
		fits := (h.types == nil || slices.Contains(h.types, e.kind)) && (h.w == 0 || h.w == e.w)
		if len(chain) >= h.max || !isFree || !fits {
			continue
		}
		longer := append(slices.Clip(chain), e.k)
		if e.from == at && (h.arrow != "<-" || e.kind == "U") {
			m.eachChain(e.to, h, used, longer, visit)
		} else if e.to == at && (h.arrow != "->" || e.kind == "U") {
			m.eachChain(e.from, h, used, longer, visit)
		}
	}
}

// eachMatch visits the ids of the nodes, and the keys of the relationships, of each match.
func (m *model) eachMatch(nodes []wantedNode, hops []wantedHop, visit func(ids []string, keys []int)) {
	var extend func(ids []string, keys []int)
	extend = func(ids []string, keys []int) {
		last := len(ids) - 1
		first := slices.IndexFunc(nodes, func(n wantedNode) bool { return n.name == nodes[last].name })
		switch {
		case !m.fits(ids[last], nodes[last]) || ids[first] != ids[last]:
		case last == len(hops):
			visit(ids, keys)
		default:
			m.eachChain(ids[last], hops[last], keys, nil, func(end string, chain []int) {
				extend(append(slices.Clip(ids), end), slices.Concat(keys, chain))
			})
		}
	}
	for _, id := range slices.Sorted(maps.Keys(m.nodes)) {
		extend([]string{id}, nil)
	}
}

func spellKeys(keys []int) string { return strings.ReplaceAll(fmt.Sprint(keys), " ", ", ") }

func joinedRows(rows []string) string { return strings.Join(slices.Sorted(slices.Values(rows)), "; ") }

func (m *model) checkPattern(w world) {
	w.Helper()
	nodes := []wantedNode{m.wantedNode("n0")}
	var hops []wantedHop
	pattern := nodes[0].String()
	for i := range m.IntN(4) {
		fresh := fmt.Sprint("n", i+1)
		hops, nodes = append(hops, m.wantedHop()), append(nodes, m.wantedNode(fresh, fresh, fresh, "n0"))
		pattern += hops[i].spell("") + nodes[i+1].String()
	}
	ends := fmt.Sprintf("n0.id, %s.id", nodes[len(hops)].name)

	var paths, pairs []string
	m.eachMatch(nodes, hops, func(ids []string, keys []int) {
		pairs = append(pairs, fmt.Sprintf("'%s' '%s'", ids[0], ids[len(hops)]))
		paths = append(paths, pairs[len(pairs)-1]+" "+spellKeys(keys))
	})
	w.expect("MATCH p = "+pattern+" RETURN "+ends+" AS end, [r IN relationships(p) | r.k]", joinedRows(paths))
	w.expect("MATCH "+pattern+" RETURN count(*)", fmt.Sprint(len(paths)))
	w.expect("RETURN EXISTS { "+pattern+" }", fmt.Sprint(len(paths) > 0))
	slices.Sort(pairs)
	w.expect("MATCH "+pattern+" RETURN DISTINCT "+ends+" AS end", joinedRows(slices.Compact(pairs)))
}

func (m *model) checkShortest(w world) {
	w.Helper()
	nodes, hop := []wantedNode{m.wantedNode("s"), m.wantedNode("t")}, m.wantedHop()
	hop.isList, hop.min, hop.max = true, m.IntN(2), pick(m.Rand, 2, 3, 9)
	least := pick(m.Rand, 0, 0, 2)
	where := fmt.Sprintf(" WHERE length(p) >= %d", least)
	if least == 0 {
		where = ""
	}

	best := map[string][][]int{}
	m.eachMatch(nodes, []wantedHop{hop}, func(ids []string, keys []int) {
		pair := fmt.Sprintf("'%s' '%s'", ids[0], ids[1])
		switch known := best[pair]; {
		case len(keys) < least || (ids[0] == ids[1] && hop.min > 0):
		case known == nil || len(keys) < len(known[0]):
			best[pair] = [][]int{keys}
		case len(keys) == len(known[0]):
			best[pair] = append(known, keys)
		}
	})
	var all, one []string
	for pair, chains := range best {
		one = append(one, fmt.Sprint(pair, " ", len(chains[0])))
		for _, keys := range chains {
			all = append(all, pair+" "+spellKeys(keys))
		}
	}
	pattern := "(" + nodes[0].String() + hop.spell("rs") + nodes[1].String() + ")" + where
	before := pick(m.Rand, "", "MATCH (s), (t) ", "MATCH (t) ")
	w.expect(before+"MATCH p = allShortestPaths"+pattern+" RETURN s.id, t.id, [r IN rs | r.k]", joinedRows(all))
	w.expect(before+"MATCH p = shortestPath"+pattern+" RETURN s.id, t.id, length(p)", joinedRows(one))
}

func (m *model) checkContents(w world) {
	w.Helper()
	var nodes, edges []string
	for id, node := range m.nodes {
		nodes = append(nodes, fmt.Sprintf("'%s' %v %v %d", id, node.labels["X"], node.labels["Y"], node.p))
	}
	for _, e := range m.edges {
		edges = append(edges, fmt.Sprintf("'%s' {k: %d, w: %d}", e.kind, e.k, e.w))
	}
	w.expect("MATCH (n) RETURN n.id, n:X, n:Y, coalesce(properties(n).p, 0)", joinedRows(nodes))
	w.expect("MATCH ()-[r]->() WITH DISTINCT r RETURN type(r), properties(r)", joinedRows(edges))
}

// Each round writes in a transaction, and reads both under its overlay and after its commit.
func TestQueriesAgreeWithAPlainModel(t *testing.T) {
	seeds := uint64(60)
	if testing.Short() {
		seeds = 6
	}
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			m, w := newModel(t, seed)
			check := func(w world) {
				m.checkContents(w)
				for range 6 {
					m.checkPattern(w)
					m.checkShortest(w)
				}
			}
			for round := 0; round < 5 && !t.Failed(); round++ {
				tx := w.begin()
				for range 2 {
					for range 8 {
						tx.run(m.change())
					}
					check(tx)
				}
				w.must(tx.commit())
				w.run(m.change())
				check(w)
			}
		})
	}
}
