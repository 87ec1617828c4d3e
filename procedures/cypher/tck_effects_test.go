package cypher_test

import (
	"context"
	"fmt"

	"github.com/perron-graph/perron/procedures/cypher"
)

// A graphState has the facts whose coming and going are side effects.
type graphState map[fact]bool

// A fact is a node, a relationship, an (owner, key, value) triple, or a label that is in use.
type fact struct {
	class string // As the TCK names it.
	text  string
}

// stateQueries give an id, labels and properties.
var stateQueries = map[string]string{
	"nodes":         "MATCH (n) RETURN elementId(n), labels(n), properties(n)",
	"relationships": "MATCH ()-[r]->() RETURN elementId(r), [], properties(r)",
}

func readState(ctx context.Context, db *cypher.Database) (graphState, error) {
	state := graphState{}
	for class, text := range stateQueries {
		got := execute(ctx, db, cypher.Query{Text: text})
		if got.err != nil {
			return nil, fmt.Errorf("reading the graph's %s: %w", class, got.err)
		}
		for _, row := range got.result.Rows {
			state.add(class, row[0].(cypher.Text), row[1].(cypher.List), row[2].(cypher.Map))
		}
	}
	return state, nil
}

func (state graphState) add(class string, id cypher.Text, labels cypher.List, properties cypher.Map) {
	spell := speller{}.value
	state[fact{class, spell(id)}] = true
	for _, label := range labels {
		state[fact{"labels", spell(label)}] = true
	}
	for key, v := range properties {
		state[fact{"properties", class + spell(cypher.List{id, cypher.Text(key), v})}] = true
	}
}

// sideEffects count by names such as +nodes and -labels, and have no zeros.
type sideEffects map[string]int

func effectsBetween(before, after graphState) sideEffects {
	effects := sideEffects{}
	for f := range after {
		if !before[f] {
			effects["+"+f.class]++
		}
	}
	for f := range before {
		if !after[f] {
			effects["-"+f.class]++
		}
	}
	return effects
}
