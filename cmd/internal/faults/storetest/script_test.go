package storetest

import (
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"math/rand/v2"

	"github.com/perron-graph/perron/store"
)

const (
	kib = 1 << 10
	mib = 1 << 20
)

type operation string

const (
	addEdges    operation = "add"
	loadEdges   operation = "load" // They replace the predicate's.
	removeEdges operation = "remove"
	saveResult  operation = "save"
	dropResult  operation = "drop"
	restore     operation = "restore" // The backup of format 1.
	awaitSwitch operation = "await"   // Until a generation's journal is deleted.
	closeStore  operation = "close"
)

// A step is one thing for the writer to do. Its data follows from its fields, so the model can make it too.
type step struct {
	Op           operation
	Name         string // Of the predicate, the result or the generation.
	First, Count int    // Edge i runs from node i to node i+1.
	Bytes        int    // Of each edge's note, or of the result.
	Salt         uint64 // Makes those bytes differ from another step's.
}

type edge struct {
	quad       store.Quad
	properties []store.Property
}

func (s step) noise(index, size int) []byte {
	var seed [32]byte
	binary.LittleEndian.PutUint64(seed[:], s.Salt)
	binary.LittleEndian.PutUint64(seed[8:], uint64(index))
	data := make([]byte, size)
	_, _ = rand.NewChaCha8(seed).Read(data) // It never fails.
	return data
}

func (s step) edges() []edge {
	node := func(i int) store.Term { return store.IRI(fmt.Sprint("node", i)) }
	var edges []edge
	for i := s.First; i < s.First+s.Count; i++ {
		note := "note " + base64.StdEncoding.EncodeToString(s.noise(i, s.Bytes*3/4))
		edges = append(edges, edge{
			quad:       store.Quad{Subject: node(i), Predicate: store.IRI(s.Name), Object: node(i + 1)},
			properties: []store.Property{{Name: "note", Value: store.Text(note)}},
		})
	}
	return edges
}

func (s step) sections() []store.Section {
	return []store.Section{{Name: "noise", Data: s.noise(0, s.Bytes)}}
}

// A report is a line that the writer prints: one as each step begins, and one as it ends.
type report struct {
	Step    int
	Status  status
	Version uint64 `json:",omitempty"` // Of the graph, if the step was acknowledged.
	Error   string `json:",omitempty"`
}

type status string

const (
	begun        status = "begun"
	acknowledged status = "acknowledged"
	noWrite      status = "no write"
	refused      status = "refused"   // With ErrFull, ErrUnavailable or ErrDamaged.
	uncertain    status = "uncertain" // With ErrUncertain.
	unclassified status = "unclassified error"
)

func (r report) failed() bool { return r.Error != "" }
