package kv

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"maps"
	"os"
	"path/filepath"
	"slices"
)

// Format is raised by any change to what docs/storage.md describes.
const Format = 2

const currentName = "CURRENT"

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// A label is what CURRENT says of a generation.
type label struct {
	number      uint64
	timestamp   uint64 // Of the last commit in its tables.
	manifestSum uint32
	// tableSums tell each table, by id, from any other that is whole in itself: see tailSum.
	tableSums map[uint64]uint32
}

// Every later format must keep the first line and the last, so that this release can tell it from damage.
const (
	formatLine   = "perron store, format %d\n"
	labelLines   = "generation %d\ntimestamp %d\nmanifest %08x\n"
	tableLine    = "table %d %08x\n"
	checksumLine = "checksum %08x\n"
)

func sealText(text []byte) []byte {
	return fmt.Appendf(text, checksumLine, crc32.Checksum(text, castagnoli))
}

func (l label) encode() []byte {
	text := fmt.Appendf(nil, formatLine+labelLines, Format, l.number, l.timestamp, l.manifestSum)
	for _, id := range slices.Sorted(maps.Keys(l.tableSums)) {
		text = fmt.Appendf(text, tableLine, id, l.tableSums[id])
	}
	return sealText(text)
}

// decodeLabel returns the format even if it cannot read the rest.
func decodeLabel(text []byte) (l label, format int, err error) {
	lines := bytes.NewReader(text)
	_, err = fmt.Fscanf(lines, formatLine+labelLines, &format, &l.number, &l.timestamp, &l.manifestSum)
	l.tableSums = map[uint64]uint32{}
	for err == nil && lines.Len() > 0 {
		var id uint64
		var sum uint32
		_, err = fmt.Fscanf(lines, tableLine, &id, &sum)
		l.tableSums[id] = sum
	}
	return l, format, err
}

func readCurrent(root string) (label, error) {
	path := filepath.Join(root, currentName)
	data, err := os.ReadFile(path)
	if err != nil {
		return label{}, unreadable(path, err)
	}
	text := bytes.Clone(data[:max(0, len(data)-len(sealText(nil)))])

	l, format, err := decodeLabel(text)
	sealed := bytes.Equal(data, sealText(text))
	if sealed && format > Format {
		return label{}, laterFormat(format)
	}
	if !sealed || err != nil {
		return label{}, Damaged("%s is cut short or overwritten", path)
	}
	return l, nil
}

func laterFormat(format int) error {
	return fmt.Errorf("it has format %d, and this Perron reads up to %d; upgrade Perron", format, Format)
}

// confirmCurrent makes sure that the next process will open the generation that this one is using.
func (db *DB) confirmCurrent() error {
	g := db.current.generation
	if g.isNone() || g.format1 {
		format, err := formatOf(db.dir)
		if err == nil && format == Format {
			return Damaged("%s has appeared in %s; open the store again", currentName, db.dir)
		}
		return err
	}
	named, err := readCurrent(db.dir)
	if err == nil && !bytes.Equal(named.encode(), g.encode()) {
		return Damaged("%s in %s names another generation now; open the store again", currentName, db.dir)
	}
	return err
}
