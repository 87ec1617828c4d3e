package store

import (
	"fmt"
	"slices"
	"testing"
)

func refOf(t *testing.T, r Refs, term Term) Ref {
	t.Helper()
	found, err := r.Of(term)
	must(t, err)
	return found
}

func TestACursorFindsWhatAPassWould(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	update(t, s, func(tx *Tx) error {
		for i := range 3000 { // Node 0 has several blocks of each predicate.
			must(t, tx.Add(Quad{IRI("0"), IRI(fmt.Sprint("p", i%3)), IRI(fmt.Sprint(i % 1400)), Term{}}))
			must(t, tx.Add(Quad{IRI(fmt.Sprint(i % 7)), IRI("p1"), IRI("1"), IRI(fmt.Sprint("g", i%2))}))
		}
		return nil
	})
	snapshot := snapshotOf(t, s)
	r := snapshot.Refs()
	var all []QuadRefs
	must(t, snapshot.EachQuad(t.Context(), func(q Quad, _ []Property) error {
		all = append(all, QuadRefs{
			refOf(t, r, q.Predicate), refOf(t, r, q.Subject), refOf(t, r, q.Object), refOf(t, r, q.Label),
		})
		return nil
	}))

	zero, one, p1 := refOf(t, r, IRI("0")), refOf(t, r, IRI("1")), refOf(t, r, IRI("p1"))
	for _, pattern := range []QuadRefs{
		{Predicate: p1}, {Subject: zero}, {Object: one},
		{Subject: zero, Predicate: p1}, {Object: one, Predicate: p1}, {Subject: zero, Object: one, Predicate: p1},
	} {
		want := slices.DeleteFunc(slices.Clone(all), func(q QuadRefs) bool {
			differs := func(wanted, has Ref) bool { return wanted != 0 && wanted != has }
			return differs(pattern.Predicate, q.Predicate) || differs(pattern.Subject, q.Subject) ||
				differs(pattern.Object, q.Object)
		})
		var got []QuadRefs
		for quads := r.Quads(pattern); quads.Next(); {
			got = append(got, quads.Quad())
		}
		if !slices.Equal(got, want) || len(want) == 0 {
			t.Errorf("%v matches %d quads, want %d", pattern, len(got), len(want))
		}
	}

	var visited int
	for quads := r.Quads(QuadRefs{Subject: zero}); quads.Next(); quads.SkipPredicate() {
		visited++
	}
	if visited != 3 {
		t.Errorf("skipping visits %d quads of 3 predicates", visited)
	}
}

func TestObjectsFollowTheLog(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	var earlier *Objects
	for _, value := range []string{"a", "b", "c"} {
		update(t, s, func(tx *Tx) error {
			must(t, tx.SetProperty(IRI(value), Property{"other", Text("x" + value)}))
			return tx.SetProperty(IRI("node"), Property{"class", Text(value)})
		})
		r := snapshotOf(t, s).Refs()
		var err error
		earlier, err = r.Objects(t.Context(), refOf(t, r, IRI("class")), earlier)
		must(t, err)
		if want := []Ref{refOf(t, r, Text(value))}; !slices.Equal(earlier.Refs, want) {
			t.Errorf("after %s the objects are %v, want %v", value, earlier.Refs, want)
		}
	}
}

func TestFormsAreKnownOrFound(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	for _, count := range []int{2, maxForms + 1} {
		update(t, s, func(tx *Tx) error {
			for i := range count {
				must(t, tx.AddValue(IRI("node"), IRI("name"), joined(kindLang, "word", fmt.Sprint("l", i))))
			}
			return tx.AddValue(IRI("node"), IRI("name"), Int(1))
		})
		r := snapshotOf(t, s).Refs()
		forms, err := r.Forms(t.Context(), refOf(t, r, IRI("name")))
		if err != nil || len(forms) != count || !slices.Contains(forms, joined(kindLang, "", "l1")) {
			t.Errorf("%d languages give %d forms, %v", count, len(forms), err)
		}
	}
}
