package call

import (
	"slices"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// A reducer works on a group's values, of which none is null.
type reducer func(d *dialect, values []value) (value, error)

var aggregates = map[string]reducer{
	"count":   func(_ *dialect, values []value) (value, error) { return procedures.Int(len(values)), nil },
	"collect": func(_ *dialect, values []value) (value, error) { return procedures.List(values...), nil },
	"min":     extreme(slices.MinFunc[[]value]),
	"max":     extreme(slices.MaxFunc[[]value]),
	"sum":     sum,
	"avg":     average,
}

func (it item) hasAggregate() bool {
	for e := range it.All() {
		if e.Form == expr.FunctionForm && aggregates[e.Name] != nil {
			return true
		}
	}
	return false
}

func extreme(pick func([]value, func(a, b value) int) value) reducer {
	return func(_ *dialect, values []value) (value, error) {
		if len(values) == 0 {
			return null, nil
		}
		return pick(values, procedures.Compare), nil
	}
}

func sum(d *dialect, values []value) (value, error) {
	total, err := d.lenient.Sum(operandsOf(values))
	return d.cellOf(total), err
}

func average(d *dialect, values []value) (value, error) {
	total, err := sum(d, values)
	if err != nil || total.IsNull() || len(values) == 0 {
		return null, err
	}
	return procedures.Float(total.Float() / float64(len(values))), nil
}
