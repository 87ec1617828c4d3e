// Package storetest looks at what a fault has left of a store, through the store's exported API alone.
// Its tests take a scripted writer through loss of power, failed calls and kills.
package storetest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"

	"github.com/cespare/xxhash/v2"

	"github.com/perron-graph/perron/store"
)

// A State is all that a store holds, with hashes in place of the bulk.
type State struct {
	Version uint64
	Quads   map[store.Quad]uint64 // To the hash of its properties.
	Results map[string]uint64     // From the key, to the hash of its sections.
}

// Empty returns the state of a new store.
func Empty() State { return State{Quads: map[store.Quad]uint64{}, Results: map[string]uint64{}} }

// Clone returns a copy that shares nothing.
func (s State) Clone() State {
	return State{Version: s.Version, Quads: maps.Clone(s.Quads), Results: maps.Clone(s.Results)}
}

// Equal reports whether two states are the same.
func (s State) Equal(other State) bool {
	return s.Version == other.Version && maps.Equal(s.Quads, other.Quads) && maps.Equal(s.Results, other.Results)
}

func (s State) String() string {
	var sum uint64
	for q, properties := range s.Quads {
		sum += xxhash.Sum64String(q.String()) ^ properties
	}
	return fmt.Sprintf("{version %d, %d quads with hash %x, results %v}", s.Version, len(s.Quads), sum, s.Results)
}

// HashProperties does not depend on their order. It is 0 for none.
func HashProperties(properties []store.Property) uint64 {
	var sum uint64
	for _, p := range properties {
		sum += xxhash.Sum64String(p.Name + "=" + p.Value.String())
	}
	return sum
}

// HashSections hashes the state of a saved result.
func HashSections(sections []store.Section) uint64 {
	var sum uint64
	for _, section := range sections {
		sum = 31*sum + xxhash.Sum64String(section.Name) + xxhash.Sum64(section.Data)
	}
	return sum
}

// Inspect returns what the store in a folder holds; one that is not there is empty. It is an error unless the store
// opens, passes its check, and takes a further write, which must be all that differs when it is opened again.
func Inspect(ctx context.Context, dir string) (State, error) {
	further := store.Quad{Subject: store.IRI("after"), Predicate: store.IRI("further"), Object: store.IRI("fault")}
	var found State
	err := using(ctx, dir, func(s *store.Store) (err error) {
		found, err = checkAndRead(ctx, s)
		if err != nil {
			return err
		}
		_, err = s.Update(ctx, func(tx *store.Tx) error { return tx.Add(further) })
		if err != nil {
			return fmt.Errorf("a further write: %w", err)
		}
		return nil
	})
	if err != nil {
		return State{}, err
	}

	want := found.Clone()
	want.Version++
	want.Quads[further] = 0
	err = using(ctx, dir, func(s *store.Store) error {
		got, err := checkAndRead(ctx, s)
		if err == nil && !got.Equal(want) {
			return fmt.Errorf("it holds %v, want %v", got, want)
		}
		return err
	})
	if err != nil {
		return State{}, fmt.Errorf("after a further write: %w", err)
	}
	return found, nil
}

// InspectBackup returns what a backup restores to, in memory.
func InspectBackup(ctx context.Context, backup io.Reader) (found State, err error) {
	s, err := store.OpenInMemory(ctx)
	if err != nil {
		return State{}, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	if _, err := store.Restore(ctx, s, backup); err != nil {
		return State{}, err
	}
	return checkAndRead(ctx, s)
}

func using(ctx context.Context, dir string, use func(*store.Store) error) error {
	s, err := store.Open(ctx, dir, store.Options{Create: true})
	if err != nil {
		return err
	}
	return errors.Join(use(s), s.Close())
}

func checkAndRead(ctx context.Context, s *store.Store) (State, error) {
	if err := s.Check(ctx); err != nil {
		return State{}, fmt.Errorf("check: %w", err)
	}
	snapshot, err := s.Snapshot(ctx)
	if err != nil {
		return State{}, err
	}
	defer snapshot.Close()

	state := Empty()
	state.Version = snapshot.Version()
	err = snapshot.EachQuad(ctx, func(q store.Quad, properties []store.Property) error {
		state.Quads[q] = HashProperties(properties)
		return nil
	})
	if err != nil {
		return State{}, err
	}
	results, err := s.Results(ctx)
	if err != nil {
		return State{}, err
	}
	for _, r := range results {
		_, sections, err := s.LoadResult(ctx, r.Key)
		if err != nil {
			return State{}, err
		}
		state.Results[r.Key] = HashSections(sections)
	}
	return state, nil
}
