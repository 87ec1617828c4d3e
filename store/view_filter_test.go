package store

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/cayleygraph/cayley/graph"
)

func numberOr(t Term, missing float64) float64 {
	if x, ok := t.Number(); ok {
		return x
	}
	return missing
}

// testFilter has the parts that its bits choose. A node's facts are its size, and an input.
func testFilter(parts int, edgeProperty string, input FilterInput) *Filter {
	f := &Filter{EdgeProperties: []string{edgeProperty}, NodeProperties: []string{"SIZE"}, Inputs: []FilterInput{input}}
	if parts&1 != 0 {
		f.KeepsNode = func(n *Facts) (bool, error) { return numberOr(n.Source[0], 0)+numberOr(n.Source[1], 0) > 1, nil }
	}
	if parts&2 != 0 {
		f.KeepsEdge = func(e *Facts) (bool, error) { return numberOr(e.Edge[0], 2) != 2, nil }
	}
	if parts&6 == 6 {
		f.KeepsEdge = func(e *Facts) (bool, error) { return numberOr(e.Source[0], 0) <= numberOr(e.Edge[0], 0), nil }
	}
	if parts&4 != 0 {
		f.ReadsEnds = true
		f.Weight = func(e *Facts) (float64, error) { return numberOr(e.Target[1], 9) + numberOr(e.Edge[0], 0), nil }
	}
	return f
}

// A plainGraph is a store's contents in slices and maps.
type plainGraph struct {
	edges    []plainEdge
	declared map[Term][]Term // By predicate.
	size     map[Term]Term
}

type plainEdge struct {
	from, to, predicate, value Term
	undirected                 bool
}

func readPlain(t *testing.T, s *Snapshot) plainGraph {
	g := plainGraph{declared: map[Term][]Term{}, size: map[Term]Term{}}
	must(t, s.EachQuad(t.Context(), func(q Quad, properties []Property) error {
		switch {
		case q.Predicate == markerPredicate:
			g.declared[q.Label] = append(g.declared[q.Label], q.Subject)
		case q.Predicate == IRI("size"):
			g.size[q.Subject] = q.Object
		case q.IsEdge():
			e := plainEdge{
				from:       q.Subject,
				to:         q.Object,
				predicate:  q.Predicate,
				undirected: q.Predicate == IRI("near"),
			}
			if i := findProperty(properties, "km"); i >= 0 {
				e.value = properties[i].Value
			}
			g.edges = append(g.edges, e)
		}
		return nil
	}))
	return g
}

// walks lists every walk, one by one, and counts them by their ends.
func (g plainGraph) walks(via []string, symmetric bool) (edges []plainEdge) {
	all := map[[5]Term]bool{}
	for _, e := range g.edges {
		all[[5]Term{e.from}], all[[5]Term{e.to}] = true, true
	}
	for i, name := range via {
		predicate, backwards := strings.CutPrefix(name, "^")
		longer := map[[5]Term]bool{}
		for walk := range all {
			for _, e := range g.edges {
				if e.predicate == IRI(predicate) && e.from == walk[i] && (e.undirected || !backwards) {
					walk[i+1] = e.to
					longer[walk] = true
				}
				if e.predicate == IRI(predicate) && e.to == walk[i] && (e.undirected || backwards) {
					walk[i+1] = e.from
					longer[walk] = true
				}
			}
		}
		all = longer
	}

	counts := map[[2]Term]int64{}
	for walk := range all {
		if order := Compare(walk[0], walk[len(via)]); order < 0 || (order > 0 && !symmetric) {
			counts[[2]Term{walk[0], walk[len(via)]}]++
		}
	}
	for ends, count := range counts {
		edges = append(edges, plainEdge{from: ends[0], to: ends[1], value: Int(count), undirected: symmetric})
	}
	return edges
}

// view is what spellView should give.
func (g plainGraph) view(s Selection, symmetric, directed bool) string {
	f := s.Filter
	facts := func(node Term) []Term { return []Term{g.size[node], f.Inputs[0].Now(node)} }
	keeps := func(test func(*Facts) (bool, error), facts Facts) bool {
		if test == nil {
			return true
		}
		kept, _ := test(&facts)
		return kept
	}
	nodes := map[string]bool{}
	see := func(node Term) bool {
		kept := keeps(f.KeepsNode, Facts{Source: facts(node)})
		if kept && s.Via == nil {
			nodes[node.String()] = true
		}
		return kept
	}

	edges := slices.DeleteFunc(slices.Clone(g.edges), func(e plainEdge) bool { return e.predicate == IRI("other") })
	if s.Via != nil {
		edges = g.walks(s.Via, symmetric)
	}
	for _, node := range slices.Concat(g.declared[IRI("road")], g.declared[IRI("near")]) {
		see(node)
	}
	var lines []string
	for _, e := range edges {
		ways := []Facts{{Edge: []Term{e.value}, Source: facts(e.from), Target: facts(e.to)}}
		if e.undirected {
			ways = append(ways, Facts{Edge: []Term{e.value}, Source: facts(e.to), Target: facts(e.from)})
		}
		ways = slices.DeleteFunc(ways, func(way Facts) bool { return !keeps(f.KeepsEdge, way) })
		if len(ways) == 0 {
			continue
		}
		if hasFrom, hasTo := see(e.from), see(e.to); !hasFrom || !hasTo {
			continue
		}
		weight := numberOr(e.value, math.NaN())
		if f.Weight != nil {
			first, _ := f.Weight(&ways[0])
			last, _ := f.Weight(&ways[len(ways)-1])
			weight = min(first, last)
		}
		nodes[e.from.String()], nodes[e.to.String()] = true, true
		if s.Direction == In {
			e.from, e.to = e.to, e.from
		}
		lines = append(lines, spellEdge(e.from, e.to, weight, directed))
		if e.undirected && directed && e.from != e.to {
			lines = append(lines, spellEdge(e.to, e.from, weight, directed))
		}
	}
	slices.Sort(lines)
	return fmt.Sprint(slices.Sorted(maps.Keys(nodes)), lines)
}

func spellEdge(from, to Term, weight float64, directed bool) string {
	if !directed && Compare(from, to) > 0 {
		from, to = to, from
	}
	return fmt.Sprintf("%s>%s:%v", from, to, weight)
}

func spellView(v *View) string {
	var lines []string
	for _, e := range v.Graph().All() {
		lines = append(lines, spellEdge(v.Nodes()[e.From], v.Nodes()[e.To], e.Weight, v.Graph().Directed()))
	}
	slices.Sort(lines)
	return fmt.Sprint(v.Nodes(), lines)
}

// editAtRandom changes edges, declarations, properties that the filter reads and one that it does not.
func editAtRandom(tx *Tx, random *rand.Rand) error {
	node := func() Term { return IRI(strconv.Itoa(random.IntN(9))) }
	predicate := IRI([]string{"road", "road", "near", "other"}[random.IntN(4)])
	q := Quad{Subject: node(), Predicate: predicate, Object: node(), Label: ParallelLabel(1 + random.IntN(5)/4)}
	switch n := Int(random.Int64N(4)); random.IntN(12) {
	case 0, 1, 2:
		if err := tx.RemoveAnyLabel(q); !errors.Is(err, graph.ErrQuadNotExist) {
			return err
		}
		return nil
	case 3:
		return tx.Declare(node(), predicate)
	case 4:
		return tx.SetProperty(node(), Property{"size", n})
	case 5:
		return tx.SetProperty(node(), Property{"size", Term{}})
	case 6:
		return errors.Join(tx.Add(q), tx.RemoveNode(q.Subject))
	case 7:
		return errors.Join(tx.SetProperty(node(), Property{"colour", n}), tx.Add(q, Property{"toll", n}))
	default:
		return tx.Add(q, Property{"km", n})
	}
}

func TestFilteredAndDerivedViewsFollowAModel(t *testing.T) {
	routes := []struct {
		via       string
		symmetric bool
	}{
		{"", false},
		{"", false},
		{"road ^road", true},
		{"^road near road", true},
		{"near near", true},
		{"road road", false},
		{"^road", false},
		{"near ^other road ^road", false},
	}
	for seed := range 64 {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		s, err := OpenInMemory(t.Context())
		must(t, err)
		update(t, s, func(tx *Tx) error {
			err := errors.Join(tx.SetUndirected(IRI("near"), true), tx.SetProperty(IRI("x"), Property{"size", Int(2)}))
			for _, predicate := range []string{"road", "near", "other"} {
				err = errors.Join(
					err,
					tx.Add(
						Quad{Subject: IRI("x"), Predicate: IRI(predicate), Object: IRI("y")},
						Property{"km", Int(1)},
					),
				)
			}
			return err
		})
		selection := Selection{Except: []string{"other"}, Weight: "km", Direction: Direction(random.IntN(3))}
		route := routes[seed/8]
		if route.via != "" {
			selection.Except, selection.Via, selection.Weight = nil, strings.Fields(route.via), "paths"
		}

		var earlier *View
		var since uint64
		input := FilterInput{Now: func(Term) Term { return Term{} }}
		for step := range 25 {
			for range 1 + random.IntN(3) {
				update(
					t,
					s,
					func(tx *Tx) error { return errors.Join(editAtRandom(tx, random), editAtRandom(tx, random)) },
				)
			}
			rated, rating, before := IRI(strconv.Itoa(random.IntN(9))), Int(random.Int64N(3)), input.Now
			input = FilterInput{Earlier: before, Changed: slices.Values([]Term{rated}), Now: func(node Term) Term {
				if node == rated {
					return rating
				}
				return before(node)
			}}
			selection.Filter = testFilter(seed%8, selection.Weight, input)

			snapshot := snapshotOf(t, s)
			view, err := snapshot.View(t.Context(), selection)
			must(t, err)
			directed := selection.Direction != Both && !route.symmetric
			if got, want := spellView(
				view,
			), readPlain(
				t,
				snapshot,
			).view(selection, route.symmetric, directed); got != want {
				t.Fatalf("seed %d, step %d:\ngot  %s\nwant %s", seed, step, got, want)
			}
			if earlier != nil {
				changes, err := snapshot.Changes(t.Context(), selection, since, 1000)
				must(t, err)
				patched, err := earlier.Apply(changes)
				must(t, err)
				if spellView(patched) != spellView(view) || patched.Digest() != view.Digest() {
					t.Fatalf(
						"seed %d, step %d:\npatched %s\nread    %s",
						seed,
						step,
						spellView(patched),
						spellView(view),
					)
				}
			}
			earlier, since = view, snapshot.Version()
			snapshot.Close()
		}
		must(t, s.Close())
	}
}

func TestADerivedViewMustFitInMemory(t *testing.T) {
	s, err := OpenInMemory(t.Context())
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	// All 300 customers buy the same 20 things, and one more, which 300 others buy too.
	update(t, s, func(tx *Tx) (err error) {
		for customer := range 600 {
			err = errors.Join(err, tx.Add(edge(customer, 2000)))
			for thing := 1000; thing < 1020 && customer < 300; thing++ {
				err = errors.Join(err, tx.Add(edge(customer, thing)))
			}
		}
		return err
	})
	const all, loyal = 600 * 599 / 2, 300 * 299 / 2
	thinned := &Filter{EdgeProperties: []string{"paths"}}
	thinned.KeepsEdge = func(e *Facts) (bool, error) { return numberOr(e.Edge[0], 0) > 1, nil }
	for _, c := range []struct {
		room   int64
		filter *Filter
		edges  int
	}{
		{all * 11 / 10, nil, all},
		{all * 9 / 10, nil, 0},
		{loyal * 11 / 10, thinned, loyal},
		{loyal * 9 / 10, thinned, 0},
	} {
		selection := Selection{Via: []string{"edge", "^edge"}, MaxBytes: c.room * bytesPerDerivedEdge, Filter: c.filter}
		view, err := snapshotOf(t, s).View(t.Context(), selection)
		if c.edges == 0 && (err == nil || !strings.Contains(err.Error(), `hub is "2000", which 360,000 walks`)) {
			t.Errorf("with room for %d edges, got %v", c.room, err)
		}
		if c.edges > 0 && (err != nil || view.Graph().Edges() != c.edges) {
			t.Errorf("with room for %d edges, got %v; want %d edges", c.room, err, c.edges)
		}
	}
}
