package wire

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/internal/nesting"
)

// Parameters stay JSON until the language is known, since only Cypher has maps.
type Parameters map[string]json.RawMessage

// maxArgumentDepth is far more than any procedure takes.
const maxArgumentDepth = 14

// MaxDepth is how deeply the JSON of this body may nest.
func (Query) MaxDepth() int { return cypher.MaxJSONDepth + 2 }

// MaxDepth is how deeply the JSON of this body may nest.
func (JobRequest) MaxDepth() int { return Query{}.MaxDepth() }

// ParametersOf encodes the arguments of a call.
func ParametersOf(arguments procedures.Arguments) Parameters {
	p := Parameters{}
	for name, v := range arguments {
		p[name], _ = v.MarshalJSON() // It always encodes.
	}
	return p
}

// CypherParameters encodes a query's parameters, and refuses those that would arrive as something else.
func CypherParameters(values cypher.Map) (Parameters, error) {
	p := Parameters{}
	for name, v := range values {
		err := checkFitsJSON(v, cypher.MaxJSONDepth)
		if err == nil {
			p[name], err = json.Marshal(v)
		}
		if err != nil {
			return nil, badParameter(name, err)
		}
	}
	return p, nil
}

func checkFitsJSON(v cypher.Value, depth int) error {
	var items []cypher.Value
	switch v := v.(type) {
	case cypher.Float:
		if math.IsNaN(float64(v)) || math.IsInf(float64(v), 0) {
			return fmt.Errorf("JSON cannot carry %s", cypher.Literal(v))
		}
		return nil
	case cypher.Node, cypher.Relationship, cypher.Path:
		return fmt.Errorf("a %T cannot be a parameter", v)
	case cypher.List:
		items = v
	case cypher.Map:
		items = slices.Collect(maps.Values(v))
	default:
		return nil
	}
	if depth == 0 {
		return nesting.TooDeep(cypher.MaxJSONDepth)
	}
	for _, item := range items {
		if err := checkFitsJSON(item, depth-1); err != nil {
			return err
		}
	}
	return nil
}

// Arguments returns those that a procedure or CALL can take, and the fault of the first that is not among them.
func (p Parameters) Arguments() (_ procedures.Arguments, fault error) {
	arguments := procedures.Arguments{}
	for _, name := range slices.Sorted(maps.Keys(p)) {
		var v procedures.Value
		err := nesting.Check([]byte(p[name]), maxArgumentDepth)
		if err == nil {
			err = v.UnmarshalJSON(p[name])
		}
		if err == nil {
			arguments[name] = v
		} else if fault == nil {
			fault = badParameter(name, err)
		}
	}
	return arguments, fault
}

// Values returns them for Cypher.
func (p Parameters) Values() (_ cypher.Map, err error) {
	values := cypher.Map{}
	for _, name := range slices.Sorted(maps.Keys(p)) {
		if values[name], err = cypher.ParseJSON(p[name]); err != nil {
			return nil, badParameter(name, err)
		}
	}
	return values, nil
}

func badParameter(name string, err error) error {
	return &procedures.ArgumentError{Err: fmt.Errorf("the parameter %q: %w", name, err)}
}
