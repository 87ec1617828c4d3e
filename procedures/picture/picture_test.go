package picture

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// barbell returns two triangles, abc and def, joined by c-d.
func barbell(t *testing.T) *store.Store {
	s := must(store.OpenInMemory(t.Context()))
	t.Cleanup(func() { _ = s.Close() })
	for _, e := range []string{"ab", "ac", "bc", "cd", "de", "df", "ef"} {
		must(ingest.Commit(t.Context(), s, ingest.Change{Source: e[:1], Target: e[1:], Undirected: true}))
	}
	return s
}

func compose(t *testing.T, s *store.Store, limit int, call string) (*Picture, error) {
	words := strings.Fields(call)
	r := Request{Procedure: words[0], Parameters: procedures.Arguments{}, Limit: limit}
	for _, word := range words[1:] {
		name, text, _ := strings.Cut(word, "=")
		r.Parameters[name] = procedures.Text(text)
	}
	at := must(s.Snapshot(t.Context()))
	defer at.Close()
	return Compose(t.Context(), procedures.New(s, procedures.Options{}), at, r, procedures.Observer{})
}

// spell lists the nodes in order, and the edges that are marked or widest. A star is a mark.
func spell(p *Picture) string {
	var words, edges []string
	star := map[bool]string{true: "*"}
	for _, n := range p.Nodes {
		words = append(words, fmt.Sprintf("%s%s%v", n.Node, star[n.Marked], n.Score))
	}
	for _, e := range p.Edges {
		if e.Marked || e.Size == 1 {
			edges = append(edges, p.Nodes[e.Source].Node+p.Nodes[e.Target].Node+star[e.Marked])
		}
	}
	return fmt.Sprint(words, len(p.Edges), edges, p.Omitted)
}

func TestAPlanIsRingedOnItsRoadsAlone(t *testing.T) {
	s := barbell(t)
	for _, target := range []string{"d", "z"} {
		must(ingest.Commit(t.Context(), s, ingest.Change{Source: "a", Target: target, Predicate: "trip"}))
	}
	const want = "[c*3 d3 a2 b2 e2 f2] 7 []"
	if got := spell(must(compose(t, s, 0, "soc.plan capacity=1 count=1 demand=trip"))); got != want {
		t.Errorf("got %s, want %s", got, want)
	}

	p := must(procedures.Lookup("soc.plan"))
	arguments := procedures.Arguments{"demand": procedures.Text("trip"), "except_predicate": procedures.Text("rail")}
	if left := p.ViewArguments(arguments)["except_predicate"].String(); left != "rail,trip" {
		t.Errorf("the layout would leave out %s", left)
	}
}

func TestEachKindOfResult(t *testing.T) {
	s := barbell(t)
	for _, c := range []struct {
		call  string
		limit int
		want  string
	}{
		{"betweenness", 0, "[c6 d6 a0 b0 e0 f0] 7 []"},
		{"betweenness", 3, "[c6 d6 a0] 2 []Showing the top 3 of 6 nodes"},
		{"degree nodes=e", 0, "[e0] 0 []"},
		{"distances source=f", 0, "[f0 d1 e1 c2 a3 b3] 7 []"},
		{"leiden", 0, "[c3 d3 a2 b2 e2 f2] 7 []"},
		{"modularity result=leiden", 0, "[c3 d3 a2 b2 e2 f2] 7 []"},
		{"edge_betweenness", 0, "[c3 d3 a2 b2 e2 f2] 7 [cd]"},
		{"shortest_path source=f target=a", 0, "[f*2 a*2 d*3 c*3 b2 e2] 7 [ac* cd* df*]"},
		{"soc.route source=f target=a capacity=1", 0, "[c3 d3 a2 b2 e2 f2] 7 []"},
		{"soc.place capacity=1 count=1 candidates=d", 0, "[d*3 c3 a2 b2 e2 f2] 7 []"},
	} {
		if got := spell(must(compose(t, s, c.limit, c.call))); got != c.want {
			t.Errorf("%s: got %s, want %s", c.call, got, c.want)
		}
	}
	if _, err := compose(t, s, maxLimit+1, "degree"); err == nil {
		t.Error("a limit that is too high passed")
	}
}

func TestColoursAreTheResultsOwnOrLeidens(t *testing.T) {
	for call, together := range map[string]bool{"degree": false, "wcc": true} {
		color := map[string]string{}
		for _, n := range must(compose(t, barbell(t), 0, call)).Nodes {
			color[n.Node] = n.Color
		}
		if color["a"] != color["c"] || color["d"] != color["f"] || (color["c"] == color["d"]) != together {
			t.Errorf("%s: %v", call, color)
		}
	}
}

func TestLongitudeShrinksWithLatitude(t *testing.T) {
	s := barbell(t)
	for i, node := range strings.Fields("a b c d e f") {
		place := []store.Property{
			{Name: "lon", Value: store.ParseValue(fmt.Sprint(2 * i))},
			{Name: "lat", Value: store.ParseValue("60")},
		}
		must(ingest.Commit(t.Context(), s, ingest.Change{Source: node, Properties: place}))
	}
	for _, n := range must(compose(t, s, 0, "degree")).Nodes {
		if want := float64(n.Node[0] - 'a'); math.Abs(n.X-want) > 1e-12 || n.Y != 60 {
			t.Errorf("%s is at %v, %v; want %v, 60", n.Node, n.X, n.Y, want)
		}
	}
}

func TestAPictureIsOfOneVersion(t *testing.T) {
	s := barbell(t)
	at := must(s.Snapshot(t.Context()))
	defer at.Close()
	must(ingest.Commit(t.Context(), s, ingest.Change{Source: "c", Remove: true}))
	p := must(
		Compose(t.Context(), procedures.New(s, procedures.Options{}), at,
			Request{Procedure: "betweenness"}, procedures.Observer{}),
	)
	if got := spell(p); got != "[c6 d6 a0 b0 e0 f0] 7 []" || p.Meta.Version != at.Version() || p.Nodes[0].X == 0 {
		t.Errorf("got %s at version %d, with %+v", got, p.Meta.Version, p.Nodes[0])
	}
}

func TestEdgesBetweenHubsAreDroppedFirst(t *testing.T) {
	g := graph.New(graph.Kind{}, 4, []graph.Edge{{From: 0, To: 1}, {From: 0, To: 2}, {From: 1, To: 3}})
	all := new(subject).lines(g, []int32{0, 1, 2, 3})
	lines := thin(all, 4, 2)
	omitted := omissions(&Picture{Nodes: make([]Point, 4), Edges: lines}, g.Nodes(), len(all))
	if !slices.Equal(lines, []Line{{Source: 0, Target: 2}, {Source: 1, Target: 3}}) ||
		omitted != "Showing 2 of 3 edges" {
		t.Errorf("got %v, %q", lines, omitted)
	}
}
