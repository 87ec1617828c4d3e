//go:build unix

package main

import (
	"errors"
	"io"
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

func TestSyncDoesNotLockOutTheExportThatFeedsIt(t *testing.T) {
	db := filepath.Join(t.TempDir(), "db")
	succeed(t, perron(t, db, "a b\nb c\n", "load", "-"))

	var said strings.Builder
	load := perron(t, db, "", "load", "-", "--sync")
	load.Stdin, load.Stdout, load.Stderr = nil, &said, &said
	pipe, err := load.StdinPipe()
	if err == nil {
		err = load.Start()
	}
	if err == nil { // More than a pipe holds, so the load has begun to read when this returns.
		_, err = io.WriteString(pipe, strings.Repeat("a b\n", 1<<18))
	}
	if err != nil {
		t.Fatal(err)
	}
	succeed(t, perron(t, db, "", "export", "-", "--output-format", "csv"))
	if err := errors.Join(pipe.Close(), load.Wait()); err != nil || !strings.Contains(said.String(), "1 removed") {
		t.Errorf("got %v: %s", err, &said)
	}
}
