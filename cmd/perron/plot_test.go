//go:build unix

package main

import (
	"bytes"
	"encoding/xml"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestPlotIsTheSameThroughAServerAndNamesStayText(t *testing.T) {
	const edges = "+ </text><script>alert(1)</script> b\n+ b bell\a\uffff\n+ b style='&amp;\n"
	url, _ := startServer(t, filepath.Join(t.TempDir(), "served"))
	var files [][]byte
	for _, where := range [][]string{{"--db", filepath.Join(t.TempDir(), "db")}, {"--server", url}} {
		path := filepath.Join(t.TempDir(), "plot.svg")
		said := transcript(
			t,
			edges,
			append(where, "apply", "-")...) + transcript(
			t,
			"",
			append(where, "plot", "pagerank", "-o", path)...)
		file, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(said)
		}
		files = append(files, file)
	}
	if !bytes.Equal(files[0], files[1]) {
		t.Error("the server gave another picture")
	}
	var svg struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(files[0], &svg); err != nil {
		t.Fatal(err)
	}
	for name := range strings.FieldsSeq(`</text><script>alert(1)</script> bell\a\uffff style='&amp;`) {
		if !slices.Contains(svg.Texts, name) {
			t.Errorf("no %s among %q", name, svg.Texts)
		}
	}
}
