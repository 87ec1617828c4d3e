package store

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/vmihailenco/msgpack/v5"
)

// SaveResult stores a result and its state in one atomic write, which leaves
// unchanged blocks alone. Nil state means that the state saved under r.Serial
// still holds. Names add to those that the result has, and leave any other result.
//
// State for a later version of the graph is not replaced, unless it is history,
// whose version a mere read raises. History that has moved on since r.Serial is an error.
func (s *Store) SaveResult(ctx context.Context, r Result, state []Section) error {
	if state == nil { // The state that still holds may be one that was put off.
		s.checkpoint(ctx, r.Key)
	}
	return s.saveResult(ctx, r, state, false)
}

// saveResult does nothing with a checkpoint of a result that has been dropped or replaced.
func (s *Store) saveResult(ctx context.Context, r Result, state []Section, isCheckpoint bool) error {
	var written *resultHeader
	err := s.editResults(ctx, func(e *resultEditor) error {
		stored := e.find(r.Key)
		if isCheckpoint && (stored.Serial == 0 || stored.Stamp != r.Stamp) {
			return nil
		}
		overtaken := stored.Serial != r.Serial
		if r.History && overtaken {
			return errors.New("another call has added to this result's history meanwhile; call again")
		}
		if state == nil && stored.Serial == 0 {
			return nil // Evicted meanwhile.
		}
		h := &resultHeader{Result: r, Sections: stored.Sections}
		switch {
		case state == nil && overtaken, stored.Version > r.Version && (state == nil || !r.History):
			h.Result = stored.Result
		case state == nil:
			h.Bytes = stored.Bytes
		default:
			// State made afresh may be replacing damaged blocks, whose recorded hashes still look right.
			if err := e.writeState(ctx, h, state, r.Serial == 0 && !isCheckpoint); err != nil {
				return err
			}
			h.Serial, written = e.timestamp+1, h
		}
		h.Names = stored.Names
		for _, name := range r.Names {
			if err := e.moveName(name, h); err != nil {
				return err
			}
		}
		e.changed[h.Key] = h
		e.evict(s.opts.ResultBudget, h.Key)
		return nil
	})
	if err == nil && written != nil {
		s.states.put(written.Result, state)
	}
	return err
}

// DropResult takes away a name, and with its last name the result. An unnamed
// result goes by its key. The error for neither is an [*UnknownError].
func (s *Store) DropResult(ctx context.Context, nameOrKey string) error {
	return s.editResults(ctx, func(e *resultEditor) error {
		var names []string
		for _, h := range e.headers {
			if h.Named(nameOrKey) && len(h.Names) > 1 {
				e.unname(h, nameOrKey)
				return nil
			}
			if h.Named(nameOrKey) || h.Key == nameOrKey {
				e.drop(h)
				return nil
			}
			for _, n := range h.Names {
				names = append(names, n.Name)
			}
		}
		return Unknown("result", nameOrKey, slices.Values(names))
	})
}

// A resultEditor changes saved results within one write.
type resultEditor struct {
	*Snapshot
	out     *writeSet
	headers []*resultHeader          // As stored.
	changed map[string]*resultHeader // By key; nil if dropped.
}

func (s *Store) editResults(ctx context.Context, change func(*resultEditor) error) error {
	return s.write(ctx, func(from *Snapshot, next *head, out *writeSet) (err error) {
		e := &resultEditor{Snapshot: from, out: out, changed: map[string]*resultHeader{}}
		if e.headers, err = from.resultHeaders(ctx); err != nil {
			return err
		}
		if err := change(e); err != nil {
			return err
		}
		for key, h := range e.changed {
			var encoded []byte
			if h != nil {
				if encoded, err = marshal(h); err != nil {
					return err
				}
			}
			out.set(resultKey(prefixResult, key), encoded)
		}
		next.LogNeeded = noneNeeded
		for _, h := range e.remaining() {
			if !h.History { // A history never reads the log.
				next.LogNeeded = min(next.LogNeeded, h.Version)
			}
		}
		if len(out.entries) == 0 {
			return nil
		}
		return from.trimLog(ctx, next, out, false)
	})
}

// find returns an empty header if the key has none.
func (e *resultEditor) find(key string) *resultHeader {
	if i := slices.IndexFunc(e.headers, func(h *resultHeader) bool { return h.Key == key }); i >= 0 {
		return e.headers[i]
	}
	return new(resultHeader)
}

func (e *resultEditor) remaining() (headers []*resultHeader) {
	for _, h := range e.headers {
		if _, changed := e.changed[h.Key]; !changed {
			headers = append(headers, h)
		}
	}
	for _, h := range e.changed {
		if h != nil {
			headers = append(headers, h)
		}
	}
	return headers
}

// writeState replaces the sections that h lists.
func (e *resultEditor) writeState(ctx context.Context, h *resultHeader, state []Section, everyBlock bool) error {
	old := h.Sections
	prefix := resultKey(prefixState, h.Key)
	if old == nil { // A damaged header may have left blocks that nothing lists.
		err := e.data.Walk(ctx, prefix, prefix, func(left entry) (bool, error) {
			e.out.delete(left.Key)
			return true, nil
		})
		if err != nil {
			return err
		}
	}
	h.Sections = make([]sectionHeader, len(state))
	h.Bytes = 0
	for i, section := range state {
		header := sectionHeader{Name: section.Name, Size: len(section.Data)}
		for part := range slices.Chunk(section.Data, stateBlockBytes) {
			block, hash := header.blocks(), xxhash.Sum64(part)
			header.Hashes = binary.LittleEndian.AppendUint64(header.Hashes, hash)
			if !everyBlock && i < len(old) && old[i].holds(block, hash) {
				continue
			}
			encoded, err := msgpack.Marshal(part)
			if err != nil {
				return err
			}
			e.out.set(stateKey(prefix, i, block), encoded)
		}
		h.Sections[i] = header
		h.Bytes += int64(header.Size)
	}
	e.deleteState(h.Key, old, h.Sections)
	return nil
}

// deleteState deletes the blocks of old that kept has no place for.
func (e *resultEditor) deleteState(key string, old, kept []sectionHeader) {
	prefix := resultKey(prefixState, key)
	for i, section := range old {
		for block := range section.blocks() {
			if i >= len(kept) || block >= kept[i].blocks() {
				e.out.delete(stateKey(prefix, i, block))
			}
		}
	}
}

func (e *resultEditor) drop(h *resultHeader) {
	e.deleteState(h.Key, h.Sections, nil)
	e.changed[h.Key] = nil
}

func (e *resultEditor) unname(h *resultHeader, name string) {
	h.Names = slices.DeleteFunc(slices.Clone(h.Names), func(n Name) bool { return n.Name == name })
	e.changed[h.Key] = h
}

func (e *resultEditor) moveName(name Name, to *resultHeader) error {
	for _, h := range e.headers {
		if h.Key == to.Key || !h.Named(name.Name) {
			continue
		}
		if h.History {
			return fmt.Errorf(
				"the name %q belongs to a history of %s with other parameters, %s; "+
					"drop it first, or choose another name",
				name.Name,
				h.Procedure,
				h.Call,
			)
		}
		e.unname(h, name.Name)
	}
	e.unname(to, name.Name)
	to.Names = append(to.Names, name)
	return nil
}

// evict keeps the most recently used of the unnamed results, the personal ones last, and always the one just saved.
func (e *resultEditor) evict(budget int64, justSaved string) {
	unnamed := slices.DeleteFunc(e.remaining(), func(h *resultHeader) bool { return len(h.Names) > 0 || h.History })
	unsaved := e.store.unsaved.all()
	lastUse := func(h *resultHeader) time.Time {
		if later := unsaved[h.Key]; later.follows(h.Result) {
			return later.Used
		}
		return h.Used
	}
	slices.SortFunc(unnamed, func(a, b *resultHeader) int {
		return cmp.Or(
			int(difference(b.Personal, a.Personal)),
			int(difference(a.Key == justSaved, b.Key == justSaved)),
			lastUse(b).Compare(lastUse(a)),
		)
	})

	kept, personal := 0, 0
	for _, h := range unnamed {
		fits := h.Bytes <= budget && kept < maxUnnamed && (!h.Personal || personal < maxPersonal)
		if !fits && h.Key != justSaved {
			e.drop(h)
			continue
		}
		budget -= h.Bytes
		kept++
		if h.Personal {
			personal++
		}
	}
}
