package store

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"testing"
	"time"
)

func savedKeys(t *testing.T, s *Store) (keys []string) {
	t.Helper()
	results, err := s.Results(t.Context())
	must(t, err)
	for _, r := range results {
		keys = append(keys, r.Key)
	}
	slices.Sort(keys)
	return keys
}

func stateOf(blocks int) []Section {
	return []Section{{"scores", bytes.Repeat([]byte{7}, blocks*stateBlockBytes)}, {"note", []byte("abc")}}
}

func TestSavingRewritesOnlyChangedBlocks(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	must(t, s.SaveResult(t.Context(), Result{Key: "k"}, stateOf(10)))
	r, state, err := s.LoadResult(t.Context(), "k")
	must(t, err)
	before := bytesIn(t, s.dir, "journal")
	state = []Section{{"scores", bytes.Clone(state[0].Data[:8*stateBlockBytes])}, state[1]}
	state[0].Data[3*stateBlockBytes] = 9
	must(t, s.SaveResult(t.Context(), *r, state))

	// One block changed and two deleted, the header and the head.
	if written := bytesIn(t, s.dir, "journal") - before; written < stateBlockBytes || written > stateBlockBytes+1024 {
		t.Errorf("wrote %d bytes", written)
	}
	s.states = stateCache{}
	if _, got, err := s.LoadResult(t.Context(), "k"); err != nil || !reflect.DeepEqual(got, state) {
		t.Errorf("the state came back changed: %v", err)
	}
}

func TestDamagedStateIsNoticedAndReplaced(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	must(t, s.SaveResult(t.Context(), Result{Key: "k"}, stateOf(2)))
	must(t, s.write(t.Context(), func(_ *Snapshot, _ *head, out *writeSet) error {
		out.set(stateKey(resultKey(prefixState, "k"), 0, 1), []byte{0xc4, 1, 0})
		return nil
	}))
	s.states = stateCache{}
	if _, _, err := s.LoadResult(t.Context(), "k"); !errors.Is(err, ErrDamaged) {
		t.Fatalf("got %v", err)
	}
	must(t, s.SaveResult(t.Context(), Result{Key: "k"}, stateOf(2)))
	s.states = stateCache{}
	if _, _, err := s.LoadResult(t.Context(), "k"); err != nil {
		t.Error(err)
	}
}

func TestEvictionSparesNamesAndTheRecent(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{ResultBudget: 5 * stateBlockBytes})
	for i, r := range []Result{{Key: "a", Names: []Name{{Name: "rank"}}}, {Key: "b"}, {Key: "c"}, {Key: "d"}} {
		r.Used = time.Unix(int64(i), 0)
		must(t, s.SaveResult(t.Context(), r, stateOf(2)))
	}
	if got := savedKeys(t, s); !slices.Equal(got, []string{"a", "c", "d"}) {
		t.Errorf("kept %v", got)
	}
	must(t, s.SaveResult(t.Context(), Result{Key: "e", Names: []Name{{Name: "rank"}}}, stateOf(2)))
	must(t, s.DropResult(t.Context(), "rank"))
	if got := savedKeys(t, s); !slices.Equal(got, []string{"c", "d"}) {
		t.Errorf("kept %v after the name moved and was dropped", got)
	}
	if blocks, err := snapshotOf(t, s).data.Fetch([]byte{prefixState}, nil, 100); err != nil || len(blocks) != 6 {
		t.Errorf("%d blocks are left, want 6: %v", len(blocks), err)
	}
}

func TestSlowSaverLosesNothing(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	must(t, s.SaveResult(t.Context(), Result{Key: "k", Version: 5}, stateOf(1)))
	must(t, s.SaveResult(t.Context(), Result{Key: "k", Version: 4, Names: []Name{{Name: "rank"}}}, stateOf(2)))
	r, state, err := s.LoadResult(t.Context(), "k")
	if err != nil || r.Version != 5 || !r.Named("rank") || !reflect.DeepEqual(state, stateOf(1)) {
		t.Errorf("got %+v, %v", r, err)
	}
	must(t, s.SaveResult(t.Context(), Result{Key: "h", History: true}, stateOf(1)))
	if err := s.SaveResult(t.Context(), Result{Key: "h", History: true}, stateOf(2)); err == nil {
		t.Error("history was overwritten by a call that had not seen it")
	}
}

func TestLogIsKeptForSavedResultsUpToItsLimit(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{LogLimit: 3 * recentQuads})
	reaches := func(version uint64) bool {
		_, err := snapshotOf(t, s).Changes(t.Context(), Selection{}, version, 1<<20)
		if _, gone := errors.AsType[*NoChangesError](err); !gone {
			must(t, err)
		}
		return err == nil
	}
	grow := func(times int) {
		for range times {
			first := int(s.current.head.Edges)
			update(t, s, addPath(first, first+recentQuads*6/10))
		}
	}
	grow(2)
	if reaches(0) || !reaches(1) {
		t.Fatal("with no results, the log should hold only the recent past")
	}
	must(t, s.SaveResult(t.Context(), Result{Key: "k", Version: 2}, stateOf(1)))
	grow(5)
	if !reaches(2) || reaches(1) {
		t.Fatal("the log should go back just to the saved result")
	}
	grow(1)
	if reaches(2) || !reaches(3) {
		t.Fatal("the limit should have cut the log")
	}
	must(t, s.DropResult(t.Context(), "k"))
	if reaches(6) || !reaches(7) {
		t.Fatal("dropping the result should have freed the log")
	}
}

func TestASaveThatIsPutOff(t *testing.T) {
	dir := t.TempDir()
	s := openTest(t, dir, Options{})
	for v := range 3 {
		update(t, s, addPath(v, v+1))
	}
	later := func(key string, stamp uint64, state []Section) {
		r := Result{Key: key, Version: 3, Stamp: stamp}
		s.SaveResultLater(r, func() (Result, []Section) { return r, state })
	}
	keys := []string{"saved", "dropped", "replaced", "spoilt"}
	for _, key := range keys {
		must(
			t,
			s.SaveResult(t.Context(), Result{Key: key, Version: 1, Stamp: 7, Names: []Name{{Name: key}}}, stateOf(1)),
		)
		later(key, 7, stateOf(2))
	}
	must(t, s.DropResult(t.Context(), "dropped"))
	must(t, s.SaveResult(t.Context(), Result{Key: "replaced", Version: 2, Stamp: 8}, stateOf(3)))
	later("spoilt", 7, nil)

	check := func(s *Store) {
		t.Helper()
		for key, want := range map[string][2]int{"saved": {3, 2}, "replaced": {2, 3}, "spoilt": {1, 1}} {
			r, state, err := s.LoadResult(t.Context(), key)
			must(t, err)
			if int(r.Version) != want[0] || !r.Named(key) || !reflect.DeepEqual(state, stateOf(want[1])) {
				t.Errorf("%s is %+v, want version %d with %d blocks", key, r, want[0], want[1])
			}
		}
		if keys := savedKeys(t, s); len(keys) != 3 {
			t.Errorf("the results are %v", keys)
		}
	}
	check(s)
	must(t, s.Close())
	check(openTest(t, dir, Options{}))
}
