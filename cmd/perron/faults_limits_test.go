//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/perron-graph/perron/cmd/internal/faults"
	"github.com/perron-graph/perron/cmd/internal/faults/sweep"
)

// TestFaultsRealLimits needs no tracing, so it also checks the rig's idea of what a shortage looks like.
func TestFaultsRealLimits(t *testing.T) {
	runs := sweep.Tally(t, "commands, real limits", "runs")
	var limits []string
	for descriptors := 5; descriptors <= 20; descriptors++ {
		limits = append(limits, fmt.Sprint("-n ", descriptors))
	}
	for blocks := range 6 { // Of 512 or 1,024 bytes, by the shell.
		limits = append(limits, fmt.Sprint("-f ", blocks))
	}

	// Only a store that has a table is opened by Badger.
	addToTable := addCase
	addToTable.name = "add-to-table"
	addToTable.setup = [][]string{restoreArgs}

	for _, c := range []faultCase{loadCase, addCase, addToTable} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			template := c.prepare(t)
			if c.runLimited(t, template, "-f 0") != exitFailure {
				t.Error("it succeeded with no room for any file, so the limits are not in force")
			}
			if c.runLimited(t, template, "-n 32") != 0 {
				t.Error("it failed with 32 descriptors")
			}
			for _, limit := range sweep.Share(t, limits, len(limits)) {
				t.Run(limit, func(t *testing.T) {
					c.runLimited(t, template, limit)
					runs.Add(1)
				})
			}
		})
	}
}

// runLimited runs the command in a copy of a folder, checks what it did, and returns its exit status.
func (c faultCase) runLimited(t *testing.T, template, limit string) int {
	t.Helper()
	dir := t.TempDir()
	sweep.Must(t, os.CopyFS(dir, os.DirFS(template)))
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()

	script := "ulimit " + limit + ` && exec perron "$@"`
	cmd := exec.CommandContext(ctx, "sh", append([]string{"-c", script, "sh"}, faultArgs(dir, c.args)...)...)
	var stdout, stderr strings.Builder
	cmd.Stdout = &stdout
	cmd.Stderr = &stderr
	cmd.Env = append(os.Environ(), "GORACE=atexit_sleep_ms=0")
	err := cmd.Run()
	_, exited := errors.AsType[*exec.ExitError](err)
	if !exited {
		sweep.Must(t, err)
	}

	outcome := faults.Outcome{Status: cmd.ProcessState.ExitCode(), Stdout: stdout.String(), Stderr: stderr.String()}
	if err := c.checkFolder(ctx, dir, outcome); err != nil {
		t.Errorf("under ulimit %s: %v\n%s", limit, err, sweep.Describe(outcome))
	}
	return outcome.Status
}

func (c faultCase) checkFolder(ctx context.Context, dir string, outcome faults.Outcome) error {
	allowed := []holdings{c.before}
	if !diedBeforeMain(outcome.Stderr) {
		var err error
		allowed, err = c.allowed(outcome)
		if err != nil {
			return err
		}
	}
	found, err := inspectHoldings(ctx, dir)
	if err != nil {
		return err
	}
	return requireHoldings(found, allowed)
}

// diedBeforeMain reports that Go's runtime found no descriptor for its poller while packages were being initialised,
// as happens under a limit of 7 or less. No code of ours has run by then, so there can be no message of ours.
func diedBeforeMain(stderr string) bool {
	return strings.Contains(stderr, "runtime.netpollinit(") && strings.Contains(stderr, "runtime.doInit(")
}
