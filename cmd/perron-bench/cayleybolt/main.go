// Command cayleybolt times Cayley's own bolt backend loading a gzipped edge
// list, for perron-bench. It is a module of its own so that bolt and the rest of
// that backend stay out of Perron's dependencies.
//
//	cayleybolt FILE DIR
package main

import (
	"bufio"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/cayleygraph/cayley/graph"
	"github.com/cayleygraph/cayley/graph/kv/bolt"
	"github.com/cayleygraph/quad"
)

// batch is the size that "cayley load" uses.
const batch = 10_000

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: cayleybolt FILE DIR")
	}
	runtime.GOMAXPROCS(1)
	quads, err := read(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	began := time.Now() // Reading the file is not counted against Cayley.
	stored, err := load(os.Args[2], quads)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf(`{"seconds": %v, "quads": %d}`, time.Since(began).Seconds(), stored)
}

func read(path string) (quads []quad.Quad, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	text, err := gzip.NewReader(file)
	if err != nil {
		return nil, err
	}
	lines := bufio.NewScanner(text)
	for lines.Scan() {
		ends := strings.Fields(lines.Text())
		if len(ends) == 2 && ends[0] != "#" {
			quads = append(quads, quad.MakeIRI(ends[0], "edge", ends[1], ""))
		}
	}
	return quads, lines.Err()
}

func load(dir string, quads []quad.Quad) (stored int64, err error) {
	if err := graph.InitQuadStore(bolt.Type, dir, nil); err != nil {
		return 0, err
	}
	qs, err := graph.NewQuadStore(bolt.Type, dir, nil)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, qs.Close()) }()
	w, err := qs.NewQuadWriter()
	if err != nil {
		return 0, err
	}
	for part := range slices.Chunk(quads, batch) {
		if _, err := w.WriteQuads(part); err != nil {
			return 0, err
		}
	}
	if err := w.Close(); err != nil {
		return 0, err
	}
	stats, err := qs.Stats(context.Background(), false)
	return stats.Quads.Value, err
}
