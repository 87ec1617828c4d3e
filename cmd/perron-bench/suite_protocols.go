package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
	"github.com/perron-graph/perron/algorithms/tree"
)

func init() { suites["protocols"] = benchProtocols }

var referenceFlag = flag.String("reference", "",
	"the Python reference for the protocols, a `file`; by default reference/protocols.py beside the data folder")

func (b *bench) protocolsReference() string {
	return cmp.Or(*referenceFlag, filepath.Join(b.data, "..", "reference", "protocols.py"))
}

type referenceTask struct {
	Path     string       `json:"path"`
	Function string       `json:"function"`
	Part     string       `json:"part"`
	Graphs   [][][2]int32 `json:"graphs"`
}

// askReference returns nothing, having said why, if the reference is not there.
func (b *bench) askReference(
	ctx context.Context,
	job referenceTask,
	graphs ...*graph.Graph,
) ([]timing, error) {
	if _, err := os.Stat(job.Path); err != nil {
		fmt.Fprintf(os.Stderr, "skipping the comparison with %s: %v\n", job.Function, err)
		return nil, nil
	}
	for _, g := range graphs {
		job.Graphs = append(job.Graphs, endsOf(g))
	}
	return peer[[]timing](ctx, b, "reference_call.py", job)
}

func benchProtocols(ctx context.Context, b *bench) error {
	printHeader("Work", "Graph", "Time", "Against", "Its time", "Ratio (target)")
	if b.wants("protocol.distance_vector", urvEmail.String()) {
		if err := b.timeDistanceVector(ctx); err != nil {
			return err
		}
	}
	if b.wants("tree.betweenness", "random tree") {
		return b.timeTreeGrowth(ctx)
	}
	return nil
}

// timeDistanceVector times the whole command, loading included, against the reference's
// function alone, which is slow enough to run once. Each has one thread.
func (b *bench) timeDistanceVector(ctx context.Context) error {
	email, err := b.paperGraph(ctx, urvEmail, "")
	if err != nil {
		return err
	}
	job := referenceTask{Path: b.protocolsReference(), Function: "distance_vector", Part: "betweenness"}
	theirs, err := b.askReference(ctx, job, email.g)
	if err != nil || theirs == nil {
		return err
	}
	want := scores{}
	for v, score := range theirs[0].Scores {
		want[email.name(int32(v))] = score
	}

	const procedure = "protocol.distance_vector"
	ours := fileRun{call: procedure + " ordered=true save=false", graph: urvEmail, threads: 1}
	best, err := b.best(ours.trial(ctx, b))
	if err != nil {
		return err
	}
	if err := agree(ours.scores, want, exactShare); err != nil {
		return err
	}

	reference := theirs[0].Seconds
	printRow(procedure, urvEmail.String(), duration(best[0]),
		"the Python reference", duration(reference), atLeast(reference/best[0], 50))
	return nil
}

// timeTreeGrowth compares the time for each node and round, on every core.
func (b *bench) timeTreeGrowth(ctx context.Context) error {
	sizes := []int{250_000, 1_000_000}
	rounds := make([]float64, 2)
	var sides []trial
	for i, n := range sizes {
		g := randomRecursiveTree(rand.New(rand.NewPCG(1, 1)), n)
		sides = append(sides, func() (float64, error) {
			return timed(func() error {
				branches, err := tree.New(ctx, new(task.Runner), g, tree.Options{})
				if err != nil {
					return err
				}
				rounds[i] = float64(branches.Rounds())
				return nil
			})
		})
	}
	best, err := b.best(sides...)
	if err != nil {
		return err
	}

	perNodeAndRound := func(i int) float64 { return best[i] / (float64(sizes[i]) * rounds[i]) }
	growth := perNodeAndRound(1) / perNodeAndRound(0)
	printRow(
		"tree.betweenness, growth over that of nodes x rounds",
		fmt.Sprintf("random tree, %d nodes, %g rounds", sizes[1], rounds[1]),
		duration(best[1]),
		fmt.Sprintf("%d nodes, %g rounds", sizes[0], rounds[0]),
		duration(best[0]),
		atMost(growth, 1),
	)
	return nil
}

// randomRecursiveTree joins each node to a uniformly chosen earlier one.
func randomRecursiveTree(rng *rand.Rand, n int) *graph.Graph {
	edges := make([]graph.Edge, n-1)
	for i := range edges {
		edges[i] = graph.Edge{From: rng.Int32N(int32(i + 1)), To: int32(i + 1)}
	}
	return graph.New(graph.Kind{}, n, edges)
}
