package ingest

import (
	"bytes"
	"errors"
	"io"
	"os"
)

// maxHeldBytes is the most that a copy keeps in memory.
const maxHeldBytes = 4 << 20

// spool copies a stream for random access, into a temporary file unless it is small.
// The caller releases the copy, even after an error.
func spool(r io.Reader) (copied *io.SectionReader, release func(), err error) {
	release = func() {}
	var start bytes.Buffer
	size, err := io.CopyN(&start, r, maxHeldBytes)
	if errors.Is(err, io.EOF) {
		return io.NewSectionReader(bytes.NewReader(start.Bytes()), 0, size), release, nil
	}
	if err != nil {
		return nil, release, err
	}

	file, err := os.CreateTemp("", "perron-*")
	if err != nil {
		return nil, release, err
	}
	_ = os.Remove(file.Name()) // Where an open file can be removed, not even a kill leaves it behind.
	release = func() {
		_ = file.Close()
		_ = os.Remove(file.Name())
	}
	size, err = io.Copy(file, io.MultiReader(&start, r))
	return io.NewSectionReader(file, 0, size), release, err
}

// preview shows the whole text to a writer before any line is read, for a format whose
// first line cannot be read without knowing its last.
func (p *parser) preview(w io.Writer) error {
	p.bytes.watched.progress = nil // The work is in reading the copy.
	copied, release, err := spool(io.TeeReader(p.text, w))
	p.bytes.cleanups = append(p.bytes.cleanups, release)
	if err != nil {
		return p.in(err)
	}
	watched := &watchedReader{Reader: copied, ctx: p.ctx, size: copied.Size(), progress: p.opts.Progress}
	p.lineReader = &lineReader{source: watched}
	return nil
}
