package store

import (
	"errors"
	"testing"
	"time"

	"github.com/cayleygraph/quad"
)

func freshSize(t *testing.T, change func(*Tx) error) int64 {
	t.Helper()
	s := openTest(t, t.TempDir(), Options{})
	update(t, s, change)
	must(t, s.Close())
	return footprintOf(s.dir).tables
}

func TestRewritesAreReclaimed(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	for range 100 {
		must(t, s.SaveResult(t.Context(), Result{Key: "k"}, stateOf(32)))
	}
	// Badger's flushes and compaction go on in the background.
	for deadline := time.Now().Add(time.Minute); tableBytes(s.db) > memtableBytes*3/2; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("1 MiB of state takes up %d bytes while open", tableBytes(s.db))
		}
	}
	if must(t, s.Close()); footprintOf(s.dir).tables > 2<<20 {
		t.Errorf("1 MiB of state takes up %d bytes once closed", footprintOf(s.dir).tables)
	}
}

func TestDroppedResultIsReclaimedWithoutClosing(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	must(t, s.SaveResult(t.Context(), Result{Key: "large"}, stateOf(2000)))
	must(t, s.DropResult(t.Context(), "large"))
	for deadline := time.Now().Add(20 * time.Second); tableBytes(s.db) > memtableBytes*3/2; time.Sleep(10 * time.Millisecond) {
		if must(t, s.SaveResult(t.Context(), Result{Key: "k"}, stateOf(32))); time.Now().After(deadline) {
			t.Fatalf("1 MiB of state takes up %d bytes", tableBytes(s.db))
		}
	}
}

func TestCompactionSparesAnOpenSnapshot(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	update(t, s, addHeavyPath(0, 40_000))
	old := snapshotOf(t, s)
	update(t, s, func(tx *Tx) error { return errors.Join(tx.Replace(IRI("edge")), addPath(0, 5)(tx)) })
	must(t, s.SaveResult(t.Context(), Result{Key: "k"}, stateOf(600)))
	update(t, s, addPath(5, 6))
	if s.owed == 0 {
		t.Fatal("no compaction was tried")
	}
	must(t, old.Check(t.Context()))
}

func TestRemovalsGiveSpaceBack(t *testing.T) {
	const edges = 200_000
	scattered := func(tx *Tx) error {
		err := tx.Replace(IRI("edge"))
		for i := 0; i < edges; i += 100 {
			err = errors.Join(err, tx.Add(edge(i, i+1)))
		}
		return err
	}
	s := openTest(t, t.TempDir(), Options{})
	update(t, s, addPath(0, edges))
	gone, err := s.ValueOf(quad.IRI("50"))
	must(t, err)
	update(t, s, scattered)
	if name, err := s.NameOf(gone); name != nil || err != nil {
		t.Errorf("a term that was swept away is %v, %v", name, err)
	}
	must(t, s.Close())
	if got, fresh := footprintOf(s.dir).tables, freshSize(t, scattered); got > fresh*3/2 {
		t.Errorf("%d bytes, against %d for a fresh load", got, fresh)
	}
}

func TestSweepKeepsTheTermsOfTheLog(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{LogLimit: 400})
	const step = 100
	var before *View
	for i := range 60 {
		update(t, s, func(tx *Tx) error { return errors.Join(tx.Replace(IRI("edge")), addPath(i*step, (i+1)*step)(tx)) })
		must(t, s.Check(t.Context()))
		snapshot := snapshotOf(t, s)
		view, err := snapshot.View(t.Context(), Selection{})
		if must(t, err); before != nil {
			changes, err := snapshot.Changes(t.Context(), Selection{}, uint64(i), 1000)
			must(t, err)
			if undone, err := view.Apply(changes.Undo()); err != nil || undone.Digest() != before.Digest() {
				t.Fatalf("the log does not lead back from version %d: %v", i+1, err)
			}
		}
		before = view
		snapshot.Close()
	}
	if first, err := snapshotOf(t, s).idOf(IRI("3")); first != 0 || err != nil {
		t.Errorf("a term long out of use still has id %d, %v", first, err)
	}
}
