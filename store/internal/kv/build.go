package kv

import (
	"context"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"

	"github.com/cespare/xxhash/v2"
	"github.com/dgraph-io/badger/v4"
	"github.com/dustin/go-humanize"

	"github.com/perron-graph/perron/store/internal/durable"
)

// bottomLevel is the last of Badger's levels. Runs fill them upwards, and level 0 stays empty.
const bottomLevel = 6

// A Filler passes entries to add, in the order of their keys.
type Filler func(add func(Entry) error) error

// A blueprint describes a generation: runs that it keeps, and a new one above them.
type blueprint struct {
	replaces  *generation
	kept      []run
	timestamp uint64
	size      int64 // Of the new run, roughly.
}

// version is what Badger's tables hold with each key of the new run. It is above that of any kept run.
// It follows the timestamp, so that an earlier table with the same keys has another tailSum.
func (b blueprint) version() uint64 {
	version := b.timestamp + 1
	if len(b.kept) > 0 {
		version = max(version, b.kept[0].version()+1)
	}
	return version
}

// build writes a generation and reads it back. If that fails, it leaves nothing.
func (db *DB) build(ctx context.Context, plan blueprint, fill Filler) (*generation, error) {
	named := label{number: plan.replaces.number + 1, timestamp: plan.timestamp}
	dir := generationFolder(db.dir, named.number)
	_ = os.RemoveAll(dir) // What an earlier try has left. If it stays, making the folder fails.
	if err := requireRoom(db.dir, plan.size); err != nil {
		return nil, err
	}

	written := newDigest()
	var g *generation
	err := named.write(dir, plan, written.of(fill))
	if err == nil {
		g, err = openGeneration(db.dir, named)
	}
	if err != nil {
		_ = os.RemoveAll(dir) // What it leaves, a later writer deletes.
		return nil, err
	}
	if err := db.readBack(ctx, g, plan.version(), written); err != nil {
		g.discard()
		return nil, err
	}
	return g, nil
}

// requireRoom refuses early, rather than take the last of a disk that others share and then fail.
// It lets the work go ahead if the system cannot say how much room there is.
func requireRoom(dir string, size int64) error {
	const spare = 64 << 10 // For the small files.
	need := uint64(max(size, 0) + spare)
	free, err := freeSpace(dir)
	if err == nil && free < need {
		return fmt.Errorf("%w: the store at %s needs %s free, and has %s",
			ErrFull, dir, humanize.Bytes(need), humanize.Bytes(free))
	}
	return nil
}

// write writes and syncs a generation's tables and MANIFEST, and notes their checksums in its label.
func (l *label) write(dir string, plan blueprint, fill Filler) error {
	if err := os.Mkdir(dir, 0o777); err != nil {
		return Refused(err)
	}
	levels := map[uint64]int{}
	l.tableSums = map[uint64]uint32{}
	w := newRunWriter(dir, plan.version(), plan.size)
	defer w.release()
	for _, r := range plan.kept {
		for _, t := range r.tables {
			if err := linkOrCopy(t.path, dir); err != nil {
				return err
			}
			levels[t.ID()] = r.level
			l.tableSums[t.ID()] = t.sum
			w.lastID = max(w.lastID, t.ID())
		}
	}

	if err := fill(w.add); err != nil {
		return err
	}
	if err := w.finishTable(); err != nil {
		return err
	}
	for id, sum := range w.written {
		l.tableSums[id] = sum
		levels[id] = bottomLevel - len(plan.kept)
	}

	data, err := encodeManifest(levels)
	if err != nil {
		return Refused(err)
	}
	l.manifestSum = crc32.Checksum(data, castagnoli)
	return Refused(durable.Create(filepath.Join(dir, badger.ManifestFilename), durable.Bytes(data)))
}

// linkOrCopy gives a file that never changes the same name in another folder.
func linkOrCopy(path, dir string) error {
	target := filepath.Join(dir, filepath.Base(path))
	if os.Link(path, target) == nil {
		return nil
	}
	source, err := os.Open(path)
	if err != nil {
		return unreadable(path, err)
	}
	defer func() { _ = source.Close() }() // It was only read.
	_ = os.Remove(target)                 // If a link was made after all, writing to it would empty the source.
	return Refused(durable.Create(target, func(w io.Writer) error {
		_, err := io.Copy(w, source)
		return err
	}))
}

// readBack reads the new run, with every checksum, and compares it with what was written.
func (db *DB) readBack(ctx context.Context, g *generation, version uint64, written digest) error {
	found := newDigest()
	err := db.preview(g).walk(ctx, scope{since: version}, func(e Entry) (bool, error) {
		found.add(e)
		return true, nil
	})
	if err == nil && found.Sum64() != written.Sum64() {
		return Damaged("%s does not read back as it was written", g.dir)
	}
	return err
}

// A digest hashes a sequence of entries.
type digest struct{ *xxhash.Digest }

func newDigest() digest { return digest{xxhash.New()} }

func (d digest) add(e Entry) {
	for _, part := range [][]byte{appendLengths(nil, e), e.Key, e.Value} {
		_, _ = d.Write(part) // A hash cannot fail.
	}
}

// of returns a filler that also adds each entry to the digest.
func (d digest) of(fill Filler) Filler {
	return func(add func(Entry) error) error {
		return fill(func(e Entry) error {
			d.add(e)
			return add(e)
		})
	}
}
