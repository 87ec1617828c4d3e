package storetest

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/perron-graph/perron/cmd/internal/faults"
	"github.com/perron-graph/perron/cmd/internal/faults/sweep"
)

// A fixture is a scenario that has been set up.
type fixture struct {
	scenario
	template  string // A folder, which each trial copies.
	start     model
	inspector *sweep.Inspector[State]
}

func newFixture(t *testing.T, sc scenario) *fixture {
	t.Helper()
	if testing.Short() && sc.weight > 1 {
		t.Skip("its images are slow to check")
	}
	sweep.NewDisk(t, "") // To skip before any work.
	f := &fixture{scenario: sc, template: t.TempDir(), start: model{possible: []State{Empty()}}}
	ctx := t.Context()
	f.inspector = sweep.NewInspector(t, func(dir string) (State, error) {
		return Inspect(ctx, filepath.Join(dir, storePath))
	})

	dir := filepath.Join(f.template, storePath)
	if sc.format1 || sc.steps[0].Op == restore {
		f.start.backup = format1State(t)
	}
	if sc.format1 {
		sweep.Must(t, os.CopyFS(dir, os.DirFS(format1Store)))
		f.start.possible = []State{f.start.backup}
	}
	if len(sc.setup) > 0 {
		command := writerCommand(t, job{Dir: dir, Steps: sc.setup})
		writer := exec.CommandContext(ctx, command.Path)
		writer.Env = append(os.Environ(), command.Env...)
		stdout, err := writer.Output()
		sweep.Must(t, err)
		sweep.Must(t, requireSuccess(sc.setup, string(stdout)))
		f.start, err = f.start.following(sc.setup, string(stdout))
		sweep.Must(t, err)
	}
	return f
}

// format1State reads the fixture's backup, in memory. The store beside it was written from the same graph.
func format1State(t *testing.T) State {
	t.Helper()
	backup, err := os.ReadFile(format1Backup)
	sweep.Must(t, err)
	state, err := InspectBackup(t.Context(), bytes.NewReader(backup))
	sweep.Must(t, err)
	if len(state.Quads) == 0 || len(state.Results) == 0 {
		t.Fatalf("the backup of format 1 holds only %v", state)
	}
	return state
}

func writerCommand(t *testing.T, j job) faults.Command {
	t.Helper()
	self, err := os.Executable()
	sweep.Must(t, err)
	encoded, err := json.Marshal(j)
	sweep.Must(t, err)
	return faults.Command{Path: self, Env: []string{jobVariable + "=" + string(encoded), "GORACE=atexit_sleep_ms=0"}}
}

func requireSuccess(steps []step, stdout string) error {
	reports, err := parseReports(stdout)
	if err != nil {
		return err
	}
	if len(reports) != 2*len(steps) || slices.ContainsFunc(reports, report.failed) {
		return fmt.Errorf("the writer did not do all of its %d steps:\n%s", len(steps), stdout)
	}
	return nil
}

// eachScenario runs a subtest for each, and adds to images how many different ones it inspected.
func eachScenario(t *testing.T, images *atomic.Int64, test func(*testing.T, *fixture)) {
	for _, sc := range scenarios {
		t.Run(sc.name, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t, sc)
			defer func() { images.Add(f.inspector.Distinct()) }()
			test(t, f)
		})
	}
}

// share is the quick share of some faults, which is smaller for a scenario that takes longer.
func (f *fixture) share(t *testing.T, list []faults.Fault, few int) []faults.Fault {
	return sweep.Share(t, list, max(1, few/max(1, f.weight)))
}

// A trial is one disk, which one writer after another works on.
type trial struct {
	*fixture
	t     *testing.T
	disk  *faults.Disk
	model model
}

func (f *fixture) newTrial(t *testing.T) *trial {
	t.Helper()
	return &trial{fixture: f, t: t, disk: sweep.NewDisk(t, f.template), model: f.start}
}

// A plan says how to run a writer.
type plan struct {
	steps       []step
	fault       *faults.Fault
	delay       func(call faults.Call, stdout string) bool
	ignoreSyncs []string
	losePower   bool // Before each sync, and at the end.
	mixes       int
}

// plan is for the scenario's own steps.
func (f *fixture) plan() plan { return plan{steps: f.steps, delay: f.delay} }

// attempt runs a writer, and takes what it reported into the model.
func (tr *trial) attempt(ctx context.Context, p plan) (faults.Outcome, error) {
	j := job{Dir: filepath.Join(tr.disk.Dir(), storePath), Steps: p.steps, SwitchWait: time.Minute}
	injected := tr.always
	if p.fault != nil {
		injected = append(slices.Clone(injected), *p.fault)
		j.SwitchWait = time.Second
	}
	command := writerCommand(tr.t, j)
	command.Faults = injected
	command.Delay = p.delay
	command.IgnoreSyncs = p.ignoreSyncs
	if p.losePower {
		command.AtRisk = func(moment faults.Moment) error {
			now, err := tr.model.following(p.steps, moment.Stdout)
			if err != nil {
				return err
			}
			return tr.losePower(now, moment, p.mixes)
		}
	}

	outcome, err := tr.disk.Run(ctx, command)
	if err == nil {
		tr.model, err = tr.model.following(p.steps, outcome.Stdout)
	}
	return outcome, err
}

func (tr *trial) run(p plan) faults.Outcome {
	tr.t.Helper()
	outcome, err := tr.attempt(tr.t.Context(), p)
	tr.must(outcome, err)
	return outcome
}

func (tr *trial) must(outcome faults.Outcome, err error) {
	tr.t.Helper()
	if err != nil {
		sweep.Must(tr.t, fmt.Errorf("%w\n%s", err, sweep.Describe(outcome)))
	}
}

func (tr *trial) losePower(now model, moment faults.Moment, mixes int) error {
	check := func(image *faults.Image) error { return tr.check(now, image) }
	return sweep.LosePower(tr.t, tr.disk, moment, mixes, check)
}

func (tr *trial) check(now model, image *faults.Image) error {
	found, err := tr.inspector.Inspect(image)
	if err != nil {
		return err
	}
	return now.allow(found)
}

// checkAftermath checks the store as the writer left it, and as a loss of power would now.
func (tr *trial) checkAftermath() error {
	whole, err := tr.disk.Whole()
	if err != nil {
		return err
	}
	if err := tr.check(tr.model, whole); err != nil {
		return fmt.Errorf("%w\nthe folder:\n%v", err, whole)
	}
	return tr.losePower(tr.model, faults.Moment{}, sweep.Mixes(1, 1))
}

// rehearse runs the scenario without a fault, and makes sure that it does what it is meant to.
func (f *fixture) rehearse(t *testing.T, p plan) faults.Outcome {
	t.Helper()
	tr := f.newTrial(t)
	outcome := tr.run(p)
	tr.must(outcome, requireSuccess(f.steps, outcome.Stdout))

	switches := 0
	links := false
	for _, call := range outcome.Calls {
		links = links || call.Kind == faults.Link
		if call == (faults.Call{Kind: faults.Rename, Path: storePath + "/CURRENT"}) {
			switches++
		}
	}
	if switches != f.switches || links != f.links {
		t.Fatalf("there were %d switches and links is %t, want %d and %t", switches, links, f.switches, f.links)
	}
	if f.shrinks && 2*bytesIn(t, tr.disk.Dir()) > bytesIn(t, f.template) {
		t.Fatal("the store did not shrink by half")
	}
	if outcome.Status != 0 || outcome.Stderr != "" {
		tr.must(outcome, errors.New("the writer did not end well"))
	}
	return outcome
}

func bytesIn(t *testing.T, dir string) (total int64) {
	t.Helper()
	err := filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			total += info.Size()
		}
		return err
	})
	sweep.Must(t, err)
	return total
}
