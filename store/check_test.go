package store

import (
	"errors"
	"strings"
	"testing"
)

// furnish gives a store something of every kind: both directions, properties, labels, a log and results.
func furnish(t *testing.T, s *Store) *Store {
	t.Helper()
	update(t, s, addPath(0, 1200))
	must(t, s.SaveResult(t.Context(), Result{Key: "k", Version: 1, Names: []Name{{Name: "rank"}}}, stateOf(2)))
	update(t, s, func(tx *Tx) error {
		road := Quad{Subject: IRI("1"), Predicate: IRI("road"), Object: IRI("2"), Label: Text("map")}
		return errors.Join(
			tx.SetUndirected(road.Predicate, true),
			tx.Add(road, Property{"weight", Int(3)}),
			tx.Declare(
				IRI("lone"),
				IRI("edge"),
			),
			tx.SetProperty(IRI("1"), Property{"colour", Text("red")}),
			tx.Remove(edge(7, 8)),
		)
	})
	must(t, s.SaveResult(t.Context(), Result{Key: "other", Version: 2}, stateOf(1)))
	return s
}

// A vandal writes well-formed blocks that tell lies.
type vandal struct {
	*Snapshot
	t    *testing.T
	next *head
	out  *writeSet
}

func (v vandal) id(name string) id {
	of, err := v.idOf(IRI(name))
	must(v.t, err)
	return of
}

func (v vandal) quad(from, to string) key { return key{v.id("edge"), v.id(from), v.id(to)} }

func (v vandal) road() key {
	c := v.cursor(byPredicate, v.id("road"))
	c.next()
	return c.key
}

func (v vandal) set(in table, k key, value []byte) {
	must(
		v.t,
		v.update(v.t.Context(), v.out, in, []edit{{key: k}}, func([]edit, []byte, bool) ([]byte, bool, error) {
			return value, true, nil
		}),
	)
}

func (v vandal) drop(in table, k key) {
	must(v.t, v.update(v.t.Context(), v.out, in, []edit{{key: k, action: drop}}, asAsked))
}

func (v vandal) editRoad(change func(*predicateInfo)) {
	info, err := v.predicateInfo(v.id("road"))
	must(v.t, err)
	change(&info)
	data, err := marshal(info)
	must(v.t, err)
	v.set(predicates, key{v.id("road")}, data)
}

func (v vandal) editResult(change func(*resultHeader)) {
	h, err := v.resultHeader("other")
	must(v.t, err)
	change(h)
	data, err := marshal(h)
	must(v.t, err)
	v.out.set(resultKey(prefixResult, "other"), data)
}

func (v vandal) log(version uint64, change quadChange) {
	v.out.set(logKey(version, 99), encodeBlock([]record{change.record()}))
	v.next.LogQuads++
}

func TestCheckNamesEachFault(t *testing.T) {
	state := resultKey(prefixState, "k")
	for want, damage := range map[string]func(vandal){
		"the count of quads is":   func(v vandal) { v.next.Quads++ },
		"the count of edges is":   func(v vandal) { v.next.Edges-- },
		"the count of nodes is":   func(v vandal) { v.next.Nodes++ },
		"the count of terms is":   func(v vandal) { v.next.Terms++ },
		"the count of bytes is":   func(v vandal) { v.next.Bytes++ },
		"changes in the log is":   func(v vandal) { v.next.LogQuads++ },
		"belongs to nothing":      func(v vandal) { v.out.set([]byte("zebra"), []byte{1}) },
		"checksum, in the object": func(v vandal) { v.out.set(byObject.blockKey(lastKey), []byte("rubbish")) },
		"subject index is out of": func(v vandal) {
			v.out.set(bySubject.blockKey(key{5}), encodeBlock([]record{{key: key{9}}}))
		},

		"the subject index, of": func(v vandal) { v.drop(bySubject, key{v.id("3"), v.id("edge"), v.id("4")}) },
		"the object index, of 1202 entries, does not match the 1202": func(v vandal) {
			moved := []edit{
				{key: key{v.id("4"), v.id("edge"), v.id("3")}, action: drop},
				{key: key{v.id("4"), v.id("edge"), v.id("2")}},
			}
			must(t, v.update(t.Context(), v.out, byObject, moved, asAsked))
		},
		"the label index, of":        func(v vandal) { v.set(byLabel, key{4, 4, 4, 4}, nil) },
		"the dictionary's index, of": func(v vandal) { v.drop(termHashes, key{uint32(IRI("5").hash()), v.id("5")}) },
		"which the dictionary lacks": func(v vandal) { v.drop(termNames, key{v.id("5")}) },
		"an id that it cannot have":  func(v vandal) { v.next.Serial-- },
		`the dictionary has "5" twice`: func(v vandal) {
			v.next.Serial++
			v.set(termNames, key{v.next.Serial << classBits}, IRI("5").appendTo(nil))
			v.set(termHashes, key{uint32(IRI("5").hash()), v.next.Serial << classBits}, nil)
		},
		`the uses of "5" are counted wrongly`: func(v vandal) {
			v.set(termUses, key{v.id("5")}, usage{0, 1, 1, 0, 1}.encode())
		},
		"but the uses of only": func(v vandal) { v.drop(termUses, key{v.id("5")}) },

		`edges in predicate "road" is 2`: func(v vandal) { v.editRoad(func(p *predicateInfo) { p.Edges++ }) },
		"is not marked as having them": func(v vandal) {
			v.editRoad(func(p *predicateInfo) { p.ForEdges = false })
		},
		"its predicate does not list": func(v vandal) {
			v.editRoad(func(p *predicateInfo) { p.Properties = nil })
		},
		"whose record does not say so": func(v vandal) {
			v.editRoad(func(p *predicateInfo) { p.Changed, p.Redirected = 1, 1 })
		},
		"at a version that has not come": func(v vandal) { v.editRoad(func(p *predicateInfo) { p.Changed = 9 }) },
		`"road" has quads but no record`: func(v vandal) { v.drop(predicates, key{v.id("road")}) },
		"stored the wrong way round": func(v vandal) {
			v.set(byPredicate, key{v.id("road"), v.id("9"), v.id("2")}, nil)
		},
		`"1" "road" "2" cannot be read`:    func(v vandal) { v.set(byPredicate, v.road(), []byte{0xc1}) },
		`disagree about the quad "1" "roa`: func(v vandal) { v.set(byPredicate, v.road(), nil) },
		`disagree about the quad "3" "edg`: func(v vandal) { v.log(2, quadChange{quad: v.quad("3", "4"), had: true}) },
		"does not start from where":        func(v vandal) { v.log(2, quadChange{quad: v.quad("3", "4"), has: true}) },
		"the log holds version 3": func(v vandal) {
			v.log(3, quadChange{quad: v.quad("3", "4"), had: true, has: true})
		},
		"uses a term that the dictionary": func(v vandal) {
			v.log(2, quadChange{quad: key{v.id("edge"), 1 << 20, 4}, had: true})
		},
		"in the log of version 2": func(v vandal) { v.out.set(logKey(2, 0), []byte("rubbish")) },

		"the log is not being kept":         func(v vandal) { v.next.LogNeeded = 2 },
		`checksum, in the saved result "k"`: func(v vandal) { v.out.set(stateKey(state, 0, 1), []byte{0xc4, 1, 0}) },
		`block 0 of saved section "note"`:   func(v vandal) { v.out.delete(stateKey(state, 1, 0)) },
		"1 blocks of saved state belong to": func(v vandal) { v.out.set(stateKey(state, 0, 2), []byte{0xc4, 1, 0}) },
		"the header of a saved result": func(v vandal) {
			v.out.set(resultKey(prefixResult, "k"), []byte("rubbish"))
		},
		`"other" is for version 3`:           func(v vandal) { v.editResult(func(h *resultHeader) { h.Version = 3 }) },
		`"other" is from a write that has n`: func(v vandal) { v.editResult(func(h *resultHeader) { h.Serial = 99 }) },
		`bytes in the saved result "other"`:  func(v vandal) { v.editResult(func(h *resultHeader) { h.Bytes++ }) },
		`"note" has 3 bytes, not 4`: func(v vandal) {
			v.editResult(func(h *resultHeader) { h.Sections[1].Size++ })
		},
		`results have the name "rank"`: func(v vandal) {
			v.editResult(func(h *resultHeader) { h.Names = []Name{{Name: "rank"}} })
		},
	} {
		s, err := OpenInMemory(t.Context())
		must(t, err)
		must(t, furnish(t, s).Check(t.Context()))
		must(t, s.write(t.Context(), func(from *Snapshot, next *head, out *writeSet) error {
			out.delete(logKey(0, 0)) // So that a change to the head alone is written.
			damage(vandal{from, t, next, out})
			return nil
		}))
		if err := s.Check(t.Context()); !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
		must(t, s.Close())
	}
}

func TestSavingAgainMendsADamagedHeader(t *testing.T) {
	s := furnish(t, openTest(t, t.TempDir(), Options{}))
	must(t, s.write(t.Context(), func(_ *Snapshot, _ *head, out *writeSet) error {
		out.set(resultKey(prefixResult, "k"), []byte("rubbish"))
		return nil
	}))
	must(t, s.SaveResult(t.Context(), Result{Key: "k", Version: 2}, stateOf(1)))
	must(t, s.Check(t.Context()))
}
