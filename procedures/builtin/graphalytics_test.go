package builtin

import (
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

// graphalyticsLines returns the fields of each line of one of the benchmark's files.
func graphalyticsLines(t *testing.T, path string) (lines [][]string) {
	t.Helper()
	data, err := os.ReadFile(enginetest.DataPath(t, "graphalytics/"+path))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(data)) {
		if fields := strings.Fields(line); len(fields) > 0 {
			lines = append(lines, fields)
		}
	}
	return lines
}

// graphalyticsFixture reads lists of vertices and weighted edges, or else adjacency lines.
func graphalyticsFixture(t *testing.T, input, arrow string, lists bool) *enginetest.Fixture {
	var words []string
	if lists {
		words = slices.Concat(graphalyticsLines(t, input+".v")...)
		for _, e := range graphalyticsLines(t, input+".e") {
			words = append(words, e[0]+arrow+e[1]+":"+e[2])
		}
	} else {
		for _, row := range graphalyticsLines(t, input) {
			words = append(words, row[0])
			for _, to := range row[1:] {
				words = append(words, row[0]+arrow+to)
			}
		}
	}
	return enginetest.New(t, strings.Join(words, " "))
}

func TestGraphalyticsValidation(t *testing.T) {
	for _, way := range []struct{ short, long, arrow string }{{"dir", "directed", ">"}, {"undir", "undirected", "-"}} {
		for _, algorithm := range []string{"bfs", "sssp", "pr", "wcc", "cdlp", "lcc"} {
			own, example := algorithm+"/"+way.short, "example/example-"+way.long
			t.Run(own, func(t *testing.T) {
				f := graphalyticsFixture(t, own+"-input", way.arrow, algorithm == "sssp")
				validateGraphalytics(f, algorithm, "test-"+algorithm+"-"+way.long, own+"-output")
			})
			t.Run(example+"-"+algorithm, func(t *testing.T) {
				f := graphalyticsFixture(t, example, way.arrow, true)
				validateGraphalytics(f, algorithm, "example-"+way.long, example+"-"+strings.ToUpper(algorithm))
			})
		}
	}
}

// validateGraphalytics holds an answer to the benchmark's own rules and tolerances.
func validateGraphalytics(f *enginetest.Fixture, algorithm, graph, output string) {
	setting := map[string]string{}
	for _, line := range graphalyticsLines(f.T, "parameters/"+graph+".properties") {
		setting[strings.TrimPrefix(line[0], "graph."+graph+"."+algorithm+".")] = line[len(line)-1]
	}
	r := f.Call(map[string]string{
		"bfs":  "distances source=" + setting["source-vertex"],
		"sssp": "distances weight=weight source=" + setting["source-vertex"],
		"pr":   "pagerank damping=" + setting["damping-factor"] + " iterations=" + setting["num-iterations"],
		"wcc":  "wcc",
		"cdlp": "label_propagation iterations=" + setting["max-iterations"],
		"lcc":  "clustering",
	}[algorithm])
	got, want := enginetest.ColumnOf(r, r.Columns[1]), enginetest.Scores{}
	for _, line := range graphalyticsLines(f.T, output) {
		x, err := strconv.ParseFloat(line[1], 64)
		f.Must(err)
		if x < math.MaxInt64 { // Anything more marks a node that is not reached.
			want[line[0]] = x
		}
	}
	if !slices.Equal(slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want))) {
		f.T.Fatalf("got %v, want %v", got, want)
	}
	tolerance := map[string]float64{"sssp": 1e-4, "pr": 1e-4, "lcc": 1e-6}[algorithm]
	for node, x := range want {
		right := math.Abs(got[node]-x) <= tolerance*x
		if algorithm == "wcc" { // Only who is with whom matters.
			right = !slices.ContainsFunc(slices.Collect(maps.Keys(want)), func(other string) bool {
				return (got[other] == got[node]) != (want[other] == x)
			})
		}
		if !right {
			f.T.Errorf("node %s has %v, want %v", node, got[node], x)
		}
	}
}
