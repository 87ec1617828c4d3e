package builtin

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/protocol"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/tree"
	"github.com/perron-graph/perron/procedures/engine"
)

var treeVariants = map[string]tree.Variant{
	"discrete": tree.Discrete, "continuous": tree.Continuous, "known_size": tree.KnownSize,
	"asynchronous": tree.Asynchronous, "descent": tree.Descent,
}

func init() {
	registerTree(engine.Procedure{
		Name:    "tree.betweenness",
		Summary: "Betweenness of a forest, by counts that neighbours exchange",
		Details: "An undirected pair counts once. A directed graph must be an oriented tree, which has no cycle " +
			"even with direction ignored; it has only the discrete variant, and is computed again after a change.",
		Parameters: []engine.Parameter{normalizedParameter, orderedParameter},
		Columns:    nodeScoreColumns("its betweenness"),
	}, tree.Betweenness, func(c *engine.Call, s *treeState) *engine.Table {
		scores := s.oriented.Scores()
		if !c.Graph.Directed() {
			scores = s.branches.Scores(c.Graph)
		}
		return c.PerNode().Floats("score", scalePairs(c, scores, c.Graph.Nodes()-1))
	})

	registerTree(engine.Procedure{
		Name:             "tree.edge_betweenness",
		Summary:          "Edge betweenness of a forest, by counts that neighbours exchange",
		Details:          "The product of the numbers of nodes on an edge's two sides.",
		Parameters:       []engine.Parameter{normalizedParameter, orderedParameter},
		Columns:          edgeScoreColumns("its betweenness"),
		IgnoresDirection: true,
	}, tree.Betweenness, func(c *engine.Call, s *treeState) *engine.Table {
		return looplessEdgeScores(c, scalePairs(c, s.branches.EdgeScores(c.Graph), c.Graph.Nodes()))
	})

	perNode := func(c *engine.Call, s *treeState) *engine.Table {
		return c.PerNode().Floats("score", s.branches.Scores(c.Graph))
	}
	registerTree(engine.Procedure{
		Name:    "tree.closeness",
		Summary: "Closeness of a forest, by sums that neighbours exchange",
		Details: "The other nodes of the node's own tree, over the sum of their distances: " +
			"closeness with scaled=false.",
		Columns:          nodeScoreColumns("its closeness"),
		IgnoresDirection: true,
	}, tree.Closeness, perNode)

	registerTree(engine.Procedure{
		Name:    "tree.exponential_closeness",
		Summary: "Exponential closeness of a forest, by sums that neighbours exchange",
		Details: "The sum of alpha^-distance over the other nodes. " +
			"Knowing the size does not help it, so known_size runs as discrete.",
		Parameters: []engine.Parameter{
			{
				Name:    "alpha",
				Type:    engine.FloatType,
				Default: engine.Float(2),
				Range:   engine.Above(1),
				Summary: "what each hop divides by",
			},
		},
		Columns:          nodeScoreColumns("its exponential closeness"),
		IgnoresDirection: true,
	}, tree.Exponential, perNode)
}

// treeState uses one part or the other, as the graph is directed or not.
type treeState struct {
	branches tree.Branches
	oriented tree.Oriented
}

func (s *treeState) Fields() []state.Field {
	return append(state.Nested("branches", s.branches.Fields()), state.Nested("oriented", s.oriented.Fields())...)
}

func (s *treeState) cost(c *engine.Call) protocol.Cost {
	if c.Graph.Directed() {
		return protocol.Cost{
			Rounds:    s.oriented.Rounds(),
			Messages:  s.oriented.Messages(),
			Converged: s.oriented.Converged(),
		}
	}
	return protocol.Cost{
		Rounds:    s.branches.Rounds(),
		Messages:  s.branches.Messages(),
		Converged: s.branches.Converged(),
	}
}

func registerTree(p engine.Procedure, measure tree.Measure, rows func(*engine.Call, *treeState) *engine.Table) {
	p.Details += " Exact; a graph with a cycle is refused. The summary has rounds, messages and converged."
	general := strings.TrimPrefix(p.Name, "tree.")
	p.SlowAdvice = "the rounds grow with the diameter, and " + general + " needs none"
	p.Parameters = append(
		p.Parameters,
		engine.Parameter{
			Name:    "variant",
			Type:    engine.TextType,
			Default: engine.Text("discrete"),
			Choices: []string{"discrete", "continuous", "known_size", "asynchronous", "descent"},
			Summary: "the update rule; descent is too slow for more than a few dozen nodes",
		},
		engine.Parameter{
			Name:    "step",
			Type:    engine.FloatType,
			Default: engine.Float(0.5),
			Range:   &engine.Range{Min: 0.001, Max: 1},
			Summary: "the Euler step of the continuous variant",
		},
		engine.Parameter{
			Name:    "max_rounds",
			Type:    engine.IntType,
			Role:    engine.Input,
			Range:   engine.AtLeast(1),
			Summary: "stop after this many rounds; by default only descent has a limit",
		},
	)
	options := func(c *engine.Call) tree.Options {
		opts := tree.Options{
			Measure:   measure,
			Variant:   treeVariants[c.Text("variant")],
			Step:      c.Float("step"),
			MaxRounds: c.Int("max_rounds"),
			Seed:      c.Seed(),
		}
		if measure == tree.Exponential {
			opts.Alpha = c.Float("alpha")
		}
		return opts
	}
	engine.Register(p, engine.Algorithm[*treeState]{
		Compute: func(ctx context.Context, c *engine.Call) (*treeState, error) {
			s, err := computeTree(ctx, c, options(c))
			return s, explainCycle(c, err, general)
		},
		Resume: func(ctx context.Context, c *engine.Call, s *treeState, d *graph.Delta) error {
			if c.Graph.Directed() {
				return state.Restart("an oriented tree is always computed again")
			}
			return explainCycle(c, s.branches.Resume(ctx, c.Runner, d, options(c)), general)
		},
		Rows: func(c *engine.Call, s *treeState) (*engine.Table, error) {
			return withCost(rows(c, s), "rounds", s.cost(c), "max_rounds"), nil
		},
	})
}

func computeTree(ctx context.Context, c *engine.Call, opts tree.Options) (*treeState, error) {
	if !c.Graph.Directed() {
		branches, err := tree.New(ctx, c.Runner, c.Graph, opts)
		if err != nil {
			return nil, err
		}
		return &treeState{branches: *branches}, nil
	}
	if opts.Variant != tree.Discrete {
		return nil, errors.New("an oriented tree has only the discrete variant; direction=both ignores direction")
	}
	oriented, err := tree.NewOriented(ctx, c.Runner, c.Graph, opts)
	if err != nil {
		return nil, err
	}
	return &treeState{oriented: *oriented}, nil
}

// explainCycle names the edge, and the procedure that works on any graph.
func explainCycle(c *engine.Call, err error, general string) error {
	cycle, ok := errors.AsType[*tree.CycleError](err)
	if !ok {
		return err
	}
	how := ""
	if c.Graph.Directed() {
		how = " once direction is ignored"
	}
	return fmt.Errorf("the graph is not a forest: edge %s lies on a cycle%s; %s works on any graph",
		c.EdgeName(cycle.From, cycle.To), how, general)
}
