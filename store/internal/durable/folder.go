package durable

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
)

// A Folder is open so that it can be synced, even if the process runs out of descriptors meanwhile.
type Folder struct {
	file *os.File
}

// OpenFolder opens one. Close it afterwards.
func OpenFolder(dir string) (Folder, error) {
	file, err := os.Open(dir)
	return Folder{file}, err
}

// Sync keeps the names that were made, changed or removed in the folder.
// It does nothing on Windows, or on a file system that has no such call.
func (f Folder) Sync() error {
	if runtime.GOOS == "windows" {
		return nil
	}
	err := f.file.Sync()
	if errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		return nil
	}
	return err
}

// Close has no error, since nothing was written.
func (f Folder) Close() { _ = f.file.Close() }

// SyncFolder opens a folder, and syncs it.
func SyncFolder(dir string) error {
	folder, err := OpenFolder(dir)
	if err != nil {
		return err
	}
	defer folder.Close()
	return folder.Sync()
}

// SyncPath syncs every folder above one. A process that made some of them may have been killed before it could.
// A folder that cannot be read or written holds no name of our making, and is passed over.
func SyncPath(dir string) error {
	dir, err := filepath.Abs(dir)
	if err == nil {
		dir, err = filepath.EvalSymlinks(dir)
	}
	for err == nil && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
		err = SyncFolder(dir)
		if errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS) {
			err = nil
		}
	}
	return err
}
