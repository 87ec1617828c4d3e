package main

import (
	"context"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"time"

	gonum "gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/multi"
	"gonum.org/v1/gonum/graph/network"
	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/perron-graph/perron/algorithms/graph"
)

var rivals = []string{"igraph", "graph-tool", "gonum"}

// A timing is of a procedure's calls, one on each of some graphs in memory.
type timing struct {
	Each    []float64 // Seconds.
	Seconds float64   // Of the last call.
	Scores  []float64 // Of the last call, by node.
}

type centralityTask struct {
	Library    string       `json:"library"`
	Procedures []string     `json:"procedures"`
	Graphs     []rivalGraph `json:"graphs"`
}

// A rivalGraph is a graph as centrality.py reads it.
type rivalGraph struct {
	Nodes    int    `json:"nodes"`
	Directed bool   `json:"directed"`
	Edges    string `json:"edges"`   // The path of a file of 32-bit ends.
	Lengths  string `json:"lengths"` // The path of a file of doubles, if there are any.
}

// forRivals writes a graph to files in the scratch folder, in place of any with that name.
func (b *bench) forRivals(name string, g *graph.Graph) (rivalGraph, error) {
	var ends, lengths []byte
	for _, e := range g.All() {
		ends = binary.LittleEndian.AppendUint32(ends, uint32(e.From))
		ends = binary.LittleEndian.AppendUint32(ends, uint32(e.To))
		if g.Weighted() {
			lengths = binary.LittleEndian.AppendUint64(lengths, math.Float64bits(e.Weight))
		}
	}

	written := rivalGraph{Nodes: g.Nodes(), Directed: g.Directed(), Edges: filepath.Join(b.scratch, name+".edges")}
	if err := os.WriteFile(written.Edges, ends, 0o600); err != nil || !g.Weighted() {
		return written, err
	}
	written.Lengths = filepath.Join(b.scratch, name+".lengths")
	return written, os.WriteFile(written.Lengths, lengths, 0o600)
}

// rivalCall gives closeness as (r-1)/farness, and counts an undirected pair once in betweenness.
func (b *bench) rivalCall(ctx context.Context, library, procedure string, g *graph.Graph) (timing, error) {
	if library == "gonum" {
		return gonumCall(procedure, g), nil
	}
	written, err := b.forRivals("rival", g)
	if err != nil {
		return timing{}, err
	}
	timings, err := b.rivalTimings(ctx, centralityTask{library, []string{procedure}, []rivalGraph{written}})
	return timings[procedure], err
}

// rivalTimings are by procedure.
func (b *bench) rivalTimings(ctx context.Context, task centralityTask) (map[string]timing, error) {
	return peer[map[string]timing](ctx, b, "centrality.py", task)
}

func gonumCall(procedure string, g *graph.Graph) timing {
	var call func() map[int64]float64
	scale := func(int64) float64 { return 1 }
	if procedure == "pagerank" {
		looped := multi.NewDirectedGraph() // The simple graphs take no loops.
		for _, e := range g.All() {
			looped.SetLine(looped.NewLine(multi.Node(e.From), multi.Node(e.To)))
		}
		// Its tolerance is on the L2 norm of a step, and this one gives an L1 error near 1e-10.
		call = func() map[int64]float64 { return network.PageRankSparse(struct{ gonum.Directed }{looped}, 0.85, 1e-12) }
	} else {
		call, scale = gonumPathCall(procedure, g)
	}

	began := time.Now()
	byNode := call()
	t := timing{Seconds: time.Since(began).Seconds()}

	t.Scores = make([]float64, g.Nodes())
	for v, score := range byNode {
		if !math.IsInf(score, 0) {
			t.Scores[v] = score * scale(v)
		}
	}
	return t
}

func gonumPathCall(procedure string, g *graph.Graph) (call func() map[int64]float64, scale func(v int64) float64) {
	// Gonum measures distances to a node, and we from it. Betweenness is the same either way.
	reversed := simple.NewWeightedDirectedGraph(0, math.Inf(1))
	for u := range int32(g.Nodes()) {
		reversed.AddNode(simple.Node(u))
	}
	for u := range int32(g.Nodes()) {
		first, _ := g.Span(u)
		for i, v := range g.Out(u) {
			length := g.Weight(first + int32(i))
			reversed.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(v), T: simple.Node(u), W: length})
		}
	}

	var all path.AllShortest
	call = func() map[int64]float64 {
		if procedure == "betweenness" && !g.Weighted() {
			return network.Betweenness(reversed)
		}
		all = path.DijkstraAllPaths(reversed)
		switch procedure {
		case "betweenness":
			return network.BetweennessWeighted(reversed, all)
		case "closeness":
			return network.Closeness(reversed, all)
		}
		return network.Harmonic(reversed, all)
	}
	return call, func(v int64) (factor float64) {
		switch {
		case procedure == "closeness":
			for u := range int64(g.Nodes()) {
				if u != v && !math.IsInf(all.Weight(u, v), 1) {
					factor++
				}
			}
			return factor
		case procedure == "betweenness" && !g.Directed():
			return 0.5
		}
		return 1
	}
}
