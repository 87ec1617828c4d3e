package procedures_test

import (
	"context"
	"fmt"
	"log"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

func Example() {
	ctx := context.Background()
	s, err := store.OpenInMemory(ctx) // Or store.Open, for a folder.
	if err != nil {
		log.Fatal(err)
	}
	engine := procedures.New(s, procedures.Options{})

	for _, edge := range [][2]string{{"ann", "bo"}, {"bo", "cy"}, {"cy", "dee"}} {
		if _, err := ingest.Commit(ctx, s, ingest.Change{Source: edge[0], Target: edge[1]}); err != nil {
			log.Fatal(err)
		}
		result, err := engine.Call(ctx, procedures.Request{Procedure: "betweenness", Top: 1})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result.Meta.Mode, result.Rows)
	}
	if err := s.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// computed [[ann 0]]
	// resumed [[bo 1]]
	// resumed [[bo 2]]
}
