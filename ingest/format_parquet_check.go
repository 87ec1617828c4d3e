package ingest

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
	parquetformat "github.com/parquet-go/parquet-go/format"
)

// The Parquet library allocates whatever a header claims, and recurses as deep as one goes. Running out
// of memory or stack cannot be recovered from, so the headers are walked here first.
const (
	maxThriftDepth  = 16
	maxThriftItems  = 1 << 22
	maxSchemaFields = 1 << 12
	maxFixedBytes   = 1 << 16
)

// The kinds of value in Thrift's compact protocol.
const (
	thriftTrue   = 1
	thriftFalse  = 2
	thriftByte   = 3
	thriftInt16  = 4
	thriftInt64  = 6
	thriftDouble = 7
	thriftBinary = 8
	thriftList   = 9
	thriftStruct = 12
)

var errBadHeader = errors.New("a header is damaged, or claims more than a file could hold")

// A thriftWalker reads Thrift's compact protocol without keeping it. It shows each number,
// and each list's size, to see, with the ids of the fields that lead there.
type thriftWalker struct {
	*bufio.Reader
	items uint64
	path  []int64
	see   func(path []int64, n int64) (ok bool)
}

func (w *thriftWalker) walkStruct(depth int) error {
	for id := int64(0); ; {
		head, err := w.ReadByte()
		if err != nil || head == 0 {
			return err
		}
		id += int64(head >> 4)
		if head>>4 == 0 {
			if id, err = binary.ReadVarint(w); err != nil {
				return err
			}
		}
		w.path = append(w.path, id)
		kind := head & 15
		if kind == thriftTrue || kind == thriftFalse { // A field's truth value is its kind.
			w.see(w.path, int64(thriftFalse-kind))
		} else if err := w.walk(kind, depth+1); err != nil {
			return err
		}
		w.path = w.path[:len(w.path)-1]
	}
}

func (w *thriftWalker) walk(kind byte, depth int) (err error) {
	var size uint64
	switch {
	case depth > maxThriftDepth:
		return errBadHeader
	case kind >= thriftTrue && kind <= thriftByte:
		size = 1
	case kind >= thriftInt16 && kind <= thriftInt64:
		n, err := binary.ReadVarint(w)
		if err == nil && !w.see(w.path, n) {
			return errBadHeader
		}
		return err
	case kind == thriftDouble:
		size = 8
	case kind == thriftBinary:
		size, err = binary.ReadUvarint(w)
	case kind == thriftList:
		return w.walkList(depth)
	case kind == thriftStruct:
		return w.walkStruct(depth)
	default: // Parquet has no sets or maps.
		return errBadHeader
	}
	if err != nil || size > maxLineBytes {
		return errBadHeader
	}
	_, err = w.Discard(int(size))
	return err
}

func (w *thriftWalker) walkList(depth int) error {
	head, err := w.ReadByte()
	size := uint64(head >> 4)
	if size == 15 {
		size, err = binary.ReadUvarint(w)
	}
	w.items += min(size, maxThriftItems+1)
	if err != nil || w.items > maxThriftItems || !w.see(w.path, int64(size)) {
		return errBadHeader
	}
	for ; size > 0 && err == nil; size-- {
		err = w.walk(head&15, depth+1)
	}
	return err
}

func checkFooter(file *io.SectionReader) error {
	var end [8]byte
	_, err := file.ReadAt(end[:], file.Size()-8)
	if err != nil || string(end[4:]) != "PAR1" {
		return errors.New("its last bytes are not PAR1")
	}
	size := int64(binary.LittleEndian.Uint32(end[:]))
	if size > file.Size()-8 {
		return errBadHeader
	}
	w := thriftWalker{
		Reader: bufio.NewReader(io.NewSectionReader(file, file.Size()-8-size, size)),
		see: func(path []int64, n int64) bool {
			const schema, typeLength, children = 2, 2, 5
			switch {
			case slices.Equal(path, []int64{schema}) || slices.Equal(path, []int64{schema, children}):
				return n >= 0 && n <= maxSchemaFields
			case slices.Equal(path, []int64{schema, typeLength}):
				return n >= 0 && n <= maxFixedBytes
			}
			return true
		},
	}
	if w.walkStruct(0) != nil {
		return errBadHeader
	}
	return nil
}

// pageTotals add up what a file's pages claim.
type pageTotals struct{ bytes, values int64 }

// checkPages holds the pages of a column to the limit on size, by their bytes and by their count of values.
func (s *source) checkPages(
	file *io.SectionReader,
	column *parquetformat.ColumnMetaData,
	leaf parquet.LeafColumn,
	claimed *pageTotals,
) error {
	start := column.DataPageOffset
	if column.DictionaryPageOffset != 0 {
		start = column.DictionaryPageOffset
	}
	if start < 0 || column.TotalCompressedSize < 0 || column.TotalCompressedSize > file.Size()-start {
		return errBadHeader
	}
	var page parquetPage
	var body bytes.Buffer
	w := thriftWalker{
		Reader: bufio.NewReader(io.NewSectionReader(file, start, column.TotalCompressedSize)),
		see:    page.note,
	}
	for {
		if _, err := w.Peek(1); errors.Is(err, io.EOF) {
			return nil
		}
		page = parquetPage{}
		body.Reset()
		err := w.walkStruct(0)
		if err == nil {
			_, err = io.CopyN(&body, w, page.packed)
		}
		if err != nil {
			return fmt.Errorf("in a page, %w", errBadHeader)
		}
		claimed.bytes += page.unpacked
		claimed.values += page.values
		if err := cmp.Or(s.allow(claimed.bytes), s.allow(claimed.values), s.watched.ctx.Err()); err != nil {
			return err
		}
		if err := page.check(body.Bytes(), column.Codec, leaf); err != nil {
			return err
		}
	}
}
