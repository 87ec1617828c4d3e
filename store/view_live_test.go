package store

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
)

func sameViews(a, b *View) bool {
	return a.Digest() == b.Digest() && slices.Equal(a.Nodes(), b.Nodes()) && slices.Equal(a.uses, b.uses) &&
		bytes.Equal(graph.Marshal(a.Graph()), graph.Marshal(b.Graph()))
}

func TestLiveViewsEqualThoseThatAreRead(t *testing.T) {
	for _, selection := range []Selection{{}, {Direction: In}, {Direction: Both}} {
		rng := rand.New(rand.NewPCG(uint64(selection.Direction), 1))
		s, err := OpenInMemory(t.Context())
		must(t, err)
		nodes := []Term{Text("7"), Text("b"), {kind: kindBlank, text: "c"}, IRI("-3"), IRI("b")}
		for i := range 40 {
			nodes = append(nodes, edge(i, 0).Subject)
		}

		var lives []*LiveView
		var read []*View
		var version uint64
		var stored []Quad
		for range 80 {
			update(t, s, func(tx *Tx) (err error) {
				for range 1 + rng.IntN(4) {
					if len(stored) > 5 && rng.IntN(2) == 0 {
						i := rng.IntN(len(stored))
						err = errors.Join(err, tx.Remove(stored[i]))
						stored = slices.Delete(stored, i, i+1)
						continue
					}
					q := Quad{
						Subject:   nodes[rng.IntN(len(nodes))],
						Predicate: IRI("edge"),
						Object:    nodes[2+rng.IntN(40)],
					}
					if rng.IntN(5) == 0 {
						q = Quad{q.Subject, markerPredicate, markerObject, IRI("edge")}
					}
					if !slices.Contains(stored, q) {
						stored = append(stored, q)
						err = errors.Join(err, tx.Add(q))
					}
				}
				return err
			})
			snapshot := snapshotOf(t, s)
			want, err := snapshot.View(t.Context(), selection)
			must(t, err)
			live := want.Live()
			if len(lives) > 3 {
				changes, err := snapshot.Changes(t.Context(), selection, version, 100)
				must(t, err)
				live, err = lives[len(lives)-1].Apply(changes)
				must(t, err)
			}
			version = snapshot.Version()
			lives, read = append(lives, live), append(read, want)
		}

		for i := 3; i < len(lives); i++ {
			checkLiveView(t, lives[i], read[i])
			j := 3 + rng.IntN(len(lives)-3)
			packed, err := read[j].Apply(lives[i].Since(lives[j]))
			if err != nil || !sameViews(packed, read[i]) {
				t.Fatalf("packing version %d from version %d gives another view: %v", i, j, err)
			}
			arrived, departed := lives[i].Turnover(lives[j])
			wantArrived, wantDeparted := Turnover(read[j], read[i])
			if len(arrived) != len(wantArrived) || len(departed) != len(wantDeparted) {
				t.Fatalf("%v arrived and %v departed, want as many as %v and %v",
					arrived, departed, wantArrived, wantDeparted)
			}
		}
		must(t, s.Close())
	}
}

func checkLiveView(t *testing.T, live *LiveView, want *View) {
	t.Helper()
	order := slices.Collect(live.Order())
	var terms []Term
	for _, v := range order {
		terms = append(terms, live.Node(v))
		found, _ := live.Find(live.Node(v).String())
		if wanted, _ := want.Find(live.Node(v).String()); live.Node(found) != want.Nodes()[wanted] {
			t.Fatalf("%v is found as %v", live.Node(v), live.Node(found))
		}
	}
	if !slices.Equal(terms, want.Nodes()) || !slices.IsSortedFunc(order, live.Compare) ||
		live.Len() != len(terms) || live.Digest() != want.Digest() {
		t.Fatalf("the nodes are %v, want %v", terms, want.Nodes())
	}
}

func saveImageOf(t *testing.T, s *Store, selection Selection) {
	t.Helper()
	snapshot := snapshotOf(t, s)
	view, err := snapshot.View(t.Context(), selection)
	must(t, err)
	s.SaveImage(t.Context(), selection, snapshot.Version(), view)
}

func hasImage(t *testing.T, s *Store, selection Selection) bool {
	t.Helper()
	snapshot := snapshotOf(t, s)
	live, err := snapshot.Image(t.Context(), selection)
	must(t, err)
	if live == nil {
		return false
	}
	want, err := snapshot.View(t.Context(), selection)
	must(t, err)
	got, err := live.Base().Apply(live.Since(live.Base().Live()))
	if err != nil || !sameViews(got, want) {
		t.Fatalf("the image is of another view: %v", err)
	}
	return true
}

func TestImagesKeepToTheirBudget(t *testing.T) {
	dir := t.TempDir()
	s := openTest(t, dir, Options{ResultBudget: 3 << 20, Warn: func(err error) { t.Error(err) }})
	update(t, s, addPath(0, leastImageEdges))
	selections := []Selection{{}, {Direction: In}, {Direction: Both}}
	for _, selection := range selections {
		saveImageOf(t, s, selection)
	}
	update(t, s, addPath(-5, 0))

	files, err := os.ReadDir(filepath.Join(dir, imageFolder))
	must(t, err)
	if len(files) != 2 || hasImage(t, s, selections[0]) || !hasImage(t, s, selections[1]) ||
		!hasImage(t, s, selections[2]) {
		t.Errorf("the images are %v, want the two newest", files)
	}
}

func TestAnImageKeepsTheLogThatItNeeds(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	update(t, s, addPath(0, leastImageEdges))
	selection := Selection{Predicates: []string{"edge"}}
	saveImageOf(t, s, selection)
	for round := range 3 {
		result := Result{Key: "k", Version: snapshotOf(t, s).Version()}
		must(t, s.SaveResult(t.Context(), result, stateOf(1)))
		update(t, s, func(tx *Tx) (err error) {
			for i := range recentQuads {
				q := edge(round, i)
				q.Predicate = IRI("other")
				err = errors.Join(err, tx.Add(q))
			}
			return errors.Join(err, tx.Add(edge(round, round)))
		})
	}
	if !hasImage(t, s, selection) {
		t.Error("the image was lost with the start of the log")
	}
}

func TestAnImageOfAnotherHistoryIsNotUsed(t *testing.T) {
	dir, copied := t.TempDir(), t.TempDir()
	s := openTest(t, dir, Options{})
	update(t, s, addPath(0, leastImageEdges))
	saveImageOf(t, s, Selection{})
	var backup bytes.Buffer
	must(t, s.Backup(t.Context(), &backup))

	restored := openTest(t, copied, Options{})
	_, err := Restore(t.Context(), restored, &backup)
	must(t, err)
	if images := snapshotOf(t, restored).head.Images; images != nil {
		t.Errorf("the backup has the images %v", images)
	}

	// Both go on to the same version by different writes, and one gets the other's file.
	update(t, s, addPath(-1, 0))
	update(t, restored, addPath(-2, -1))
	saveImageOf(t, s, Selection{})
	saveImageOf(t, restored, Selection{})
	must(t, os.RemoveAll(filepath.Join(copied, imageFolder)))
	must(t, os.CopyFS(filepath.Join(copied, imageFolder), os.DirFS(filepath.Join(dir, imageFolder))))
	if !hasImage(t, s, Selection{}) || hasImage(t, restored, Selection{}) {
		t.Error("an image is used by the store that did not make it, or not by the one that did")
	}
}
