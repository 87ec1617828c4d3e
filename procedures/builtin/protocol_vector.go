package builtin

import (
	"context"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/protocol"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	engine.Register(engine.Procedure{
		Name:    "protocol.distance_vector",
		Summary: "Betweenness, load and HELLO intervals, as a distance-vector routing protocol finds them",
		Details: "Exact, and far dearer than betweenness: use it for the phases and messages in its summary. A " +
			"message is one table entry sent to one neighbour. Routes tie only if their lengths add up to the very " +
			"same number, so use whole weights. Only the eager variant resumes, and not with trace or max_phases.",
		Parameters: []engine.Parameter{
			{
				Name:    "variant",
				Type:    engine.TextType,
				Default: engine.Text("eager"),
				Choices: []string{"eager", "printed"},
				Summary: "eager sends an entry when it changes; " +
					"printed is the paper's rule, which resends all in every phase",
			},
			{
				Name:    "max_phases",
				Type:    engine.IntType,
				Range:   engine.AtLeast(1),
				Summary: "stop after this many phases",
			},
			{
				Name:    "trace",
				Type:    engine.BoolType,
				Default: engine.Bool(false),
				Summary: "put the relative L2 error after each phase in the summary, as error",
			},
			maxNodesParameter(4096, "the tables take 32 bytes for each pair of nodes"),
			normalizedParameter,
			orderedParameter,
		},
		Columns: append(
			nodeScoreColumns("its betweenness"),
			engine.Column{
				Name:    "load",
				Type:    engine.FloatType,
				Summary: "its traffic when flow splits evenly over next hops",
			},
			engine.Column{
				Name:    "hello_interval",
				Type:    engine.FloatType,
				Summary: "its best wait between HELLO messages, where a uniform timer that sends as many waits 1",
			},
			engine.Column{
				Name:     "settled_phase",
				Type:     engine.IntType,
				Optional: true,
				Summary:  "with trace, the last phase in which its score moved",
			},
			engine.Column{
				Name:     "distance_phase",
				Type:     engine.IntType,
				Optional: true,
				Summary:  "with trace, the last phase in which one of its distances fell",
			},
		),
		Edges:      engine.Lengths,
		Memory:     distanceVectorMemory,
		Layout:     1,
		SlowAdvice: "betweenness and load give the same scores far sooner",
	}, engine.Algorithm[*protocol.DistanceVector]{
		Compute: func(ctx context.Context, c *engine.Call) (*protocol.DistanceVector, error) {
			if err := checkTableSize(c, "betweenness"); err != nil {
				return nil, err
			}
			return protocol.NewDistanceVector(ctx, c.Runner, c.Graph, distanceVectorOptions(c))
		},
		Resume: func(ctx context.Context, c *engine.Call, p *protocol.DistanceVector, d *graph.Delta) error {
			if err := checkTableSize(c, "betweenness"); err != nil {
				return err
			}
			return p.Resume(ctx, c.Runner, d, distanceVectorOptions(c))
		},
		Rows: distanceVectorRows,
	})
}

// distanceVectorMemory counts the tables twice, since saving encodes them.
func distanceVectorMemory(c *engine.Call) int64 {
	n := int64(min(c.Graph.Nodes(), c.Int("max_nodes")))
	return 64*n*n + perThread(200, 32)(c)
}

func distanceVectorOptions(c *engine.Call) protocol.DistanceVectorOptions {
	return protocol.DistanceVectorOptions{
		Printed:   c.Text("variant") == "printed",
		MaxPhases: c.Int("max_phases"),
		Trace:     c.Bool("trace"),
		NoTables:  !c.Bool("save") || c.Has("max_phases"),
	}
}

func distanceVectorRows(c *engine.Call, p *protocol.DistanceVector) (*engine.Table, error) {
	scaled := func(ordered []float64) []float64 {
		once := make([]float64, len(ordered))
		for v, x := range ordered {
			once[v] = x
			if !c.Graph.Directed() {
				once[v] /= 2
			}
		}
		return scalePairs(c, once, c.Graph.Nodes()-1)
	}
	t := c.PerNode().
		Floats("score", scaled(p.Betweenness())).
		Floats("load", scaled(p.Load())).
		Floats("hello_interval", p.HelloIntervals(c.Graph))
	if c.Bool("trace") {
		var byPhase []engine.Value
		for _, e := range p.Errors() {
			byPhase = append(byPhase, engine.Float(e))
		}
		t.Ints("settled_phase", p.Settled()).Ints("distance_phase", p.DistancePhases()).
			Summarize("error", engine.List(byPhase...))
	}
	return withCost(t, "phases", p.Cost(), "max_phases"), nil
}
