//go:build amd64 || arm64

package faults

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

func inodeNumber(info fs.FileInfo) (uint64, error) {
	stat, ok := info.Sys().(*syscall.Stat_t)
	if !ok {
		return 0, fmt.Errorf("%s has no inode number", info.Name())
	}
	return stat.Ino, nil
}

// skipHole returns the first offset from this one on that may hold data. Badger's logs are gigabytes of holes.
func skipHole(file *os.File, offset, size int64) int64 {
	next, err := file.Seek(offset, unix.SEEK_DATA)
	if errors.Is(err, unix.ENXIO) {
		return size
	}
	if err != nil {
		return offset // The file system cannot tell, so the holes are read.
	}
	return next
}
