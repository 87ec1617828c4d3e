package store

import (
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func TestFindingRecordsAgreesWithDecodingThemAll(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	randomKey := func() key { return key{rng.Uint32N(4), rng.Uint32N(3) << 20, rng.Uint32N(3), rng.Uint32N(2)} }
	var records []record
	for i := range 50 {
		records = append(records, record{key: randomKey()})
		if i%2 == 0 {
			records[i].value = make([]byte, 1+rng.IntN(200))
		}
	}
	slices.SortFunc(records, func(a, b record) int { return a.key.compare(b.key) })
	records = slices.CompactFunc(records, func(a, b record) bool { return a.key == b.key })
	data, err := unseal(encodeBlock(records))
	must(t, err)

	for range 200 {
		first, last := randomKey(), randomKey()
		var want []record
		for _, r := range records {
			if r.key.compare(first) >= 0 && r.key.compare(last) <= 0 {
				want = append(want, r)
			}
		}
		if got, err := findRecords(data, first, last); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("from %v to %v there are %d records, want %d: %v", first, last, len(got), len(want), err)
		}
	}

	for end := range data {
		_, errAll := decodeRecords(nil, data[:end])
		_, errSome := findRecords(data[:end], key{}, lastKey)
		if !errors.Is(errAll, ErrDamaged) || !errors.Is(errSome, ErrDamaged) {
			t.Fatalf("a block that is cut at %d gives %v and %v", end, errAll, errSome)
		}
	}
}
