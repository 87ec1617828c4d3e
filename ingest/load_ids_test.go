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
