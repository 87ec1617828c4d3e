//go:build linux || darwin || freebsd

package store

import (
	"io/fs"
	"math"
	"syscall"

	"golang.org/x/sys/unix"
)

// spareFiles is more than one compaction makes.
const spareFiles = 300

func freeSpace(dir string) (uint64, error) {
	var stat unix.Statfs_t
	switch err := unix.Statfs(dir, &stat); {
	case err != nil:
		return 0, err
	case stat.Blocks == 0: // The file system does not say.
		return math.MaxUint64, nil
	case stat.Files > 0 && stat.Ffree < spareFiles:
		return 0, nil
	}
	return widen(stat.Bavail) * widen(stat.Bsize), nil
}

func fileSizeLimit() uint64 {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_FSIZE, &limit) != nil {
		return math.MaxUint64
	}
	return widen(limit.Cur)
}

// allocated leaves out the holes in a file.
func allocated(info fs.FileInfo) int64 {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return 512 * stat.Blocks
	}
	return info.Size()
}

// widen takes the fields whose types differ between systems.
func widen[T int32 | uint32 | int64 | uint64](n T) uint64 { return uint64(max(n, 0)) }
