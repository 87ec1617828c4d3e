package builtin

import "github.com/perron-graph/perron/procedures/engine"

// What several procedures declare or do alike.

var (
	nodeColumn = engine.Column{Name: "node", Type: engine.NodeType, Summary: "the node's id"}

	normalizedParameter = engine.Parameter{
		Name:    "normalized",
		Type:    engine.BoolType,
		Role:    engine.Display,
		Default: engine.Bool(false),
		Summary: "divide by the number of pairs, as NetworkX does",
	}
	orderedParameter = engine.Parameter{
		Name:    "ordered",
		Type:    engine.BoolType,
		Role:    engine.Display,
		Default: engine.Bool(false),
		Summary: "count an undirected pair in both directions, which doubles unnormalised scores",
	}
)

func nodeScoreColumns(score string) []engine.Column {
	return []engine.Column{nodeColumn, {Name: "score", Type: engine.FloatType, Summary: score}}
}

func edgeScoreColumns(score string) []engine.Column {
	return []engine.Column{
		{Name: "source", Type: engine.NodeType, Summary: "where the edge starts; the lower id if it is undirected"},
		{Name: "target", Type: engine.NodeType, Summary: "where it ends"},
		{Name: "score", Type: engine.FloatType, Summary: score},
	}
}

func toleranceParameter(byDefault float64, summary string) engine.Parameter {
	return engine.Parameter{
		Name:    "tolerance",
		Type:    engine.FloatType,
		Role:    engine.Input,
		Default: engine.Float(byDefault),
		Range:   &engine.Range{Min: 1e-14, Max: 1, ExcludeMax: true},
		Summary: summary,
	}
}

// scalePairs applies "normalized" and "ordered" to scores that count an
// undirected pair once. The pairs are those among the given number of nodes.
func scalePairs(c *engine.Call, scores []float64, among int) []float64 {
	return pairScale(c, c.Graph.Directed(), among)(scores)
}

// pairScale returns what does that, and needs the call no more.
func pairScale(c *engine.Call, directed bool, among int) func(scores []float64) []float64 {
	factor := 1.0
	if !directed && (c.Bool("ordered") || c.Bool("normalized")) {
		factor = 2
	}
	pairs := 1.0
	if c.Bool("normalized") && among > 1 {
		pairs = float64(among) * float64(among-1)
	}
	return func(scores []float64) []float64 {
		if factor == 1 && pairs == 1 {
			return scores
		}
		scaled := make([]float64, len(scores))
		for i, score := range scores {
			scaled[i] = score * factor / pairs
		}
		return scaled
	}
}

// perThread estimates memory that each thread needs its own copy of.
func perThread(nodeBytes, arcBytes int64) func(*engine.Call) int64 {
	return func(c *engine.Call) int64 {
		copies := int64(1 + c.Runner.Parallelism(c.Graph.Nodes()))
		return copies * (nodeBytes*int64(c.Graph.Nodes()) + arcBytes*int64(c.Graph.Arcs()))
	}
}

// scoreRows returns the table "node, score" for some nodes.
func scoreRows(nodes []int32, score func(v int32) float64) *engine.Table {
	scores := make([]float64, len(nodes))
	for i, v := range nodes {
		scores[i] = score(v)
	}
	return new(engine.Table).Nodes("node", nodes).Floats("score", scores)
}

// communityRows returns the table "node, community" for some nodes, of a graph that has so many communities.
func communityRows(nodes []int32, count int, community func(v int32) int64) *engine.Table {
	ids := make([]int64, len(nodes))
	for i, v := range nodes {
		ids[i] = community(v)
	}
	return new(engine.Table).Nodes("node", nodes).Ints("community", ids).Summarize("communities", engine.Int(count))
}

// sequence returns the numbers below n, such as those of all nodes.
func sequence(n int) []int32 {
	numbers := make([]int32, n)
	for v := range int32(n) {
		numbers[v] = v
	}
	return numbers
}
