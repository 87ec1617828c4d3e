package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/perron-graph/perron/store/internal/durable"
	"github.com/perron-graph/perron/store/internal/kv"
)

const (
	// removedFile holds what the last large removal took.
	removedFile = "removed.nq.gz"
	// earlierRemovedFile holds the one before, until the commit that replaces it stands.
	earlierRemovedFile = "removed.earlier.nq.gz"
)

// Keep has write fill removed.nq.gz in the store's folder, durably, and returns that file's path.
// If the commit then fails, the file that was there before comes back. A store in memory keeps
// nothing, and returns "".
func (r *Removal) Keep(write func(io.Writer) error) (path string, err error) {
	tx := r.commit.Tx
	dir := tx.from.store.dir
	if dir == "" {
		return "", nil
	}
	if tx.kept != nil {
		return "", errors.New("a removal can be kept only once")
	}
	tx.kept = &keptFile{path: filepath.Join(dir, removedFile), earlier: filepath.Join(dir, earlierRemovedFile)}
	err = tx.kept.replace(write)
	if isFileError(err) {
		err = fmt.Errorf("cannot keep the edges that would go in %s, so none was removed: %w", removedFile, kv.Refused(err))
	}
	return tx.kept.path, err
}

// A keptFile is a replacement of removedFile that can be taken back.
type keptFile struct {
	path, earlier string
	movedAside    bool // The file that was at path is at earlier.
	placed        bool // The new file is at path.
}

func (f *keptFile) replace(write func(io.Writer) error) error {
	draft := f.path + durable.DraftSuffix
	defer func() { _ = os.Remove(draft) }() // It is gone already, unless something failed.
	err := durable.Create(draft, write)
	if err != nil {
		return err
	}
	err = os.Rename(f.path, f.earlier)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	f.movedAside = err == nil
	err = os.Rename(draft, f.path)
	if err != nil {
		return err
	}
	f.placed = true
	return durable.SyncFolder(filepath.Dir(f.path))
}

// settle takes the outcome of the commit. If a step fails both files stay, so nothing is lost.
func (f *keptFile) settle(outcome error) {
	switch {
	case errors.Is(outcome, ErrUncertain): // Either may be needed.
		return
	case outcome == nil:
		_ = os.Remove(f.earlier)
	case f.movedAside:
		_ = os.Rename(f.earlier, f.path)
	case f.placed:
		_ = os.Remove(f.path)
	}
	_ = durable.SyncFolder(filepath.Dir(f.path))
}

func isFileError(err error) bool {
	_, ofFile := errors.AsType[*fs.PathError](err)
	_, ofRename := errors.AsType[*os.LinkError](err)
	return ofFile || ofRename
}
