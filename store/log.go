package store

import (
	"context"
	"encoding/binary"
)

// recentQuads is how much of the log is kept although no saved result needs it:
// one may be in the making, and a live process patches its views from it.
const recentQuads = 10_000

// A quadChange is what one commit did to a quad, with its properties before and after.
type quadChange struct {
	quad          key
	had, has      bool
	before, after []byte
}

const (
	hadFlag = 1 << iota
	hasFlag
)

func (c quadChange) record() record {
	var flags byte
	if c.had {
		flags |= hadFlag
	}
	if c.has {
		flags |= hasFlag
	}
	value := append(make([]byte, 0, 2+len(c.before)+len(c.after)), flags)
	return record{c.quad, append(appendSized(value, c.before), c.after...)}
}

func changeOf(r record) quadChange {
	value := reader{data: r.value}
	flags, before := value.uvarint(), value.sized()
	return quadChange{quad: r.key, had: flags&hadFlag != 0, has: flags&hasFlag != 0, before: before, after: value.data}
}

func logKey(version uint64, block int) []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64([]byte{prefixLog}, version), uint32(block))
}

// readLog visits the blocks of the versions after the given one, oldest first.
func (s *Snapshot) readLog(
	ctx context.Context,
	after uint64,
	visit func(version uint64, e entry, records []record) (more bool),
) error {
	var records []record
	return s.data.Walk(ctx, []byte{prefixLog}, logKey(after+1, 0), func(e entry) (more bool, err error) {
		if records, err = decodeBlock(records[:0], e.Value); err != nil {
			return false, err
		}
		return visit(binary.BigEndian.Uint64(e.Key[1:]), e, records), nil
	})
}

// A logWriter records one commit.
type logWriter struct {
	from   *Snapshot
	packer packer
	blocks writeSet
	quads  int64
	room   int64 // A commit larger than this would be trimmed at once, so it is not encoded.
}

func newLogWriter(from *Snapshot, version uint64) *logWriter {
	w := &logWriter{from: from, room: from.store.opts.LogLimit}
	if from.head.LogNeeded == noneNeeded {
		w.room = min(w.room, recentQuads)
	}
	w.packer.flush = func(records []record) {
		w.blocks.set(logKey(version, len(w.blocks.entries)), encodeBlock(records))
	}
	return w
}

func (w *logWriter) add(change *quadChange) {
	w.quads++
	if w.quads <= w.room {
		w.packer.add(change.record())
	}
}

func (w *logWriter) finish(ctx context.Context, next *head, out *writeSet) error {
	next.LogQuads += w.quads
	if err := w.from.trimLog(ctx, next, out, w.quads > w.room); err != nil {
		return err
	}
	if w.quads > w.room {
		next.LogAfter, next.LogQuads = next.Version, 0
		return nil
	}
	if rest := w.packer.take(); len(rest) > 0 {
		w.packer.flush(rest)
	}
	out.entries = append(out.entries, w.blocks.entries...)
	return nil
}

// trimLog drops whole versions, oldest first: those that no saved result needs
// while the log is longer than recentQuads, and any while it is over its limit.
func (s *Snapshot) trimLog(ctx context.Context, next *head, out *writeSet, all bool) error {
	spare := func(version uint64) bool {
		return all || next.LogQuads > s.store.opts.LogLimit ||
			(next.LogQuads > recentQuads && version <= next.logWanted())
	}
	if !spare(next.LogAfter + 1) {
		return nil
	}
	return s.readLog(ctx, next.LogAfter, func(version uint64, e entry, records []record) bool {
		if version > next.LogAfter && !spare(version) {
			return false
		}
		out.delete(e.Key)
		next.LogAfter = version
		next.LogQuads -= int64(len(records))
		return true
	})
}
