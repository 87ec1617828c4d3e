//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestSyncIsGuardedThroughAServer(t *testing.T) {
	db := filepath.Join(t.TempDir(), "db")
	url, _ := startServer(t, db)
	removed := filepath.Join(db, "removed.nq.gz")
	for _, c := range []struct {
		args  []string
		stdin string
		want  []string
	}{
		{[]string{"-"}, "a b\nb c\nc d\n", []string{"3 edges added"}},
		{[]string{"-", "--sync", "--max-removed", "0"}, "a b\nb c\n", []string{"remove 1 of 3", "exit status 1"}},
		{[]string{"-", "--sync", "--max-removed", "50%"}, "a b\n", []string{"remove 2 of 3", "exit status 1"}},
		{[]string{"-", "--sync"}, "a b", []string{"2 removed", "may have been cut", removed}},
		{[]string{removed}, "", []string{"version 3, 4 nodes, 3 edges"}},
	} {
		got := transcript(t, c.stdin, append([]string{"load", "--server", url}, c.args...)...)
		for _, want := range c.want {
			if !strings.Contains(got, want) {
				t.Errorf("%v: no %q in %s", c.args, want, got)
			}
		}
	}
}

// Each script syncs a store with its own export, less the edge from 0. The exports start late, so
// a load that does not wait for its input has the store by then, and they are more than a pipe holds.
func TestSyncDoesNotLockOutTheExportThatFeedsIt(t *testing.T) {
	const edges = 20_000
	const prelude = `feed() { sleep "${1:-.2}"; perron export - --output-format csv | grep -v '^0,'; }; `
	var chain strings.Builder
	for i := range edges {
		fmt.Fprintln(&chain, i, i+1)
	}
	for name, script := range map[string]string{
		"standard input":      `feed | perron load - --sync`,
		"by its path":         `feed | perron load /dev/stdin --sync`,
		"named twice":         `feed | perron load - /dev/stdin --sync`,
		"a named pipe":        `mkfifo a; feed >a & perron load a --sync`,
		"no temporary folder": `feed | TMPDIR=missing perron load - --sync`,
		"two pipes": `mkfifo a b; (feed .5 | head -n 10000) >a & (feed | tail -n 10000) >b & ` +
			`perron load a b --sync`,
		"a replay": `feed | sed '1d; s/$/,5/' | perron replay /dev/stdin --sync --every 9 --run degree`,
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			db := filepath.Join(dir, "db")
			succeed(t, perron(t, db, chain.String(), "load", "-"))

			shell := exec.CommandContext(t.Context(), "sh", "-c", prelude+script)
			shell.Dir = dir
			shell.Env = append(os.Environ(), "PERRON_DB=db", "PERRON_SERVER=")
			said := succeed(t, shell)

			stats := succeed(t, perron(t, db, "", "stats"))
			if !strings.Contains(stats, fmt.Sprint(edges-1, " edges")) {
				t.Errorf("the script said %s\nand left %s", said, stats)
			}
			left, err := filepath.Glob(filepath.Join(dir, "perron-*"))
			if err != nil || len(left) > 0 {
				t.Errorf("left behind: %v, %v", left, err)
			}
		})
	}
}

func TestSyncFailsWithNowhereToSpool(t *testing.T) {
	missing := filepath.Join(t.TempDir(), "missing")
	load := perron(t, filepath.Join(missing, "db"), "a b\n", "load", "-", "--sync")
	load.Env = append(os.Environ(), "TMPDIR="+missing)
	said, err := load.CombinedOutput()
	if err == nil || !strings.Contains(string(said), "no place for a temporary file") {
		t.Errorf("got %v: %s", err, said)
	}
	if _, err := os.Stat(missing); err == nil {
		t.Error("the store was opened")
	}
}
