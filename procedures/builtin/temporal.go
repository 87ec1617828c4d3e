package builtin

import (
	"context"
	"fmt"
	"slices"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/protocol"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	engine.Register(engine.Procedure{
		Name:    "temporal_pagerank",
		Summary: "PageRank over a graph's history, in which a link counts for as long as it has stood",
		Details: "tick=N is a write: it records that the present graph stood from the last tick (0 at first) up " +
			"to N. The same N again, or none, only reads; a first call without one is tick 1. The history is data: " +
			"it is never evicted, fresh=true keeps it and only solves again, and save=false tries a tick without " +
			"recording it. A removed node stays until its arcs fade. Scores sum to 1, and self-loops are ignored. " +
			"The summary has tick, rho, steps, messages, converged and error_bound.",
		Parameters: append([]engine.Parameter{
			{Name: "name", Type: engine.TextType, Required: true, Summary: "the history to read or add to"},
			{
				// Not part of the identity: a read that left it out would otherwise begin another
				// history under the same name.
				Name:    "rho",
				Type:    engine.FloatType,
				Role:    engine.Input,
				Default: engine.Float(0.9),
				Range:   &engine.Range{Min: 0, Max: 1, ExcludeMin: true},
				Summary: "what each tick leaves of the weight of those before; 1 forgets nothing. " +
					"The first call fixes it",
			},
			{
				Name:    "tick",
				Type:    engine.IntType,
				Role:    engine.Input,
				Range:   engine.AtLeast(1),
				Summary: "record the present graph as having stood up to this tick",
			},
			dampingParameter,
			{
				Name:    "known_size", // No part of the identity either.
				Type:    engine.BoolType,
				Role:    engine.Input,
				Default: engine.Bool(true),
				Summary: "false has nodes estimate how many they are, as in protocol.pagerank, and each tick take " +
					"max_steps. It holds until it is given again",
			},
		}, stepwiseParameters...),
		Columns: append(nodeScoreColumns("its temporal PageRank"), engine.Column{
			Name:     "size_estimate",
			Type:     engine.FloatType,
			Optional: true,
			Summary:  "with known_size=false, how many nodes it takes the history to have",
		}),
		Edges:   engine.Strengths,
		History: true,
	}, engine.Algorithm[*rankHistory]{
		Compute: func(ctx context.Context, c *engine.Call) (*rankHistory, error) {
			opts, err := surferOptions(c, c.Bool("known_size"))
			if err != nil {
				return nil, err
			}
			h := &rankHistory{rho: c.Float("rho")}
			h.record(c, max(1, c.Value("tick").Int()))
			return h, h.ranks.Solve(ctx, c.Runner, opts)
		},
		Resume: func(ctx context.Context, c *engine.Call, h *rankHistory, _ *graph.Delta) error {
			return h.advance(ctx, c)
		},
		Rows: func(c *engine.Call, h *rankHistory) (*engine.Table, error) { return h.rows(c), nil },
	})
}

// A rankHistory knows its nodes by their ids, since their numbers change from tick to tick.
type rankHistory struct {
	ranks  protocol.Temporal
	nodes  []historyNode
	tick   int64
	rho    float64
	digest uint64 // Of the view at the last tick.
}

type historyNode struct {
	Term string // As N-Quads spell it, which tells an IRI from a string of the same text.
	Name string
}

func (h *rankHistory) Fields() []state.Field {
	nodes := state.Field{
		Name: "nodes",
		Encode: func() []byte {
			data, _ := msgpack.Marshal(h.nodes) // Strings always encode.
			return data
		},
		Decode: func(data []byte) error { return msgpack.Unmarshal(data, &h.nodes) },
	}
	return append(h.ranks.Fields(), nodes, state.Value("tick", &h.tick),
		state.Value("rho", &h.rho), state.Value("digest", &h.digest))
}

func (h *rankHistory) advance(ctx context.Context, c *engine.Call) error {
	knewSize := h.ranks.SizeEstimates() == nil
	knowsSize := knewSize
	if c.Given("known_size") {
		knowsSize = c.Bool("known_size")
	}
	opts, err := surferOptions(c, knowsSize)
	// With an unknown size, a run ends on its steps alone.
	isSolved := !knowsSize || (h.ranks.Cost().Converged && h.ranks.ErrorBound() <= c.Float("tolerance"))

	tick := c.Value("tick").Int()
	switch {
	case err != nil:
		return err
	case c.Given("rho") && c.Float("rho") != h.rho:
		return fmt.Errorf("the history %q was begun with rho=%v, which cannot change; use another name",
			c.Text("name"), h.rho)
	case c.Has("tick") && tick < h.tick:
		return fmt.Errorf("the history %q is at tick %d, and cannot go back to tick %d", c.Text("name"), h.tick, tick)
	case tick > h.tick:
		h.record(c, tick)
	case !c.Bool("fresh") && knowsSize == knewSize && isSolved:
		c.Unchanged()
		return nil
	}
	if c.Bool("fresh") {
		h.ranks.ClearEstimates()
	}
	return h.ranks.Solve(ctx, c.Runner, opts)
}

func (h *rankHistory) record(c *engine.Call, tick int64) {
	numbers := make(map[string]int32, len(h.nodes))
	for v, node := range h.nodes {
		numbers[node.Term] = int32(v)
	}
	nodes := make([]historyNode, 0, c.Graph.Nodes())
	known := make([]int32, c.Graph.Nodes())
	for v, term := range c.Terms() {
		nodes = append(nodes, historyNode{term.Value().String(), term.String()})
		known[v] = -1
		if number, found := numbers[nodes[v].Term]; found {
			known[v] = number
		}
	}

	snapshot := protocol.Snapshot{Graph: c.Graph, Known: known, Ticks: tick - h.tick, Rho: h.rho}
	for _, absent := range h.ranks.Record(snapshot) {
		nodes = append(nodes, h.nodes[absent])
	}
	h.nodes, h.tick, h.digest = nodes, tick, c.Digest()
}

func (h *rankHistory) rows(c *engine.Call) *engine.Table {
	order := sequence(len(h.nodes))
	slices.SortStableFunc(order, func(a, b int32) int {
		return engine.Compare(engine.Node(h.nodes[a].Name), engine.Node(h.nodes[b].Name))
	})
	names := make([]string, len(order))
	for i, v := range order {
		names[i] = h.nodes[v].Name
	}
	t := new(engine.Table).NodeNames("node", names).Floats("score", graph.Select(h.ranks.Scores(), order, 0))
	if sizes := h.ranks.SizeEstimates(); sizes != nil {
		t.Floats("size_estimate", graph.Select(sizes, order, 0))
	}
	withCost(t, "steps", h.ranks.Cost(), "max_steps")
	t.Summarize("tick", engine.Int(h.tick)).
		Summarize("rho", engine.Float(h.rho)).
		Summarize("error_bound", engine.Float(h.ranks.ErrorBound()))
	if h.digest != c.Digest() {
		t.Warn("the graph has changed since tick %d, and the scores do not show it; a later tick records it", h.tick)
	}
	return t
}
