//go:build unix

package main

import (
	"bytes"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The files in testdata/released hold what a release answered. Each step is a line, followed by its answer:
//
//	$ COMMAND            run by the shell; its exit status and standard output
//	+ COMMAND            the same, but later releases may print more lines
//	> METHOD PATH BODY   a request, with \n for a line break; its status and body
//
// They are recorded once, from the release's own binary, and never again:
//
//	go test ./cmd/perron -run 'Released/COMMIT' -record FOLDER-OF-THAT-BINARY
var recordFrom = flag.String("record", "", "record the answers of the perron in this `folder`")

type releasedStep struct {
	comments, line, answer string
}

func readSteps(text string) (steps []releasedStep) {
	comments := ""
	for line := range strings.Lines(text) {
		switch line[:min(2, len(line))] {
		case "# ":
			comments += line
		case "$ ", "+ ", "> ":
			steps = append(steps, releasedStep{comments: comments, line: strings.TrimSuffix(line, "\n")})
			comments = ""
		default:
			steps[len(steps)-1].answer += line
		}
	}
	return steps
}

func TestReleasedAnswersStand(t *testing.T) {
	if *recordFrom != "" {
		t.Setenv("PATH", *recordFrom+":"+os.Getenv("PATH"))
	}
	paths, err := filepath.Glob("testdata/released/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatalf("found %v, %v", paths, err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) { replayReleased(t, path) })
	}
}

func replayReleased(t *testing.T, path string) {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	dir, url := t.TempDir(), ""
	// The examples of that day, since today's may change.
	if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS("testdata/released/examples")); err != nil {
		t.Fatal(err)
	}

	var recorded strings.Builder
	for _, step := range readSteps(string(text)) {
		kind, action := step.line[0], step.line[2:]
		var got string
		if kind == '>' {
			if url == "" {
				url, _ = startServer(t, filepath.Join(dir, "served.db"), "--gizmo")
			}
			got = answerToRequest(t, url, action)
		} else {
			got = answerToCommand(t, dir, url, action)
		}

		fmt.Fprintf(&recorded, "%s%s\n%s", step.comments, step.line, got)
		compare := compareAnswers
		if kind == '+' {
			compare = compareAtLeast
		}
		if err := compare(got, step.answer); err != nil && *recordFrom == "" {
			t.Errorf("%s\n%v", step.line, err)
		}
	}
	if *recordFrom != "" {
		if err := os.WriteFile(path, []byte(recorded.String()), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func answerToCommand(t *testing.T, dir, url, line string) string {
	var out bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "sh", "-c", line)
	cmd.Dir, cmd.Stdout = dir, &out
	cmd.Env = append(os.Environ(), "SERVER="+url, "PERRON_DB=", "PERRON_SERVER=")
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return fmt.Sprintf("exit %d\n%s", cmd.ProcessState.ExitCode(), promisedPart(out.String()))
}

func answerToRequest(t *testing.T, url, line string) string {
	method, rest, _ := strings.Cut(line, " ")
	path, body, _ := strings.Cut(rest, " ")
	body = strings.ReplaceAll(body, `\n`, "\n")
	request, err := http.NewRequestWithContext(t.Context(), method, url+path, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	answer, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	contentType := response.Header.Get("Content-Type")
	return strings.TrimSpace(fmt.Sprint(response.StatusCode, " ", contentType)) + "\n" + promisedPart(string(answer))
}
