package sweep

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"testing"

	"github.com/perron-graph/perron/cmd/internal/faults"
)

// Mixes returns how many mixed images to build at each sync: many with -every, none with -short, and else few.
func Mixes(few, many int) int {
	switch {
	case *every:
		return many
	case testing.Short():
		return 0
	default:
		return few
	}
}

// An ImageError is an image that failed its check.
type ImageError struct {
	Moment faults.Moment
	Name   string
	Image  *faults.Image
	Err    error
}

func (e *ImageError) Error() string {
	return fmt.Sprintf("loss of power %v, with %s: %v\nthe image:\n%v", e.Moment, e.Name, e.Err, e.Image)
}

func (e *ImageError) Unwrap() error { return e.Err }

// LosePower checks what a loss of power could leave of a disk now: only what was synced, and some seeded mixes.
// The error of a check is returned as an [*ImageError].
func LosePower(t *testing.T, disk *faults.Disk, at faults.Moment, mixes int, check func(*faults.Image) error) error {
	for i := range 1 + mixes {
		var image *faults.Image
		var err error
		name := fmt.Sprintf("mix %d", i)
		if i == 0 {
			name = "only what was synced"
			image, err = disk.Kept()
		} else {
			image, err = disk.Mixed(random(t.Name(), at.String(), name))
		}
		if err != nil {
			return err
		}
		if err := check(image); err != nil {
			return &ImageError{Moment: at, Name: name, Image: image, Err: err}
		}
	}
	return nil
}

// An Inspector writes images out and looks at them, but only once at those that are the same.
// It is safe for concurrent use.
type Inspector[T any] struct {
	scratch string
	inspect func(dir string) (T, error)

	mu    sync.Mutex
	known map[uint64]func() (T, error) // By digest.
}

// NewInspector returns one that calls inspect with a copy of each image, which it may change.
func NewInspector[T any](t *testing.T, inspect func(dir string) (T, error)) *Inspector[T] {
	return &Inspector[T]{scratch: t.TempDir(), inspect: inspect, known: map[uint64]func() (T, error){}}
}

// Inspect returns what is found in an image.
func (in *Inspector[T]) Inspect(image *faults.Image) (T, error) {
	digest := image.Digest()
	in.mu.Lock()
	result := in.known[digest]
	if result == nil {
		result = sync.OnceValues(func() (T, error) { return in.inspectCopy(image) })
		in.known[digest] = result
	}
	in.mu.Unlock()
	return result()
}

// Distinct returns how many different images there have been.
func (in *Inspector[T]) Distinct() int64 {
	in.mu.Lock()
	defer in.mu.Unlock()
	return int64(len(in.known))
}

func (in *Inspector[T]) inspectCopy(image *faults.Image) (found T, err error) {
	dir, err := os.MkdirTemp(in.scratch, "image")
	if err != nil {
		return found, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	if err := image.Write(dir); err != nil {
		return found, err
	}
	return in.inspect(dir)
}
