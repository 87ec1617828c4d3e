package store

import (
	"bufio"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"io"
)

// A backup is this line, the format version and the timestamp as varints, the
// head, each key and value in order, an empty key, and the SHA-256 of all that.
// The head, keys and values each follow their length, a varint.
const backupMagic = "perron backup\n"

const (
	// maxBackupPart is above the size of any key or value, and keeps a damaged length from taking all memory.
	maxBackupPart = 16 << 20
	// restoreBatch is how many bytes of a backup are held at once.
	restoreBatch = 8 << 20
)

// Backup writes a copy of the graph, its log and its saved results, as they stood
// when it was called. Writes may go on meanwhile. A store that fails [Store.Check]
// is refused before anything is written, so a backup that was finished can be restored.
func (s *Store) Backup(ctx context.Context, w io.Writer) error {
	snapshot, err := s.Snapshot(ctx)
	if err != nil {
		return err
	}
	defer snapshot.Close()
	return snapshot.Backup(ctx, w)
}

// Backup is [Store.Backup] for this snapshot.
func (s *Snapshot) Backup(ctx context.Context, w io.Writer) error {
	if err := s.Check(ctx); err != nil {
		return err
	}
	encodedHead, err := marshal(s.head)
	if err != nil {
		return err
	}
	sum, meter := sha256.New(), s.store.meter("backup", s.head.Bytes)
	out := bufio.NewWriterSize(io.MultiWriter(w, sum), 1<<16)
	part := binary.AppendUvarint(binary.AppendUvarint([]byte(backupMagic), formatVersion), s.timestamp)
	_, _ = out.Write(appendSized(part, encodedHead)) // The writer keeps its first error.
	err = s.walk(ctx, nil, nil, func(e entry) (more bool, err error) {
		if !isRoot(e.key) {
			meter.advance(e.size())
			part = appendSized(appendSized(part[:0], e.key), e.value)
			_, err = out.Write(part)
		}
		return true, err
	})
	if err != nil {
		return err
	}
	_ = out.WriteByte(0)
	if err := out.Flush(); err != nil {
		return err
	}
	_, err = w.Write(sum.Sum(nil))
	return err
}

// Restore fills an empty store from what [Store.Backup] wrote, in one atomic
// write. If the backup is cut short or damaged, the error matches [ErrDamaged]
// and the store stays empty.
func Restore(ctx context.Context, s *Store, backup io.Reader) (Counts, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	from, err := s.beginWrite(ctx)
	if err != nil {
		return Counts{}, err
	}
	defer from.Close()
	if results, err := from.fetch([]byte{prefixResult}, nil, 1); err != nil {
		return Counts{}, err
	} else if from.head.Version > 0 || len(results) > 0 {
		return Counts{}, errors.New("the store is not empty; restore into a new folder")
	}
	r := &backupReader{in: bufio.NewReaderSize(backup, 1<<16), sum: sha256.New()}
	next, err := r.readHead()
	if err != nil {
		return Counts{}, err
	}
	// The serial numbers of results are timestamps, and must go on rising.
	next.head.Identity, next.timestamp = from.head.Identity, max(next.timestamp, from.timestamp)+1

	if err = s.stage(ctx, next, r); err == nil {
		err = (&Snapshot{store: s, revision: next}).Check(ctx)
	}
	if err != nil {
		s.rollBack(from.revision)
		return Counts{}, err
	}
	s.states.clear()
	if err := s.finishWrite(next, nil); err != nil {
		return Counts{}, err
	}
	return next.head.counts(), nil
}

// stage writes a backup's entries, which nothing reads until a head follows them.
func (s *Store) stage(ctx context.Context, next revision, r *backupReader) error {
	meter := s.meter("restore", next.head.Bytes)
	for !r.ended {
		if err := ctx.Err(); err != nil {
			return err
		}
		batch, err := r.readBatch()
		if err != nil {
			return err
		}
		if err := s.makeRoom(sizeOf(batch)); err != nil {
			return err
		}
		if err := s.put(next.timestamp, batch); err != nil {
			return err
		}
		meter.advance(sizeOf(batch))
	}
	return nil
}

// A backupReader hashes what it reads. Once it has failed it returns zeros.
type backupReader struct {
	in    *bufio.Reader
	sum   hash.Hash
	err   error
	ended bool
}

func (r *backupReader) bytes(n uint64) []byte {
	if r.err == nil && n > maxBackupPart {
		r.err = damaged("the backup has an entry of %d bytes, which no store holds", n)
	}
	if r.err != nil {
		return nil
	}
	data := make([]byte, n)
	if _, r.err = io.ReadFull(r.in, data); errors.Is(r.err, io.EOF) || errors.Is(r.err, io.ErrUnexpectedEOF) {
		r.err = damaged("the backup is cut short")
	}
	r.sum.Write(data)
	return data
}

func (r *backupReader) uvarint() uint64 {
	var digits []byte
	for r.err == nil && len(digits) < binary.MaxVarintLen64 {
		digits = append(digits, r.bytes(1)...)
		if x, n := binary.Uvarint(digits); n > 0 && r.err == nil {
			return x
		}
	}
	if r.err == nil {
		r.err = damaged("the backup has a number that is too long")
	}
	return 0
}

func (r *backupReader) sized() []byte { return r.bytes(r.uvarint()) }

func (r *backupReader) readHead() (next revision, err error) {
	if magic := r.bytes(uint64(len(backupMagic))); r.err != nil && !errors.Is(r.err, ErrDamaged) {
		return next, r.err
	} else if string(magic) != backupMagic {
		return next, errors.New("this is not a Perron backup")
	}
	if format := r.uvarint(); format > formatVersion {
		return next, fmt.Errorf("the backup has format %d, and this Perron reads up to %d; upgrade Perron", format, formatVersion)
	}
	next.timestamp, next.cache = r.uvarint(), new(blockCache)
	encoded := r.sized()
	if r.err != nil {
		return next, r.err
	}
	if next.head, err = unmarshal[head](encoded); err != nil || next.timestamp >= 1<<62 {
		return next, damaged("the start of the backup cannot be read")
	}
	return next, nil
}

func (r *backupReader) readBatch() (batch []entry, err error) {
	for size := int64(0); size < restoreBatch; {
		e := entry{key: r.sized()}
		if r.err == nil && len(e.key) == 0 {
			return batch, r.readEnd()
		}
		if e.value = r.sized(); r.err != nil {
			return nil, r.err
		} else if !isContent(e.key) {
			return nil, damaged("the backup has a key that belongs to nothing")
		}
		batch, size = append(batch, e), size+e.size()
	}
	return batch, nil
}

func (r *backupReader) readEnd() error {
	r.ended = true
	want := r.sum.Sum(nil)
	if got := r.bytes(sha256.Size); r.err != nil {
		return r.err
	} else if !bytes.Equal(got, want) {
		return damaged("the backup fails its checksum")
	}
	if _, err := r.in.ReadByte(); err == nil {
		return damaged("the backup goes on after its end")
	} else if !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}
