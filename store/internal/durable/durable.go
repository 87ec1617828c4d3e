// Package durable makes files and folders that survive a loss of power.
//
// Syncing a file keeps its bytes, and only syncing its folder keeps its name.
package durable

import (
	"errors"
	"io"
	"os"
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
