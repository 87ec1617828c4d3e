package cypher

import (
	"fmt"
	"maps"
	"slices"

	"github.com/perron-graph/perron/procedures/internal/expr"
)

// valueBytes is charged for a value, without its text or its items.
const valueBytes = 64

func importParameters(given Map, budget *expr.Budget) (map[string]expr.Value, error) {
	parameters := make(map[string]expr.Value, len(given))
	i := importer{budget: budget}
	for name, v := range given {
		var err error
		if parameters[name], err = i.value(v, 0); err != nil {
			return nil, fmt.Errorf("the parameter %.80q: %w", name, err)
		}
	}
	return parameters, nil
}

// An importer turns parameters into the values of expressions.
type importer struct {
	budget *expr.Budget
	keys   []string // Of the last map, sorted. The maps in a list usually have the same.
}

func (i *importer) value(v Value, depth int) (expr.Value, error) {
	text, _ := v.(Text)
	if err := i.budget.Keep(valueBytes + int64(len(text))); err != nil {
		return expr.Value{}, err
	}
	switch v := v.(type) {
	case nil:
		return expr.Value{}, nil
	case Bool:
		return expr.Bool(bool(v)), nil
	case Int:
		return expr.Int(int64(v)), nil
	case Float:
		return expr.Float(float64(v)), nil
	case Text:
		return expr.Text(string(v)), nil
	case List:
		items, err := i.values(v, depth)
		return expr.List(items...), err
	case Map:
		keys := i.keysOf(v)
		given := make([]Value, len(keys))
		for at, key := range keys {
			given[at] = v[key]
		}
		values, err := i.values(given, depth)
		return expr.Map(keys, values), err
	}
	return expr.Value{}, expr.TypeFault.Errorf("a node, a relationship or a path cannot be passed in; pass its id")
}

func (i *importer) values(given []Value, depth int) (values []expr.Value, err error) {
	const maxDepth = 200
	values = make([]expr.Value, len(given))
	if depth == maxDepth {
		return values, expr.MemoryFault.Errorf("its lists and maps are nested more than %d deep", maxDepth)
	}
	for at, v := range given {
		if values[at], err = i.value(v, depth+1); err != nil {
			return values, err
		}
	}
	return values, i.budget.Tick()
}

func (i *importer) keysOf(m Map) []string {
	lacks := func(key string) bool {
		_, has := m[key]
		return !has
	}
	if len(m) != len(i.keys) || slices.ContainsFunc(i.keys, lacks) {
		i.keys = slices.Sorted(maps.Keys(m))
	}
	return i.keys
}
