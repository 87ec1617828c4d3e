package picture

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// A subject is what a result says of each node and edge of the view.
type subject struct {
	legend     string
	scores     []float64
	largest    float64 // The size for the greatest score.
	marked     []bool
	ranking    []int32 // Every node, the most important first.
	edgeScores map[pair]float64
	route      map[pair]bool
}

// A pair is the ends of an edge, the lower first, since the two ways are drawn as one line.
type pair [2]int32

func pairOf(u, v int32) pair { return pair{min(u, v), max(u, v)} }

// read tells the kind of a result from its columns, so that it serves for procedures registered later.
func (c *composer) read(r *procedures.Result) *subject {
	g, listed := c.view.Graph(), slices.DeleteFunc(c.nodesOf(r), func(v int32) bool { return v < 0 })
	s := &subject{largest: 1, scores: make([]float64, g.Nodes()), marked: make([]bool, g.Nodes())}
	has := func(column string) bool { return slices.Contains(r.Columns, column) }
	sizedBy := cmp.Or(c.procedure.RankBy, "score")
	isRoute := has("distance") && !c.arguments["target"].IsNull()
	if !has(sizedBy) && !isRoute {
		sizedBy = "distance"
	}
	if has("node") && has(sizedBy) {
		cell := c.cells(r)
		for _, v := range listed {
			s.scores[v] = cell(v, sizedBy).Float()
		}
		s.legend = "Sized by " + sizedBy
		s.rank(listed)
		return s
	}

	s.largest = 0.5 // Degree is only a backdrop.
	for _, e := range g.All() {
		s.scores[e.From]++
		s.scores[e.To]++
	}
	switch {
	case has("source") && has("target") && has("score"):
		s.legend, listed = "Edges as wide as their score; nodes sized by degree", s.readEdges(c.view, r)
	case isRoute && len(listed) == 0:
		s.legend = "There is no route; sized by degree"
	case isRoute:
		s.legend, s.route = "The route is marked; sized by degree", map[pair]bool{}
		for i, v := range listed {
			s.marked[v], s.route[pairOf(v, listed[max(0, i-1)])] = true, true
		}
		listed = slices.Insert(listed, 1, listed[len(listed)-1]) // So that a long route has both ends named.
	case has("node") && !has("community") && !has("x"):
		s.legend = "The chosen nodes are ringed; sized by degree"
		for _, v := range listed {
			s.marked[v] = true
		}
	default:
		s.legend, listed = "Sized by degree", nil
	}
	s.rank(listed)
	return s
}

// readEdges returns the ends of the edges, from the best down.
func (s *subject) readEdges(view *store.View, r *procedures.Result) (ends []int32) {
	source, target, score := slices.Index(
		r.Columns,
		"source",
	), slices.Index(
		r.Columns,
		"target",
	), slices.Index(
		r.Columns,
		"score",
	)
	s.edgeScores = map[pair]float64{}
	for _, row := range r.Rows {
		u, hasSource := view.Find(row[source].String())
		v, hasTarget := view.Find(row[target].String())
		if hasSource && hasTarget {
			s.edgeScores[pairOf(u, v)] = max(s.edgeScores[pairOf(u, v)], row[score].Float())
			ends = append(ends, u, v)
		}
	}
	return ends
}

// rank puts the listed nodes first, and then the others by score.
func (s *subject) rank(listed []int32) {
	seen := make([]bool, len(s.scores))
	for _, v := range listed {
		if !seen[v] {
			seen[v], s.ranking = true, append(s.ranking, v)
		}
	}
	first := len(s.ranking)
	for v := range seen {
		if !seen[v] {
			s.ranking = append(s.ranking, int32(v))
		}
	}
	slices.SortStableFunc(s.ranking[first:], func(u, v int32) int { return cmp.Compare(s.scores[v], s.scores[u]) })
}

// points makes areas follow scores, from the least drawn to the greatest.
func (s *subject) points(view *store.View, drawn []int32) []Point {
	const whenAllEqual = 0.3
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range drawn {
		low, high = min(low, s.scores[v]), max(high, s.scores[v])
	}
	varied := high-low > 1e-9*math.Abs(high)
	points := make([]Point, len(drawn))
	for i, v := range drawn {
		points[i] = Point{Node: view.Nodes()[v].String(), Score: s.scores[v], Size: whenAllEqual, Marked: s.marked[v]}
		if varied {
			points[i].Size = s.largest * math.Sqrt((s.scores[v]/2-low/2)/(high/2-low/2)) // Halves cannot overflow.
		}
	}
	return points
}

// lines returns up to limit of the edges among the drawn nodes, and says what was left out.
func (s *subject) lines(g *graph.Graph, drawn []int32, limit int) (lines []Line, omitted string) {
	index, best := slices.Repeat([]int{-1}, g.Nodes()), math.SmallestNonzeroFloat64
	for i, v := range drawn {
		index[v] = i
	}
	for _, score := range s.edgeScores {
		best = max(best, score)
	}
	lines, degree := []Line{}, make([]int, len(drawn))
	for _, e := range g.Simplify(graph.Simplification{DropLoops: true}).All() {
		if u, v, ends := index[e.From], index[e.To], pairOf(e.From, e.To); u >= 0 && v >= 0 {
			lines = append(lines, Line{Source: u, Target: v, Size: s.edgeScores[ends] / best, Marked: s.route[ends]})
			degree[u]++
			degree[v]++
		}
	}

	var parts []string
	count := func(some, all int) string { return humanize.Comma(int64(some)) + " of " + humanize.Comma(int64(all)) }
	if len(drawn) < g.Nodes() {
		parts = append(parts, fmt.Sprintf("the top %s nodes", count(len(drawn), g.Nodes())))
	}
	if len(lines) > limit {
		// Edges between hubs go first, so that small nodes stay attached.
		spare := func(l Line) int {
			if l.Marked {
				return 0
			}
			return min(degree[l.Source], degree[l.Target])
		}
		slices.SortStableFunc(
			lines,
			func(a, b Line) int { return cmp.Or(cmp.Compare(b.Size, a.Size), cmp.Compare(spare(a), spare(b))) },
		)
		parts, lines = append(parts, fmt.Sprintf("%s edges", count(limit, len(lines)))), lines[:limit]
	}
	if parts != nil {
		omitted = "Showing " + strings.Join(parts, ", and ")
	}
	return lines, omitted
}
