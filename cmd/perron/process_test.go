//go:build unix

package main

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/perron-graph/perron/store"
)

func perron(t *testing.T, db, stdin string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), "perron", append(args, "--db", db)...)
	cmd.Stdin = strings.NewReader(stdin)
	return cmd
}

func succeed(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd.Args, err, out)
	}
	return string(out)
}

func TestLongRunWarnsLetsOthersInAndStopsOnInterrupt(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for the warning")
	}
	t.Parallel()
	db := filepath.Join(t.TempDir(), "db")
	var ring strings.Builder // Hours of work for exact betweenness.
	const n = 300_000
	for i := range n {
		fmt.Fprintln(&ring, i, (i+1)%n)
	}
	succeed(t, perron(t, db, ring.String(), "load", "-", "--undirected"))

	run := perron(t, db, "", "run", "betweenness", "--threads", "1")
	stderr, err := run.StderrPipe()
	if err == nil {
		err = run.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	messages := bufio.NewScanner(stderr)
	messages.Scan()
	if !strings.Contains(messages.Text(), "minutes") {
		t.Errorf("the first message is %q", messages.Text())
	}
	succeed(t, perron(t, db, "", "add", "a", "b"))

	if err := run.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	messages.Scan()
	if messages.Text() != "perron: interrupted" || run.Wait() == nil {
		t.Errorf("it ended with %q", messages.Text())
	}
	if got := succeed(t, perron(t, db, "", "stats")); !strings.HasPrefix(got, "version 2, 300002 nodes") {
		t.Errorf("afterwards: %s", got)
	}
}

func TestLockedStoreSaysSo(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for the lock")
	}
	t.Parallel()
	db := t.TempDir()
	holder, err := store.Open(t.Context(), db, store.Options{LockWait: time.Second})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = holder.Close() }()
	out, err := perron(t, db, "", "add", "a", "b").CombinedOutput()
	if err == nil || !strings.Contains(string(out), "in use by another process") {
		t.Errorf("got %v: %s", err, out)
	}
}
