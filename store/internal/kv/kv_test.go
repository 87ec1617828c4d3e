package kv

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/dgraph-io/badger/v4"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A model is what a database should hold. Under sizeKey it records its own size.
type model map[string][]byte

const (
	sizeKey      = "z"
	keysInPrefix = 400
)

var testSchema = Schema{
	Prefixes:    []byte("abcxz"),
	Replaceable: 'x',
	EachReplaceable: func(_ context.Context, _ *Snapshot, visit func([]byte) error) (err error) {
		for i := range keysInPrefix {
			err = errors.Join(err, visit(fmt.Appendf(nil, "x%03d", i)))
		}
		return err
	},
	LiveBytes: func(s *Snapshot) (int64, error) {
		value, err := s.Get([]byte(sizeKey))
		if value == nil {
			return 0, err
		}
		return int64(binary.BigEndian.Uint64(value)), err
	},
}

func openTest(t *testing.T, dir string) *DB {
	t.Helper()
	db, err := Open(t.Context(), dir, Options{Schema: testSchema, Create: true, Warn: func(err error) { t.Error(err) }})
	must(t, err)
	t.Cleanup(db.Close)
	return db
}

func (m model) entries() (entries []Entry) {
	for _, key := range slices.Sorted(maps.Keys(m)) {
		entries = append(entries, Entry{[]byte(key), m[key]})
	}
	return entries
}

// commit makes the changes, in which nil deletes, to both.
func (m model) commit(t *testing.T, db *DB, changes model) {
	t.Helper()
	changes[sizeKey] = make([]byte, 8)
	maps.Copy(m, changes)
	maps.DeleteFunc(m, func(_ string, value []byte) bool { return value == nil })
	binary.BigEndian.PutUint64(m[sizeKey], uint64(sizeOf(m.entries())))
	must(t, db.Commit(t.Context(), changes.entries()))
}

func randomKey(rng *rand.Rand) string {
	return fmt.Sprintf("%c%03d", "abx"[rng.IntN(3)], rng.IntN(keysInPrefix))
}

func randomChanges(rng *rand.Rand, count, largest int) model {
	changes := model{}
	for range count {
		var value []byte
		if rng.IntN(4) > 0 {
			value = bytes.Repeat([]byte{byte(rng.Uint32())}, rng.IntN(largest))
		}
		changes[randomKey(rng)] = value
	}
	return changes
}

func sameEntries(a, b []Entry) bool {
	return slices.EqualFunc(a, b, func(x, y Entry) bool {
		return bytes.Equal(x.Key, y.Key) && bytes.Equal(x.Value, y.Value)
	})
}

// sample compares a few keys and ranges.
func (m model) sample(s *Snapshot, rng *rand.Rand) error {
	all := m.entries()
	for range 10 {
		key, limit := randomKey(rng), 1+rng.IntN(5)
		value, err := s.Get([]byte(key))
		if err != nil || !bytes.Equal(value, m[key]) || (value == nil) != (m[key] == nil) {
			return fmt.Errorf("%s has %d bytes, want %d: %w", key, len(value), len(m[key]), err)
		}
		want := slices.DeleteFunc(slices.Clone(all), func(e Entry) bool {
			return e.Key[0] != key[0] || string(e.Key) < key
		})
		got, err := s.Fetch([]byte(key[:1]), []byte(key), limit)
		if err != nil || !sameEntries(got, want[:min(limit, len(want))]) {
			return fmt.Errorf("the %d entries from %s differ: %w", limit, key, err)
		}
	}
	return nil
}

func (m model) compare(t *testing.T, db *DB) {
	t.Helper()
	s := db.Snapshot()
	defer s.Close()
	got, err := s.Fetch(nil, nil, -1)
	if err != nil || !sameEntries(got, m.entries()) {
		t.Fatalf("%d entries, want %d: %v", len(got), len(m), err)
	}
	faults, err := s.VerifyFiles(t.Context())
	must(t, errors.Join(append(faults, err)...))
}

func TestRandomHistoryAgreesWithAMap(t *testing.T) {
	steps := 300
	if testing.Short() {
		steps = 80
	}
	for seed := range uint64(2) {
		rng, dir, want := rand.New(rand.NewPCG(seed, 0)), t.TempDir(), model{}
		db := openTest(t, dir)
		var readers sync.WaitGroup
		mostRuns := 0
		for step := range uint64(steps) {
			switch kind := rng.IntN(40); {
			case kind == 0:
				want.commit(t, db, randomChanges(rng, 600, 40<<10))
			case kind < 3:
				readers.Wait()
				db.Close()
				db = openTest(t, dir)
				want.compare(t, db)
				want.commit(t, db, model{})
			default:
				want.commit(t, db, randomChanges(rng, 1+rng.IntN(60), 40<<10))
			}

			s, then := db.Snapshot(), maps.Clone(want)
			if s.Timestamp() != step+1 {
				t.Fatalf("seed %d: commit %d has timestamp %d", seed, step+1, s.Timestamp())
			}
			mostRuns = max(mostRuns, len(s.generation.runs))
			readers.Go(func() {
				defer s.Close()
				if err := then.sample(s, rand.New(rand.NewPCG(seed, step))); err != nil {
					t.Errorf("seed %d, step %d: %v", seed, step, err)
				}
			})
		}
		readers.Wait()
		want.compare(t, db)
		db.Close()
		if names, err := namesIn(dir); err != nil || len(names) != 2 || mostRuns == 0 {
			t.Errorf("seed %d: the folder holds %v, and had at most %d runs: %v", seed, names, mostRuns, err)
		}
	}
}

// withRuns makes each run a quarter of the one below, with deletions of keys in those.
func withRuns(t *testing.T, dir string, runs int) model {
	want := model{}
	for i := range runs {
		db := openTest(t, dir)
		changes := model{fmt.Sprint("a", i): bytes.Repeat([]byte{1}, 400<<(2*(runs-i))), fmt.Sprint("c", i): {}}
		changes[fmt.Sprint("c", i-1)] = nil
		want.commit(t, db, changes)
		db.writing.Lock()
		db.finishRewrite()
		from := db.Snapshot()
		next, err := db.merge(t.Context(), from, from.runsToKeep())
		from.Close()
		must(t, err)
		must(t, db.switchTo(next, nil))
		db.writing.Unlock()
		db.Close()
	}
	return want
}

func TestRunsNeverOutnumberBadgersLevels(t *testing.T) {
	dir := t.TempDir()
	want := withRuns(t, dir, 8)
	db := openTest(t, dir)
	want.compare(t, db)
	if runs := db.current.generation.runs; len(runs) != bottomLevel || runs[0].level != 1 {
		t.Errorf("%d runs, from level %d", len(runs), runs[0].level)
	}
}

func TestGenerationIsAnOrdinaryBadgerDatabase(t *testing.T) {
	dir := t.TempDir()
	want := withRuns(t, dir, 3)
	named, err := readCurrent(dir)
	must(t, err)
	stock, err := badger.Open(badger.DefaultOptions(generationFolder(dir, named.number)).WithLogger(nil))
	must(t, err)
	var got []Entry
	must(t, stock.View(func(txn *badger.Txn) error {
		it := txn.NewIterator(badger.DefaultIteratorOptions)
		defer it.Close()
		for it.Rewind(); it.Valid(); it.Next() {
			value, err := it.Item().ValueCopy(nil)
			must(t, err)
			got = append(got, Entry{it.Item().KeyCopy(nil), value})
		}
		return nil
	}))
	must(t, errors.Join(stock.VerifyChecksum(), stock.Close()))
	if !sameEntries(got, want.entries()) {
		t.Errorf("Badger finds %d entries, want %d", len(got), len(want))
	}
}

func TestCommitsDuringARewriteAreCarriedOver(t *testing.T) {
	dir, rng, want := t.TempDir(), rand.New(rand.NewPCG(1, 2)), model{}
	db := openTest(t, dir)
	want.commit(t, db, randomChanges(rng, 100, 1000))
	db.startRewrite(0) // Nothing finishes this one unasked.
	for range 5 {
		want.commit(t, db, randomChanges(rng, 100, 1000))
	}
	db.finishRewrite()
	if g := db.current.generation; g.number != 2 || g.timestamp != 1 || db.current.timestamp != 6 {
		t.Errorf("generation %+v, at timestamp %d", g.label, db.current.timestamp)
	}
	want.compare(t, db)

	killed := t.TempDir()
	must(t, os.CopyFS(killed, os.DirFS(dir)))
	want.compare(t, openTest(t, killed))
}

func TestCopyThatDoesNotReadBackIsNotSwitchedTo(t *testing.T) {
	dir := t.TempDir()
	db := openTest(t, dir)
	head := func(filling byte) Entry { return Entry{[]byte("a"), bytes.Repeat([]byte{filling}, 8<<10)} }
	tail := Entry{[]byte("b"), bytes.Repeat([]byte{7}, minTableBytes)}
	firstTable := filepath.Join(generationFolder(dir, 2), "000001.sst")
	otherTable := func() []byte { // Whole in itself, with the same tail and another value.
		w := newRunWriter(t.TempDir(), blueprint{timestamp: 1}.version(), 0)
		must(t, errors.Join(w.add(head(8)), w.add(tail)))
		data, err := os.ReadFile(filepath.Join(w.dir, "000001.sst"))
		must(t, err)
		return data
	}()

	err := db.Replace(t.Context(), 1, 0, func(add func(Entry) error) error {
		must(t, errors.Join(add(head(7)), add(tail)))
		return os.WriteFile(firstTable, otherTable, 0o600) // As a disk that misplaces a write might.
	}, func(*Snapshot) error { return nil })
	if !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), "does not read back") {
		t.Errorf("got %v", err)
	}
	if names, _ := namesIn(dir); !slices.Equal(names, []string{"CURRENT", "generation-000001"}) {
		t.Errorf("the folder holds %v", names)
	}
}

func TestDamagedRunDoesNotStopTheJournalBeingEmptied(t *testing.T) {
	dir, rng, want := t.TempDir(), rand.New(rand.NewPCG(1, 2)), model{}
	db := openTest(t, dir)
	want.commit(t, db, model{"c1": make([]byte, 8000), "c2": make([]byte, 600<<10), "c3": make([]byte, 8000)})
	db.Close()
	path := filepath.Join(generationFolder(dir, 2), "000001.sst")
	data, err := os.ReadFile(path)
	must(t, err)
	data[len(data)/2]++
	must(t, os.WriteFile(path, data, 0o600))

	db = openTest(t, dir)
	var warning error
	db.opts.Warn = func(err error) { warning = err }
	want.commit(t, db, model{"a1": bytes.Repeat([]byte{byte(rng.Uint32())}, 600<<10)})
	db.Close()
	if !errors.Is(warning, ErrDamaged) {
		t.Errorf("the warning was %v", warning)
	}
	db = openTest(t, dir)
	value, err := db.Snapshot().Get([]byte("a1"))
	if err != nil || !bytes.Equal(value, want["a1"]) || db.current.generation.journal.end != recordsStart {
		t.Errorf("%d bytes, with a journal of %d: %v", len(value), db.current.generation.journal.end, err)
	}
}

func TestUnfinishedRecordIsDroppedAtEveryLength(t *testing.T) {
	dir, want := t.TempDir(), model{}
	db := openTest(t, dir)
	want.commit(t, db, model{"a1": []byte("one")})
	db.Close()
	j := db.current.generation.journal
	whole, err := os.ReadFile(j.path)
	must(t, err)

	unfinished := j.appendRecord(nil, []Entry{{[]byte("a1"), nil}, {[]byte("a2"), bytes.Repeat([]byte("two"), 20)}})
	for length := range unfinished {
		must(t, os.WriteFile(j.path, slices.Concat(whole, unfinished[:length]), 0o600))
		then := maps.Clone(want)
		db := openTest(t, dir)
		then.compare(t, db)
		then.commit(t, db, model{"c1": {}})
		db.Close()
		db = openTest(t, dir)
		then.compare(t, db)
		db.Close()
	}
}
