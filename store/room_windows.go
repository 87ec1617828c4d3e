package store

import (
	"io/fs"
	"math"

	"golang.org/x/sys/windows"
)

// logFiles is the room that Badger's logs take up here, where they have no holes.
const logFiles = (memtables + 3) * 2 * memtableBytes

func freeSpace(dir string) (free uint64, err error) {
	name, err := windows.UTF16PtrFromString(dir)
	if err == nil {
		err = windows.GetDiskFreeSpaceEx(name, &free, nil, nil)
	}
	return free - min(free, logFiles), err
}

func fileSizeLimit() uint64 { return math.MaxUint64 }

func allocated(info fs.FileInfo) int64 { return info.Size() }
