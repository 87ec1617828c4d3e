package store

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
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

// filesIn lists the files at any depth whose names match a pattern. Some may go meanwhile.
func filesIn(t *testing.T, dir, pattern string) (paths []string) {
	t.Helper()
	must(t, filepath.WalkDir(dir, func(path string, file fs.DirEntry, err error) error {
		if errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		if err != nil || file.IsDir() {
			return err
		}
		matches, err := filepath.Match(pattern, file.Name())
		if matches {
			paths = append(paths, path)
		}
		return err
	}))
	return paths
}

func bytesIn(t *testing.T, dir, pattern string) (size int64) {
	t.Helper()
	for _, path := range filesIn(t, dir, pattern) {
		if info, err := os.Stat(path); err == nil {
			size += info.Size()
		}
	}
	return size
}

// fingerprint changes if any file in a folder does, or any name.
func fingerprint(t *testing.T, dir string) string {
	t.Helper()
	var lines strings.Builder
	for _, path := range filesIn(t, dir, "*") {
		data, err := os.ReadFile(path)
		must(t, err)
		fmt.Fprintf(&lines, "%s %d %08x\n", path, len(data), crc32.ChecksumIEEE(data))
	}
	return lines.String()
}

// copyOf a store that is open is what a kill would leave.
func copyOf(t *testing.T, dir string) string {
	t.Helper()
	copied := t.TempDir()
	must(t, os.CopyFS(copied, os.DirFS(dir)))
	return copied
}

func TestReadingChangesNoFile(t *testing.T) {
	s := furnishTables(t)
	stores := map[string]string{"killed": copyOf(t, s.dir), "closed": s.dir, "of format 1": asFormat1(t, s)}
	must(t, s.Close())
	for name, dir := range stores {
		before := fingerprint(t, dir)
		reader, err := Open(t.Context(), dir, Options{Create: true})
		must(t, err)
		_, _, err = reader.LoadResult(t.Context(), "k")
		must(t, errors.Join(err, reader.Backup(t.Context(), io.Discard), reader.Close()))
		if after := fingerprint(t, dir); after != before {
			t.Errorf("a store %s went from\n%sto\n%s", name, before, after)
		}
	}
}

func TestFailedSwitchChangesNothing(t *testing.T) {
	var warnings []error
	s := openTest(t, t.TempDir(), Options{Warn: func(err error) { warnings = append(warnings, err) }})
	update(t, s, addPath(0, 10))
	obstacle := filepath.Join(s.dir, "CURRENT.draft", "obstacle")
	must(t, os.MkdirAll(obstacle, 0o700))

	before := fingerprint(t, s.dir)
	if _, err := s.Update(t.Context(), addHeavyPath(0, 25_000)); !errors.Is(err, ErrUnavailable) {
		t.Fatalf("got %v", err)
	}
	if after := fingerprint(t, s.dir); after != before || edgesIn(t, s) != 10 {
		t.Errorf("the store went from\n%sto\n%s", before, after)
	}

	if got := update(t, s, addHeavyPath(10, 1000)).Counts; got != (Counts{Version: 2, Nodes: 1001, Edges: 1000}) {
		t.Errorf("got %+v", got)
	}
	must(t, s.Close())
	if len(warnings) != 1 || !strings.Contains(warnings[0].Error(), "CURRENT.draft") {
		t.Errorf("closing could not empty the journal, and warned %v", warnings)
	}
	if got := edgesIn(t, openTest(t, s.dir, Options{})); got != 1000 {
		t.Errorf("%d edges", got)
	}
}

func TestFirstWriteDeletesWhatACrashLeft(t *testing.T) {
	s := furnishTables(t)
	must(t, s.Close())
	left := []string{"generation-000001/000001.sst", "generation-000099/journal", "CURRENT.draft", "000004.sst"}
	for _, name := range append(left, "removed.nq.gz") {
		path := filepath.Join(s.dir, name)
		must(t, errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte("rubbish"), 0o600)))
	}
	update(t, openTest(t, s.dir, Options{}), addPath(30_000, 30_001))
	for _, name := range append(left, "removed.nq.gz") {
		_, err := os.Stat(filepath.Join(s.dir, name))
		if gone := errors.Is(err, fs.ErrNotExist); gone != slices.Contains(left, name) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
