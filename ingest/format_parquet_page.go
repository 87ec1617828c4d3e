package ingest

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/bits"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/parquet-go/parquet-go"
	parquetformat "github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// maxPageBytes bounds a page once it is unpacked or decoded. Writers aim at a few megabytes.
const maxPageBytes = 512 << 20

var errBadPage = errors.New("a page is damaged, or holds more than its header says")

// A parquetPage is what a page's header says. The library sizes its buffers by the
// body instead, and doubles one for ever if LZ4 is damaged, so the body is held to the header first.
type parquetPage struct {
	kind                             parquetformat.PageType
	encoding                         parquetformat.Encoding
	packed, unpacked, values         int64
	repetitionBytes, definitionBytes int64 // Version 2 keeps these in front, and never packs them.
	plain                            bool  // Version 2 may leave the rest unpacked too.
	bitPackedLevels                  [2]bool
}

// note takes a number from the header, by its field ids in parquet.thrift.
func (p *parquetPage) note(path []int64, n int64) bool {
	const version1, dictionary, version2 = 5, 7, 8
	var field [2]int64
	if copy(field[:], path) < len(path) {
		return true
	}
	switch field {
	case [2]int64{1}:
		p.kind = parquetformat.PageType(n)
	case [2]int64{2}:
		p.unpacked = n
	case [2]int64{3}:
		p.packed = n
	case [2]int64{version1, 1}, [2]int64{dictionary, 1}, [2]int64{version2, 1}:
		p.values = max(p.values, n)
	case [2]int64{version1, 2}, [2]int64{dictionary, 2}, [2]int64{version2, 4}:
		p.encoding = parquetformat.Encoding(n)
	case [2]int64{version1, 3}, [2]int64{version1, 4}:
		p.bitPackedLevels[4-field[1]] = parquetformat.Encoding(n) != parquetformat.RLE
	case [2]int64{version2, 5}:
		p.definitionBytes = n
	case [2]int64{version2, 6}:
		p.repetitionBytes = n
	case [2]int64{version2, 7}:
		p.plain = n == 0
	default:
		return true
	}
	return n >= 0 && n <= maxPageBytes
}

func (p *parquetPage) check(body []byte, codec parquetformat.CompressionCodec, leaf parquet.LeafColumn) error {
	levelBytes := p.repetitionBytes + p.definitionBytes
	valueBytes := max(8, int64(leaf.Node.Type().Length()))
	if levelBytes > min(p.packed, p.unpacked) || p.values*valueBytes > maxPageBytes {
		return errBadPage
	}
	data, ok := body[levelBytes:], true
	if !p.plain {
		data, ok = unpackPage(data, codec, p.unpacked-levelBytes)
	}
	levels := [2][]byte{body[:p.repetitionBytes], body[p.repetitionBytes:levelBytes]}
	for i, highest := range []int{leaf.MaxRepetitionLevel, leaf.MaxDefinitionLevel} {
		if p.kind == parquetformat.DataPage && highest > 0 {
			levels[i], data = cutSized(data)
		}
		ok = ok && (p.bitPackedLevels[i] || p.runsFit(levels[i], bits.Len(uint(highest))))
	}
	if !ok || !p.valuesFit(data, leaf.Node.Type().Kind()) {
		return errBadPage
	}
	return nil
}

// unpackPage fails if the data grows past size.
func unpackPage(packed []byte, codec parquetformat.CompressionCodec, size int64) (data []byte, ok bool) {
	var stream io.Reader
	var err error
	switch {
	case len(packed) == 0:
		return nil, true
	case codec == parquetformat.Snappy:
		n, err := snappy.DecodedLen(packed)
		if err != nil || int64(n) > size {
			return nil, false
		}
		data, err = snappy.Decode(nil, packed)
		return data, err == nil
	case codec == parquetformat.Lz4Raw:
		data = make([]byte, size)
		n, err := lz4.UncompressBlock(packed, data)
		return data[:max(0, n)], err == nil
	case codec == parquetformat.Gzip:
		stream, err = gzip.NewReader(bytes.NewReader(packed))
	case codec == parquetformat.Brotli:
		stream = brotli.NewReader(bytes.NewReader(packed))
	case codec == parquetformat.Zstd:
		decoder, err := newZstdReader(bytes.NewReader(packed))
		if err != nil {
			return nil, false
		}
		defer decoder.Close()
		stream = decoder
	default:
		return packed, true
	}
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(stream, size+1))
	}
	return data, err == nil && int64(len(data)) <= size
}

// cutSized splits off a part that follows its length in four bytes.
func cutSized(data []byte) (part, rest []byte) {
	if len(data) < 4 {
		return nil, nil
	}
	end := min(int64(len(data)), 4+int64(binary.LittleEndian.Uint32(data)))
	return data[4:end], data[end:]
}

// valuesFit checks the encodings in which a few bytes can stand for any number of values.
func (p *parquetPage) valuesFit(data []byte, kind parquet.Kind) bool {
	const oldDictionary = parquetformat.PlainDictionary //nolint:staticcheck // Many writers still use it.
	switch {
	case len(data) == 0 || (p.kind == parquetformat.DictionaryPage && p.encoding == oldDictionary):
		return true
	case p.encoding == oldDictionary || p.encoding == parquetformat.RLEDictionary:
		return p.runsFit(data[1:], int(data[0]))
	case p.encoding == parquetformat.RLE:
		runs, _ := cutSized(data)
		return kind == parquet.Boolean && p.runsFit(runs, 1)
	case p.encoding == parquetformat.DeltaBinaryPacked || p.encoding == parquetformat.DeltaLengthByteArray:
		_, ok := p.skipDeltas(data)
		return ok
	case p.encoding == parquetformat.DeltaByteArray: // The lengths of shared prefixes, then those of suffixes.
		suffixes, ok := p.skipDeltas(data)
		_, suffixesOK := p.skipDeltas(suffixes)
		if !ok || !suffixesOK {
			return false
		}
		prefixes, err := parquet.DeltaBinaryPacked.DecodeInt32(nil, data)
		var shared int64
		for _, n := range prefixes {
			shared += int64(max(0, n))
		}
		return err == nil && shared <= maxPageBytes
	}
	return true
}

// runsFit counts the values in Parquet's hybrid of repeats and bit-packed groups of eight.
func (p *parquetPage) runsFit(data []byte, width int) bool {
	const padding = 1 << 12 // Writers may fill out their last block.
	for left := uint64(p.values) + padding; len(data) > 0; {
		head, n := binary.Uvarint(data)
		count := min(head>>1, 1<<40)
		size := uint64(width+7) / 8 // Of the one value that a run repeats.
		isBitPacked := head&1 == 1 || count == 0
		if isBitPacked {
			size = count * uint64(width)
			count *= 8
		}
		if n <= 0 || count > left {
			return false
		}
		left -= count
		data = skipBytes(data, uint64(n)+size)
	}
	return true
}

// skipDeltas returns what follows a sequence of deltas, if that has no more values than the page.
func (p *parquetPage) skipDeltas(data []byte) (rest []byte, ok bool) {
	next := func() uint64 {
		x, n := binary.Uvarint(data)
		data = data[max(0, n):]
		return x
	}
	perBlock := next()
	parts := next() // Of a block, each with its own width in bits.
	total := next()
	next() // The first value.
	if total > uint64(p.values) || parts == 0 || parts > perBlock || perBlock > maxPageBytes {
		return nil, total == 0
	}
	for done := uint64(1); done < total && len(data) > 0; {
		next() // The block's least delta.
		widths := data[:min(uint64(len(data)), parts)]
		data = data[len(widths):]
		for _, width := range widths {
			if done < total {
				perPart := perBlock / parts
				done += perPart
				data = skipBytes(data, perPart*uint64(width)/8)
			}
		}
	}
	return data, true
}

// skipBytes stops at the end of the data.
func skipBytes(data []byte, count uint64) []byte { return data[min(uint64(len(data)), count):] }
