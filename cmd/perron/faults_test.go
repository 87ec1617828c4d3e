package main

import (
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/cmd/internal/faults"
	"github.com/perron-graph/perron/cmd/internal/faults/sweep"
	"github.com/perron-graph/perron/store"
)

var (
	failureLine = regexp.MustCompile(`(?m)^perron: `)
	panicLine   = regexp.MustCompile(`(?m)^(panic: |fatal error: |goroutine \d)`)
)

// allowed checks how a command ended, and returns what it may have left.
func (c faultCase) allowed(outcome faults.Outcome) ([]holdings, error) {
	switch {
	case panicLine.MatchString(outcome.Stderr):
		return nil, errors.New("it panicked")
	case outcome.Status == 0 && outcome.Stdout == c.stdout:
		return []holdings{c.after}, nil
	case outcome.Status == 0:
		return nil, fmt.Errorf("it succeeded, but should have printed %q", c.stdout)
	case outcome.Status != exitFailure || !failureLine.MatchString(outcome.Stderr):
		return nil, errors.New(`it failed, but not with status 1 and a line that begins "perron:"`)
	case strings.Contains(outcome.Stderr, store.ErrUncertain.Error()):
		return []holdings{c.before, c.after}, nil
	case c.before.backup != c.after.backup: // A backup that fails may be the old or the new, so long as it is whole.
		return []holdings{c.before, c.after}, nil
	default:
		return []holdings{c.before}, nil
	}
}

// allowedMeanwhile returns what a command may leave if it is cut off, having printed this much.
func (c faultCase) allowedMeanwhile(stdout string) []holdings {
	if stdout == c.stdout {
		return []holdings{c.after}
	}
	return []holdings{c.before, c.after}
}

func requireHoldings(found holdings, allowed []holdings) error {
	if !slices.Contains(allowed, found) {
		return fmt.Errorf("the folder holds %+v, want one of %+v", found, allowed)
	}
	return nil
}

// A faultFixture is a case that has been set up.
type faultFixture struct {
	faultCase
	template  string
	inspector *sweep.Inspector[holdings]
}

func newFaultFixture(t *testing.T, c faultCase) *faultFixture {
	t.Helper()
	sweep.NewDisk(t, "") // To skip before any work.
	ctx := t.Context()
	inspect := func(dir string) (holdings, error) { return inspectHoldings(ctx, dir) }
	return &faultFixture{faultCase: c, template: c.prepare(t), inspector: sweep.NewInspector(t, inspect)}
}

func (f *faultFixture) command(t *testing.T, disk *faults.Disk) faults.Command {
	t.Helper()
	path, err := exec.LookPath("perron")
	sweep.Must(t, err)
	return faults.Command{Path: path, Args: faultArgs(disk.Dir(), f.args)}
}

func (f *faultFixture) imageCheck(allowed []holdings) func(*faults.Image) error {
	return func(image *faults.Image) error {
		found, err := f.inspector.Inspect(image)
		if err != nil {
			return err
		}
		return requireHoldings(found, allowed)
	}
}

// losePower runs the command with a loss of power at each sync, and returns the first image that fails.
func (f *faultFixture) losePower(t *testing.T, ignoreSyncs ...string) error {
	disk := sweep.NewDisk(t, f.template)
	command := f.command(t, disk)
	command.IgnoreSyncs = ignoreSyncs
	command.AtRisk = func(moment faults.Moment) error {
		return sweep.LosePower(t, disk, moment, sweep.Mixes(2, 40), f.imageCheck(f.allowedMeanwhile(moment.Stdout)))
	}
	outcome, err := disk.Run(t.Context(), command)
	if err == nil && (outcome.Status != 0 || outcome.Stdout != f.stdout) {
		return fmt.Errorf("it should have printed %q\n%s", f.stdout, sweep.Describe(outcome))
	}
	return err
}

// checkAftermath checks the folder as the command left it, and as a loss of power would now.
func (f *faultFixture) checkAftermath(t *testing.T, disk *faults.Disk, outcome faults.Outcome, killed bool) error {
	allowed := f.allowedMeanwhile(outcome.Stdout)
	if !killed {
		var err error
		allowed, err = f.allowed(outcome)
		if err != nil {
			return err
		}
	}
	check := f.imageCheck(allowed)
	whole, err := disk.Whole()
	if err != nil {
		return err
	}
	if err := check(whole); err != nil {
		return err
	}
	return sweep.LosePower(t, disk, faults.Moment{}, sweep.Mixes(1, 2), check)
}

func TestFaultsLossOfPower(t *testing.T) {
	images := sweep.Tally(t, "commands, loss of power", "images")
	for _, c := range faultCases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			f := newFaultFixture(t, c)
			sweep.Must(t, f.losePower(t))
			images.Add(f.inspector.Distinct())
		})
	}
}

func TestFaultsEachSyncOfABackupMatters(t *testing.T) {
	runs := sweep.Tally(t, "commands, protections taken out", "runs")
	f := newFaultFixture(t, backupCase)
	for _, ignored := range []string{"backups/*", "backups"} {
		err := f.losePower(t, ignored)
		_, caught := errors.AsType[*sweep.ImageError](err)
		if !caught {
			sweep.Must(t, err)
			t.Errorf("every image passed with the syncs of %s ignored", ignored)
		}
		runs.Add(1)
	}
}

func TestFaultsFailedCalls(t *testing.T) {
	sweepCommands(t, "commands, failed calls", sweep.Failures, 10)
}

func TestFaultsKills(t *testing.T) { sweepCommands(t, "commands, kills", sweep.Kills, 3) }

func sweepCommands(t *testing.T, name string, list func([]faults.Call) []faults.Fault, few int) {
	runs := sweep.Tally(t, name, "runs")
	for _, c := range faultCases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			f := newFaultFixture(t, c)
			rehearsal := sweep.NewDisk(t, f.template)
			calls := sweep.Run(t, rehearsal, f.command(t, rehearsal)).Calls
			if len(calls) == 0 {
				t.Fatal("the command made no call in its folder")
			}
			for _, fault := range sweep.Share(t, list(calls), few) {
				t.Run(fault.String(), func(t *testing.T) {
					f.strike(t, fault)
					runs.Add(1)
				})
			}
		})
	}
}

func (f *faultFixture) strike(t *testing.T, fault faults.Fault) {
	disk := sweep.NewDisk(t, f.template)
	command := f.command(t, disk)
	command.Faults = []faults.Fault{fault}
	outcome := sweep.Run(t, disk, command)
	_, struck := outcome.Strikes[fault]
	err := f.checkAftermath(t, disk, outcome, struck && fault.Effect == faults.Kill)
	if err != nil {
		t.Fatalf("%v\n%s", err, sweep.Describe(outcome))
	}
	if !struck {
		t.Skip("the command did not make that call this time")
	}
}
