package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// A graphFile is one of the public graphs, or a generated one.
type graphFile struct {
	path       string    // Within the data folder.
	undirected bool      // Although the file does not say so.
	generated  generated // In place of a path.
}

var (
	karate     = graphFile{path: "papers/karate.konect"}
	rome       = graphFile{path: "papers/rome99.gr"}
	facebook   = graphFile{path: "bench/facebook_combined.txt.gz", undirected: true}
	mit        = graphFile{path: "bench/MIT8.edgelist.gz", undirected: true}
	astro      = graphFile{path: "bench/astro-ph.graph.gz"}
	pgp        = graphFile{path: "bench/PGPgiantcompo.graph"}
	enron      = graphFile{path: "bench/email-Enron.txt.gz", undirected: true}
	power      = graphFile{path: "bench/power.graph"}
	condMat    = graphFile{path: "bench/cond-mat-2005.graph.gz"}
	wikiVote   = graphFile{path: "bench/wiki-Vote.txt.gz"}
	caida      = graphFile{path: "bench/as-caida20070917.txt.gz"}
	routeViews = graphFile{path: "bench/as-22july06.graph.gz"}
	slashdot   = graphFile{path: "bench/soc-Slashdot0902.txt.gz"}
	luxembourg = graphFile{path: "bench/road-luxembourg-osm.mtx.gz"}
)

func (g graphFile) String() string {
	if g.path == "" {
		return g.generated.String()
	}
	name, _, _ := strings.Cut(filepath.Base(g.path), ".")
	return name
}

// arguments name the graph on perron's command line.
func (b *bench) arguments(g graphFile) []string {
	return []string{filepath.Join(b.data, g.path), fmt.Sprint("--undirected=", g.undirected)}
}

// A loaded graph is in a store on disk, with a one-thread engine on it.
type loaded struct {
	dir    string
	store  *store.Store
	engine *procedures.Engine
}

// withEmpty makes a store for one use.
func (b *bench) withEmpty(ctx context.Context, use func(loaded) error) (err error) {
	dir, err := b.folder()
	if err != nil {
		return err
	}
	s, err := store.Open(ctx, dir, store.Options{})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	return use(loaded{dir: dir, store: s, engine: procedures.New(s, procedures.Options{Threads: 1})})
}

// with loads a graph for one use.
func (b *bench) with(ctx context.Context, g graphFile, use func(loaded) error) error {
	return b.withEmpty(ctx, func(l loaded) error {
		if err := b.load(ctx, g, l); err != nil {
			return err
		}
		return use(l)
	})
}

func (b *bench) load(ctx context.Context, g graphFile, into loaded) error {
	path, err := b.pathOf(g)
	if err != nil {
		return err
	}
	opts := ingest.LoadOptions{Undirected: g.undirected}
	_, err = ingest.Load(ctx, into.store, []ingest.Input{ingest.File(path)}, opts)
	return err
}

func (b *bench) pathOf(g graphFile) (string, error) {
	if g.path == "" {
		return b.generate(g.generated)
	}
	return filepath.Join(b.data, g.path), nil
}

// call takes a top of 0 for every row.
func (l loaded) call(ctx context.Context, call string, top int) (*procedures.Result, error) {
	request := requestOf(call)
	request.Top = top
	return l.engine.Call(ctx, request)
}

// requestOf takes "pagerank damping=0.9 sources=a,b".
func requestOf(call string) procedures.Request {
	words := strings.Fields(call)
	request := procedures.Request{Procedure: words[0], Arguments: procedures.Arguments{}}
	for _, word := range words[1:] {
		name, text, _ := strings.Cut(word, "=")
		var items []procedures.Value
		for item := range strings.SplitSeq(text, ",") {
			items = append(items, procedures.Text(item))
		}
		request.Arguments[name] = procedures.List(items...)
		if len(items) == 1 {
			request.Arguments[name] = items[0]
		}
	}
	return request
}

func (l loaded) view(ctx context.Context, selection store.Selection) (*store.View, error) {
	snapshot, err := l.store.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	return snapshot.View(ctx, selection)
}

// A peerGraph is a graph as the scripts in peers/ read it.
type peerGraph struct {
	Names    []string   `json:"names"`
	Directed bool       `json:"directed"`
	Edges    [][2]int32 `json:"edges"`
}

func forPeer(v *store.View) peerGraph {
	g := peerGraph{Directed: v.Graph().Directed(), Edges: endsOf(v.Graph())}
	for _, node := range v.Nodes() {
		g.Names = append(g.Names, node.String())
	}
	return g
}

func endsOf(g *graph.Graph) [][2]int32 {
	var ends [][2]int32
	for _, e := range g.All() {
		ends = append(ends, [2]int32{e.From, e.To})
	}
	return ends
}
