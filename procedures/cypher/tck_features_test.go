package cypher_test

import (
	"archive/tar"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// A scenario is one of the TCK's, or one row of an outline, with its background first.
type scenario struct {
	name  string // Such as clauses/match/Match1/3, and then /2 for the second row of an outline.
	title string
	steps []step
}

// A step is a line without its Given, When, Then or And, and what is under it.
type step struct {
	text  string
	query string
	table [][]string
}

// readScenarios returns all of the TCK's, or skips the test.
func readScenarios(t *testing.T) (scenarios []scenario) {
	t.Helper()
	data := os.Getenv("PERRON_DATA")
	if data == "" {
		t.Skip("PERRON_DATA is not set")
	}
	file, err := os.Open(filepath.Join(data, "opencypher-tck", "tck.tar.gz"))
	if err != nil {
		t.Skipf("PERRON_DATA lacks the TCK: %v", err)
	}
	defer func() { _ = file.Close() }()
	unzipped, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}

	for archive := tar.NewReader(unzipped); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return scenarios
		}
		text, readErr := io.ReadAll(archive)
		if err := errors.Join(err, readErr); err != nil {
			t.Fatal(err)
		}
		name, isFeature := strings.CutSuffix(strings.TrimPrefix(header.Name, "features/"), ".feature")
		if !isFeature {
			continue
		}
		found, err := parseFeature(name, string(text))
		if err != nil {
			t.Fatal(err)
		}
		scenarios = append(scenarios, found...)
	}
}

var (
	scenarioLine = regexp.MustCompile(`^Scenario(?: Outline)?: \[(\d+)\] *(.*)`)
	stepLine     = regexp.MustCompile(`^(?:Given|When|Then|And) (.*)`)
	ignoredLine  = regexp.MustCompile(`^(#|@|Feature:|Background:|$)`)
)

const (
	quotes       = `"""`
	examplesStep = "Examples:"
)

// parseFeature reads as much of Gherkin as the TCK uses, and refuses the rest.
func parseFeature(name, text string) (scenarios []scenario, err error) {
	sections := []scenario{{}} // The first is the background.
	for rest := strings.ReplaceAll(text, "\r\n", "\n"); rest != ""; {
		var whole string
		whole, rest, _ = strings.Cut(rest, "\n")
		line := strings.TrimSpace(whole)
		s := &sections[len(sections)-1]
		last := len(s.steps) - 1
		switch {
		case ignoredLine.MatchString(line):
		case scenarioLine.MatchString(line):
			parts := scenarioLine.FindStringSubmatch(line)
			sections = append(sections, scenario{name: name + "/" + parts[1], title: parts[2]})
		case stepLine.MatchString(line):
			s.steps = append(s.steps, step{text: stepLine.FindStringSubmatch(line)[1]})
		case line == examplesStep:
			s.steps = append(s.steps, step{text: line})
		case line == quotes && last >= 0:
			var query string
			query, rest, _ = strings.Cut(rest, quotes)
			indent, _, _ := strings.Cut(whole, quotes)
			s.steps[last].query = strings.TrimSpace(strings.ReplaceAll(query, "\n"+indent, "\n"))
		case line[0] == '|' && last >= 0:
			s.steps[last].table = append(s.steps[last].table, cellsOf(line))
		default:
			return nil, fmt.Errorf("%s has a line that is not understood: %s", name, line)
		}
	}

	for _, s := range sections[1:] {
		s.steps = slices.Concat(sections[0].steps, s.steps)
		scenarios = append(scenarios, s.expand()...)
	}
	return scenarios, nil
}

var (
	tableCell   = regexp.MustCompile(`((?:[^|\\]|\\.)*)\|`)
	cellEscapes = strings.NewReplacer(`\\`, `\`, `\|`, `|`, `\n`, "\n")
)

func cellsOf(line string) (cells []string) {
	for _, cell := range tableCell.FindAllStringSubmatch(line[1:], -1) {
		cells = append(cells, cellEscapes.Replace(strings.TrimSpace(cell[1])))
	}
	return cells
}

// expand writes out an outline once for each of its examples.
func (s scenario) expand() (written []scenario) {
	first := slices.IndexFunc(s.steps, func(st step) bool { return st.text == examplesStep })
	if first < 0 {
		return []scenario{s}
	}
	for _, examples := range s.steps[first:] {
		for _, row := range examples.table[1:] {
			var pairs []string
			for i, heading := range examples.table[0] {
				pairs = append(pairs, "<"+heading+">", row[i])
			}
			fill := strings.NewReplacer(pairs...).Replace

			one := scenario{name: fmt.Sprintf("%s/%d", s.name, len(written)+1), title: fill(s.title)}
			for _, st := range s.steps[:first] {
				one.steps = append(one.steps, st.filled(fill))
			}
			written = append(written, one)
		}
	}
	return written
}

func (st step) filled(fill func(string) string) step {
	filled := step{text: fill(st.text), query: fill(st.query)}
	for _, row := range st.table {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = fill(cell)
		}
		filled.table = append(filled.table, cells)
	}
	return filled
}

var temporalCall = regexp.MustCompile(`\b(date|time|datetime|localtime|localdatetime|duration)(\.\w+)?\(`)

// isInScope leaves out the scenarios that need temporal values or test procedures.
func (s scenario) isInScope() bool {
	return !slices.ContainsFunc(s.steps, func(st step) bool {
		return strings.HasPrefix(st.text, "there exists a procedure") || temporalCall.MatchString(st.query)
	})
}
