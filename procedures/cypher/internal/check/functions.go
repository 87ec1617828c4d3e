package check

import (
	"slices"
	"strings"

	"github.com/perron-graph/perron/procedures/internal/expr"
)

// The functions that package expr leaves out, since they depend on more than their arguments.
const (
	ScoreFunction     = "perron.score"
	ExistsFunction    = "exists"
	RandFunction      = "rand"
	UUIDFunction      = "randomuuid"
	TimestampFunction = "timestamp"
)

var ownFunctions = map[string]struct {
	parameters []expr.Kind
	optional   int // Of the last.
	result     expr.Type
}{
	ScoreFunction:     {[]expr.Kind{expr.NodeKind, expr.TextKind, expr.TextKind}, 1, expr.AnyType},
	ExistsFunction:    {[]expr.Kind{expr.NullKind}, 0, boolType},
	RandFunction:      {nil, 0, expr.TypeOfKind(expr.FloatKind)},
	UUIDFunction:      {nil, 0, textType},
	TimestampFunction: {nil, 0, intType},
}

var temporalFunctions = []string{"date", "datetime", "duration", "localdatetime", "localtime", "time"}

// isOwnFunction also refuses those of Neo4j that are left out on purpose.
func (c *checker) isOwnFunction(call *expr.Node) bool {
	family, _, _ := strings.Cut(call.Name, ".")
	switch {
	case slices.Contains(temporalFunctions, family):
		c.failf(call, "%s: temporal types are not supported; keep a time as a number, or as ISO 8601 text", call.Name)
	case family == "point" || family == "distance":
		c.failf(call, "%s: spatial types are not supported; keep coordinates as numbers", call.Name)
	default:
		c.refuseLibrary(call, call.Name)
	}
	_, isOwn := ownFunctions[call.Name]
	return isOwn
}

func (c *checker) ownFunction(call *expr.Node) expr.Type {
	f := ownFunctions[call.Name]
	if missing := len(f.parameters) - len(call.Operands); missing < 0 || missing > f.optional || call.Distinct {
		c.failf(call, "%s is written %s", call.Name, usage(call.Name))
		return f.result
	}
	for i, t := range c.operands(call) {
		c.require(call.Operands[i], t, "this argument of "+call.Name, f.parameters[i])
	}
	switch call.Name {
	case ScoreFunction:
		c.UsesEngine = true
	case RandFunction, UUIDFunction:
		c.randoms++
	case ExistsFunction:
		if of := call.Operands[0]; of.Form != expr.PropertyForm && of.Form != expr.HostForm && of.Name != expr.Index {
			c.failf(of, "exists takes a pattern or a property; otherwise use IS NOT NULL")
		}
	}
	return f.result
}

func usage(function string) string {
	switch function {
	case ScoreFunction:
		return "perron.score(node, 'result') or perron.score(node, 'result', 'column')"
	case ExistsFunction:
		return "exists(pattern) or exists(n.property)"
	}
	return function + "()"
}

// IsRandom reports whether an expression may give another value each time, so that it cannot be moved.
func (s *Statement) IsRandom(n *expr.Node) bool {
	for part := range n.All() {
		if nested := s.Nested[part]; nested != nil && nested.isRandom {
			return true
		}
		if part.Form == expr.FunctionForm && (part.Name == RandFunction || part.Name == UUIDFunction) {
			return true
		}
	}
	return false
}

// counterparts are our procedures, by a word in the name of one of Neo4j's Graph Data Science library.
var counterparts = map[string]string{
	"allshortestpaths":           "distances",
	"betweenness":                "betweenness",
	"closeness":                  "closeness",
	"degree":                     "degree",
	"eigenvector":                "eigenvector",
	"harmonic":                   "harmonic",
	"hits":                       "hits",
	"kcore":                      "kcore",
	"labelpropagation":           "label_propagation",
	"leiden":                     "leiden",
	"localclusteringcoefficient": "clustering",
	"louvain":                    "louvain",
	"modularity":                 "modularity",
	"pagerank":                   "pagerank",
	"scc":                        "scc",
	"shortestpath":               "shortest_path",
	"wcc":                        "wcc",
}

// refuseLibrary gives no aliases, since the defaults differ: GDS stops PageRank after 20 steps.
func (c *checker) refuseLibrary(at *expr.Node, name string) {
	words := strings.Split(strings.ToLower(name), ".")
	switch {
	case len(words) > 1 && words[0] == "apoc":
		c.failf(at, "%s: APOC is not supported", name)
	case len(words) > 1 && words[0] == "gds":
		for _, word := range slices.Backward(words) {
			if ours := counterparts[word]; ours != "" {
				c.failf(at, "%s: GDS is not supported; use CALL %s(), which needs no projection", name, ours)
			}
		}
		c.failf(
			at,
			"%s: GDS is not supported; our procedures need no projection, and perron procedures lists them",
			name,
		)
	}
}
