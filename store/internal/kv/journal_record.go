package kv

import (
	"encoding/binary"
	"hash/crc32"
)

// A mark is an offset of 8 bytes, and its checksum. A record is a length of 4 bytes, that many bytes of
// entries, and the checksum of both. An entry is two varints, and then its key and value: the length of the
// key, and that of the value plus one, or 0 for a deletion. Checksums are CRC-32C, and numbers little-endian.
const (
	offsetBytes = 8
	lengthBytes = 4
)

// seal appends the checksum of data[start:].
func (j *journal) seal(data []byte, start int) []byte {
	return binary.LittleEndian.AppendUint32(data, crc32.Update(j.seed, castagnoli, data[start:]))
}

// isSealed reports whether the first size bytes are followed by their checksum.
func (j *journal) isSealed(data []byte, size int64) bool {
	return int64(len(data)) >= size+crc32.Size &&
		crc32.Update(j.seed, castagnoli, data[:size]) == binary.LittleEndian.Uint32(data[size:])
}

func (j *journal) mark() []byte {
	return j.seal(binary.LittleEndian.AppendUint64(nil, uint64(j.end)), 0)
}

// decodeMark returns 0 for one that is not whole.
func (j *journal) decodeMark(data []byte) int64 {
	if !j.isSealed(data, offsetBytes) {
		return 0
	}
	return int64(binary.LittleEndian.Uint64(data))
}

func (j *journal) appendRecord(data []byte, entries []Entry) []byte {
	start := len(data)
	data = append(data, make([]byte, lengthBytes)...)
	for _, e := range entries {
		data = appendLengths(data, e)
		data = append(data, e.Key...)
		data = append(data, e.Value...)
	}
	binary.LittleEndian.PutUint32(data[start:], uint32(len(data)-start-lengthBytes))
	return j.seal(data, start)
}

func appendLengths(data []byte, e Entry) []byte {
	data = binary.AppendUvarint(data, uint64(len(e.Key)))
	if e.Value == nil {
		return append(data, 0)
	}
	return binary.AppendUvarint(data, uint64(len(e.Value))+1)
}

// decodeRecord returns a size of 0 unless data starts with a whole record. The entries point into data.
func (j *journal) decodeRecord(data []byte) (entries []Entry, size int64) {
	if len(data) < lengthBytes {
		return nil, 0
	}
	end := lengthBytes + int64(binary.LittleEndian.Uint32(data))
	if !j.isSealed(data, end) {
		return nil, 0
	}
	for rest := data[lengthBytes:end]; len(rest) > 0; {
		e, after, ok := decodeEntry(rest)
		if !ok {
			return nil, 0
		}
		entries = append(entries, e)
		rest = after
	}
	return entries, end + crc32.Size
}

func decodeEntry(data []byte) (e Entry, rest []byte, ok bool) {
	var lengths [2]uint64
	for i := range lengths {
		length, size := binary.Uvarint(data)
		if size <= 0 {
			return Entry{}, nil, false
		}
		lengths[i], data = length, data[size:]
	}
	keyLength, deleted := lengths[0], lengths[1] == 0
	valueLength := max(lengths[1], 1) - 1
	if keyLength > uint64(len(data)) || valueLength > uint64(len(data))-keyLength {
		return Entry{}, nil, false
	}

	e.Key, data = data[:keyLength:keyLength], data[keyLength:]
	if !deleted {
		e.Value = data[:valueLength:valueLength]
	}
	return e, data[valueLength:], true
}
