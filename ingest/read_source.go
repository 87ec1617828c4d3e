package ingest

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"compress/bzip2"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

const (
	// A file may unpack to freeBytes, plus maxExpansion times its size. Graph files reach a few tens.
	freeBytes    = 16 << 20
	maxExpansion = 250
	// defaultMaxBytes is for [ReadOptions.MaxBytes].
	defaultMaxBytes = 64 << 30
	maxLayers       = 3
	// maxZstdWindow is what "zstd --long" uses.
	maxZstdWindow = 128 << 20
)

// A source is a file's bytes, with any compression undone.
type source struct {
	*bufio.Reader
	name     string // Of the innermost file, in lower case.
	layers   []string
	workbook *io.SectionReader // A zip that has proved to be xlsx.

	file     io.Reader
	watched  *watchedReader
	maxBytes int64
	expanded int64
	cleanups []func()
}

// A watchedReader reports progress, and stops when its context ends.
type watchedReader struct {
	io.Reader
	ctx        context.Context
	read, size int64
	progress   func(float64)
}

func (w *watchedReader) Read(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := w.Reader.Read(p)
	w.read += int64(n)
	if w.progress != nil && w.size > 0 {
		w.progress(min(1, float64(w.read)/float64(w.size)))
	}
	return n, err
}

// A boundedReader holds a layer to the limit on size. It repeats its first error, which a peek would otherwise use up.
type boundedReader struct {
	io.Reader
	source *source
	read   int64
	err    error
}

func (b *boundedReader) Read(p []byte) (n int, err error) {
	if b.err == nil {
		n, err = b.Reader.Read(p)
		b.read += int64(n)
		b.err = cmp.Or(b.source.watched.ctx.Err(), b.source.allow(b.read), explainEOF(err))
	}
	return n, b.err
}

func explainEOF(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the data is cut short")
	}
	return err
}

// allow checks an unpacked size against what has been read of the file.
func (s *source) allow(size int64) error {
	switch {
	case size > s.maxBytes || size < 0:
		return fmt.Errorf("the contents are over the limit of %d bytes", s.maxBytes)
	case size > freeBytes+maxExpansion*s.watched.read:
		return fmt.Errorf(
			"the file unpacks to more than the limit of %d times its size; if that is no mistake, save it unpacked",
			maxExpansion,
		)
	}
	return nil
}

// expand counts values that a format may store once and use many times: defaults, dictionaries and shared strings.
func (s *source) expand(size int) error {
	s.expanded += int64(size)
	return s.allow(s.expanded)
}

func newSource(ctx context.Context, in Input, file io.Reader, opts ReadOptions) *source {
	s := &source{
		name:     strings.ToLower(in.Name),
		file:     file,
		maxBytes: cmp.Or(opts.MaxBytes, defaultMaxBytes),
		watched:  &watchedReader{ctx: ctx, Reader: file, size: in.Size, progress: opts.Progress},
	}
	s.readFrom(s.watched)
	return s
}

func (s *source) readFrom(r io.Reader) {
	s.Reader = bufio.NewReaderSize(&boundedReader{Reader: r, source: s}, chunkBytes)
}

func (s *source) close() {
	for _, cleanup := range slices.Backward(s.cleanups) {
		cleanup()
	}
}

// has reports whether the bytes at an offset are these.
func (s *source) has(offset int, magic string) bool {
	start, _ := s.Peek(offset + len(magic)) // The next read repeats any error.
	return len(start) > offset && bytes.Equal(start[offset:], []byte(magic))
}

// unpack takes off each layer of compression, which it knows by its first bytes.
func (s *source) unpack() error {
	for {
		var inner io.Reader
		var layer string
		var err error
		switch {
		case s.has(0, "\x1f\x8b"):
			layer = "gzip"
			inner, err = gzip.NewReader(s.Reader)
		case s.has(0, "\x28\xb5\x2f\xfd") || s.has(0, "\x50\x2a\x4d\x18"):
			layer = "zstd"
			inner, err = s.unzstd()
		case s.has(0, "BZh") && (s.has(4, "1AY&SY") || s.has(4, "\x17\x72\x45\x38")):
			layer = "bzip2"
			inner = bzip2.NewReader(s.Reader)
		case s.has(0, "PK\x03\x04") || s.has(0, "PK\x05\x06"):
			layer = "zip"
			inner, err = s.unzip()
		}
		if err != nil {
			return explainEOF(err)
		}
		if inner == nil {
			start, _ := s.Peek(pointerBytes) // The next read repeats any error.
			return refusePointer(string(start))
		}
		s.layers = append(s.layers, layer)
		if len(s.layers) > maxLayers {
			return fmt.Errorf("the file is compressed more than %d times over", maxLayers)
		}
		s.name = withoutPacking(s.name)
		s.readFrom(inner)
	}
}

var compressedExtensions = []string{".gz", ".gzip", ".zst", ".zstd", ".bz2", ".zip"}

func withoutPacking(name string) string {
	extension := path.Ext(name)
	if slices.Contains(compressedExtensions, extension) {
		return strings.TrimSuffix(name, extension)
	}
	return name
}

func newZstdReader(r io.Reader) (*zstd.Decoder, error) {
	return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
}

func (s *source) unzstd() (io.Reader, error) {
	decoder, err := newZstdReader(s.Reader)
	if err != nil {
		return nil, err
	}
	s.cleanups = append(s.cleanups, decoder.Close)
	return decoder, nil
}

// unzip returns the one file in an archive, or nil for a workbook.
func (s *source) unzip() (io.Reader, error) {
	whole, err := s.whole()
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(whole, whole.Size())
	if err != nil {
		if slices.Contains(workbookExtensions, path.Ext(s.name)) {
			return nil, errors.New("the workbook is damaged or cut short")
		}
		return nil, fmt.Errorf("the zip archive is damaged or cut short: %w", err)
	}
	// Count the files, and what they claim to unpack to.
	var only *zip.File
	var names []string
	var size int64
	for _, f := range archive.File {
		size += int64(min(f.UncompressedSize64, 1<<60))
		if err := s.allow(size); err != nil {
			return nil, err
		}
		if f.Name == "xl/workbook.xml" {
			s.workbook = whole
		}
		isMacMetadata := strings.HasPrefix(f.Name, "__MACOSX/") || path.Base(f.Name) == ".DS_Store"
		if !f.FileInfo().IsDir() && !isMacMetadata {
			only = f
			names = append(names, f.Name)
		}
	}

	switch {
	case s.workbook != nil:
		return nil, nil
	case slices.Contains(names, "content.xml"):
		return nil, errors.New("this looks like an OpenDocument file; save it as xlsx or CSV")
	case len(names) != 1:
		return nil, fmt.Errorf("a zip archive must hold one file, and this holds %d: %s; unpack it first",
			len(names), excerpt(strings.Join(names, ", ")))
	case only.Flags&1 != 0:
		return nil, errors.New("the zip archive has a password; unpack it first")
	}
	s.name = strings.ToLower(only.Name) + ".zip"
	return only.Open()
}

// whole gives random access to the bytes, through a copy unless they are a plain file already.
func (s *source) whole() (*io.SectionReader, error) {
	if file, ok := s.file.(*os.File); ok && len(s.layers) == 0 {
		info, err := file.Stat()
		if err == nil && info.Mode().IsRegular() {
			s.watched.read = info.Size()
			return io.NewSectionReader(file, 0, info.Size()), s.allow(info.Size())
		}
	}
	copied, release, err := spool(s.Reader)
	s.cleanups = append(s.cleanups, release)
	return copied, err
}
