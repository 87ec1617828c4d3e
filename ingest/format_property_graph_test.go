package ingest

import (
	"os"
	"strings"
	"testing"
)

func caseFile(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/cases/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestAPOCExportsHoldOneGraph(t *testing.T) {
	lines := caseFile(t, "apoc.json")
	records := strings.Split(strings.TrimSpace(lines), "\n")
	lists := `{"nodes":[` + strings.Join(records[:2], ",") + `],"rels":[` + strings.Join(records[2:], ",") + "]}"
	for name, file := range map[string]string{
		"lines.json":   lines,
		"lines.jsonl":  lines,
		"array.json":   "[" + strings.Join(records, ",") + "]",
		"lists.json":   lists,
		"apoc.graphml": strings.ReplaceAll(strings.ReplaceAll(caseFile(t, "apoc.graphml"), `"n0"`, `"0"`), `"n1"`, `"1"`),
	} {
		s := newStore(t)
		if _, err := Load(t.Context(), s, []Input{text(name, file)}, LoadOptions{}); err != nil {
			t.Fatal(err)
		}
		if got := storedEdges(t, s); got != "0KNOWS>1{since=1993} 0PAYS>1" {
			t.Errorf("%s: got %s", name, got)
		}
		got, _, _ := readText(t.Context(), name, file, ReadOptions{})
		if strings.Count(got, "class=User") != 2 || !strings.Contains(got, "label=Ann") || strings.Contains(got, ":") {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestGEXFEdgeTypes(t *testing.T) {
	graph := func(usual string, types ...string) string {
		file := `<gexf version="1.0"><graph defaultedgetype="` + usual + `"><edges>`
		for i, kind := range types {
			file += `<edge source="a" target="` + string(rune('b'+i)) + `" type="` + kind + `"/>`
		}
		return file + "</edges></graph></gexf>"
	}
	for _, c := range []struct {
		file, want string
		direction  Direction
	}{
		{caseFile(t, "dir.gexf"), "(a) (b) a>b b>a", Directed},
		{graph("", "und"), "a>b", Undirected},
		{graph("", "dou"), "a>b b>a", Directed},
		{graph("", "dou", "dir"), "a>c a>b b>a", Directed},
		{graph("", "dou", "und"), "a>c a>b", Undirected},
		{graph("undirected", "mutual"), "a>b", Undirected},
		{graph("dir", "", "mutual"), "a>b a>c c>a", Directed},
		{graph("mutual", ""), "a>b b>a", Directed},
	} {
		got, report, err := readText(t.Context(), "g.gexf", c.file, ReadOptions{})
		if err != nil || got != c.want || report.Direction != c.direction {
			t.Errorf("%s: got %s, direction %d, %v", c.file, got, report.Direction, err)
		}
	}
	_, _, err := readText(t.Context(), "g.gexf", graph("", "sideways"), ReadOptions{})
	if err == nil || !strings.Contains(err.Error(), `not "sideways"`) {
		t.Errorf("got %v", err)
	}
}

func TestLabelsDoNotReplaceAClassInSilence(t *testing.T) {
	const warning = "its own property of that name is not read"
	checkFiles(t, []fileCase{
		{
			name: "pupil.json",
			text: `{"type": "node", "id": "0", "labels": ["Pupil"], "properties": {"class": "3B"}}`,
			want: "(0){class=Pupil}", warning: warning,
		},
		{
			name: "pupil.graphml",
			text: `<graphml><graph><node id="0" labels=":Pupil"><data key="class">3B</data></node></graph></graphml>`,
			want: "(0){class=Pupil}", warning: warning,
		},
	})
}

func TestNodeLinkJSONWithAContextOfAnySize(t *testing.T) {
	for _, padding := range []int{0, 4 * chunkBytes} {
		file := `{"@context": {}, "nodes": [` + strings.Repeat(" ", padding) + `{"id": "a"}], ` +
			`"links": [{"source": "a", "target": "b"}]}`
		checkFiles(t, []fileCase{{name: "graph.json", text: file, want: "(a) a>b"}})
	}
}
