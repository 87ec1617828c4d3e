package expr

import (
	"archive/tar"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// readFeatures returns the text of the openCypher TCK's features on expressions.
func readFeatures(t *testing.T) (features []string) {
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
			return features
		}
		text, readErr := io.ReadAll(archive)
		if err := errors.Join(err, readErr); err != nil {
			t.Fatal(err)
		}
		if strings.Contains(header.Name, "expressions/") && !strings.Contains(header.Name, "temporal") {
			features = append(features, string(text))
		}
	}
}

func tableOf(text string) (rows [][]string) {
	for line := range strings.Lines(text) {
		if inside, isRow := strings.CutPrefix(strings.TrimSpace(line), "|"); isRow {
			rows = append(rows, cellBorder.Split(strings.TrimSpace(strings.TrimSuffix(inside, "|")), -1))
		}
	}
	return rows
}

// examplesOf writes out an outline once for each of its examples.
func examplesOf(scenario string) (written []string) {
	outline, examples, isOutline := strings.Cut(scenario, "Examples:")
	if !isOutline {
		return []string{scenario}
	}
	table := tableOf(examples)
	for _, row := range table[1:] {
		text := outline
		for i, cell := range row[:min(len(row), len(table[0]))] {
			text = strings.ReplaceAll(text, "<"+table[0][i]+">", cell)
		}
		written = append(written, text)
	}
	return written
}

var (
	cellBorder = regexp.MustCompile(`\s*\|\s*`)
	bareReturn = regexp.MustCompile(`(?s)graph\s+When executing query:\s+"""\s+RETURN(.*?)"""(.*)`)
	// beyondExpressions matches maps, comprehensions, quantifiers, and what needs a graph.
	beyondExpressions = regexp.MustCompile(`[{|]|\w IN .* WHERE|\b(labels|type|keys|properties|nodes|relationships)\(`)
)

// returned evaluates the items of a RETURN, and gives them as literals.
func returned(items string) (values []string, err error) {
	p := NewParser(items, Grammar{})
	var trees []*Node
	p.Separated(",", func() {
		trees = append(trees, p.Expression())
		if p.Accept("AS") {
			p.Name("a name")
		}
	})
	if !p.Peek().IsEnd() {
		p.Unexpected("the end")
	}
	if p.Err() != nil {
		return nil, p.Err()
	}
	for _, n := range trees {
		v, err := valueOf(n.Written())
		if err != nil {
			return nil, err
		}
		values = append(values, comparableText(v))
	}
	return values, nil
}

// comparableText drops the sign of a zero, as the TCK does.
func comparableText(v Value) string {
	if v.Kind() == FloatKind && v.Float() == 0 {
		return "0.0"
	}
	return v.String()
}

func TestScenariosOfTheTCKThatOnlyReturn(t *testing.T) {
	tried := 0
	for _, feature := range readFeatures(t) {
		for _, scenario := range strings.Split(feature, "  Scenario")[1:] {
			for _, text := range examplesOf(scenario) {
				if parts := bareReturn.FindStringSubmatch(
					text,
				); parts != nil &&
					!beyondExpressions.MatchString(parts[1]) {
					checkScenario(t, parts[1], parts[2])
					tried++
				}
			}
		}
	}
	t.Logf("%d scenarios", tried)
	if tried < 400 {
		t.Errorf("only %d scenarios were found", tried)
	}
}

func checkScenario(t *testing.T, items, outcome string) {
	got, err := returned(items)
	if strings.Contains(outcome, "should be raised") {
		if err == nil {
			t.Errorf("RETURN%sgave %s, want an error", items, got)
		}
		return
	}
	cells := strings.Join(tableOf(outcome)[1], ", ")
	want, wantErr := returned(strings.ReplaceAll(cells, `\\`, `\`)) // A table has escapes of its own.
	if err != nil || wantErr != nil || strings.Join(got, ", ") != strings.Join(want, ", ") {
		t.Errorf("RETURN%sgave %s (%v), want %s", items, got, err, cells)
	}
}
