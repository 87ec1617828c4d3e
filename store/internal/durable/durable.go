// Package durable makes files and folders that survive a loss of power.
//
// Syncing a file keeps its bytes, and only syncing its folder keeps its name.
package durable

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// DraftSuffix ends the name of a file that [Replace] has not finished. A crash may leave one behind.
const DraftSuffix = ".draft"

// Create writes a file and syncs it. The caller syncs its folder.
func Create(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return err
	}
	err = write(file)
	if err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

// Bytes returns a function that writes data, for [Create] and [Replace].
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// Replace puts a whole new file at path, or on any error leaves the old one. The caller syncs its folder.
func Replace(path string, write func(io.Writer) error) error {
	draft := path + DraftSuffix
	err := Create(draft, write)
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // The next draft would overwrite it.
	}
	return err
}

// MakeFolder makes a folder and any parents that it lacks, and syncs the name of each parent that it made.
// The caller syncs the name of the folder itself, which an earlier process may have made.
func MakeFolder(dir string) error {
	err := os.Mkdir(dir, 0o700)
	parent := filepath.Dir(filepath.Clean(dir))
	if errors.Is(err, fs.ErrNotExist) && parent != filepath.Clean(dir) {
		if err := MakeFolder(parent); err != nil {
			return err
		}
		if err := SyncName(parent); err != nil {
			return err
		}
		err = os.Mkdir(dir, 0o700)
	}
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	return err
}

// SyncName syncs the parent of a folder. A parent that may be entered but not read cannot be synced, and is no error.
func SyncName(dir string) error {
	err := SyncFolder(dir + string(filepath.Separator) + "..")
	if errors.Is(err, fs.ErrPermission) {
		return nil
	}
	return err
}
