package kv

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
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
}

// Every later format must keep the first line and the last, so that this release can tell it from damage.
const (
	formatLine   = "perron store, format %d\n"
	labelLines   = "generation %d\ntimestamp %d\nmanifest %08x\n"
	checksumLine = "checksum %08x\n"
)

func sealText(text []byte) []byte {
	return fmt.Appendf(text, checksumLine, crc32.Checksum(text, castagnoli))
}

func (l label) encode() []byte {
	return sealText(fmt.Appendf(nil, formatLine+labelLines, Format, l.number, l.timestamp, l.manifestSum))
}

func readCurrent(root string) (label, error) {
	path := filepath.Join(root, currentName)
	data, err := os.ReadFile(path)
	if err != nil {
		return label{}, unreadable(path, err)
	}
	text := bytes.Clone(data[:max(0, len(data)-len(sealText(nil)))])

	var l label
	var format int
	_, err = fmt.Sscanf(string(text), formatLine+labelLines, &format, &l.number, &l.timestamp, &l.manifestSum)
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
	if err == nil && named != g.label {
		return Damaged("%s in %s names another generation now; open the store again", currentName, db.dir)
	}
	return err
}
