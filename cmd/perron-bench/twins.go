package main

import (
	"context"
	"fmt"
	"runtime"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
)

// Twins are two stores that get the same changes. One may resume a call, and the other always
// computes it afresh. So each pays for bringing its own view up to date, and for saving.
type twins struct {
	resuming, fresh loaded
	call            string
	steps           int
}

func (b *bench) withTwins(ctx context.Context, call string, use func(*twins) error) error {
	return b.withEmpty(ctx, func(resuming loaded) error {
		return b.withEmpty(ctx, func(fresh loaded) error {
			return use(&twins{resuming: resuming, fresh: fresh, call: call})
		})
	})
}

// A stepTime is what one store took for a commit, and then for the top rows.
type stepTime struct {
	write, call float64
	mode        procedures.Mode
}

func (t stepTime) whole() float64 { return t.write + t.call }

// step gives both stores a commit and the call. They take turns to go first.
func (t *twins) step(ctx context.Context, changes []ingest.Change) (resuming, fresh stepTime, err error) {
	sides := []func() error{
		func() (err error) {
			resuming, err = t.resuming.timeStep(ctx, t.call, changes)
			return err
		},
		func() (err error) {
			fresh, err = t.fresh.timeStep(ctx, t.call+" fresh=true", changes)
			return err
		},
	}
	t.steps++
	for i := range sides {
		if err := sides[(t.steps+i)%len(sides)](); err != nil {
			return resuming, fresh, err
		}
	}
	return resuming, fresh, nil
}

func (l loaded) timeStep(ctx context.Context, call string, changes []ingest.Change) (t stepTime, err error) {
	runtime.GC() // Or one side would pay for the other's garbage.
	t.write, err = timed(func() error {
		_, err := ingest.Commit(ctx, l.store, changes...)
		return err
	})
	if err != nil {
		return t, err
	}
	t.call, err = timed(func() error {
		result, err := l.call(ctx, call, topRows)
		if err == nil {
			t.mode = result.Meta.Mode
		}
		return err
	})
	if err != nil {
		return t, fmt.Errorf("%s: %w", call, err)
	}
	return t, nil
}

// check returns every row of the resuming store's answer, once it has held them to a fresh run on the other.
func (t *twins) check(ctx context.Context) (reading, error) {
	got, err := t.resuming.read(ctx, t.call)
	if err != nil {
		return got, err
	}
	return got, checkPromise(ctx, t.call, got, t.fresh.read)
}
