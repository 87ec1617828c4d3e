// Package sweep chooses the faults and the images that a test tries: a seeded share, or with -every all of them.
// It adds the flags -every and -seed, so only tests may import it.
package sweep

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/cespare/xxhash/v2"

	"github.com/perron-graph/perron/cmd/internal/faults"
)

var (
	every = flag.Bool("every", false, "strike every call, and check more images at every sync")
	seed  = flag.Uint64("seed", 1, "chooses the faults and the images")
)

// told has the tests that have said how to repeat them, since a test may have several disks.
var told sync.Map

// random depends only on the seed and on names, so a subtest makes the same choices when it is run alone.
func random(names ...string) *rand.Rand {
	return rand.New(rand.NewPCG(*seed, xxhash.Sum64String(strings.Join(names, "\n"))))
}

// Share returns the items to try: all with -every, or else a seeded few, and fewer with -short.
func Share[T any](t *testing.T, items []T, few int) []T {
	if *every {
		return items
	}
	if testing.Short() {
		few = (few + 5) / 6
	}
	var chosen []T
	for _, i := range random(t.Name()).Perm(len(items))[:min(few, len(items))] {
		chosen = append(chosen, items[i])
	}
	return chosen
}

// NewDisk returns a disk that starts as a copy of a folder, or empty for "". It skips the test where none can be had.
func NewDisk(t *testing.T, template string) *faults.Disk {
	t.Helper()
	t.Cleanup(func() {
		if !t.Failed() {
			return
		}
		_, toldBefore := told.LoadOrStore(t, true)
		if !toldBefore {
			pattern := "^" + strings.ReplaceAll(t.Name(), "/", "$/^") + "$"
			t.Logf("to repeat: go test -run '%s' -seed=%d -every=%t -short=%t", pattern, *seed, *every, testing.Short())
		}
	})
	dir := t.TempDir()
	if template != "" {
		if err := os.CopyFS(dir, os.DirFS(template)); err != nil {
			t.Fatal(err)
		}
	}
	disk, err := faults.NewDisk(dir)
	Must(t, err)
	t.Cleanup(func() {
		if err := disk.Close(); err != nil {
			t.Error(err)
		}
	})
	return disk
}

// Must ends the test if there is an error: with a skip, if it only says that faults cannot be simulated here.
func Must(t *testing.T, err error) {
	t.Helper()
	if errors.Is(err, faults.ErrUnsupported) {
		t.Skip(err)
	}
	if err != nil {
		t.Fatal(err)
	}
}

// Run traces a command, and ends the test if it hangs or an image fails.
func Run(t *testing.T, disk *faults.Disk, command faults.Command) faults.Outcome {
	t.Helper()
	outcome, err := disk.Run(t.Context(), command)
	if err != nil {
		Must(t, fmt.Errorf("%w\n%s", err, Describe(outcome)))
	}
	return outcome
}

// Describe tells what a child did, for the message of a test that failed.
func Describe(outcome faults.Outcome) string {
	var text strings.Builder
	for fault, strike := range outcome.Strikes {
		fmt.Fprintf(&text, "%v struck at: %v\n", fault, strike.Call)
	}
	fmt.Fprintf(&text, "exit status: %d\nstdout:\n%sstderr:\n%.3000s", outcome.Status, outcome.Stdout, outcome.Stderr)
	return text.String()
}

// Tally returns a count of "images" or "runs", which is logged for the benchmark once all subtests have ended.
func Tally(t *testing.T, name, unit string) *atomic.Int64 {
	count := new(atomic.Int64)
	t.Cleanup(func() {
		if count.Load() > 0 {
			t.Logf("faults: %s: %d %s", name, count.Load(), unit)
		}
	})
	return count
}
