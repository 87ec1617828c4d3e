//go:build !windows

package durable

import (
	"errors"
	"os"
	"syscall"
)

// SyncFolder keeps the names that were made, changed or removed in a folder.
func SyncFolder(dir string) error {
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	err = folder.Sync()
	if errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		err = nil // This file system has no such call.
	}
	return errors.Join(err, folder.Close())
}
