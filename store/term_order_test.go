package store

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cayleygraph/quad"
)

func TestNaturalOrderIsThatOfCompare(t *testing.T) {
	parts := []string{"0", "7", "-", "a", "\x00", "\xff", "/film/performance/", strings.Repeat("x", 130), "999999999"}
	blank := func(text string) Term { return TermOf(quad.BNode(text)) }
	for seed := range uint64(8) {
		random := rand.New(rand.NewPCG(seed, 0))
		terms := make([]Term, 2000)
		for i := range terms {
			text := ""
			for range 1 + random.IntN(4) {
				text += parts[random.IntN(len(parts)-int(seed%2))] // Half have no integer too long to parse.
			}
			terms[i] = []func(string) Term{IRI, Text, blank}[random.IntN(3)](text)
		}
		want := slices.SortedFunc(slices.Values(terms), Compare)
		for place, index := range naturalOrder(terms) {
			if terms[index] != want[place] {
				t.Fatalf("seed %d: %q is at %d, want %q", seed, terms[index], place, want[place])
			}
		}
	}
}
