package builtin

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/algorithms/protocol"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	engine.RegisterTable(engine.Procedure{
		Name:    "protocol.leader",
		Summary: "Elect a central node from the views that neighbours build, with or without pruning",
		Details: "The summary has the leader, the rounds and messages, and leader_distance: the hops from the " +
			"leader to the nearest node of greatest true closeness among the survivors, or null if failures cut it " +
			"off. Pruning saves messages but can retire the true centre; only ytq is exact. Each component elects " +
			"its own; leader is the largest one's, and leaders then lists all.",
		Parameters: []engine.Parameter{
			{
				Name:    "rounds",
				Type:    engine.IntType,
				Range:   &engine.Range{Min: 1, Max: 1e9},
				Summary: "stop after this many rounds; by default the number of nodes, which is no limit",
			},
			{
				Name:    "mode",
				Type:    engine.TextType,
				Default: engine.Text("safe"),
				Choices: []string{"safe", "paper", "ytq"},
				Summary: "safe prunes without spoiling views; paper prunes as published; ytq does not prune",
			},
			{
				Name:    "score",
				Type:    engine.TextType,
				Default: engine.Text("horizon"),
				Choices: []string{"horizon", "ratio"},
				Summary: "horizon sums rounds + 2 - distance over the nodes seen; " +
					"ratio is their number over the sum of their distances",
			},
			{
				Name:    "failures",
				Type:    engine.ListType,
				Summary: "what fails as a round starts: 3-7@2 is a link at round 2, and 5@1 a node at round 1",
			},
			viewLimitParameter,
		},
		Columns: append(
			nodeScoreColumns("the score of its view; 0 if it retired or failed"),
			engine.Column{Name: "received", Type: engine.IntType, Summary: "the messages that it received"},
			engine.Column{
				Name:    "retired_round",
				Type:    engine.IntType,
				Summary: "the round in which it retired; 0 if it did not",
			},
		),
		IgnoresDirection: true,
		Memory:           gossipMemory,
	}, runElection)
}

func runElection(ctx context.Context, c *engine.Call) (*engine.Table, error) {
	if err := checkTableSize(c, "closeness"); err != nil {
		return nil, err
	}
	opts := protocol.ElectionOptions{
		Rounds:  c.Int("rounds"),
		Ratio:   c.Text("score") == "ratio",
		Pruning: map[string]protocol.Pruning{"paper": protocol.PaperPruning, "ytq": protocol.NoPruning}[c.Text("mode")],
	}
	for _, item := range c.Value("failures").List() {
		failure, err := parseFailure(c, item.String())
		if err != nil {
			return nil, err
		}
		opts.Failures = append(opts.Failures, failure)
	}
	e, err := protocol.Elect(ctx, c.Runner, c.Graph, opts)
	if err != nil {
		return nil, err
	}
	t := c.PerNode().Floats("score", e.Scores).Ints("received", e.Received).Ints("retired_round", e.Retired).
		Summarize("rounds", engine.Int(e.Cost.Rounds)).
		Summarize("messages", engine.Int(e.Cost.Messages)).Summarize("converged", engine.Bool(e.Cost.Converged)).
		Summarize("leader", engine.Value{}).Summarize("leader_distance", engine.Value{})
	if !e.Cost.Converged {
		t.Warn(
			"some views were still growing after %d rounds, so the leader may not be central; raise rounds",
			opts.Rounds,
		)
	}
	if len(e.Leaders) == 0 {
		return t, nil
	}
	t.Summarize("leader", engine.Text(c.NodeName(e.Leaders[0])))
	if len(e.Leaders) > 1 {
		var leaders []engine.Value
		for _, v := range e.Leaders {
			leaders = append(leaders, engine.Text(c.NodeName(v)))
		}
		t.Summarize("leaders", engine.List(leaders...)).
			Warn("the graph is not connected, so %d components each elected a leader", len(leaders))
	}
	hops, err := protocol.HopsToCentre(ctx, c.Runner, c.Graph, e.Leaders[0], opts)
	if hops < 0 {
		return t.Warn("the failures cut the leader off from the largest part of the network"), err
	}
	return t.Summarize("leader_distance", engine.Int(hops)), err
}

// parseFailure reads "a-b@2" or "a@2". An id may itself hold either mark, so every reading is tried against the graph.
func parseFailure(c *engine.Call, text string) (protocol.Failure, error) {
	at := strings.LastIndexByte(text, '@')
	round, err := strconv.Atoi(text[at+1:])
	if at < 1 || err != nil || round < 1 {
		return protocol.Failure{}, engine.BadArguments(
			"the failure %q must be NODE@ROUND or NODE-NODE@ROUND, with rounds counted from 1",
			text,
		)
	}
	what := text[:at]
	var readings []protocol.Failure
	if v, found := c.FindNode(what); found {
		readings = append(readings, protocol.Failure{Round: round, From: v, To: v})
	}
	for i, mark := range what {
		if mark != '-' {
			continue
		}
		from, foundFrom := c.FindNode(what[:i])
		to, foundTo := c.FindNode(what[i+1:])
		if foundFrom && foundTo && from != to {
			if _, linked := c.Graph.Find(from, to); linked {
				readings = append(readings, protocol.Failure{Round: round, From: from, To: to})
			}
		}
	}
	switch len(readings) {
	case 0:
		return protocol.Failure{}, fmt.Errorf("failures: %q is neither a node nor a link of the graph", what)
	case 1:
		return readings[0], nil
	}
	return protocol.Failure{}, fmt.Errorf("failures: %q could mean more than one node or link", what)
}
