package ingest

import (
	"strings"
	"testing"
)

func TestIDsThatFailToMeetDrawAWarning(t *testing.T) {
	const edges = "source,target\nAnn,Bob\n"
	for _, c := range []struct{ edges, nodes, want string }{
		{edges, "id,label\n1,Ann\n2,Bob\n", `nodes.csv: none of its ids, such as "1", is an edge's end`},
		{edges, "id,age\nCy,3\nBob,4\n", ""},
		{edges, "id,age\nAnn,3\nbob,4\n", `: 1, such as "Bob" and "bob"`},
		{"source,target\nAnn,x\nann,y\nANN,y\n", "", `: 2, such as "ANN" and "Ann"`},
		{"source,target\nA1,x\nＡ１,y\n", "", `"A1" and "Ａ１"`},
		{"source,target\ncaf\u00e9,x\ncafe\u0301,y\n", "", "Unicode form"},
		{"source,target\nann,x\n\"ann \",y\n", "", `"ann" and "ann "`},
		{"source,target\nann,x\nann\u200b,y\n", "", `"ann" and "ann\u200b"`},
		{"source,target,age\nAge,Edge,3\n7,007,4\n", "id,label\nLabel,x\n7,y\n", ""},
	} {
		inputs := []Input{text("edges.csv", c.edges)}
		if c.nodes != "" {
			inputs = append(inputs, text("nodes.csv", c.nodes))
		}
		loaded, err := Load(t.Context(), newStore(t), inputs, LoadOptions{})
		got := strings.Join(loaded.Warnings, "\n")
		if err != nil || !strings.Contains(got, c.want) || (c.want == "" && got != "") {
			t.Errorf("%q with %q: got %q, %v; want %q", c.edges, c.nodes, got, err, c.want)
		}
	}
}

func TestWarningsOnlyWhereThereIsDoubt(t *testing.T) {
	for _, c := range []struct{ name, file, edges, warning string }{
		{"lone.sif", "a pp b\ne\n", "app>b", ""},
		{"zero.txt", "a b 0\nb a 0\nb c 2\n", "a>b{weight=0} b>a{weight=0} b>c{weight=2}", ""},
		{"zone.csv", "from,to,time\na,b,1970-01-01T01:01+01:00[Europe/Paris]\n", "a>b{time=60}", ""},
		{"text.jsonld", `{"@id": "urn:a", "urn:knows": "urn:b"}`, "", "properties but no edges"},
	} {
		s := newStore(t)
		loaded, err := Load(t.Context(), s, []Input{text(c.name, c.file)}, LoadOptions{})
		got, warning := storedEdges(t, s), strings.Join(loaded.Warnings, "\n")
		if err != nil || got != c.edges || !strings.Contains(warning, c.warning) || (c.warning == "" && warning != "") {
			t.Errorf("%s: got %s, %q, %v", c.name, got, warning, err)
		}
	}
}
