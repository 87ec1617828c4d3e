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
	"sync"

	"github.com/perron-graph/perron/store/internal/kv"
)

// maxBackupPart is above the size of any key or value, and keeps a damaged length from taking all memory.
const maxBackupPart = 16 << 20

// Restore fills an empty store from what [Store.Backup] wrote, in one atomic
// write. If the backup is cut short or damaged, the error matches [ErrDamaged]
// and the store stays empty.
func Restore(ctx context.Context, s *Store, backup io.Reader) (Counts, error) {
	if err := s.writing.Acquire(ctx, 1); err != nil {
		return Counts{}, err
	}
	defer s.writing.Release(1)
	from, err := s.Snapshot(ctx)
	if err != nil {
		return Counts{}, err
	}
	defer from.Close()
	results, err := from.data.Fetch([]byte{prefixResult}, nil, 1)
	if err != nil {
		return Counts{}, err
	}
	if from.head.Version > 0 || len(results) > 0 {
		return Counts{}, errors.New("the store is not empty; restore into a new folder")
	}

	r := &backupReader{in: bufio.NewReaderSize(backup, 1<<16), sum: sha256.New()}
	next, err := r.readHead()
	if err != nil {
		return Counts{}, err
	}
	next.head.Identity = from.head.identity()
	// The serial numbers of results are timestamps, and must go on rising.
	next.timestamp = max(next.timestamp, from.timestamp) + 1

	fill := func(add func(entry) error) error { return s.copyBackup(ctx, r, next.head, add) }
	check := func(data *kv.Snapshot) error { return (&Snapshot{store: s, data: data, revision: next}).Check(ctx) }
	s.states.clear()
	if err := s.db.Replace(ctx, next.timestamp, next.head.Bytes, fill, check); err != nil {
		return Counts{}, err
	}
	return next.head.counts(), nil
}

// copyBackup passes a backup's entries to add, with the head in its place among them.
func (s *Store) copyBackup(ctx context.Context, r *backupReader, h head, add func(entry) error) error {
	headEntry, err := h.entry()
	if err != nil {
		return err
	}
	addHead := sync.OnceValue(func() error { return add(headEntry) })
	meter := s.meter("restore", h.Bytes)
	err = r.readEntries(func(e entry) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		if e.Key[0] > keyHead {
			if err := addHead(); err != nil {
				return err
			}
		}
		meter.advance(e.Size())
		return add(e)
	})
	if err != nil {
		return err
	}
	return addHead()
}

// A backupReader hashes what it reads. Once it has failed it returns zeros.
type backupReader struct {
	in  *bufio.Reader
	sum hash.Hash
	err error
}

func (r *backupReader) bytes(n uint64) []byte {
	if r.err == nil && n > maxBackupPart {
		r.err = damaged("the backup has an entry of %d bytes, which no store holds", n)
	}
	if r.err != nil {
		return nil
	}
	data := make([]byte, n)
	_, r.err = io.ReadFull(r.in, data)
	if errors.Is(r.err, io.EOF) || errors.Is(r.err, io.ErrUnexpectedEOF) {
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
	magic := r.bytes(uint64(len(backupMagic)))
	if r.err != nil && !errors.Is(r.err, ErrDamaged) {
		return next, r.err
	}
	if string(magic) != backupMagic {
		return next, errors.New("this is not a Perron backup")
	}
	if format := r.uvarint(); format > backupFormat {
		return next, fmt.Errorf("the backup has format %d, and this Perron reads up to %d; upgrade Perron",
			format, backupFormat)
	}
	next = newRevision(head{}, r.uvarint())
	encoded := r.sized()
	if r.err != nil {
		return next, r.err
	}
	next.head, err = unmarshal[head](encoded)
	if err != nil || next.timestamp >= 1<<62 {
		return next, damaged("the start of the backup cannot be read")
	}
	return next, nil
}

// readEntries passes each to visit, in the order of their keys, and then verifies the checksum.
func (r *backupReader) readEntries(visit func(entry) error) error {
	var previous []byte
	for {
		e := entry{Key: r.sized()}
		if r.err == nil && len(e.Key) == 0 {
			return r.readEnd()
		}
		e.Value = r.sized()
		switch {
		case r.err != nil:
			return r.err
		case !isContent(e.Key):
			return damaged("the backup has a key that belongs to nothing")
		case bytes.Compare(e.Key, previous) <= 0:
			return damaged("the keys of the backup are out of order")
		}
		if err := visit(e); err != nil {
			return err
		}
		previous = e.Key
	}
}

func (r *backupReader) readEnd() error {
	want := r.sum.Sum(nil)
	got := r.bytes(sha256.Size)
	if r.err != nil {
		return r.err
	}
	if !bytes.Equal(got, want) {
		return damaged("the backup fails its checksum")
	}
	_, err := r.in.ReadByte()
	if err == nil {
		return damaged("the backup goes on after its end")
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}
