package builtin

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/perron-graph/perron/algorithms/community"
	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/procedures/engine"
)

var resolutionParameter = engine.Parameter{
	Name:    "resolution",
	Type:    engine.FloatType,
	Default: engine.Float(1),
	Range:   &engine.Range{Min: 0, Max: 1e12, ExcludeMin: true},
	Summary: "higher favours smaller communities",
}

func nodeCommunityColumns(summary string) []engine.Column {
	return []engine.Column{nodeColumn, {Name: "community", Type: engine.IntType, Summary: summary}}
}

const lastingIDsDetails = "Every community is connected, and one that survives a change keeps its id. "

func init() {
	registerModularityMethod("leiden", community.Leiden, "Communities of high modularity, by the Leiden method")
	registerModularityMethod("louvain", community.Louvain,
		"Communities by the Louvain method, which is quicker than Leiden and finds less modularity")

	engine.Register(engine.Procedure{
		Name:    "label_propagation",
		Summary: "Communities in which each node sides with most of its neighbours",
		Details: "Nodes move one at a time, in seeded order, until none wants to. " + lastingIDsDetails +
			"Direction is ignored. With iterations it is instead Graphalytics' CDLP, which promises neither: " +
			"all move at once, the lowest label wins a tie, a neighbour joined both ways counts twice, and a " +
			"community has the id of the node that its label came from (or its rank, where ids are not integers).",
		Parameters: []engine.Parameter{
			{
				Name:    "iterations",
				Type:    engine.IntType,
				Range:   engine.AtLeast(0),
				Summary: "run exactly this many synchronous rounds",
			},
		},
		Columns:          nodeCommunityColumns("the id of its community"),
		Edges:            engine.Strengths,
		IgnoresDirection: true,
		DirectedBy:       "iterations",
		LastingIDs:       true,
	}, engine.Algorithm[*propagatedLabels]{
		Compute: func(ctx context.Context, c *engine.Call) (*propagatedLabels, error) {
			if c.Has("iterations") {
				labels, err := community.SynchronousLabels(ctx, c.Runner, c.Graph, c.Int("iterations"))
				return &propagatedLabels{synchronous: labels}, err
			}
			p, err := community.New(ctx, c.Runner, c.Graph, propagationOptions(c))
			if err != nil {
				return nil, err
			}
			return &propagatedLabels{settled: *p}, nil
		},
		Resume: func(ctx context.Context, c *engine.Call, s *propagatedLabels, d *graph.Delta) error {
			if c.Has("iterations") {
				return state.Restart("a fixed number of iterations always starts from each node's own label")
			}
			_, err := s.settled.Resume(ctx, c.Runner, d, propagationOptions(c))
			return err
		},
		Rows: func(c *engine.Call, s *propagatedLabels) (*engine.Table, error) {
			if c.Has("iterations") {
				return synchronousLabelRows(c, s.synchronous), nil
			}
			return partitionRows(c, &s.settled, propagationOptions(c)), nil
		},
		Live: &engine.Live[*propagatedLabels]{
			ValuesAreRows: true,
			Renumber: func(s *propagatedLabels, from []int32) *propagatedLabels {
				if s.synchronous != nil { // It is never followed.
					return s
				}
				return &propagatedLabels{settled: *s.settled.Renumbered(from)}
			},
			Follow: func(c *engine.Call, s *propagatedLabels, _ *graph.Live) engine.Follower {
				if c.Has("iterations") {
					return nil
				}
				return livePartition{s.settled.Live(propagationOptions(c))}
			},
		},
	})

	engine.RegisterTable(engine.Procedure{
		Name:    "modularity",
		Summary: "The modularity of a given partition",
		Details: "The share of edge weight inside communities, less what chance would put there. " +
			"Every node must have a community. Direction is ignored, and a self-loop counts twice towards strength.",
		Parameters: []engine.Parameter{
			{
				Name:    "property",
				Type:    engine.NodePropertyType,
				Summary: "the node property that gives each node's community",
			},
			{
				Name:    "result",
				Type:    engine.ResultType,
				Summary: "or a named result, or a procedure, that has the column community",
			},
			resolutionParameter,
		},
		Columns: []engine.Column{
			{
				Name:    "modularity",
				Type:    engine.FloatType,
				Summary: "at most 1; about 0 for a partition that is no better than chance",
			},
			{Name: "communities", Type: engine.IntType, Summary: "how many there are"},
		},
		Edges:            engine.Strengths,
		IgnoresDirection: true,
		OneOff:           true,
	}, func(_ context.Context, c *engine.Call) (*engine.Table, error) {
		group, count, err := givenPartition(c)
		if err != nil {
			return nil, err
		}
		q := community.Modularity(c.Graph, group, c.Float("resolution"))
		c.Runner.AddWork(int64(c.Graph.Arcs()))
		return new(engine.Table).Floats("modularity", []float64{q}).Ints("communities", []int64{int64(count)}).
			Summarize("modularity", engine.Float(q)).Summarize("communities", engine.Int(count)), nil
	})
}

func registerModularityMethod(name string, method community.Method, summary string) {
	options := func(c *engine.Call) community.Options {
		return community.Options{Method: method, Resolution: c.Float("resolution"), Seed: c.Seed()}
	}
	engine.Register(engine.Procedure{
		Name:    name,
		Summary: summary,
		Details: lastingIDsDetails + "When many changes have let quality slip, it computes again and matches the " +
			"new ids to the old; fresh=true numbers them anew. Direction is ignored. The summary has modularity and " +
			"communities.",
		Parameters:       []engine.Parameter{resolutionParameter},
		Columns:          nodeCommunityColumns("the id of its community"),
		Edges:            engine.Strengths,
		IgnoresDirection: true,
		LastingIDs:       true,
		Memory:           func(c *engine.Call) int64 { return 128*int64(c.Graph.Nodes()) + 24*int64(c.Graph.Arcs()) },
	}, engine.Algorithm[*community.Partition]{
		Compute: func(ctx context.Context, c *engine.Call) (*community.Partition, error) {
			return community.New(ctx, c.Runner, c.Graph, options(c))
		},
		Resume: func(ctx context.Context, c *engine.Call, p *community.Partition, d *graph.Delta) error {
			recomputed, err := p.Resume(ctx, c.Runner, d, options(c))
			if recomputed {
				c.Recomputed(
					"modularity had slipped below a fresh run's; the new communities were matched to the old ids",
				)
			}
			return err
		},
		Rows: func(c *engine.Call, p *community.Partition) (*engine.Table, error) {
			return partitionRows(c, p, options(c)), nil
		},
		Live: &engine.Live[*community.Partition]{
			ValuesAreRows: true,
			Renumber:      (*community.Partition).Renumbered,
			Follow: func(c *engine.Call, p *community.Partition, _ *graph.Live) engine.Follower {
				return livePartition{p.Live(options(c))}
			},
		},
	})
}

type livePartition struct{ *community.LivePartition }

func (f livePartition) Update(c *engine.Call, d *graph.LiveDelta) (changed []int32, done bool) {
	return f.LivePartition.Update(c.Runner, d)
}

func (f livePartition) Rows(_ *engine.Call, values *engine.Values) func([]int32) *engine.Table {
	modularity, count := f.Summary()
	id := func(v int32) int64 { return int64(values.Of(v)) }
	return func(nodes []int32) *engine.Table {
		return communityRows(nodes, count, id).Summarize("modularity", engine.Float(modularity))
	}
}

func partitionRows(c *engine.Call, p *community.Partition, opts community.Options) *engine.Table {
	ids, count := p.Communities()
	return c.PerNode().
		Ints("community", ids).
		Summarize("modularity", engine.Float(p.Modularity(opts))).
		Summarize("communities", engine.Int(count))
}

// propagatedLabels uses one field or the other, by whether iterations is given.
type propagatedLabels struct {
	settled     community.Partition
	synchronous []int32
}

func (s *propagatedLabels) Fields() []state.Field {
	return append(s.settled.Fields(), state.Slice("synchronous", &s.synchronous))
}

func propagationOptions(c *engine.Call) community.Options {
	return community.Options{Method: community.LabelPropagation, Seed: c.Seed()}
}

// synchronousLabelRows shows a label as its node's id, as Graphalytics does, if the column can hold every id.
func synchronousLabelRows(c *engine.Call, labels []int32) *engine.Table {
	ids := make([]int64, len(labels))
	for v, label := range labels {
		name := c.NodeName(label)
		ids[v], _ = strconv.ParseInt(name, 10, 64)
		if strconv.FormatInt(ids[v], 10) != name {
			ids = asInt64s(labels)
			break
		}
	}
	return c.PerNode().
		Ints("community", ids).
		Summarize("communities", engine.Int(community.Renumber(slices.Clone(labels))))
}

func asInt64s(numbers []int32) []int64 {
	wide := make([]int64, len(numbers))
	for i, n := range numbers {
		wide[i] = int64(n)
	}
	return wide
}

// givenPartition numbers the communities that the arguments of modularity name.
func givenPartition(c *engine.Call) (group []int32, count int, err error) {
	if c.Has("property") == c.Has("result") {
		return nil, 0, engine.BadArguments("give either property or result, to say which partition to score")
	}
	names := make([]string, c.Graph.Nodes())
	source := fmt.Sprintf("the property %q", c.Text("property"))
	if r := c.Result("result"); r != nil {
		source = fmt.Sprintf("the result %q", c.Text("result"))
		node := slices.Index(r.Columns, "node")
		column := slices.Index(r.Columns, "community")
		if node < 0 || column < 0 {
			return nil, 0, fmt.Errorf("%s is no partition: it lacks the columns node and community", source)
		}
		for _, row := range r.Rows {
			if v, found := c.FindNode(row[node].String()); found {
				names[v] = row[column].String()
			}
		}
	}
	for v, value := range c.NodeValues("property") {
		if !value.IsZero() {
			names[v] = value.String()
		}
	}
	group = make([]int32, len(names))
	number := map[string]int32{}
	for v, name := range names {
		if name == "" {
			return nil, 0, fmt.Errorf("%s gives node %s no community; nodes= would leave it out",
				source, c.NodeName(int32(v)))
		}
		if _, known := number[name]; !known {
			number[name] = int32(len(number))
		}
		group[v] = number[name]
	}
	return group, len(number), nil
}
