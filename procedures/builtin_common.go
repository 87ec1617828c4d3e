package procedures

// What several built-in procedures declare alike.

var (
	nodeColumn = Column{Name: "node", Type: NodeType, Summary: "the node's id"}

	normalizedParameter = Parameter{
		Name: "normalized", Type: BoolType, Role: Display, Default: Bool(false),
		Summary: "divide by the number of pairs, as NetworkX does",
	}
	orderedParameter = Parameter{
		Name: "ordered", Type: BoolType, Role: Display, Default: Bool(false),
		Summary: "count an undirected pair in both directions, which doubles unnormalised scores",
	}
)

func nodeScoreColumns(score string) []Column {
	return []Column{nodeColumn, {Name: "score", Type: FloatType, Summary: score}}
}

func edgeScoreColumns(score string) []Column {
	return []Column{
		{Name: "source", Type: NodeType, Summary: "where the edge starts; the lower id if it is undirected"},
		{Name: "target", Type: NodeType, Summary: "where it ends"},
		{Name: "score", Type: FloatType, Summary: score},
	}
}

func toleranceParameter(byDefault float64, summary string) Parameter {
	return Parameter{
		Name: "tolerance", Type: FloatType, Role: Input, Default: Float(byDefault),
		Range: &Range{Min: 1e-14, Max: 1, ExcludeMax: true}, Summary: summary,
	}
}

// scalePairs applies "normalized" and "ordered" to scores that count an
// undirected pair once. The pairs are those among the given number of nodes.
func scalePairs(c *Call, scores []float64, among int) []float64 {
	factor := 1.0
	if !c.Graph.Directed() && (c.Bool("ordered") || c.Bool("normalized")) {
		factor = 2
	}
	pairs := 1.0
	if c.Bool("normalized") && among > 1 {
		pairs = float64(among) * float64(among-1)
	}
	if factor == 1 && pairs == 1 {
		return scores
	}
	scaled := make([]float64, len(scores))
	for i, score := range scores {
		scaled[i] = score * factor / pairs
	}
	return scaled
}

// perThread estimates memory that each thread needs its own copy of.
func perThread(nodeBytes, arcBytes int64) func(*Call) int64 {
	return func(c *Call) int64 {
		copies := int64(1 + c.Runner.Parallelism(c.Graph.Nodes()))
		return copies * (nodeBytes*int64(c.Graph.Nodes()) + arcBytes*int64(c.Graph.Arcs()))
	}
}
