package store

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// furnishTables returns an open store with two runs of tables and a journal, each of which replaces some keys.
func furnishTables(t *testing.T) *Store {
	t.Helper()
	dir := t.TempDir()
	s := furnish(t, openTest(t, dir, Options{LogLimit: 100}))
	update(t, s, addPath(2000, 12_000))
	for range 2 {
		must(t, s.SaveResult(t.Context(), Result{Key: "filler", Version: 3}, stateOf(10)))
	}
	must(t, s.DropResult(t.Context(), "filler"))
	must(t, s.Close())

	s = openTest(t, dir, Options{LogLimit: 100})
	for i := range 200 { // Many commits to the same few blocks make a long journal, and a small run.
		if bytesIn(t, dir, "journal") > 512<<10 {
			break
		}
		must(
			t,
			s.SaveResult(t.Context(), Result{Key: "k", Version: 3},
				[]Section{{"note", bytes.Repeat([]byte{byte(i)}, 9000)}}),
		)
	}
	update(t, s, addPath(12_000, 12_010))
	must(t, s.Close())

	s = openTest(t, dir, Options{LogLimit: 100})
	update(t, s, addPath(12_010, 12_020))
	update(t, s, addPath(12_020, 12_030))
	if tables := filesIn(t, dir, "*.sst"); len(tables) != 2 {
		t.Fatalf("the tables are %v", tables)
	}
	return s
}

// answers reads a store in each way. An answer is its text, or an error.
func answers(t *testing.T, s *Store) (texts []string, errs []error) {
	snapshot := snapshotOf(t, s)
	defer snapshot.Close()
	snapshot.cache = new(blockCache)
	s.states.clear()
	note := func(answer any, err error) {
		texts, errs = append(texts, fmt.Sprint(answer)), append(errs, err)
	}

	note(snapshot.Counts(), nil)
	note(snapshot.Predicates(t.Context()))
	note(s.Results(t.Context()))
	_, state, err := s.LoadResult(t.Context(), "k")
	note(state, err)
	note(snapshot.Changes(t.Context(), Selection{Predicates: []string{"road"}}, snapshot.Version()-1, 100))
	// These have no count to compare with, so only the checksums can tell that something is missing.
	for each := range table(255) {
		if tableNames[each] == "" {
			continue
		}
		var found tally
		c := snapshot.cursor(each)
		for c.next() {
			found.add(c.key)
		}
		note(found, c.err)
	}
	return texts, errs
}

func flip(t *testing.T, path string, at int64, bit byte) {
	t.Helper()
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	must(t, err)
	one := make([]byte, 1)
	_, err = file.ReadAt(one, at)
	must(t, err)
	one[0] ^= bit
	_, err = file.WriteAt(one, at)
	must(t, errors.Join(err, file.Close()))
}

// tenderPlaces are where Badger's own bytes lie: around each key, and at the end. The checksums in values miss those.
func tenderPlaces(t *testing.T, path string, contents []entry, count int, rng *rand.Rand) (places []int64) {
	data, err := os.ReadFile(path)
	must(t, err)
	for len(places) < count {
		value := contents[rng.IntN(len(contents))].Value
		if at := bytes.Index(data, value); at >= 0 {
			places = append(places, int64(max(0, at-1-rng.IntN(50))))
		}
		places = append(places, int64(rng.IntN(len(data))), int64(len(data)-1-rng.IntN(min(len(data), 800))))
	}
	return places
}

func wantWholeOrDamaged(t *testing.T, s *Store, want []string, where string) {
	t.Helper()
	got, errs := answers(t, s)
	for i, err := range errs {
		if (err == nil && got[i] != want[i]) || (err != nil && !errors.Is(err, ErrDamaged)) {
			t.Errorf("%s: answer %d is %.80s, %v; want %.80s", where, i, got[i], err, want[i])
		}
	}
	if err := s.Check(t.Context()); !errors.Is(err, ErrDamaged) {
		t.Errorf("%s: the check gave %v", where, err)
	}
}

func TestFlippedBitInATableGivesTheWholeAnswerOrAnError(t *testing.T) {
	source := furnishTables(t)
	want, errs := answers(t, source)
	must(t, errors.Join(errs...))
	contents, rng := contentsOf(t, source), rand.New(rand.NewPCG(1, 2))
	flips := 150
	if testing.Short() {
		flips = 15
	}
	for _, dir := range []string{copyOf(t, source.dir), asFormat1(t, source)} {
		for _, path := range filesIn(t, dir, "*.sst") {
			for _, at := range tenderPlaces(t, path, contents, flips, rng) {
				bit := byte(1) << rng.IntN(8)
				flip(t, path, at, bit)
				s, err := Open(t.Context(), dir, Options{})
				if err == nil {
					wantWholeOrDamaged(t, s, want, fmt.Sprintf("bit %#x at %d of %s", bit, at, path))
					must(t, s.Close())
				} else if !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), filepath.Base(path)) {
					t.Errorf("bit %#x at %d of %s: opening gave %v", bit, at, path, err)
				}
				flip(t, path, at, bit)
			}
		}
	}
}

func TestDamageWhileTheStoreIsOpen(t *testing.T) {
	s := furnishTables(t)
	want, _ := answers(t, s)
	for _, path := range filesIn(t, s.dir, "*") {
		info, err := os.Stat(path)
		must(t, err)
		for _, at := range []int64{info.Size() / 3, info.Size() / 2} {
			flip(t, path, at, 4)
			wantWholeOrDamaged(t, s, want, fmt.Sprintf("byte %d of %s", at, path))
			flip(t, path, at, 4)
		}
	}
}

// wantRefusedOrWhole allows a damaged store to open only if nothing is lost. Either way no file may change.
func wantRefusedOrWhole(t *testing.T, dir, damagedFile string, whole *Store) {
	t.Helper()
	before := fingerprint(t, dir)
	s, err := Open(t.Context(), dir, Options{Create: true})
	if err == nil {
		if !reflect.DeepEqual(contentsOf(t, s), contentsOf(t, whole)) {
			t.Errorf("with %s damaged, the store opens at version %d", damagedFile, s.current.head.Version)
		}
		must(t, s.Close())
	} else if !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), damagedFile) {
		t.Errorf("with %s damaged, got %v", damagedFile, err)
	}
	if after := fingerprint(t, dir); after != before {
		t.Errorf("with %s damaged, opening turned\n%sinto\n%s", damagedFile, before, after)
	}
}

func TestFileThatIsLostOrCutIsNamedAndNothingIsDeleted(t *testing.T) {
	small := openTest(t, t.TempDir(), Options{})
	update(t, small, addPath(0, 3))
	for _, source := range []*Store{furnishTables(t), small} {
		for _, path := range filesIn(t, source.dir, "*") {
			whole, err := os.ReadFile(path)
			must(t, err)
			name, err := filepath.Rel(source.dir, path)
			must(t, err)
			size := len(whole)
			for _, left := range [][]byte{nil, {}, whole[:size/2], whole[:size-5], make([]byte, size)} {
				dir := copyOf(t, source.dir)
				must(t, os.Remove(filepath.Join(dir, name)))
				if left != nil {
					must(t, os.WriteFile(filepath.Join(dir, name), left, 0o600))
				}
				wantRefusedOrWhole(t, dir, name, source)
			}
		}
	}
}

func TestFileThatIsOverwrittenWithAnotherWholeOneIsNamed(t *testing.T) {
	source := furnishTables(t)

	// This one reaches the same generation, with other edges.
	otherDir := t.TempDir()
	for round := range 3 {
		other := openTest(t, otherDir, Options{})
		if round < 2 {
			must(t, other.SaveResult(t.Context(), Result{Key: fmt.Sprint(round)}, stateOf(20)))
		}
		update(t, other, addPath(10*round, 10*round+5))
		must(t, other.Close())
	}

	for _, pattern := range []string{"*.sst", "journal"} {
		own, foreign := filesIn(t, source.dir, pattern), filesIn(t, otherDir, pattern)
		if filepath.Base(filepath.Dir(own[0])) != filepath.Base(filepath.Dir(foreign[0])) {
			t.Fatalf("%s and %s are of different generations", own[0], foreign[0])
		}
		for _, path := range own {
			name, err := filepath.Rel(source.dir, path)
			must(t, err)
			for _, stranger := range slices.Concat(own, foreign) {
				data, err := os.ReadFile(stranger)
				must(t, err)
				dir := copyOf(t, source.dir)
				must(t, os.WriteFile(filepath.Join(dir, name), data, 0o600))
				wantRefusedOrWhole(t, dir, name, source)
			}
		}
	}
}

func TestFlippedBitOutsideTheTablesLosesNothing(t *testing.T) {
	source := openTest(t, t.TempDir(), Options{})
	update(t, source, addPath(0, 1))
	update(t, source, addPath(1, 2))
	dir := copyOf(t, source.dir)
	for _, path := range filesIn(t, dir, "*") {
		for at := range bytesIn(t, dir, filepath.Base(path)) {
			flip(t, path, at, 1<<(at%8))
			wantRefusedOrWhole(t, dir, filepath.Base(path), source)
			flip(t, path, at, 1<<(at%8))
		}
	}
}

func TestDamagedStateInATableIsReplacedAndLeftBehind(t *testing.T) {
	const blocks = 20
	source := openTest(t, t.TempDir(), Options{LogLimit: 1}) // So that the state is in the first table.
	update(t, source, addPath(0, 100))
	state := stateOf(blocks)[:1]
	must(t, source.SaveResult(t.Context(), Result{Key: "k", Version: 1}, state))
	update(t, source, addHeavyPath(100, 6000)) // So that one result's worth of waste calls for no rewrite.
	must(t, source.Close())

	for _, block := range []int64{0, blocks / 2, blocks - 1} {
		for _, repair := range []func(*Store) error{
			func(s *Store) error { return s.SaveResult(t.Context(), Result{Key: "k", Version: 2}, state) },
			func(s *Store) error { return s.DropResult(t.Context(), "k") },
		} {
			dir := copyOf(t, source.dir)
			path := filesIn(t, dir, "*.sst")[0]
			table, err := os.ReadFile(path)
			must(t, err)
			start := int64(bytes.Index(table, state[0].Data[:100]))
			flip(t, path, start+block*stateBlockBytes+stateBlockBytes/2, 1)
			s := openTest(t, dir, Options{Warn: func(err error) { t.Error(err) }})
			if r, _, err := s.LoadResult(t.Context(), "k"); r == nil || !errors.Is(err, ErrDamaged) {
				t.Fatalf("block %d: got %v, %v", block, r, err)
			}
			if got := edgesIn(t, s); got != 6000 {
				t.Errorf("block %d: %d edges", block, got)
			}
			must(t, repair(s))
			closeAndCheck(t, s)
		}
	}
}

func TestDamagedKeyCostsNoOtherResult(t *testing.T) {
	source := openTest(t, t.TempDir(), Options{})
	update(t, source, addHeavyPath(0, 20_000))
	for _, key := range []string{"first", "second"} {
		must(t, source.SaveResult(t.Context(), Result{Key: key, History: true}, stateOf(12)))
	}
	must(t, source.Close())

	for _, c := range [][2]string{{"first", "second"}, {"second", "first"}} {
		dir := copyOf(t, source.dir)
		tables := filesIn(t, dir, "*.sst")
		newest, err := os.ReadFile(tables[len(tables)-1])
		must(t, err)
		flip(t, tables[len(tables)-1], int64(bytes.Index(newest, stateKey(resultKey(prefixState, c[0]), 0, 5))), 4)

		s, err := Open(t.Context(), dir, Options{})
		must(t, err)
		_, _ = s.Update(t.Context(), addHeavyPath(20_000, 25_000)) // It would merge that run, and may be refused.
		must(t, s.Close())
		s, err = Open(t.Context(), dir, Options{})
		must(t, err)
		if _, got, err := s.LoadResult(t.Context(), c[1]); err != nil || !reflect.DeepEqual(got, stateOf(12)) {
			t.Errorf("with a key of %s damaged, %s gave %v", c[0], c[1], err)
		}
		must(t, s.Close())
	}
}

func TestJournalThatIsDeletedTakesNoMoreWritesAndIsReplaced(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("an open file cannot be deleted")
	}
	s := openTest(t, t.TempDir(), Options{})
	update(t, s, addPath(0, 3))
	must(t, os.Remove(filesIn(t, s.dir, "journal")[0]))
	if _, err := s.Update(t.Context(), addPath(3, 4)); !errors.Is(err, ErrDamaged) {
		t.Errorf("got %v", err)
	}
	must(t, s.Close())
	if got := edgesIn(t, openTest(t, s.dir, Options{})); got != 3 {
		t.Errorf("%d edges", got)
	}
}
