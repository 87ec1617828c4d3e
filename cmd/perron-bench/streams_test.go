package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
)

func spell(changes []ingest.Change) string {
	var words []string
	for _, c := range changes {
		sign := "+"
		if c.Remove {
			sign = "-"
		}
		words = append(words, sign+c.Source+c.Target)
	}
	return strings.Join(words, " ")
}

func expectSteps(t *testing.T, steps [][]ingest.Change, want string) {
	t.Helper()
	var spelt []string
	for _, step := range steps {
		spelt = append(spelt, spell(step))
	}
	if got := strings.Join(spelt, "; "); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func folderWith(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestMessagesAddAnEdgeWhenItIsFirstSeen(t *testing.T) {
	dir := folderWith(t, map[string]string{"m.txt": "a b 7300\nc d 86400\nb a 3600\na b 10\nb c 3599\n"})
	history, err := readMessages(t.Context(), filepath.Join(dir, "m.txt"))
	if err != nil {
		t.Fatal(err)
	}
	expectSteps(t, history.steps(hour), "+ab +bc; +ba; +cd")
	expectSteps(t, history.steps(day), "+ab +bc +ba; +cd")
}

func TestSnapshotsGiveTheirDifferences(t *testing.T) {
	dir := folderWith(
		t,
		map[string]string{"1.txt": "1 2\n2 1\n2 3\n", "2.txt": "3 2\n4 3\n4 4\n", "3.txt": "1 2\n3 4\n2 3\n"},
	)
	history, err := readSnapshots(t.Context(), dir)
	if err != nil {
		t.Fatal(err)
	}
	expectSteps(t, history.steps(day), "+12 +23; -12 +34; +12")
}

func TestStretchesAreSpreadEvenlyAndMissNoChange(t *testing.T) {
	var steps [][]ingest.Change
	for i := range 13 {
		steps = append(steps, []ingest.Change{{Source: fmt.Sprint(i)}})
	}
	flat := func(stretches []stretch) (all [][]ingest.Change) {
		for _, s := range stretches {
			all = append(append(all, s.leadIn), s.steps...)
		}
		return all
	}
	expectSteps(t, flat(spread(steps, 2, 2)), "+0 +1 +2; +3; +4; +5 +6 +7 +8; +9; +10")
	expectSteps(t, flat(spread(steps[:4], 2, 2)), "+0; +1; +2; +3")
}
