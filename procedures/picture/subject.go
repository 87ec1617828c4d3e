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

// absent is the number of a node that has left the graph, and the index of one that is not drawn.
const absent = -1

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
	g := c.view.Graph()
	s := &subject{largest: 1, scores: make([]float64, g.Nodes()), marked: make([]bool, g.Nodes())}
	listed := slices.DeleteFunc(c.nodesOf(r), func(v int32) bool { return v == absent })

	has := func(column string) bool { return c.hasOwn(r, column) }
	isRoute := has("distance") && !c.arguments["target"].IsNull()
	sizedBy := cmp.Or(c.procedure.RankBy, "score")
	if !has(sizedBy) && !isRoute {
		sizedBy = "distance"
	}
	isPlan := has("cost") && has("loss") // Its rows are the chosen nodes, and the rest have no score.
	if has("node") && has(sizedBy) && !isPlan {
		cell := c.cells(r)
		for _, v := range listed {
			s.scores[v] = cell(v, sizedBy).Float()
		}
		s.legend = "Sized by " + sizedBy
		s.rank(listed)
		return s
	}

	s.sizeByDegree(g)
	switch {
	case has("source") && has("target") && has("score"):
		s.legend = "Edges as wide as their score; nodes sized by degree"
		listed = s.readEdges(c.view, r)
	case isRoute && len(listed) == 0:
		s.legend = "There is no route; sized by degree"
	case isRoute:
		s.legend = "The route is marked; sized by degree"
		s.markRoute(listed)
		listed = slices.Insert(listed, 1, listed[len(listed)-1]) // So that a long route has both ends named.
	case has("node") && !has("community") && !has("x"):
		s.legend = "The chosen nodes are ringed; sized by degree"
		for _, v := range listed {
			s.marked[v] = true
		}
	default:
		s.legend = "Sized by degree"
		listed = nil
	}
	s.rank(listed)
	return s
}

func (s *subject) sizeByDegree(g *graph.Graph) {
	s.largest = 0.5 // Degree is only a backdrop.
	for _, e := range g.All() {
		s.scores[e.From]++
		s.scores[e.To]++
	}
}

func (s *subject) markRoute(route []int32) {
	s.route = map[pair]bool{}
	for i, v := range route {
		s.marked[v] = true
		if i > 0 {
			s.route[pairOf(route[i-1], v)] = true
		}
	}
}

// readEdges returns the ends of the edges, from the best down.
func (s *subject) readEdges(view *store.View, r *procedures.Result) (ends []int32) {
	source := slices.Index(r.Columns, "source")
	target := slices.Index(r.Columns, "target")
	score := slices.Index(r.Columns, "score")

	s.edgeScores = map[pair]float64{}
	for _, row := range r.Rows {
		u, hasSource := view.Find(row[source].String())
		v, hasTarget := view.Find(row[target].String())
		if hasSource && hasTarget {
			edge := pairOf(u, v)
			s.edgeScores[edge] = max(s.edgeScores[edge], row[score].Float())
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
			seen[v] = true
			s.ranking = append(s.ranking, v)
		}
	}

	var others []int32
	for v := range seen {
		if !seen[v] {
			others = append(others, int32(v))
		}
	}
	slices.SortStableFunc(others, func(u, v int32) int { return cmp.Compare(s.scores[v], s.scores[u]) })
	s.ranking = append(s.ranking, others...)
}

// points makes areas follow scores, from the least drawn to the greatest.
func (s *subject) points(view *store.View, drawn []int32) []Point {
	const whenAllEqual = 0.3
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range drawn {
		low = min(low, s.scores[v])
		high = max(high, s.scores[v])
	}
	varied := high-low > 1e-9*math.Abs(high)

	points := make([]Point, len(drawn))
	for i, v := range drawn {
		size := whenAllEqual
		if varied {
			share := (s.scores[v]/2 - low/2) / (high/2 - low/2) // Halves cannot overflow.
			size = s.largest * math.Sqrt(share)
		}
		points[i] = Point{Node: view.Nodes()[v].String(), Score: s.scores[v], Size: size, Marked: s.marked[v]}
	}
	return points
}

// lines returns the edges among the drawn nodes.
func (s *subject) lines(g *graph.Graph, drawn []int32) []Line {
	index := slices.Repeat([]int{absent}, g.Nodes())
	for i, v := range drawn {
		index[v] = i
	}
	best := math.SmallestNonzeroFloat64
	for _, score := range s.edgeScores {
		best = max(best, score)
	}

	lines := []Line{}
	simple := g.Simplify(graph.Simplification{DropLoops: true})
	for _, e := range simple.All() {
		u, v := index[e.From], index[e.To]
		if u == absent || v == absent {
			continue
		}
		edge := pairOf(e.From, e.To)
		lines = append(lines, Line{Source: u, Target: v, Size: s.edgeScores[edge] / best, Marked: s.route[edge]})
	}
	return lines
}

// thin keeps the limit widest lines. Among equals it drops those between hubs first, so that small nodes stay attached.
func thin(lines []Line, points, limit int) []Line {
	if len(lines) <= limit {
		return lines
	}
	degree := make([]int, points)
	for _, l := range lines {
		degree[l.Source]++
		degree[l.Target]++
	}

	redundancy := func(l Line) int {
		if l.Marked {
			return 0
		}
		return min(degree[l.Source], degree[l.Target])
	}
	slices.SortStableFunc(lines, func(a, b Line) int {
		return cmp.Or(cmp.Compare(b.Size, a.Size), cmp.Compare(redundancy(a), redundancy(b)))
	})
	return lines[:limit]
}

// omissions says what a picture leaves out of so many nodes and edges, or returns "".
func omissions(p *Picture, nodes, edges int) string {
	count := func(some, all int) string { return humanize.Comma(int64(some)) + " of " + humanize.Comma(int64(all)) }
	var parts []string
	if len(p.Nodes) < nodes {
		parts = append(parts, fmt.Sprintf("the top %s nodes", count(len(p.Nodes), nodes)))
	}
	if len(p.Edges) < edges {
		parts = append(parts, fmt.Sprintf("%s edges", count(len(p.Edges), edges)))
	}
	if parts == nil {
		return ""
	}
	return "Showing " + strings.Join(parts, ", and ")
}
