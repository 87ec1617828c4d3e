// Package chunk frames Bolt's messages. A message is a run of chunks, each led by its size in two bytes,
// and ends with a chunk of size 0. Between messages, such a chunk only keeps the connection alive.
package chunk

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
)

const (
	headerSize = 2
	// sendSize is how much a [Writer] gathers before it sends. A chunk's header can hold it.
	sendSize = math.MaxUint16 / 2
)

// A Reader reads one message after another.
type Reader struct {
	source    *bufio.Reader
	left      int // Of the present chunk.
	inMessage bool
}

// NewReader returns a reader that is before the first message.
func NewReader(source io.Reader) *Reader { return &Reader{source: bufio.NewReader(source)} }

// Next waits for a message to begin. The one before must have been read to its end.
func (r *Reader) Next() error {
	for r.left == 0 {
		if err := r.readHeader(); err != nil {
			return err
		}
	}
	r.inMessage = true
	return nil
}

// Read gives [io.EOF] at the end of the message, and [io.ErrUnexpectedEOF] if the source ends before that.
func (r *Reader) Read(into []byte) (int, error) {
	if r.inMessage && r.left == 0 {
		if err := r.readHeader(); err != nil {
			return 0, unexpected(err)
		}
		r.inMessage = r.left > 0
	}
	if !r.inMessage {
		return 0, io.EOF
	}
	n, err := r.source.Read(into[:min(len(into), r.left)])
	r.left -= n
	return n, unexpected(err)
}

func (r *Reader) readHeader() error {
	header, err := r.source.Peek(headerSize)
	if err != nil {
		return err
	}
	r.left = int(binary.BigEndian.Uint16(header))
	_, err = r.source.Discard(headerSize)
	return err
}

func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// A Writer sends messages of any size through a buffer of a fixed one. It keeps its first error, and sends no more.
type Writer struct {
	sink    io.Writer
	pending []byte
	header  int // Where in pending the open chunk begins, if isOpen.
	isOpen  bool
	err     error
}

// NewWriter returns a writer with nothing pending.
func NewWriter(sink io.Writer) *Writer { return &Writer{sink: sink} }

// Write adds to the present message.
func (w *Writer) Write(data []byte) (int, error) { return write(w, data) }

// WriteString adds to the present message.
func (w *Writer) WriteString(text string) (int, error) { return write(w, text) }

func write[T string | []byte](w *Writer, data T) (written int, err error) {
	for written < len(data) && w.err == nil {
		if !w.isOpen {
			w.header = len(w.pending)
			w.pending = append(w.pending, 0, 0)
			w.isOpen = true
		}
		part := data[written:min(len(data), written+sendSize)]
		w.pending = append(w.pending, part...)
		written += len(part)
		w.sendIfFull()
	}
	return written, w.err
}

// End ends the present message, which may stay in the buffer until [Writer.Flush].
func (w *Writer) End() error {
	w.closeChunk()
	w.pending = append(w.pending, 0, 0)
	w.sendIfFull()
	return w.err
}

// Flush sends all that is pending.
func (w *Writer) Flush() error {
	w.closeChunk()
	if w.err == nil && len(w.pending) > 0 {
		_, w.err = w.sink.Write(w.pending)
	}
	w.pending = w.pending[:0]
	return w.err
}

func (w *Writer) sendIfFull() {
	if len(w.pending) >= sendSize {
		w.err = w.Flush()
	}
}

func (w *Writer) closeChunk() {
	if w.isOpen {
		binary.BigEndian.PutUint16(w.pending[w.header:], uint16(len(w.pending)-w.header-headerSize))
		w.isOpen = false
	}
}
