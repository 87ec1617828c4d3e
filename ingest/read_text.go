package ingest

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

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

func peek(r *bufio.Reader, most int) (string, error) {
	start, err := r.Peek(most)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return string(start), err
}

// decode undoes any encoding but UTF-8, and drops a byte-order mark. The name is empty if nothing told the encoding.
func decode(r *bufio.Reader, start, given string) (text *bufio.Reader, name string, err error) {
	if strings.HasPrefix(start, "\ufeff") {
		_, err := r.Discard(len("\ufeff"))
		return r, "UTF-8", err
	}
	e, name := wideEncoding(start[:min(len(start), 4)])
	if e == nil && given != "" {
		name = given
		e, err = htmlindex.Get(given)
	}
	if e == nil || e == unicode.UTF8 {
		return r, name, err
	}
	return bufio.NewReaderSize(e.NewDecoder().Reader(r), chunkBytes), name, nil
}

// wideEncoding knows UTF-16 and UTF-32 by their mark, or by the zeros in ASCII text.
func wideEncoding(s string) (encoding.Encoding, string) {
	switch {
	case s == "\xff\xfe\x00\x00" || s == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32"
	case strings.HasPrefix(s, "\xff\xfe") || (len(s) == 4 && s[0] != 0 && s[1] == 0 && s[2] != 0 && s[3] == 0):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16"
	case strings.HasPrefix(s, "\xfe\xff") || (len(s) == 4 && s[0] == 0 && s[1] != 0 && s[2] == 0 && s[3] != 0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "UTF-16"
	}
	return nil, ""
}

// looksWestern reports whether text that is not UTF-8 reads as words with the odd accent or symbol, as
// it does in Windows-1252. Other scripts have long runs of high bytes. A wrong guess among code pages
// misspells names, but joins no two.
func looksWestern(text string) bool {
	const unlikely = "\x81\x83\x8d\x8f\x90\x9d" // Undefined or rare in Windows-1252.
	isLetter := func(i int) bool { return i >= 0 && i < len(text) && strings.IndexByte(letters, text[i]) >= 0 }
	inWords := false
	run := 0 // Of high bytes.
	for i := range len(text) {
		run++
		if text[i] < utf8.RuneSelf {
			run = 0
			continue
		}
		_, size := utf8.DecodeRuneInString(text[i:])
		if size > 1 || run > 3 || strings.IndexByte(unlikely, text[i]) >= 0 {
			return false
		}
		inWords = inWords || (text[i] >= 0xc0 && (isLetter(i-1) || isLetter(i+1)))
	}
	return inWords && !strings.Contains(text, "\x00")
}

func (p *parser) checkText(line string, allowNUL bool) error {
	switch {
	case !allowNUL && strings.IndexByte(line, 0) >= 0:
		return badInput("the line has a NUL byte, so this is binary data, not text")
	case !utf8.ValidString(line):
		return syntaxError{p.wrongEncoding(excerpt(line) + " is not UTF-8")}
	}
	return nil
}

func (p *parser) wrongEncoding(problem string) error {
	return p.spelling.errorf("%s; name the file's encoding, as in %s", problem, optEncoding.set("windows-1252"))
}

// A lineReader splits text at LF, CRLF or a bare CR. Lines are parts of one
// string for each chunk read, so they cost no allocation.
type lineReader struct {
	source io.Reader
	rest   string
	ended  bool
	ahead  []string // Lines that peek has read.
	// suspect is set once a chunk has had a NUL or bytes that are not UTF-8. Until then no line needs checking.
	suspect bool
	// endsInLine is set at the end of text whose last line has no ending.
	endsInLine bool

	line   string
	ending string // Of the last line read or peeked at, as the file spells it.
	number int
	err    error
}

func (r *lineReader) next() (ok bool) {
	if len(r.ahead) > 0 {
		r.line = r.ahead[0]
		r.ahead = r.ahead[1:]
		ok = true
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
		line = r.rest[:end]
		r.ending = r.rest[end : end+endingSize(r.rest[end:])]
		r.rest = r.rest[end+len(r.ending):]
		return line, true
	}
	return "", false
}

// endingSize takes text that is empty or starts with a line ending.
func endingSize(text string) int {
	switch {
	case strings.HasPrefix(text, "\r\n"):
		return 2
	case strings.HasPrefix(text, "\r\r\n"): // CRLF converted twice.
		return 3
	}
	return min(1, len(text))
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
	r.suspect = r.suspect || strings.IndexByte(r.rest, 0) >= 0 || !utf8.ValidString(r.rest)
	if !errors.Is(err, io.EOF) {
		r.err = err
		return
	}

	r.ended = true
	r.rest = strings.TrimSuffix(r.rest, "\x1a") // DOS marked the end of a file.
	r.endsInLine = r.rest != "" && endsWithoutBreak(r.rest)
}

func endsWithoutBreak(text string) bool {
	return !strings.HasSuffix(text, "\n") && !strings.HasSuffix(text, "\r")
}

var errLongToken = fmt.Errorf("a single value is longer than the limit of %d MiB", maxLineBytes>>20)

// A tokenReader feeds a decoder that has no limits of its own, and stops it from gathering one token without end.
type tokenReader struct {
	source    *bufio.Reader
	notUTF8   error // If set, it is returned for bad bytes, which the JSON decoder would replace in silence.
	sinceMark int
	lines     int
}

func (t *tokenReader) mark() { t.sinceMark = 0 }

func (t *tokenReader) Read(p []byte) (int, error) {
	if t.sinceMark > maxLineBytes {
		return 0, errLongToken
	}
	next, err := t.source.Peek(min(len(p), chunkBytes))
	if len(next) == 0 {
		return 0, err
	}
	if t.notUTF8 != nil && !utf8.Valid(next) {
		// Stop before the fault, which may be no more than a character cut in two.
		next = validPrefix(next)
		if len(next) == 0 {
			return 0, t.notUTF8
		}
	}
	t.sinceMark += len(next)
	t.lines += bytes.Count(next, []byte("\n"))
	return t.source.Discard(copy(p, next))
}

// validPrefix returns the text before the first byte that is not UTF-8.
func validPrefix(text []byte) []byte {
	for valid := 0; ; {
		c, size := utf8.DecodeRune(text[valid:])
		if c == utf8.RuneError && size <= 1 {
			return text[:valid]
		}
		valid += size
	}
}
