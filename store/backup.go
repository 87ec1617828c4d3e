package store

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"io"
	"time"
)

// A backup is this line, the format version and the timestamp as varints, the
// head, each key and value in order, an empty key, and the SHA-256 of all that.
// The head, keys and values each follow their length, a varint.
const backupMagic = "perron backup\n"

// backupFormat is that of backups, which does not follow the format of a store's folder.
const backupFormat = 1

// Backup writes a copy of the graph, its log and its saved results, as they stood
// when it was called. Writes may go on meanwhile. A store that fails [Store.Check]
// is refused before anything is written, so a backup that was finished can be restored.
func (s *Store) Backup(ctx context.Context, w io.Writer) error {
	patience, cancel := context.WithTimeout(ctx, 2*time.Second) // It must not wait for a long write.
	defer cancel()
	s.Checkpoint(patience)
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
	h := s.head
	h.Images = nil // Their files are left out.
	encodedHead, err := marshal(h)
	if err != nil {
		return err
	}
	sum := sha256.New()
	meter := s.store.meter("backup", s.head.Bytes)
	out := bufio.NewWriterSize(io.MultiWriter(w, sum), 1<<16)
	part := binary.AppendUvarint(binary.AppendUvarint([]byte(backupMagic), backupFormat), s.timestamp)
	_, _ = out.Write(appendSized(part, encodedHead)) // The writer keeps its first error.
	err = s.data.Walk(ctx, nil, nil, func(e entry) (more bool, err error) {
		if !isRoot(e.Key) {
			meter.advance(e.Size())
			part = appendSized(appendSized(part[:0], e.Key), e.Value)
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
