package store

import (
	"encoding/binary"
	"hash/crc32"
	"slices"
)

type record struct {
	key   key
	value []byte
}

// A record begins with one byte. Its low two bits give the first part of the
// key that differs from the key before; that part is stored as a difference.
// Each later part is stored whole, if its flag says that it differs too.
const (
	firstPartMask = 0b11
	partFlag      = 1 << 2 // Shifted left by the part, from 1 to 3.
	valueFlag     = 1 << 6
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// encodeBlock packs sorted records: their count, the records, and a checksum.
func encodeBlock(records []record) []byte {
	data := binary.AppendUvarint(make([]byte, 0, 16+4*len(records)), uint64(len(records)))
	var previous key
	for _, r := range records {
		first := 0
		for first < 3 && r.key[first] == previous[first] {
			first++
		}
		flagsAt := len(data)
		data = binary.AppendUvarint(append(data, byte(first)), uint64(r.key[first]-previous[first]))
		for part := first + 1; part < 4; part++ {
			if r.key[part] != previous[part] {
				data[flagsAt] |= partFlag << part
				data = binary.AppendUvarint(data, uint64(r.key[part]))
			}
		}
		if len(r.value) > 0 {
			data[flagsAt] |= valueFlag
			data = appendSized(data, r.value)
		}
		previous = r.key
	}
	return seal(data)
}

// decodeBlock appends a block's records. Their values point into data.
func decodeBlock(records []record, data []byte) ([]record, error) {
	data, err := unseal(data)
	if err != nil {
		return nil, err
	}
	return decodeRecords(records, data)
}

// noRecords is an empty block, without its checksum.
var noRecords = []byte{0}

// decodeRecords is [decodeBlock] for data that has been unsealed.
func decodeRecords(records []record, data []byte) ([]record, error) {
	r := newRecordReader(data)
	records = slices.Grow(records, int(min(r.left, 2*blockRecords)))
	for r.next() {
		records = append(records, record{r.key, r.value()})
	}
	if err := r.err(); err != nil {
		return nil, err
	}
	return records, nil
}

// findRecords is like decodeRecords, for those from first to last.
func findRecords(data []byte, first, last key) (records []record, err error) {
	r := newRecordReader(data)
	for r.next() && r.key[0] <= last[0] {
		if r.key[0] >= first[0] && r.key.compare(first) >= 0 && r.key.compare(last) <= 0 {
			records = append(records, record{r.key, r.value()})
		}
	}
	if err := r.err(); err != nil {
		return nil, err
	}
	return records, nil
}

// A recordReader goes through a block's records.
type recordReader struct {
	data []byte
	left uint64

	key        key
	start, end int // Of the present record's value. An end past the data says that it is cut short.
}

func newRecordReader(data []byte) recordReader {
	count, at := numberAt(data, 0)
	return recordReader{data: data, left: count, end: at}
}

func (r *recordReader) next() bool {
	if r.left == 0 {
		return false
	}
	r.left--
	data := r.data
	flags, at := numberAt(data, r.end)
	number, at := numberAt(data, at)
	first := flags & firstPartMask
	r.key[first] += uint32(number)
	for part := first + 1; part < 4; part++ {
		if flags&(partFlag<<part) != 0 {
			number, at = numberAt(data, at)
			r.key[part] = uint32(number)
		}
	}
	var size uint64
	if flags&valueFlag != 0 {
		size, at = numberAt(data, at)
	}
	r.start, r.end = at, at+int(min(size, uint64(len(data))))
	return r.end <= len(data)
}

// value is nil for none.
func (r *recordReader) value() []byte {
	if r.start == r.end {
		return nil
	}
	return r.data[r.start:r.end:r.end]
}

func (r *recordReader) err() error {
	if r.end > len(r.data) {
		return damaged("a block is cut short")
	}
	return nil
}

// numberAt reads a varint, and returns where it ends; that is past the data if it is cut short.
// It is small enough to be inlined, which a point read needs, since that is mostly decoding blocks.
func numberAt(data []byte, at int) (x uint64, end int) {
	for shift := 0; at < len(data); shift += 7 {
		b := data[at]
		at++
		x |= uint64(b&0x7f) << (shift & 63)
		if b < 0x80 {
			return x, at
		}
	}
	return 0, len(data) + 1
}

// seal appends a checksum, which stays with a value in memory, in every generation and in backups.
func seal(data []byte) []byte {
	return binary.LittleEndian.AppendUint32(data, crc32.Checksum(data, castagnoli))
}

func unseal(data []byte) ([]byte, error) {
	end := len(data) - crc32.Size
	if end < 0 || crc32.Checksum(data[:end], castagnoli) != binary.LittleEndian.Uint32(data[end:]) {
		return nil, damaged("a block fails its checksum")
	}
	return data[:end], nil
}

func appendSized(data, part []byte) []byte {
	return append(binary.AppendUvarint(data, uint64(len(part))), part...)
}

// A reader takes bytes apart. Once it has failed it returns zeros.
type reader struct {
	data   []byte
	failed bool
}

func (r *reader) uvarint() uint64 {
	x, n := binary.Uvarint(r.data)
	if n <= 0 {
		r.data, r.failed = nil, true
		return 0
	}
	r.data = r.data[n:]
	return x
}

func (r *reader) sized() []byte {
	n := r.uvarint()
	if n > uint64(len(r.data)) {
		r.data, r.failed = nil, true
		return nil
	}
	part := r.data[:n:n]
	r.data = r.data[n:]
	return part
}
