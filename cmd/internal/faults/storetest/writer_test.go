package storetest

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/perron-graph/perron/store"
)

// jobVariable makes the test binary the writer. It holds a job as JSON.
const jobVariable = "PERRON_FAULTS_JOB"

const (
	format1Store  = "../../../../procedures/testdata/format1/store"
	format1Backup = "../../../../procedures/testdata/format1/store.backup"
)

type job struct {
	Dir   string
	Steps []step
	// SwitchWait is the longest to wait for a switch, which a fault may have prevented.
	SwitchWait time.Duration
}

func TestMain(m *testing.M) {
	encoded := os.Getenv(jobVariable)
	if encoded == "" {
		os.Exit(m.Run())
	}
	if err := runWriter(encoded); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(3)
	}
}

// A writer does a job's steps, and goes on after any that fail.
type writer struct {
	job
	store  *store.Store // Nil until it has opened.
	warned atomic.Bool
}

func runWriter(encoded string) error {
	var w writer
	if err := json.Unmarshal([]byte(encoded), &w.job); err != nil {
		return err
	}
	out := json.NewEncoder(os.Stdout) // It prints each line in one write.
	for i, s := range w.Steps {
		if err := out.Encode(report{Step: i, Status: begun}); err != nil {
			return err
		}
		ending, err := w.do(context.Background(), s)
		if err != nil {
			ending = report{Status: statusOf(err), Error: err.Error()}
		}
		ending.Step = i
		if err := out.Encode(ending); err != nil {
			return err
		}
	}
	return nil
}

func statusOf(err error) status {
	switch {
	case errors.Is(err, store.ErrUncertain):
		return uncertain
	case errors.Is(err, store.ErrFull), errors.Is(err, store.ErrUnavailable), errors.Is(err, store.ErrDamaged):
		return refused
	default:
		return unclassified
	}
}

func (w *writer) do(ctx context.Context, s step) (report, error) {
	switch {
	case s.Op == awaitSwitch:
		w.awaitSwitch(s.Name)
		return report{Status: noWrite}, nil
	case s.Op == closeStore && w.store == nil:
		return report{Status: noWrite}, nil
	case s.Op == closeStore:
		return report{Status: noWrite}, w.store.Close()
	}

	if w.store == nil {
		opened, err := store.Open(ctx, w.Dir, store.Options{Create: true, Warn: w.warn})
		if err != nil {
			return report{}, err
		}
		w.store = opened
	}
	version, err := w.write(ctx, s)
	_, unknown := errors.AsType[*store.UnknownError](err)
	if unknown && s.Op == dropResult { // An earlier writer dropped it.
		return report{Status: noWrite}, nil
	}
	return report{Status: acknowledged, Version: version}, err
}

func (w *writer) warn(err error) {
	fmt.Fprintln(os.Stderr, "warning:", err)
	w.warned.Store(true)
}

func (w *writer) write(ctx context.Context, s step) (version uint64, err error) {
	switch s.Op {
	case restore:
		backup, err := os.ReadFile(format1Backup)
		if err != nil {
			return 0, err
		}
		counts, err := store.Restore(ctx, w.store, bytes.NewReader(backup))
		return counts.Version, err
	case saveResult, dropResult:
		return w.editResult(ctx, s)
	default:
		summary, err := w.store.Update(ctx, s.editGraph)
		return summary.Version, err
	}
}

func (w *writer) editResult(ctx context.Context, s step) (version uint64, err error) {
	snapshot, err := w.store.Snapshot(ctx)
	if err != nil {
		return 0, err
	}
	version = snapshot.Version()
	snapshot.Close()
	if s.Op == dropResult {
		return version, w.store.DropResult(ctx, s.Name)
	}
	result := store.Result{Key: s.Name, Procedure: "noise", Version: version, Names: []store.Name{{Name: s.Name}}}
	return version, w.store.SaveResult(ctx, result, s.sections())
}

func (s step) editGraph(tx *store.Tx) error {
	if s.Op == loadEdges {
		if err := tx.Replace(store.IRI(s.Name)); err != nil {
			return err
		}
	}
	for _, e := range s.edges() {
		var err error
		if s.Op == removeEdges {
			err = removeIfPresent(tx, e.quad)
		} else {
			err = tx.Add(e.quad, e.properties...)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func removeIfPresent(tx *store.Tx, q store.Quad) error {
	present, err := tx.Has(q)
	if err != nil || !present {
		return err
	}
	return tx.Remove(q)
}

// awaitSwitch asks by readlink, which the rig neither counts nor fails.
func (w *writer) awaitSwitch(generation string) {
	deadline := time.Now().Add(w.SwitchWait)
	for time.Now().Before(deadline) && !w.warned.Load() {
		_, err := os.Readlink(filepath.Join(w.Dir, generation, "journal"))
		if errors.Is(err, fs.ErrNotExist) {
			return
		}
		time.Sleep(5 * time.Millisecond)
	}
}
