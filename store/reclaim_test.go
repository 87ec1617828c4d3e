package store

import (
	"errors"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/cayleygraph/quad"
)

func freshSize(t *testing.T, change func(*Tx) error) int64 {
	t.Helper()
	s := openTest(t, t.TempDir(), Options{})
	update(t, s, change)
	must(t, s.Close())
	return bytesIn(t, s.dir, "*")
}

// waitForSize allows for space being reclaimed in the background.
func waitForSize(t *testing.T, s *Store, most int64) {
	t.Helper()
	deadline := time.Now().Add(time.Minute)
	for bytesIn(t, s.dir, "*") > most {
		if time.Now().After(deadline) {
			t.Fatalf("the store takes up %d bytes, want at most %d", bytesIn(t, s.dir, "*"), most)
		}
		time.Sleep(10 * time.Millisecond)
	}
}

func TestRewritesAreReclaimed(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	for range 100 {
		must(t, s.SaveResult(t.Context(), Result{Key: "k"}, stateOf(32)))
	}
	waitForSize(t, s, 24<<20)
	must(t, s.Close())
	if size := bytesIn(t, s.dir, "*"); size > 2<<20 {
		t.Errorf("1 MiB of state takes up %d bytes once closed", size)
	}
}

func TestDroppedResultIsReclaimedWithoutClosing(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	must(t, s.SaveResult(t.Context(), Result{Key: "large"}, stateOf(2000)))
	must(t, s.DropResult(t.Context(), "large"))
	waitForSize(t, s, 1<<20)
}

func TestReaderKeepsItsGenerationUntilItLeaves(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	update(t, s, addHeavyPath(0, 40_000))
	held := filesIn(t, s.dir, "journal")[0]
	old := snapshotOf(t, s)
	update(t, s, func(tx *Tx) error { return errors.Join(tx.Replace(IRI("edge")), addPath(0, 5)(tx)) })
	must(t, s.SaveResult(t.Context(), Result{Key: "k", Version: 2}, stateOf(300)))
	if journals := filesIn(t, s.dir, "journal"); len(journals) < 2 || journals[0] != held {
		t.Fatalf("with a reader on %s, there are %v", held, journals)
	}
	must(t, old.Check(t.Context()))

	old.Close()
	waitForSize(t, s, 32<<20)
}

func TestLargeBlocksAreReclaimed(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{LogLimit: 1})
	update(t, s, addPath(0, 1000))
	for round := range 5 {
		note := Property{"note", Text(strings.Repeat(strconv.Itoa(round), 400_000))}
		update(t, s, func(tx *Tx) (err error) {
			for i := range 9 {
				err = errors.Join(err, tx.Add(edge(1000+i, 1001+i), note))
			}
			return err
		})
	}
	backup := int64(len(backupOf(t, s)))
	must(t, s.Close())
	if size := bytesIn(t, s.dir, "*"); size > 2*backup+2_000_000 {
		t.Errorf("the store has %d bytes, and its backup %d", size, backup)
	}
}

func TestManyShortLivesDoNotPileUpFiles(t *testing.T) {
	dir := t.TempDir()
	for i := range 40 {
		s := openTest(t, dir, Options{})
		if got := update(t, s, addHeavyPath(200*i, 200*(i+1))).Edges; got != int64(200*(i+1)) {
			t.Fatalf("%d edges after %d additions", got, i+1)
		}
		must(t, s.Close())
	}
	if files := filesIn(t, dir, "*"); len(files) > 12 {
		t.Errorf("the store has %v", files)
	}
	if size := bytesIn(t, dir, "journal"); size > 512<<10 {
		t.Errorf("the next process must read a journal of %d bytes", size)
	}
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
	if got, fresh := bytesIn(t, s.dir, "*"), freshSize(t, scattered); got > fresh*3/2 {
		t.Errorf("%d bytes, against %d for a fresh load", got, fresh)
	}
}

func TestSweepKeepsTheTermsOfTheLog(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{LogLimit: 400})
	const step = 100
	var before *View
	for i := range 60 {
		update(t, s, func(tx *Tx) error {
			return errors.Join(tx.Replace(IRI("edge")), addPath(i*step, (i+1)*step)(tx))
		})
		must(t, s.Check(t.Context()))
		snapshot := snapshotOf(t, s)
		view, err := snapshot.View(t.Context(), Selection{})
		must(t, err)
		if before != nil {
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
