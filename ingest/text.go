package ingest

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	chunkBytes = 64 << 10
	// maxLineBytes leaves room for a METIS node with millions of neighbours.
	maxLineBytes = 64 << 20
)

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
	if w.read += int64(n); w.progress != nil && w.size > 0 {
		w.progress(min(1, float64(w.read)/float64(w.size)))
	}
	return n, err
}

// decode undoes compression and any encoding but UTF-8, and drops a byte-order mark.
func decode(raw io.Reader, encodingName string) (io.Reader, error) {
	r := bufio.NewReaderSize(raw, chunkBytes)
	start, err := r.Peek(4)
	if bytes.HasPrefix(start, []byte{0x1f, 0x8b}) {
		var unzipped io.Reader
		if unzipped, err = gzip.NewReader(r); err != nil {
			return nil, explainEOF(err)
		}
		r = bufio.NewReaderSize(unzipped, chunkBytes)
		start, err = r.Peek(4)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, explainEOF(err)
	}

	if bytes.HasPrefix(start, []byte("\ufeff")) {
		_, err := r.Discard(len("\ufeff"))
		return r, err
	}
	e := wideEncoding(start)
	if e == nil && encodingName != "" {
		if e, err = htmlindex.Get(encodingName); err != nil {
			return nil, err
		}
	}
	if e == nil || e == unicode.UTF8 {
		return r, nil
	}
	return e.NewDecoder().Reader(r), nil
}

// wideEncoding knows UTF-16 and UTF-32 by their mark, or by the zeros in ASCII text.
func wideEncoding(start []byte) encoding.Encoding {
	switch s := string(start); {
	case s == "\xff\xfe\x00\x00" || s == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(s, "\xff\xfe") || (len(s) == 4 && s[0] != 0 && s[1] == 0 && s[2] != 0 && s[3] == 0):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case strings.HasPrefix(s, "\xfe\xff") || (len(s) == 4 && s[0] == 0 && s[1] != 0 && s[2] == 0 && s[3] != 0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

func checkText(line string) error {
	switch {
	case strings.IndexByte(line, 0) >= 0:
		return badInput("this is binary data, not text")
	case !utf8.ValidString(line):
		return badInput("%s is not UTF-8; name the file's encoding, as in --encoding windows-1252", excerpt(line))
	}
	return nil
}

// A lineReader splits text at LF, CRLF or a bare CR. Lines are parts of one
// string for each chunk read, so they cost no allocation.
type lineReader struct {
	source io.Reader
	rest   string
	ended  bool
	ahead  []string // Lines that peek has read.

	line   string
	number int
	err    error
}

func (r *lineReader) next() (ok bool) {
	if len(r.ahead) > 0 {
		r.line, r.ahead, ok = r.ahead[0], r.ahead[1:], true
	} else {
		r.line, ok = r.read()
	}
	if ok {
		r.number++
	}
	return ok
}

// peek returns the line i places ahead, from 0, without moving on.
func (r *lineReader) peek(i int) (string, bool) {
	for len(r.ahead) <= i {
		line, ok := r.read()
		if !ok {
			return "", false
		}
		r.ahead = append(r.ahead, line)
	}
	return r.ahead[i], true
}

func (r *lineReader) read() (line string, ok bool) {
	for end := 0; r.err == nil; r.fill() {
		for end < len(r.rest) && r.rest[end] != '\n' && r.rest[end] != '\r' {
			end++
		}
		if end+2 >= len(r.rest) && !r.ended { // A CR may yet be followed by an LF.
			continue
		}
		if r.rest == "" {
			break
		}
		line, r.rest = r.rest[:end], r.rest[end:]
		for _, ending := range [...]string{"\n", "\r\n", "\r\r\n", "\r"} { // The third is CRLF converted twice.
			if rest, found := strings.CutPrefix(r.rest, ending); found {
				r.rest = rest
				break
			}
		}
		return line, true
	}
	return "", false
}

func (r *lineReader) fill() {
	if len(r.rest) > maxLineBytes {
		r.err = fmt.Errorf("line %d is longer than the limit of %d MiB", r.number+len(r.ahead)+1, maxLineBytes>>20)
		return
	}
	var chunk strings.Builder
	size := max(chunkBytes, len(r.rest))
	chunk.Grow(len(r.rest) + size)
	chunk.WriteString(r.rest)
	_, err := io.CopyN(&chunk, r.source, int64(size))
	r.rest = chunk.String()
	switch {
	case errors.Is(err, io.EOF):
		r.ended, r.rest = true, strings.TrimSuffix(r.rest, "\x1a") // DOS marked the end of a file.
	default:
		r.err = explainEOF(err)
	}
}

func explainEOF(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the compressed data is cut short")
	}
	return err
}
