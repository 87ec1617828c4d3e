package kv

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/pb"
	"github.com/dgraph-io/badger/v4/table"
	"google.golang.org/protobuf/proto"
)

// A manifest is what Badger's MANIFEST says, set against the files beside it.
type manifest struct {
	levels map[uint64]int // By table id.
	strays []string       // The paths of tables that it does not list.
	torn   bool           // It ends inside a record.
}

func readManifest(dir string) (manifest, error) {
	path := filepath.Join(dir, badger.ManifestFilename)
	file, err := os.Open(path)
	if err != nil {
		return manifest{}, unreadable(path, err)
	}
	defer func() { _ = file.Close() }() // It was only read.
	replayed, end, err := badger.ReplayManifestFile(file, 0, readOnlyOptions(dir))
	if _, refused := errors.AsType[*fs.PathError](err); refused {
		return manifest{}, Refused(err)
	}
	if err != nil {
		return manifest{}, Damaged("%s cannot be read: %.200s", path, err)
	}
	info, err := file.Stat()
	if err != nil {
		return manifest{}, Refused(err)
	}

	m := manifest{levels: map[uint64]int{}, torn: end < info.Size()}
	for id, listed := range replayed.Tables {
		m.levels[id] = int(listed.Level)
	}
	names, err := namesIn(dir)
	for _, name := range names {
		id, isTable := table.ParseFileID(name)
		if _, listed := m.levels[id]; isTable && !listed {
			m.strays = append(m.strays, filepath.Join(dir, name))
		}
	}
	return m, err
}

// manifestStart is Badger's mark, no version of our own, and version 8 of its format.
const manifestStart = "Bdgr\x00\x00\x00\x08"

// encodeManifest lists tables in one record, after its length and checksum.
func encodeManifest(levels map[uint64]int) ([]byte, error) {
	var changes pb.ManifestChangeSet
	for _, id := range slices.Sorted(maps.Keys(levels)) {
		creation := &pb.ManifestChange{Op: pb.ManifestChange_CREATE, Id: id, Level: uint32(levels[id])}
		changes.Changes = append(changes.Changes, creation)
	}
	record, err := proto.Marshal(&changes)
	if err != nil {
		return nil, err
	}
	data := binary.BigEndian.AppendUint32([]byte(manifestStart), uint32(len(record)))
	data = binary.BigEndian.AppendUint32(data, crc32.Checksum(record, castagnoli))
	return append(data, record...), nil
}
