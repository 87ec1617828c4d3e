package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/cmd/internal/faults/storetest"
	"github.com/perron-graph/perron/cmd/internal/faults/sweep"
)

// A faultCase is a command, with what it must print and leave. Its paths are in the folder "@", which holds
// edges.txt, a backup of the same edges, and the empty folder "backups".
type faultCase struct {
	name          string
	setup         [][]string
	args          []string
	stdout        string
	before, after holdings
}

// Holdings are what a folder's store and backup hold: a version, the edges, and how many results are saved.
type holdings struct {
	store  string
	backup string // Empty if there is none.
}

const (
	faultStore  = "new/parent/db"
	faultBackup = "backups/copy"
	faultEdges  = "a b\nb c\na c\n"

	noGraph     = "version 0: ; 0 results"
	threeEdges  = "version 1: a>b a>c b>c; 0 results"
	fourEdges   = "version 2: a>b a>c b>c c>d; 0 results"
	savedDegree = "version 1: a>b a>c b>c; 1 results"
)

var (
	loadArgs    = []string{"load", "@/edges.txt"}
	addArgs     = []string{"add", "c", "d"}
	backupArgs  = []string{"backup", "@/" + faultBackup}
	restoreArgs = []string{"restore", "@/edges.backup"}

	loadCase = faultCase{
		name:   "load",
		args:   loadArgs,
		stdout: "version,nodes,edges,added,removed\n1,3,3,3,0\n",
		before: holdings{store: noGraph},
		after:  holdings{store: threeEdges},
	}
	addCase = faultCase{
		name:   "add",
		setup:  [][]string{loadArgs},
		args:   addArgs,
		stdout: "version,nodes,edges,added,removed\n2,4,4,1,0\n",
		before: holdings{store: threeEdges},
		after:  holdings{store: fourEdges},
	}
	faultCases = []faultCase{
		loadCase,
		addCase,
		{
			name:   "run",
			setup:  [][]string{loadArgs},
			args:   []string{"run", "degree", "name=degrees"},
			stdout: "node,score\na,2\nb,1\nc,0\n",
			before: holdings{store: threeEdges},
			after:  holdings{store: savedDegree},
		},
		{
			name:   "check",
			setup:  [][]string{restoreArgs, addArgs}, // So that there is a table, and a journal.
			args:   []string{"check"},
			stdout: "version,nodes,edges\n2,4,4\n",
			before: holdings{store: fourEdges},
			after:  holdings{store: fourEdges},
		},
		backupCase,
		{
			name:   "restore",
			args:   restoreArgs,
			stdout: "version,nodes,edges\n1,3,3\n",
			before: holdings{store: noGraph},
			after:  holdings{store: threeEdges},
		},
	}
	backupCase = faultCase{
		name:   "backup",
		setup:  [][]string{loadArgs, backupArgs, addArgs},
		args:   backupArgs,
		stdout: "version,nodes,edges\n2,4,4\n",
		before: holdings{store: fourEdges, backup: threeEdges},
		after:  holdings{store: fourEdges, backup: fourEdges},
	}
)

// faultArgs returns a whole command line for a folder.
func faultArgs(dir string, args []string) []string {
	whole := []string{"--db", filepath.Join(dir, faultStore), "--format", "csv"}
	for _, arg := range args {
		whole = append(whole, strings.Replace(arg, "@", dir, 1))
	}
	return whole
}

// prepare returns a folder as it is before the command.
func (c faultCase) prepare(t *testing.T) string {
	t.Helper()
	do := func(dir string, args []string) {
		cmd := exec.CommandContext(t.Context(), "perron", faultArgs(dir, args)...)
		cmd.Env = append(os.Environ(), "GORACE=atexit_sleep_ms=0")
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %v\n%s", args, err, out)
		}
	}
	dir := t.TempDir()
	sweep.Must(t, os.Mkdir(filepath.Join(dir, "backups"), 0o700))
	sweep.Must(t, os.WriteFile(filepath.Join(dir, "edges.txt"), []byte(faultEdges), 0o600))
	commands := append(slices.Clone(c.setup), c.args)
	if slices.ContainsFunc(commands, func(args []string) bool { return slices.Equal(args, restoreArgs) }) {
		source := t.TempDir()
		do(source, []string{"load", filepath.Join(dir, "edges.txt")})
		do(source, []string{"backup", filepath.Join(dir, "edges.backup")})
	}
	for _, args := range c.setup {
		do(dir, args)
	}
	return dir
}

// inspectHoldings checks a folder's store, and writes to it.
func inspectHoldings(ctx context.Context, dir string) (holdings, error) {
	state, err := storetest.Inspect(ctx, filepath.Join(dir, faultStore))
	if err != nil {
		return holdings{}, err
	}
	found := holdings{store: describeState(state)}
	backup, err := os.ReadFile(filepath.Join(dir, faultBackup))
	if errors.Is(err, fs.ErrNotExist) {
		return found, nil
	}
	if err != nil {
		return holdings{}, err
	}
	state, err = storetest.InspectBackup(ctx, bytes.NewReader(backup))
	if err != nil {
		return holdings{}, fmt.Errorf("the backup: %w", err)
	}
	found.backup = describeState(state)
	return found, nil
}

func describeState(state storetest.State) string {
	var edges []string
	for q := range state.Quads {
		edges = append(edges, q.Subject.String()+">"+q.Object.String())
	}
	slices.Sort(edges)
	return fmt.Sprintf("version %d: %s; %d results", state.Version, strings.Join(edges, " "), len(state.Results))
}
