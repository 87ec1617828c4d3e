//go:build !linux && !darwin && !freebsd && !windows

package store

import (
	"errors"
	"io/fs"
	"math"
)

func freeSpace(string) (uint64, error) { return 0, errors.ErrUnsupported }

func fileSizeLimit() uint64 { return math.MaxUint64 }

func allocated(info fs.FileInfo) int64 { return info.Size() }
