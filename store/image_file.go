package store

import (
	"context"
	"errors"
	"hash/crc32"
	"os"
	"runtime"
	"slices"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sync/errgroup"

	"github.com/perron-graph/perron/algorithms/graph"
)

// An image's file is its header and then its arrays, all as they lie in memory.
//
// It is read, and not mapped: a mapped file that is cut or overwritten later would crash the process, or
// change its answers.
type image struct {
	header imageHeader
	graph  graph.Arrays
	uses   []int32
	ends   []int64
	names  []byte
}

// imageMagic changes with the layout. On a machine of the other byte order it reads as another number.
const imageMagic = 0x70657272_6f6e0001

type imageHeader struct {
	magic, digest              uint64
	directed, weighted, costed bool
	_                          [5]byte
	nodes, arcs, nameBytes     int64
	census                     [3]int64
}

// imageChunk is the unit that is read and verified at one go. It fits the processor's cache.
const imageChunk = 256 << 10

var errBadImage = errors.New("the image is not the one that was saved")

func imageOf(v *View) *image {
	a := v.graph.Arrays()
	return &image{
		header: imageHeader{
			magic:     imageMagic,
			digest:    v.digest,
			directed:  a.Kind.Directed,
			weighted:  a.Kind.Weighted,
			costed:    a.Kind.Costed,
			nodes:     int64(len(v.uses)),
			arcs:      int64(len(a.Targets)),
			nameBytes: int64(len(v.names.data)),
			census:    a.Census,
		},
		graph: a,
		uses:  v.uses,
		ends:  v.names.ends,
		names: unsafe.Slice(unsafe.StringData(v.names.data), len(v.names.data)),
	}
}

func (m *image) view() *View {
	h := m.header
	m.graph.Kind = graph.Kind{Directed: h.directed, Weighted: h.weighted, Costed: h.costed}
	m.graph.Census = h.census
	names := &nodeNames{unsafe.String(unsafe.SliceData(m.names), len(m.names)), m.ends}
	return &View{names: names, uses: m.uses, graph: m.graph.Graph(), digest: h.digest}
}

func bytesOf[T int32 | int64 | float64 | imageHeader](items []T) []byte {
	var item T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(items))), len(items)*int(unsafe.Sizeof(item)))
}

// parts returns the memory behind the file, in order.
func (m *image) parts() [][]byte {
	return [][]byte{
		bytesOf(unsafe.Slice(&m.header, 1)),
		bytesOf(m.graph.Offsets),
		bytesOf(m.graph.Targets),
		bytesOf(m.graph.Weights),
		bytesOf(m.graph.Costs),
		bytesOf(m.uses),
		bytesOf(m.ends),
		m.names,
	}
}

func (m *image) size() (size int64) {
	for _, part := range m.parts() {
		size += int64(len(part))
	}
	return size
}

// transfer reads or writes each chunk at its place in the file, and returns the checksum of them all.
func (m *image) transfer(ctx context.Context, threads int, move func([]byte, int64) (int, error)) (uint64, error) {
	var sum atomic.Uint64
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(threads)
	castagnoli := crc32.MakeTable(crc32.Castagnoli)
	next := int64(0)
	for _, part := range m.parts() {
		// A thread takes many chunks in a row, so that two do not wait for the same new page of memory.
		for run := range slices.Chunk(part, 32*imageChunk) {
			offset := next
			next += int64(len(run))
			group.Go(func() error {
				for chunk := range slices.Chunk(run, imageChunk) {
					if _, err := move(chunk, offset); err != nil {
						return err
					}
					sum.Add(mix(uint64(offset), uint64(crc32.Checksum(chunk, castagnoli))))
					offset += int64(len(chunk))
				}
				return ctx.Err()
			})
		}
	}
	err := group.Wait()
	return sum.Load(), err
}

func (m *image) write(ctx context.Context, path string) (sum uint64, err error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return 0, err
	}
	sum, err = m.transfer(ctx, 1, file.WriteAt)
	return sum, errors.Join(err, file.Close())
}

func readImage(ctx context.Context, path string, record imageRecord) (*View, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // It was only read.

	m := new(image)
	if _, err := file.ReadAt(m.parts()[0], 0); err != nil {
		return nil, err
	}
	header := m.header
	if !m.allocate(record.Bytes) {
		return nil, errBadImage
	}
	sum, err := m.transfer(ctx, runtime.GOMAXPROCS(0), file.ReadAt)
	if err != nil {
		return nil, err
	}
	if sum != record.Sum || m.header != header {
		return nil, errBadImage
	}
	return m.view(), nil
}

// allocate makes the arrays that the header calls for, if they come to the given size. It is not verified yet.
func (m *image) allocate(size int64) bool {
	h := m.header
	fits := h.nodes <= size/16 && h.arcs <= size/4 && h.nameBytes <= size
	if h.magic != imageMagic || min(h.nodes, h.arcs, h.nameBytes) < 0 || !fits {
		return false
	}
	m.graph.Offsets = make([]int32, h.nodes+1)
	m.graph.Targets = make([]int32, h.arcs)
	if h.weighted {
		m.graph.Weights = make([]float64, h.arcs)
	}
	if h.costed {
		m.graph.Costs = make([]float64, h.arcs)
	}
	m.uses = make([]int32, h.nodes)
	m.ends = make([]int64, h.nodes)
	m.names = make([]byte, h.nameBytes)
	for _, part := range m.parts() {
		preferHugePages(part)
	}
	return m.size() == size
}
