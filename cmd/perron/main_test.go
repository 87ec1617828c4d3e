package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"perron": main}) }

// TestScripts runs the files in testdata/script, each command in a process of its own.
func TestScripts(t *testing.T) {
	examples, err := filepath.Abs("../../examples")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", examples)
			env.Setenv("PERRON_DATA", os.Getenv("PERRON_DATA"))
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "data" {
				return false, errors.New("unknown condition")
			}
			return os.Getenv("PERRON_DATA") != "", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

// exits is the script command "exits STATUS PROGRAM ARGS...".
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	if exit, ok := errors.AsType[*exec.ExitError](ts.Exec(args[1], args[2:]...)); ok {
		status = exit.ExitCode()
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

func TestProgressBar(t *testing.T) {
	var screen strings.Builder
	s := &status{out: &screen, live: true, task: "betweenness", began: time.Now().Add(-10 * time.Second)}
	s.progress("betweenness", 0.25)
	s.say("done")
	const shown = "betweenness [######------------------] 25%, 30s left"
	if want := "\r\r" + shown + "\r" + strings.Repeat(" ", len(shown)) + "\rdone\n"; screen.String() != want {
		t.Errorf("got %q", screen.String())
	}
}

func TestTextStaysText(t *testing.T) {
	if got := printable("a\x1b[2J\u202eé\n"); got != `a\x1b[2J\u202eé\n` {
		t.Errorf("printable gave %s", got)
	}
	if got := string(printableJSON([]byte("\"a\u009b2J\u202eé\""))); got != `"a\u009b2J\u202eé"` {
		t.Errorf("printableJSON gave %s", got)
	}
}
