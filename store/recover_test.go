package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// addHeavyPath adds edges of a kilobyte each.
func addHeavyPath(first, end int) func(*Tx) error {
	return func(tx *Tx) (err error) {
		padding := Property{"note", Text(strings.Repeat("x", 1000))}
		for i := first; i < end; i++ {
			err = errors.Join(err, tx.Add(edge(i, i+1), padding))
		}
		return err
	}
}

func edgesIn(t *testing.T, s *Store) int64 {
	t.Helper()
	snapshot := snapshotOf(t, s)
	defer snapshot.Close()
	view, err := snapshot.View(t.Context(), Selection{})
	must(t, err)
	return int64(view.Graph().Edges())
}

// obstruct puts folders where Badger will want to make files.
func obstruct(t *testing.T, dir, pattern string, first, end int) (relent func()) {
	t.Helper()
	each := func(do func(string) error) {
		for i := first; i < end; i++ {
			must(t, do(filepath.Join(dir, fmt.Sprintf(pattern, i))))
		}
	}
	each(func(path string) error { return os.Mkdir(path, 0o700) })
	return func() { each(os.Remove) }
}

func TestWriteThatFailsPartWayIsUndone(t *testing.T) {
	dir := t.TempDir()
	s := openTest(t, dir, Options{})
	update(t, s, addPath(0, 10))
	relent := obstruct(t, dir, "%05d.mem", 2, 3)
	if _, err := s.Update(t.Context(), addHeavyPath(0, 25_000)); err == nil || !strings.Contains(err.Error(), "cannot write to the store") {
		t.Fatalf("got %v", err)
	}
	relent()
	if got := edgesIn(t, s); got != 10 {
		t.Errorf("%d edges after the failure", got)
	}
	if got := update(t, s, addPath(10, 11)).Counts; got != (Counts{Version: 2, Nodes: 12, Edges: 11}) || edgesIn(t, s) != 11 {
		t.Errorf("got %+v", got)
	}
}

func TestTableThatCannotBeWrittenIsAnErrorAndNoHang(t *testing.T) {
	dir := t.TempDir()
	s, err := Open(t.Context(), dir, Options{})
	must(t, err)
	update(t, s, addPath(0, 10))
	relent := obstruct(t, dir, "%06d.sst", 1, 100)
	if err := s.Close(); err == nil || !strings.Contains(err.Error(), "000001.sst") {
		t.Errorf("got %v", err)
	}
	relent()
	if got := edgesIn(t, openTest(t, dir, Options{LockWait: time.Minute})); got != 10 {
		t.Errorf("%d edges", got)
	}
}

func TestEmptyLogFilesLeftByAKill(t *testing.T) {
	dir := t.TempDir()
	must(t, furnish(t, openTest(t, dir, Options{})).Close())
	for _, name := range []string{"00001.mem", "00002.mem", "000009.vlog", "000009.sst"} {
		must(t, os.WriteFile(filepath.Join(dir, name), nil, 0o600))
	}
	if got := snapshotOf(t, openTest(t, dir, Options{})).Counts().Edges; got != 1200 {
		t.Errorf("%d edges", got)
	}
}
