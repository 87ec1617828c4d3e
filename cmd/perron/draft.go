package main

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"syscall"

	"github.com/klauspost/compress/gzip"
)

// A draft takes a file's place only once it is whole, so a failure leaves the old file as it was.
type draft struct {
	io.Writer
	path   string
	file   *os.File
	direct bool // A link, pipe or device is written through, not replaced.
}

// newDraft keeps the permissions of a file that exists, and gives mode to one that does not.
func newDraft(path string, mode os.FileMode) (*draft, error) {
	d := &draft{path: path}
	info, err := os.Lstat(path)
	if err == nil {
		d.direct = !info.Mode().IsRegular()
		mode = info.Mode().Perm()
	}

	if d.direct {
		d.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	} else {
		temporary := path + "." + rand.Text()[:8] + ".part"
		d.file, err = os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
		if err != nil {
			err = fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
		}
	}
	d.Writer = d.file
	return d, err
}

// replaceFile writes a file through a draft.
func replaceFile(path string, data []byte) error {
	d, err := newDraft(path, 0o666)
	if err != nil {
		return err
	}
	defer d.discard()
	if _, err := d.Write(data); err != nil {
		return err
	}
	return d.publish()
}

func (d *draft) compress() { d.Writer = gzip.NewWriter(d.file) }

func (d *draft) publish() (err error) {
	if packer, ok := d.Writer.(*gzip.Writer); ok {
		err = packer.Close()
	}
	if d.direct {
		return errors.Join(err, d.file.Close())
	}
	if err = errors.Join(err, d.file.Sync(), d.file.Close()); err != nil {
		return err
	}
	if err := os.Rename(d.file.Name(), d.path); err != nil {
		return err
	}
	if err := syncFolder(filepath.Dir(d.path)); err != nil {
		return fmt.Errorf("%s is written, but may not survive a loss of power: %w", d.path, err)
	}
	return nil
}

// syncFolder keeps the names in a folder. It is no error if the system has no way to, or the folder cannot be read.
func syncFolder(dir string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	folder, err := os.Open(dir)
	if err == nil {
		err = errors.Join(folder.Sync(), folder.Close())
	}
	if errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) || errors.Is(err, os.ErrPermission) {
		return nil
	}
	return err
}

// discard does nothing to a draft that was published.
func (d *draft) discard() {
	_ = d.file.Close()
	if !d.direct {
		_ = os.Remove(d.file.Name())
	}
}
