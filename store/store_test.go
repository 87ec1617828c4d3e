package store

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openTest(t *testing.T, dir string, opts Options) *Store {
	t.Helper()
	s, err := Open(t.Context(), dir, opts)
	must(t, err)
	t.Cleanup(func() { closeAndCheck(t, s) })
	return s
}

// closeAndCheck checks what a test leaves on disk.
func closeAndCheck(tb testing.TB, s *Store) {
	tb.Helper()
	ctx := context.WithoutCancel(tb.Context())
	if err := s.Close(); err != nil {
		tb.Fatal(err)
	}
	again, err := Open(ctx, s.dir, Options{})
	if err == nil {
		err = errors.Join(again.Check(ctx), again.Close())
	}
	if err != nil {
		tb.Error(err)
	}
}

func snapshotOf(t *testing.T, s *Store) *Snapshot {
	t.Helper()
	snapshot, err := s.Snapshot(t.Context())
	must(t, err)
	t.Cleanup(snapshot.Close)
	return snapshot
}

func update(t *testing.T, s *Store, change func(*Tx) error) Summary {
	t.Helper()
	summary, err := s.Update(t.Context(), change)
	must(t, err)
	return summary
}

func edge(from, to int) Quad {
	return Quad{Subject: IRI(strconv.Itoa(from)), Predicate: IRI("edge"), Object: IRI(strconv.Itoa(to))}
}

func addPath(first, end int) func(*Tx) error {
	return func(tx *Tx) (err error) {
		for i := first; i < end; i++ {
			err = errors.Join(err, tx.Add(edge(i, i+1)))
		}
		return err
	}
}

func TestLargeCommitGoesStraightIntoTables(t *testing.T) {
	dir := t.TempDir()
	s := openTest(t, dir, Options{})
	const edges = 5000
	padding := Property{"note", Text(strings.Repeat("x", 1000))}
	update(t, s, func(tx *Tx) (err error) {
		for i := range edges {
			err = errors.Join(err, tx.Add(edge(i, i+1), padding))
		}
		return err
	})
	if size := bytesIn(t, dir, "journal"); size > 4096 {
		t.Errorf("the journal has %d bytes", size)
	}
	must(t, s.Close())
	view, err := snapshotOf(t, openTest(t, dir, Options{})).View(t.Context(), Selection{})
	if err != nil || view.Graph().Edges() != edges {
		t.Errorf("got %v, %v", view, err)
	}
}

func TestLargeTransactionReadsItsOwnEditsInOrder(t *testing.T) {
	summary := update(t, openTest(t, t.TempDir(), Options{}), func(tx *Tx) error {
		must(t, addPath(0, 200_000)(tx))
		if err := tx.RemoveAnyLabel(edge(5, 9)); err == nil {
			t.Error("an edge that was never added was removed")
		}
		return errors.Join(tx.Remove(edge(0, 1)), tx.Remove(edge(5, 6)), addPath(5, 300_000)(tx))
	})
	if summary.Edges != 299_999 {
		t.Errorf("%d edges", summary.Edges)
	}
}

func TestOneEdgeRewritesAFewBlocks(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	update(t, s, addPath(0, 50_000))
	must(t, s.write(t.Context(), func(from *Snapshot, next *head, out *writeSet) error {
		tx := newTx(t.Context(), from)
		must(t, tx.Add(edge(17, 99_999)))
		_, err := tx.commit(next, out)
		if len(out.entries) > 12 {
			t.Errorf("wrote %d blocks", len(out.entries))
		}
		return err
	}))
}

func TestRefusesWhatIsNotItsOwn(t *testing.T) {
	withKey := func(key, value string) string {
		dir := t.TempDir()
		db := openAsFormat1(t, dir)
		writeAsFormat1(t, db, 1, entry{Key: []byte(key), Value: []byte(value)})
		must(t, db.Close())
		return dir
	}
	withFile := func(name, text string) string {
		dir := t.TempDir()
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
		return dir
	}
	later := "perron store, format 3\nsomething new\n"
	later += fmt.Sprintf("checksum %08x\n", crc32.Checksum([]byte(later), castagnoli))
	for dir, want := range map[string]string{
		withKey("F", "3"):                     "upgrade Perron",
		withFile("CURRENT", later):            "upgrade Perron",
		withKey("other", "data"):              "not Perron's",
		withFile("thesis.txt", ""):            "holds other files",
		filepath.Join(t.TempDir(), "missing"): "no store at",
	} {
		if _, err := Open(t.Context(), dir, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLockIsHeldOrReleased(t *testing.T) {
	dir := t.TempDir()
	first := openTest(t, dir, Options{ReleaseAfter: time.Millisecond})
	busy := snapshotOf(t, first)
	if _, err := Open(t.Context(), dir, Options{LockWait: 50 * time.Millisecond}); !errors.Is(err, ErrLocked) {
		t.Fatalf("opening a store in use gave %v", err)
	}
	busy.Close()

	second := openTest(t, dir, Options{LockWait: time.Minute})
	update(t, second, addPath(0, 3))
	must(t, second.Close())
	if got := snapshotOf(t, first).Counts().Edges; got != 3 {
		t.Errorf("the first store sees %d edges after opening again", got)
	}
}

func TestWriteThatWaitsItsTurnCanGiveUp(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	update(t, s, func(tx *Tx) error {
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		_, updateErr := s.Update(ctx, addPath(5, 6))
		saveErr := s.SaveResult(ctx, Result{Key: "k"}, stateOf(1))
		if !errors.Is(updateErr, context.DeadlineExceeded) || !errors.Is(saveErr, context.DeadlineExceeded) {
			t.Errorf("got %v and %v", updateErr, saveErr)
		}
		return addPath(0, 1)(tx)
	})
}

func TestUseAfterClose(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	update(t, s, addPath(0, 3))
	snapshot := snapshotOf(t, s)
	must(t, s.Close())
	_, readErr := snapshot.View(t.Context(), Selection{})
	_, writeErr := s.Update(t.Context(), addPath(5, 6))
	if !errors.Is(readErr, ErrClosed) || !errors.Is(writeErr, ErrClosed) {
		t.Errorf("got %v and %v", readErr, writeErr)
	}
}

func TestRepeatsWithinATransaction(t *testing.T) {
	for rule, want := range map[Repeats]float64{LastRepeat: 3, SumRepeats: 10, MinRepeat: 2, MaxRepeat: 5} {
		s := openTest(t, t.TempDir(), Options{})
		load := func(tx *Tx) error {
			tx.Repeats = rule
			return errors.Join(
				tx.Add(edge(1, 2), Property{"Weight", Int(2)}), tx.Add(edge(2, 1), Property{"weight", Float(5)}),
				tx.Add(edge(1, 2), Property{"weight", Int(3)}), tx.SetUndirected(IRI("edge"), true))
		}
		first, again := update(t, s, load), update(t, s, load)
		view, err := snapshotOf(t, s).View(t.Context(), Selection{Weight: "WEIGHT"})
		must(t, err)
		if got := view.Graph().Weights(); !slices.Equal(got, []float64{want, want}) {
			t.Errorf("rule %d: weights %v, want %v", rule, got, want)
		}
		if (first.Overridden == 1) != (rule == LastRepeat) || again.Version != 1 {
			t.Errorf("rule %d: %+v, then %+v", rule, first, again)
		}
	}
}

func TestNumberInLabelServesAsWeight(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	q := edge(1, 2)
	q.Label = Text("2.5")
	update(t, s, func(tx *Tx) error { return tx.Add(q) })
	view, err := snapshotOf(t, s).View(t.Context(), Selection{Weight: "weight", Label: "2.5"})
	if err != nil || view.Graph().Weight(0) != 2.5 {
		t.Errorf("got %v, %v", view, err)
	}
}

func TestPlainStringGraphsStayPlain(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	update(t, s, func(tx *Tx) error {
		return tx.Add(Quad{Subject: Text("a"), Predicate: Text("knows"), Object: Text("b")})
	})
	summary := update(t, s, func(tx *Tx) error {
		predicate, err := tx.Predicate("knows")
		must(t, err)
		q, err := tx.Edge("new", "b", predicate)
		must(t, err)
		return errors.Join(
			tx.Add(q),
			tx.SetProperty(q.Object, Property{"Colour", Text("red")}),
			tx.SetProperty(q.Object, Property{"colour", Text("blue")}),
		)
	})
	snapshot := snapshotOf(t, s)
	predicates, err := snapshot.Predicates(t.Context())
	must(t, err)
	values, err := snapshot.NodeValues(t.Context(), "COLOUR", nil)
	must(t, err)
	if summary.Nodes != 3 || summary.Edges != 2 || len(predicates) != 1 || fmt.Sprint(values.ByNode) != "map[b:blue]" {
		t.Errorf("%+v, %+v, %v", summary, predicates, values.ByNode)
	}
}

func TestNaturalOrder(t *testing.T) {
	want := []string{
		"-10",
		"-2",
		"-0",
		"0",
		"007",
		"7",
		"10",
		"99999999999999999999",
		"100000000000000000000",
		"-",
		"1.5",
		"A",
		"a",
		"a10",
		"a9",
	}
	var terms []Term
	for i := range want {
		terms = append(terms, IRI(want[(7*i)%len(want)]))
	}
	var got []string
	for _, i := range naturalOrder(terms) {
		got = append(got, terms[i].String())
	}
	if !slices.Equal(got, want) || !slices.IsSortedFunc(got, func(a, b string) int { return Compare(IRI(a), IRI(b)) }) {
		t.Errorf("got %v", got)
	}
}

func TestParseValue(t *testing.T) {
	for text, want := range map[string]Term{
		"7": Int(7), "-7": Int(-7), "0": Int(0), "0.5": Float(0.5), "2.5E-3": Float(0.0025), "true": Bool(true),
		"007": Text("007"), "NaN": Text("NaN"), "inf": Text("inf"), "1_000": Text("1_000"), "0x10": Text("0x10"),
		"12345678901234567890123": Text("12345678901234567890123"), "": Text(""),
	} {
		if got := ParseValue(text); got != want {
			t.Errorf("%q is %#v, want %#v", text, got, want)
		}
	}
}

func TestUnknownSuggests(t *testing.T) {
	valid := slices.Values([]string{"pagerank", "betweenness", "degree"})
	for name, want := range map[string]string{
		"pgaerank":    `unknown procedure "pgaerank"; did you mean "pagerank"?`,
		"Betweeness":  `unknown procedure "Betweeness"; did you mean "betweenness"?`,
		"shortest_it": `unknown procedure "shortest_it"; choose from pagerank, betweenness, degree`,
	} {
		if got := Unknown("procedure", name, valid).Error(); got != want {
			t.Errorf("got %s", got)
		}
	}
}

func TestDamagedBlockIsAnError(t *testing.T) {
	block := encodeBlock([]record{{key{1, 2, 3, 0}, []byte("value")}, {key{1, 5, 1, 9}, nil}})
	for i := range block {
		bad := slices.Clone(block)
		bad[i] ^= 0x10
		if _, err := decodeBlock(nil, bad); !errors.Is(err, ErrDamaged) {
			t.Errorf("a flipped bit in byte %d gave %v", i, err)
		}
	}
}
