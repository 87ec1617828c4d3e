package client

import (
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
)

func TestParametersReachExpressions(t *testing.T) {
	w := newTwins(t)
	result := must(w.client.Call(t.Context(), procedures.Request{
		Procedure:  "degree",
		Arguments:  procedures.Arguments{"where": procedures.Text("weight > $least")},
		Parameters: procedures.Arguments{"least": procedures.Float(2.5)},
	}))
	same(t, "the rows", string(result.RowsJSON()), `[{"node":"=d","score":1},{"node":"c","score":1}]`)
}

func TestNodeWithAnOddID(t *testing.T) {
	w := newTwins(t)
	for _, id := range []string{"http://example.org/a?b#c", "..", "%2F"} {
		change := ingest.Change{Source: id, Target: "a"}
		must(w.client.Commit(t.Context(), change))
		must(ingest.Commit(t.Context(), w.store, change))
		request := procedures.NodeRequest{Node: id}
		same(t, id, must(w.client.Node(t.Context(), request)), must(w.engine.Node(t.Context(), request)))
	}
}
