package store

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cayleygraph/cayley/graph/refs"
	"github.com/cayleygraph/quad"
	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
)

// The fixture of format 1 is a store that was closed cleanly. These tests have Badger make the other kinds.

// openAsFormat1 has the options of the release that wrote format 1, with smaller logs and no compaction.
func openAsFormat1(t *testing.T, dir string) *badger.DB {
	t.Helper()
	db, err := badger.OpenManaged(badger.DefaultOptions(dir).
		WithMemTableSize(8 << 20).
		WithValueLogFileSize(4 << 20).
		WithCompression(options.None).
		WithBlockCacheSize(0).
		WithNumCompactors(0).
		WithLogger(nil))
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return db
}

func writeAsFormat1(t *testing.T, db *badger.DB, timestamp uint64, entries ...entry) {
	t.Helper()
	for batch := range slices.Chunk(entries, 8) {
		txn := db.NewTransactionAt(timestamp, true)
		for _, e := range batch {
			if e.Value == nil {
				must(t, txn.Delete(e.Key))
			} else {
				must(t, txn.Set(e.Key, e.Value))
			}
		}
		must(t, txn.CommitAt(timestamp, nil))
	}
}

// copyAsFormat1 commits all that a store holds, with the head last. It returns the timestamp.
func copyAsFormat1(t *testing.T, db *badger.DB, s *Store) uint64 {
	t.Helper()
	snapshot := snapshotOf(t, s)
	defer snapshot.Close()
	headEntry, err := snapshot.head.entry()
	must(t, err)
	format := entry{Key: []byte{keyFormat}, Value: []byte("1")}
	writeAsFormat1(t, db, snapshot.timestamp, append(contentsOf(t, s), format, headEntry)...)
	return snapshot.timestamp
}

func asFormat1(t *testing.T, s *Store) string {
	t.Helper()
	dir := t.TempDir()
	db := openAsFormat1(t, dir)
	copyAsFormat1(t, db, s)
	must(t, db.Close())
	return dir
}

// asKilledFormat1 has its last commit only in Badger's log, followed by part of another.
func asKilledFormat1(t *testing.T, s *Store) string {
	t.Helper()
	dir := asFormat1(t, s)
	db := openAsFormat1(t, dir)
	update(t, s, addPath(20_000, 20_001))
	timestamp := copyAsFormat1(t, db, s)
	writeAsFormat1(t, db, timestamp+1,
		entry{Key: byPredicate.blockKey(lastKey), Value: []byte("unfinished")},
		entry{Key: bySubject.blockKey(lastKey)},
		entry{Key: logKey(99, 0), Value: []byte("unfinished")})
	return copyOf(t, dir)
}

func wantSameContents(t *testing.T, got, want *Store) {
	t.Helper()
	must(t, got.Check(t.Context()))
	if !reflect.DeepEqual(contentsOf(t, got), contentsOf(t, want)) {
		t.Fatal("the stores differ")
	}
}

func TestFormat1IsReadAndThenReplaced(t *testing.T) {
	withLeftovers := func(t *testing.T, s *Store) string {
		dir := asKilledFormat1(t, s)
		for _, name := range []string{"00007.mem", "00008.mem", "000009.vlog", "000009.sst"} {
			must(t, os.WriteFile(filepath.Join(dir, name), nil, 0o600))
		}
		table, err := os.ReadFile(filepath.Join(dir, "000001.sst"))
		must(t, errors.Join(err, os.WriteFile(filepath.Join(dir, "000010.sst"), table, 0o600)))
		return dir
	}
	for name, write := range map[string]func(*testing.T, *Store) string{
		"closed": asFormat1, "killed": asKilledFormat1, "killed while it made files": withLeftovers,
	} {
		t.Run(name, func(t *testing.T) {
			want := furnishTables(t)
			dir := write(t, want)
			before := fingerprint(t, dir)
			s := openTest(t, dir, Options{})
			wantSameContents(t, s, want)
			must(t, s.Close())
			if after := fingerprint(t, dir); after != before {
				t.Fatalf("reading turned\n%sinto\n%s", before, after)
			}

			s = openTest(t, dir, Options{})
			old := snapshotOf(t, s)
			update(t, s, addPath(30_000, 30_001))
			update(t, want, addPath(30_000, 30_001))
			wantSameContents(t, s, want)
			must(t, old.Check(t.Context()))
			old.Close()
			if names, err := os.ReadDir(dir); err != nil || len(names) != 3 || names[0].Name() != "CURRENT" {
				t.Errorf("the folder holds %v, %v", names, err)
			}
			must(t, s.Close())
			if _, err := badger.OpenManaged(badger.DefaultOptions(dir).WithLogger(nil)); err == nil {
				t.Fatal("the first release would start an empty store here")
			}
			lost := copyOf(t, dir)
			must(t, os.Remove(filepath.Join(lost, "CURRENT")))
			wantRefusedOrWhole(t, lost, "CURRENT", want)
		})
	}
}

func TestWritesOfTheFirstReleaseAfterAnUpgradeAreKept(t *testing.T) {
	dir := t.TempDir()
	s := openTest(t, dir, Options{})
	update(t, s, addPath(0, 3))
	must(t, s.Close())
	earlier := time.Now().Add(-time.Minute)
	must(t, os.Chtimes(filepath.Join(dir, "CURRENT"), earlier, earlier))
	db := openAsFormat1(t, dir)
	copyAsFormat1(t, db, furnishTables(t))
	must(t, db.Close())

	var warning error
	update(t, openTest(t, dir, Options{Warn: func(err error) { warning = err }}), addPath(3, 4))
	tables := filesIn(t, dir, "*.sst")
	if len(tables) == 0 || !strings.Contains(fmt.Sprint(warning), "earlier Perron") {
		t.Errorf("the tables are %v, and the warning is %v", tables, warning)
	}
}

func TestFormat1WithADamagedLogOrRegistryIsRefused(t *testing.T) {
	source := furnishTables(t)
	killed := asKilledFormat1(t, source)
	for pattern, at := range map[string]int64{"*.mem": 5000, "KEYREGISTRY": 20} {
		dir := copyOf(t, killed)
		path := filesIn(t, dir, pattern)[0]
		flip(t, path, at, 1)
		wantRefusedOrWhole(t, dir, filepath.Base(path), source)
	}
}

func TestFormat1ValueLogIsRead(t *testing.T) {
	want := openTest(t, t.TempDir(), Options{})
	update(t, want, addPath(0, 1000))
	update(t, want, func(tx *Tx) (err error) {
		for i := range 9 {
			err = errors.Join(err, tx.Add(edge(1000+i, 1001+i), Property{"note", Text(strings.Repeat("x", 400_000))}))
		}
		return err
	})
	dir := t.TempDir()
	db := openAsFormat1(t, dir)
	snapshot := snapshotOf(t, want)
	headEntry, err := snapshot.head.entry()
	must(t, err)
	for _, e := range append(contentsOf(t, want), entry{Key: []byte{keyFormat}, Value: []byte("1")}, headEntry) {
		writeAsFormat1(t, db, snapshot.timestamp, e)
	}
	killed := copyOf(t, dir)
	must(t, db.Close())
	if size := bytesIn(t, dir, "*.vlog"); size < 1<<20 {
		t.Fatalf("the value log has only %d bytes", size)
	}

	update(t, want, addPath(5000, 5001))
	for _, dir := range []string{dir, killed} {
		s := openTest(t, dir, Options{})
		update(t, s, addPath(5000, 5001))
		wantSameContents(t, s, want)
	}
}

func TestFormat1WithoutItsWholeManifestIsRefused(t *testing.T) {
	source := furnishTables(t)
	closed := asFormat1(t, source)
	db := openAsFormat1(t, closed) // A second table, for the last record of MANIFEST to list.
	update(t, source, addPath(20_000, 20_001))
	copyAsFormat1(t, db, source)
	must(t, db.Close())

	for _, whole := range []string{closed, asKilledFormat1(t, source)} {
		for _, lost := range []int64{-1, 5} {
			dir := copyOf(t, whole)
			path := filepath.Join(dir, "MANIFEST")
			if lost < 0 {
				must(t, os.Remove(path))
			} else {
				must(t, os.Truncate(path, bytesIn(t, dir, "MANIFEST")-lost))
			}
			wantRefusedOrWhole(t, dir, "MANIFEST", source)
		}
	}
}

func TestFormat1ThatHasLostKeysGivesNoAnswerAndIsKept(t *testing.T) {
	source := furnishTables(t)
	dir := asFormat1(t, source)
	quads := slices.IndexFunc(contentsOf(t, source), func(e entry) bool {
		return bytes.HasPrefix(e.Key, []byte{byte(byPredicate)})
	})
	db := openAsFormat1(t, dir)
	writeAsFormat1(t, db, source.current.timestamp, entry{Key: contentsOf(t, source)[quads+1].Key})
	must(t, db.Close())

	before := fingerprint(t, dir)
	s, err := Open(t.Context(), dir, Options{})
	must(t, err)
	snapshot := snapshotOf(t, s)
	_, viewErr := snapshot.View(t.Context(), Selection{})
	it := s.QuadIterator(quad.Predicate, refs.PreFetched(quad.IRI("edge"))).Iterate()
	for it.Next(t.Context()) {
	}
	cayleyErr := errors.Join(it.Err(), it.Close())
	_, writeErr := s.Update(t.Context(), addPath(20_000, 20_001))
	eachErr := snapshot.EachQuad(t.Context(), func(Quad, []Property) error { return nil })
	for i, err := range []error{viewErr, cayleyErr, writeErr, eachErr, s.Check(t.Context())} {
		if !errors.Is(err, ErrDamaged) {
			t.Errorf("use %d gave %v", i, err)
		}
	}
	must(t, s.Close())
	if after := fingerprint(t, dir); after != before {
		t.Errorf("the store went from\n%sto\n%s", before, after)
	}
}
