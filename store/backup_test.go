package store

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func backupOf(t *testing.T, s *Store) []byte {
	t.Helper()
	var backup bytes.Buffer
	must(t, s.Backup(t.Context(), &backup))
	return backup.Bytes()
}

func contentsOf(t *testing.T, s *Store) []entry {
	t.Helper()
	snapshot := snapshotOf(t, s)
	defer snapshot.Close()
	entries, err := snapshot.data.Fetch(nil, nil, -1)
	must(t, err)
	return slices.DeleteFunc(entries, func(e entry) bool { return isRoot(e.Key) })
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(data []byte) (int, error) { return f(data) }

func TestBackupIsOfOneMomentWhileOthersWrite(t *testing.T) {
	s := furnish(t, openTest(t, t.TempDir(), Options{}))
	counts := update(t, s, addPath(2000, 30_000)).Counts
	want := contentsOf(t, s)
	var backup bytes.Buffer
	must(t, s.Backup(t.Context(), writerFunc(func(data []byte) (int, error) {
		update(t, s, func(tx *Tx) error {
			return errors.Join(tx.Replace(IRI("edge")), addPath(0, backup.Len()/100)(tx))
		})
		must(t, s.SaveResult(t.Context(), Result{Key: "k", Version: s.current.head.Version}, stateOf(1)))
		return backup.Write(data)
	})))
	if s.current.head.Version < counts.Version+3 {
		t.Fatal("too few writes came between")
	}

	dir := t.TempDir()
	restored := openTest(t, dir, Options{})
	if got, err := Restore(t.Context(), restored, &backup); err != nil || got != counts {
		t.Fatalf("got %+v, %v, want %+v", got, err, counts)
	}
	must(t, restored.Close())
	restored = openTest(t, dir, Options{})
	if !reflect.DeepEqual(contentsOf(t, restored), want) {
		t.Error("the restored store differs")
	}
	r, state, err := restored.LoadResult(t.Context(), "other")
	if err != nil || !reflect.DeepEqual(state, stateOf(1)) {
		t.Fatalf("the saved state differs: %v", err)
	}
	must(t, restored.SaveResult(t.Context(), *r, stateOf(3)))
	if again, _, err := restored.LoadResult(t.Context(), "other"); err != nil || again.Serial <= r.Serial {
		t.Errorf("the serial number went from %d to %+v, %v", r.Serial, again, err)
	}
}

func TestRestoreRefusesDamageAndLeavesNothing(t *testing.T) {
	small := openTest(t, t.TempDir(), Options{})
	update(t, small, addPath(0, 2))
	whole := backupOf(t, small)
	dir := t.TempDir()
	s := openTest(t, dir, Options{})
	refuses := func(backup io.Reader, want string) {
		t.Helper()
		if _, err := Restore(t.Context(), s, backup); err == nil || !strings.Contains(err.Error(), want) {
			t.Fatalf("got %v, want %q", err, want)
		}
		if left := contentsOf(t, s); len(left) > 0 || s.current.head.Version != 0 {
			t.Fatalf("%d entries are left", len(left))
		}
	}
	for i := range whole {
		flipped := slices.Clone(whole)
		flipped[i] ^= 1 << (i % 8)
		refuses(bytes.NewReader(flipped), "backup")
		if i >= len(backupMagic) {
			refuses(bytes.NewReader(whole[:i]), "cut short")
		}
	}
	refuses(strings.NewReader(""), "not a Perron backup")
	refuses(strings.NewReader(backupMagic+"\x02"), "upgrade Perron")
	refuses(strings.NewReader(string(whole)+"more"), "after its end")
	refuses(io.MultiReader(bytes.NewReader(whole[:200]), iotest.ErrReader(io.ErrClosedPipe)), "closed pipe")

	// Part of this one is on disk before its end is found missing.
	must(t, small.SaveResult(t.Context(), Result{Key: "k"}, stateOf(300)))
	large := backupOf(t, small)
	refuses(bytes.NewReader(large[:len(large)-1]), "cut short")
	if _, err := Restore(t.Context(), s, bytes.NewReader(whole)); err != nil {
		t.Error(err)
	}
	must(t, s.Close())
	if size := bytesIn(t, dir, "*"); size > 16<<10 {
		t.Errorf("the failed restore still takes up %d bytes", size)
	}
}

func TestRestoreRefusesAStoreInUse(t *testing.T) {
	withGraph, withResult := openTest(t, t.TempDir(), Options{}), openTest(t, t.TempDir(), Options{})
	update(t, withGraph, addPath(0, 2))
	must(t, withResult.SaveResult(t.Context(), Result{Key: "k"}, stateOf(1)))
	for _, s := range []*Store{withGraph, withResult} {
		_, err := Restore(t.Context(), s, bytes.NewReader(backupOf(t, withGraph)))
		if err == nil || !strings.Contains(err.Error(), "not empty") {
			t.Errorf("got %v", err)
		}
	}
}

func TestBackupReportsDamageAndAFailedWrite(t *testing.T) {
	s := furnish(t, openTest(t, t.TempDir(), Options{}))
	err := s.Backup(t.Context(), writerFunc(func([]byte) (int, error) { return 0, io.ErrClosedPipe }))
	if !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
	var backup bytes.Buffer
	s.current.head.Edges++
	if err := s.Backup(t.Context(), &backup); !errors.Is(err, ErrDamaged) || backup.Len() > 0 {
		t.Errorf("got %v after %d bytes", err, backup.Len())
	}
	s.current.head.Edges--
}
