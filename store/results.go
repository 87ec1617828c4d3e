package store

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"slices"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/vmihailenco/msgpack/v5"

	"github.com/perron-graph/perron/store/internal/kv"
)

const (
	// stateBlockBytes is the unit in which saved state is compared and rewritten.
	stateBlockBytes = 32 << 10
	// maxUnnamed bounds the headers that each save reads, however small the results.
	maxUnnamed = 256
	// maxPersonal bounds the unnamed results that are each for a few nodes, of which there is no end.
	maxPersonal = 16
)

// A Result describes saved state. Apart from the fields that say otherwise, the store only keeps what it is given.
type Result struct {
	Key       string    `msgpack:"key"`       // Identifies it.
	Procedure string    `msgpack:"procedure"` // What made it.
	Call      string    `msgpack:"call"`      // The parameters that identify it, as JSON.
	Inputs    string    `msgpack:"inputs"`    // The parameters that it can resume from a change in.
	Layout    int       `msgpack:"layout"`    // The procedure's own version of its state.
	Version   uint64    `msgpack:"version"`   // Of the graph. The log is kept from here on.
	Digest    uint64    `msgpack:"digest"`    // Of the view.
	Directed  bool      `msgpack:"directed"`  // Whether the view was.
	Used      time.Time `msgpack:"used"`      // Unnamed results are evicted in this order.
	Names     []Name    `msgpack:"names"`     // A result with a name is never evicted.
	History   bool      `msgpack:"history"`   // It is data, which cannot be computed again.
	// Personal marks a result for chosen nodes. Unless it has a name, it is evicted before any other.
	Personal bool `msgpack:"personal,omitempty"`
	// Stamp tells one line of state from another under the same key. A checkpoint carries it on.
	Stamp uint64 `msgpack:"stamp,omitempty"`
	// FreshWork is how many edge visits it last took to compute the state afresh.
	FreshWork int64 `msgpack:"fresh_work,omitempty"`
	// Preview holds the first rows, so that they can be shown without the state or the view.
	Preview []byte `msgpack:"preview,omitempty"`

	// Serial is set by the store, and rises with each save. Pass on that of the
	// state which the new state was made from, or 0.
	Serial uint64 `msgpack:"serial"`
	// Bytes is set by the store: the size of the state.
	Bytes int64 `msgpack:"bytes"`
}

// A Name pins a result.
type Name struct {
	Name string `msgpack:"name"`
	Call string `msgpack:"call"` // All the parameters that it was last asked for with, as JSON.
}

// Named reports whether the result has the name.
func (r Result) Named(name string) bool {
	return slices.ContainsFunc(r.Names, func(n Name) bool { return n.Name == name })
}

// A Section is one array of saved state. Each is cut into blocks by itself, so that one may grow without moving the
// others. The store may keep its bytes, so write to none that were saved or loaded.
type Section struct {
	Name string
	Data []byte
}

type resultHeader struct {
	Result   `msgpack:"result,noinline"`
	Sections []sectionHeader `msgpack:"sections"`
}

type sectionHeader struct {
	Name   string `msgpack:"name"`
	Size   int    `msgpack:"size"`
	Hashes []byte `msgpack:"hashes"` // Eight bytes for each block.
}

func (h sectionHeader) blocks() int { return len(h.Hashes) / 8 }

func (h sectionHeader) holds(block int, hash uint64) bool {
	return block < h.blocks() && binary.LittleEndian.Uint64(h.Hashes[8*block:]) == hash
}

const resultKeyBytes = 17

func resultKey(prefix byte, key string) []byte {
	hash := sha256.Sum256([]byte(key))
	return slices.Clip(append([]byte{prefix}, hash[:resultKeyBytes-1]...))
}

func stateKey(prefix []byte, section, block int) []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint16(prefix, uint16(section)), uint32(block))
}

func (s *Snapshot) resultHeader(key string) (*resultHeader, error) {
	data, err := s.data.Get(resultKey(prefixResult, key))
	if data == nil || err != nil {
		return nil, err
	}
	return unmarshal[*resultHeader](data)
}

// resultHeaders leaves out damaged headers; the next save under their keys replaces them.
func (s *Snapshot) resultHeaders(ctx context.Context) (headers []*resultHeader, err error) {
	err = s.data.Walk(ctx, []byte{prefixResult}, nil, func(e entry) (bool, error) {
		if h, err := unmarshal[*resultHeader](e.Value); err == nil {
			headers = append(headers, h)
		}
		return true, nil
	})
	return headers, err
}

// eachStateKey visits the key of each block of state that a header lists, in order.
func eachStateKey(ctx context.Context, data *kv.Snapshot, visit func(key []byte) error) error {
	headers, err := (&Snapshot{data: data}).resultHeaders(ctx) // In the order of the hashes of their keys.
	if err != nil {
		return err
	}
	for _, h := range headers {
		prefix := resultKey(prefixState, h.Key)
		for i, section := range h.Sections {
			for block := range section.blocks() {
				if err := cmp.Or(ctx.Err(), visit(stateKey(prefix, i, block))); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// Results lists what is saved, or is about to be.
func (s *Store) Results(ctx context.Context) ([]Result, error) {
	unsaved := s.unsaved.all() // Before the snapshot, or one could be missed as it is saved.
	snapshot, err := s.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	if snapshot.results.Load() == nil {
		headers, err := snapshot.resultHeaders(ctx)
		if err != nil {
			return nil, err
		}
		stored := make([]Result, len(headers))
		for i, h := range headers {
			stored[i] = h.Result
		}
		snapshot.results.Store(&stored)
	}

	results := slices.Clone(*snapshot.results.Load())
	for i, r := range results {
		results[i].Names = slices.Clone(r.Names)
		if later := unsaved[r.Key]; later.follows(r) {
			results[i] = later.over(results[i])
		}
	}
	return results, nil
}

// LoadResult returns a saved result and its state, or nil if there is none. If
// only the state is damaged, the result comes with [ErrDamaged].
func (s *Store) LoadResult(ctx context.Context, key string) (*Result, []Section, error) {
	later := s.unsaved.all()[key]
	snapshot, err := s.Snapshot(ctx)
	if err != nil {
		return nil, nil, err
	}
	defer snapshot.Close()
	h, err := snapshot.resultHeader(key)
	if h == nil || err != nil {
		return nil, nil, err
	}
	if later.follows(h.Result) {
		r, sections := later.load()
		if sections != nil || later.checkpoint == nil {
			h.Result = r.over(h.Result)
		}
		if sections != nil {
			return &h.Result, sections, nil
		}
	}
	if sections := s.states.get(h.Result); sections != nil {
		return &h.Result, sections, nil
	}
	sections := make([]Section, len(h.Sections))
	for i, header := range h.Sections {
		data := make([]byte, 0, max(0, min(header.Size, header.blocks()*stateBlockBytes)))
		err := snapshot.readSection(ctx, h, i, func(part []byte) { data = append(data, part...) })
		if errors.Is(err, ErrDamaged) {
			return &h.Result, nil, err
		}
		if err != nil {
			return nil, nil, err
		}
		sections[i] = Section{header.Name, data}
	}
	return &h.Result, sections, nil
}

// readSection visits a section's blocks in order. The bytes are reused.
func (s *Snapshot) readSection(ctx context.Context, h *resultHeader, section int, visit func([]byte)) error {
	header := h.Sections[section]
	prefix := resultKey(prefixState, h.Key)
	size := 0
	var part []byte
	for block := range header.blocks() {
		encoded, err := s.data.Get(stateKey(prefix, section, block))
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if msgpack.Unmarshal(encoded, &part) != nil || !header.holds(block, xxhash.Sum64(part)) {
			return damaged("block %d of saved section %q fails its checksum", block, header.Name)
		}
		visit(part)
		size += len(part)
	}
	if size != header.Size {
		return damaged("saved section %q has %d bytes, not %d", header.Name, size, header.Size)
	}
	return nil
}
