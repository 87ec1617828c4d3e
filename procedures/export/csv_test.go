package export

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

func with(name string, value store.Term) []store.Property {
	return []store.Property{{Name: name, Value: value}}
}

func TestNoGuessChangesAnExportedTable(t *testing.T) {
	var long []ingest.Change
	for i := range 2 * trialEdges {
		long = append(long, ingest.Change{Source: fmt.Sprint(i), Target: fmt.Sprint(i + 1)})
	}
	const declaredEnds = "source:START_ID,target:END_ID"
	for name, c := range map[string]struct {
		changes []ingest.Change
		header  string // Of the last table.
	}{
		"nothing in doubt": {[]ingest.Change{
			{Source: "source", Target: "a"},
			{Source: "a", Target: "target"},
		}, "source,target"},
		"totals": {[]ingest.Change{{Source: "007", Target: "7"}, {Source: "Total"}}, "id:ID"},
		"a sum": {[]ingest.Change{
			{Source: "a", Properties: with("size", store.Int(1))},
			{Source: "b", Properties: with("size", store.Int(2))},
			{Source: "sum", Properties: with("size", store.Int(3))},
		}, "id:ID,size"},
		"a node like the header":  {[]ingest.Change{{Source: "id"}, {Source: "a"}}, "id:ID"},
		"nodes like both headers": {[]ingest.Change{{Source: "id"}, {Source: "id:ID"}}, "_id:ID"},
		"an edge like the header": {append(long, ingest.Change{Source: "source", Target: "target"}), declaredEnds},
		"a fence":                 {[]ingest.Change{{Source: "```"}}, "id"},
		"another delimiter":       {[]ingest.Change{{Source: "a", Target: "b\nc;d\ne;f\ng;h"}}, declaredEnds},
		"a dictionary":            {[]ingest.Change{{Source: "a", Target: "{'weight': 2}"}}, declaredEnds},
		"a matrix": {[]ingest.Change{
			{Source: "target", Target: "0", Properties: with("x", store.Int(1))},
			{Source: "x", Target: "1", Properties: with("x", store.Int(0))},
		}, declaredEnds + ",x"},
		"ends among properties": {[]ingest.Change{
			{Source: "a", Properties: with("from", store.Text("b"))},
			{Source: "a", Properties: with("to", store.Text("c"))},
		}, "id:ID,from,to"},
		"a type like a direction": {[]ingest.Change{
			{Source: "a", Target: "b", Properties: with("type", store.Text("Undirected"))},
		}, "source,target,type,edge_direction"},
		"a name like a number": {[]ingest.Change{
			{Source: "a", Properties: with("label", store.Text("1.250,75"))},
			{Source: "a", Properties: with("size", store.Float(1.125))},
		}, "id,label,size"},
	} {
		t.Run(name, func(t *testing.T) {
			s, back := must(store.OpenInMemory(t.Context())), must(store.OpenInMemory(t.Context()))
			defer func() { _, _ = s.Close(), back.Close() }()
			must(ingest.Commit(t.Context(), s, c.changes...))
			files, _, err := exported(t, s, Options{Format: "csv"})
			var inputs []ingest.Input
			for _, file := range must(files, err) {
				inputs = append(inputs, ingest.Stream("g.csv", strings.NewReader(file)))
			}
			must(ingest.Load(t.Context(), back, inputs, ingest.LoadOptions{}))

			if got, want := contents(t, back, false), contents(t, s, false); !slices.Equal(got, want) {
				t.Errorf("got  %s\nwant %s", got, want)
			}
			if header, _, _ := strings.Cut(files[len(files)-1], "\n"); header != c.header {
				t.Errorf("the header is %s, want %s", header, c.header)
			}
		})
	}
}

func TestAColumnThatCSVCannotKeepDrawsAWarning(t *testing.T) {
	s := loaded(t, ingest.LoadOptions{}, "id,zip:string\na,7\n", "id,zip\nb,7\n")
	_, written, err := exported(t, s, Options{Format: "csv"})
	if err != nil || len(written.Warnings) != 1 || !strings.Contains(written.Warnings[0], `"zip" mixes`) {
		t.Errorf("got %q, %v", written.Warnings, err)
	}
}
