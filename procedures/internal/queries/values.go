package queries

import (
	"maps"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
)

// MergedValues returns a query's Parameters and Values together, as Cypher takes them.
func MergedValues(parameters procedures.Arguments, values cypher.Map) cypher.Map {
	merged := cypher.Map{}
	for name, v := range parameters {
		merged[name] = cypherValue(v)
	}
	maps.Copy(merged, values)
	return merged
}

func cypherValue(v procedures.Value) cypher.Value {
	switch v.Type() {
	case procedures.NullType:
		return nil
	case procedures.BoolType:
		return cypher.Bool(v.Bool())
	case procedures.IntType:
		return cypher.Int(v.Int())
	case procedures.FloatType:
		return cypher.Float(v.Float())
	case procedures.ListType:
		list := make(cypher.List, len(v.List()))
		for i, item := range v.List() {
			list[i] = cypherValue(item)
		}
		return list
	}
	return cypher.Text(v.String())
}
