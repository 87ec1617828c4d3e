//go:build linux || darwin || freebsd

package kv

import (
	"errors"

	"golang.org/x/sys/unix"
)

func freeSpace(dir string) (uint64, error) {
	var stat unix.Statfs_t
	if err := unix.Statfs(dir, &stat); err != nil {
		return 0, err
	}
	if stat.Blocks == 0 { // The file system does not say.
		return 0, errors.ErrUnsupported
	}
	return widen(stat.Bavail) * widen(stat.Bsize), nil
}

// widen takes the fields whose types differ between systems.
func widen[T int32 | uint32 | int64 | uint64](n T) uint64 { return uint64(max(n, 0)) }
