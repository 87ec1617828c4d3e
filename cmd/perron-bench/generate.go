package main

import (
	"bufio"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/dustin/go-humanize"
)

// A generated graph is directed, with skewed degrees, no loops and no repeats. Its
// fields alone decide it. Each end of an edge is the node of rank floor(n u^2.5), for
// uniform u, so expected degrees follow a power law of exponent 2.67 (Chung and Lu's
// model). Ranks are shuffled into ids and edges into a random order: no locality comes free.
type generated struct {
	edges int // At least a thousand.
	seed  uint64
}

var (
	million    = generated{edges: 1_000_000, seed: 1}
	tenMillion = generated{edges: 10_000_000, seed: 1}
)

func (g generated) String() string { return "generated, " + humanize.Comma(int64(g.edges)) + " edges" }

// nodes is how many ids there are. A few of them get no edge.
func (g generated) nodes() int { return g.edges / 10 }

// An arc is a source and a target in one number, which sorts quickly.
type arc uint64

func newArc(source, target arc) arc { return source<<32 | target }

func (a arc) ends() (source, target string) {
	return strconv.FormatUint(uint64(a>>32), 10), strconv.FormatUint(uint64(uint32(a)), 10)
}

// draws yields edges for ever, with repeats. Other streams give other edges with the same skew.
func (g generated) draws(stream uint64) iter.Seq[arc] {
	ids := rand.New(rand.NewPCG(g.seed, 0)).Perm(g.nodes())
	rng := rand.New(rand.NewPCG(g.seed, 1+stream))
	end := func() arc {
		u := rng.Float64()
		return arc(ids[int(float64(len(ids))*u*u*math.Sqrt(u))])
	}
	return func(yield func(arc) bool) {
		for {
			source := end()
			target := end()
			if source != target && !yield(newArc(source, target)) {
				return
			}
		}
	}
}

func (g generated) arcs() []arc {
	arcs := make([]arc, 0, g.edges+g.edges/8)
	for a := range g.draws(0) {
		arcs = append(arcs, a)
		if len(arcs) == cap(arcs) {
			slices.Sort(arcs)
			arcs = slices.Compact(arcs)
			if len(arcs) >= g.edges {
				break
			}
		}
	}

	rng := rand.New(rand.NewPCG(g.seed, math.MaxUint64))
	rng.Shuffle(len(arcs), func(i, j int) { arcs[i], arcs[j] = arcs[j], arcs[i] })
	return arcs[:g.edges]
}

// generate returns the path of the graph's edge list, which it writes once in a run.
func (b *bench) generate(g generated) (string, error) {
	path := filepath.Join(b.scratch, fmt.Sprintf("generated-%d-%d.txt", g.edges, g.seed))
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	return path, writeArcs(path, g.arcs())
}

func writeArcs(path string, arcs []arc) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	for _, a := range arcs {
		source, target := a.ends()
		_, _ = out.WriteString(source + " " + target + "\n") // Flush reports a failure.
	}
	return errors.Join(out.Flush(), file.Close())
}
