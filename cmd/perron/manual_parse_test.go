//go:build unix

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const repository = "../.."

// A fence is a fenced block of a page.
type fence struct {
	info  string // What follows the opening backticks.
	first int    // The number of its first line.
	lines []string
}

func (f fence) text() string { return strings.Join(f.lines, "\n") + "\n" }

// An example is a shell command of a page, with the output that the page shows for it.
type example struct {
	line           int
	command, shown string
}

func manualPages(t *testing.T) []string {
	pages, err := filepath.Glob(repository + "/docs/*.md")
	if err != nil || len(pages) == 0 {
		t.Fatal("no pages:", err)
	}
	return append(pages, repository+"/README.md")
}

func readPage(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

var indentedCommand = regexp.MustCompile(`^ {4}(\$ )?(perron|curl) `)

func fencesOf(t *testing.T, path string) (fences []fence) {
	inside := false
	for i, line := range strings.Split(readPage(t, path), "\n") {
		switch info, isEdge := strings.CutPrefix(line, "```"); {
		case isEdge:
			inside = !inside
			if inside {
				fences = append(fences, fence{info: info, first: i + 2})
			}
		case inside:
			fences[len(fences)-1].lines = append(fences[len(fences)-1].lines, line)
		case indentedCommand.MatchString(line):
			t.Errorf("%s:%d: put this command in a fenced sh block, so that it is tested", path, i+1)
		}
	}
	return fences
}

// examples turns a block of commands, a query or a file of changes into shell commands.
func (f fence) examples() (examples []example) {
	quoted := func(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
	query := func(language, text string) string {
		return "perron query --format json --lang " + language + " " + quoted(text)
	}
	switch f.info {
	case "cypher":
		return []example{{line: f.first, command: query("''", f.text())}} // CALL if it fits.
	case "graphql":
		return []example{{line: f.first, command: query("graphql", f.text())}}
	case "json mql":
		return []example{{line: f.first, command: query("mql", f.text())}}
	case "text changes":
		return []example{{line: f.first, command: "printf %s " + quoted(f.text()) + " | perron apply -"}}
	}
	for i, line := range f.lines {
		command, prompted := strings.CutPrefix(line, "$ ")
		switch last := len(examples) - 1; {
		case f.info == "js gizmo":
			examples = append(examples, example{line: f.first + i, command: query("gizmo", line)})
		case last >= 0 && strings.HasSuffix(examples[last].command, `\`):
			examples[last].command += "\n" + line
		case f.info == "sh" || (f.info == "console" && prompted):
			examples = append(examples, example{line: f.first + i, command: command})
		case last >= 0:
			examples[last].shown += line + "\n"
		}
	}
	return examples
}
