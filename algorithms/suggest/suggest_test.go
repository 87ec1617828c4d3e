package suggest

import (
	"slices"
	"strings"
	"testing"
)

func TestEditDistance(t *testing.T) {
	for pair, want := range map[[2]string]int{
		{"kitten", "sitting"}: 3, {"ab", "ba"}: 1, {"ca", "abc"}: 3, {"", "été"}: 3, {"same", "same"}: 0,
	} {
		if got := editDistance([]rune(pair[0]), []rune(pair[1])); got != want {
			t.Errorf("%q are %d apart, want %d", pair, got, want)
		}
	}
}

func TestNearest(t *testing.T) {
	names := []string{"load", "road", "pagerank", "x", strings.Repeat("a", 300)}
	for name, want := range map[string]string{
		"PGAERANK": "pagerank", "toad": "load", "roads": "road", "y": "", "closeness": "", names[4] + "b": "",
	} {
		if got := Nearest(name, slices.Values(names)); got != want {
			t.Errorf("%.20q gave %.20q, want %q", name, got, want)
		}
	}
}
