//go:build unix

package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestManual runs the examples of each page in order, in a new folder with a copy of examples/.
func TestManual(t *testing.T) {
	var scripts []string
	for _, page := range manualPages(t) {
		if script := scriptOf(t, page); script != "" {
			scripts = append(scripts, filepath.Join(t.TempDir(), filepath.Base(page)+".txtar"))
			if err := os.WriteFile(scripts[len(scripts)-1], []byte(script), 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
	testscript.Run(t, testscript.Params{
		Files: scripts,
		Setup: func(env *testscript.Env) error {
			return errors.Join(
				os.CopyFS(filepath.Join(env.WorkDir, "examples"), os.DirFS(repository+"/examples")),
				os.Mkdir(filepath.Join(env.WorkDir, "docs"), 0o700), // Pages draw their own pictures there.
			)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"shell": shell, "start": start, "shows": shows},
	})
}

var (
	setsVariable = regexp.MustCompile(`^(?:export )?(\w+)="?([^"]*)"?$`)
	keepsRunning = regexp.MustCompile(`^(?:\w+=\S+ )*perron (?:[^#]* )?(serve|worker)\b`)
	// Commands that fetch, build or test Perron are not run from within its tests.
	usesPerron = regexp.MustCompile(`^(\w+=\S+ |printf (?s:.*)\| )*(perron|curl) `)
)

// scriptOf writes a page as a testscript, or returns "" if it has no examples.
func scriptOf(t *testing.T, page string) string {
	var steps, files strings.Builder
	for _, f := range fencesOf(t, page) {
		for _, e := range f.examples() {
			name := fmt.Sprint("line", e.line)
			switch variable := setsVariable.FindStringSubmatch(e.command); {
			case keepsRunning.MatchString(e.command):
				fmt.Fprintf(&steps, "start %s.sh\n", name)
			case usesPerron.MatchString(e.command):
				if strings.HasPrefix(e.command, "curl") {
					steps.WriteString("[!exec:curl] skip 'curl is not installed'\n")
				}
				fmt.Fprintf(&steps, "shell %s.sh\n", name)
				if e.shown != "" {
					fmt.Fprintf(&steps, "shows %s.txt\n", name)
				} else if strings.HasPrefix(e.command, "perron query --format json") {
					steps.WriteString(`stdout '"rows": ?\[\s*[^]\s]'` + "\n")
				}
			case variable != nil:
				fmt.Fprintf(&steps, "env '%s=%s'\n", variable[1], variable[2])
			}
			fmt.Fprintf(&files, "-- %s.sh --\n%s\n-- %[1]s.txt --\n%[3]s", name, e.command, e.shown)
		}
	}
	if steps.Len() == 0 {
		return ""
	}
	return "[!exec:sh] skip 'there is no shell'\n" + steps.String() + files.String()
}

// usualAddress matches the addresses that pages give the service and the cluster.
var usualAddress = regexp.MustCompile(`(?:localhost|127\.0\.0\.1):(64210|4222)\b`)

// readdress sends a command to the page's own servers, which are on free ports.
func readdress(ts *testscript.TestScript, command string) string {
	return usualAddress.ReplaceAllStringFunc(command, func(address string) string {
		own := ts.Getenv("ADDRESS_" + usualAddress.FindStringSubmatch(address)[1])
		if own == "" {
			ts.Fatalf("the page has started nothing at %s", address)
		}
		return own
	})
}

// shell is the script command "shell FILE".
func shell(ts *testscript.TestScript, _ bool, args []string) {
	command := readdress(ts, ts.ReadFile(args[0]))
	if rest, ok := strings.CutPrefix(command, "curl "); ok {
		command = "curl --fail --silent --show-error --max-time 60 " + rest
	}
	ts.Logf("%s", command)
	ts.Check(ts.Exec("sh", "-c", command))
}

var (
	listenFlag    = regexp.MustCompile(`(--(?:cluster-)?listen)[ =]\S+`)
	commandEnding = regexp.MustCompile(`\s*&?\s*(#.*)?\n$`)
	announcement  = regexp.MustCompile(`msg=serving url=http://(\S+)|workers can join at nats://(\S+)|waiting for work`)
)

// start is the script command "start FILE", for a server or worker. It returns once that is ready.
func start(ts *testscript.TestScript, _ bool, args []string) {
	command := commandEnding.ReplaceAllString(ts.ReadFile(args[0]), "")
	if keepsRunning.FindStringSubmatch(command)[1] == "serve" {
		command = listenFlag.ReplaceAllString(command+" --listen any", "$1 127.0.0.1:0")
	}
	cmd := exec.Command("sh", "-c", "exec env "+readdress(ts, command))
	cmd.Dir = ts.MkAbs(".")
	for _, name := range []string{"PATH", "HOME", "TMPDIR", "GOCOVERDIR", "PERRON_TOKEN", "PERRON_READ_TOKEN"} {
		cmd.Env = append(cmd.Env, name+"="+ts.Getenv(name))
	}
	stderr, err := cmd.StderrPipe()
	ts.Check(err)
	ts.Check(cmd.Start())
	ts.Defer(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
	for log := bufio.NewScanner(stderr); log.Scan(); {
		ts.Logf("%s", log.Text())
		said := announcement.FindStringSubmatch(log.Text())
		if said != nil && said[2] != "" {
			ts.Setenv("ADDRESS_4222", said[2])
		} else if said != nil {
			ts.Setenv("ADDRESS_64210", cmp.Or(said[1], ts.Getenv("ADDRESS_64210")))
			go func() { _, _ = io.Copy(io.Discard, stderr) }()
			return
		}
	}
	ts.Fatalf("%s ended before it was ready", command)
}

var duration = regexp.MustCompile(` in [\d.]+[µmn]?s\b|"seconds":[^,]+`)

// shows is the script command "shows FILE". A page must show all the results, and may add any lines of the messages.
func shows(ts *testscript.TestScript, _ bool, args []string) {
	lines := func(name string) []string {
		return strings.Split(strings.TrimSpace(duration.ReplaceAllString(ts.ReadFile(name), "")), "\n")
	}
	results, messages := lines("stdout"), lines("stderr")
	isMessage := func(line string) bool { return line != "" && slices.Contains(messages, line) }
	shown := slices.DeleteFunc(lines(args[0]), isMessage)
	if got, want := strings.Join(results, "\n"), strings.Join(shown, "\n"); got != want {
		ts.Fatalf("beside messages, the page shows\n%s\nbut the command printed\n%s", want, got)
	}
}

func TestManualsGoPrograms(t *testing.T) {
	if _, err := exec.LookPath("go"); err != nil || testing.Short() {
		t.Skip("it builds programs, which is slow and needs the go command")
	}
	for _, page := range []string{"getting-started.md", "architecture.md"} {
		t.Run(page, func(t *testing.T) { runGoProgram(t, fencesOf(t, repository+"/docs/"+page)) })
	}
}

// runGoProgram builds a page's first Go block, which must print what the next block shows.
func runGoProgram(t *testing.T, fences []fence) {
	i := slices.IndexFunc(fences, func(f fence) bool { return f.info == "go" })
	folder, run := t.TempDir(), fences[i+1].examples()
	source, program := filepath.Join(folder, "main.go"), filepath.Join(folder, "program")
	if err := os.WriteFile(source, []byte(fences[i].text()), 0o600); err != nil {
		t.Fatal(err)
	}
	succeed(t, exec.CommandContext(t.Context(), "go", "build", "-o", program, source))
	cmd := exec.CommandContext(t.Context(), program)
	cmd.Dir = folder
	if got, want := succeed(t, cmd), run[len(run)-1].shown; got != want {
		t.Errorf("the page shows\n%sbut the program printed\n%s", want, got)
	}
}

func TestManualListsEveryCommand(t *testing.T) {
	page := readPage(t, repository+"/docs/commands.md")
	for _, cmd := range newApp().rootCommand().Commands() {
		if !regexp.MustCompile("(?m)^\\| (`[^`]+`, )*`" + cmd.Name() + "\\b").MatchString(page) {
			t.Errorf("docs/commands.md has no row for %s", cmd.Name())
		}
	}
}

func TestManualMapsNetworkXAndIgraphRightly(t *testing.T) {
	python := cmp.Or(os.Getenv("PERRON_PYTHON"), "python3")
	if testing.Short() {
		t.Skip("peers are slow")
	} else if exec.CommandContext(t.Context(), python, "-c", "import igraph, networkx, scipy").Run() != nil {
		t.Skip("no Python with igraph, NetworkX and SciPy; PERRON_PYTHON names one")
	}
	t.Log(
		succeed(
			t,
			exec.CommandContext(t.Context(), python, "testdata/other_tools.py", repository+"/docs/from-other-tools.md"),
		),
	)
}
