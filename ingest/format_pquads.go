package ingest

import (
	"errors"
	"io"

	"github.com/cayleygraph/quad/pquads"
)

// readPQuads reads Cayley's binary dump. A message's place stands in for a line.
func readPQuads(p *parser) error {
	frames := &frameWatcher{Reader: p.bytes}
	return p.at(guarded(func() error {
		r := pquads.NewReader(frames, pquads.DefaultMaxSize)
		for {
			q, err := r.ReadQuad()
			p.number++
			switch {
			case errors.Is(err, io.EOF) && frames.isWhole():
				return nil
			case errors.Is(err, io.EOF):
				return explainEOF(io.ErrUnexpectedEOF)
			case errors.Is(err, io.ErrShortBuffer):
				return badInput("a quad is over the limit of %d bytes", pquads.DefaultMaxSize)
			case err != nil:
				return explainEOF(err)
			}
			if err := p.tolerate(p.addQuad(q, nil)); err != nil {
				return err
			}
		}
	}))
}

// pquadsPreamble is the size of the magic number and version.
const pquadsPreamble = 8

// A frameWatcher follows the framing of a dump, because Cayley's reader takes a cut just after a length for the end.
type frameWatcher struct {
	io.Reader
	read          uint64
	due           uint64 // Bytes left of the present message.
	length, shift uint64 // Of the varint that gives the next one's size.
}

func (c *frameWatcher) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	for _, b := range p[:n] {
		c.read++
		switch {
		case c.read <= pquadsPreamble:
		case c.due > 0:
			c.due--
		case b >= 0x80:
			c.length |= uint64(b&0x7f) << c.shift
			c.shift += 7
		default:
			c.due = c.length | uint64(b)<<c.shift
			c.length, c.shift = 0, 0
		}
	}
	return n, err
}

func (c *frameWatcher) isWhole() bool { return c.read > pquadsPreamble && c.due == 0 && c.shift == 0 }
