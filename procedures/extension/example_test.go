package extension_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/cayleygraph/cayley"
	"github.com/cayleygraph/cayley/query"
	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/extension"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// The import alone gives an ordinary Cayley program scores.
func Example() {
	ctx := context.Background()
	db, err := cayley.NewMemoryGraph()
	check(err)
	check(db.AddQuadSet([]quad.Quad{quad.MakeIRI("ann", "follows", "bo", ""), quad.MakeIRI("bo", "follows", "cy", "")}))

	rows, err := query.Execute(
		ctx,
		db,
		"gizmo",
		`g.V("<ann>").out("<follows>").save("<perron:betweenness>", "rank").all()`,
		query.Options{Collation: query.JSON},
	)
	check(err)
	for rows.Next(ctx) {
		fmt.Println(rows.Result())
	}
	// Output: map[id:<bo> rank:1]
}

// With a folder beside the store, results are saved, and resume after Cayley's own writes.
func ExampleAttach() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "perron")
	check(err)
	db, err := cayley.NewMemoryGraph()
	check(err)
	g, err := extension.Attach(ctx, db, dir, procedures.Options{})
	check(err)

	for _, edge := range [][2]string{{"ann", "bo"}, {"bo", "cy"}} {
		check(db.AddQuad(quad.MakeIRI(edge[0], "follows", edge[1], "")))
		answer, err := g.Query(ctx, extension.Query{Text: "CALL betweenness() LIMIT 1"})
		check(err)
		fmt.Println(answer.Meta.Mode, string(answer.Rows))
	}
	check(g.Close())
	check(os.RemoveAll(dir))
	// Output:
	// computed [{"node":"ann","score":0}]
	// resumed [{"node":"bo","score":1}]
}

// A procedure of one's own is a predicate too, here in Cayley's path API.
func Example_ownProcedure() {
	procedures.RegisterTable(procedures.Procedure{
		Name:    "name_length",
		Summary: "Counts the bytes of each node's id",
		Columns: []procedures.Column{
			{Name: "node", Type: procedures.NodeType},
			{Name: "score", Type: procedures.FloatType},
		},
	}, func(_ context.Context, c *procedures.Call) (*procedures.Table, error) {
		lengths := make([]float64, c.Graph.Nodes())
		for v := range lengths {
			lengths[v] = float64(len(c.NodeName(int32(v))))
		}
		return c.PerNode().Floats("score", lengths), nil
	})

	ctx := context.Background()
	dir, err := os.MkdirTemp("", "perron")
	check(err)
	db, err := cayley.NewMemoryGraph()
	check(err)
	check(db.AddQuad(quad.MakeIRI("annabel", "follows", "bo", "")))
	g, err := extension.Attach(ctx, db, dir, procedures.Options{})
	check(err)

	scored, err := g.Snapshot(ctx)
	check(err)
	length, err := cayley.StartPath(scored, quad.IRI("annabel")).
		Out(quad.IRI("perron:name_length")).
		Iterate(ctx).
		FirstValue(scored)
	check(err)
	fmt.Println(length.Native())

	check(scored.Close())
	check(g.Close())
	check(os.RemoveAll(dir))
	// Output: 7
}
