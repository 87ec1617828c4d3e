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
	r := reader{data: data}
	var k key
	count := r.uvarint()
	records = slices.Grow(records, int(min(count, 2*blockRecords)))
	for ; count > 0 && !r.failed; count-- {
		flags := r.uvarint()
		first := flags & firstPartMask
		k[first] += uint32(r.uvarint())
		for part := first + 1; part < 4; part++ {
			if flags&(partFlag<<part) != 0 {
				k[part] = uint32(r.uvarint())
			}
		}
		var value []byte
		if flags&valueFlag != 0 {
			value = r.sized()
		}
		records = append(records, record{k, value})
	}
	if r.failed {
		return nil, damaged("a block is cut short")
	}
	return records, nil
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
