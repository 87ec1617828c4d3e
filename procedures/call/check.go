package call

import (
	"context"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// Check returns the fault that [Run] would find in a query before it looks at the graph. Whatever that
// is, wellFormed says whether the whole text has the grammar of CALL, given values for all its parameters.
func Check(ctx context.Context, text string, parameters procedures.Arguments) (wellFormed bool, err error) {
	q, err := parse(text, parameters)
	if err == nil {
		_, err = newPlan(ctx, q, 0)
		return true, ofQuery(err)
	}
	anyValue := func(string) (expr.Value, error) { return expr.Int(0), nil }
	_, malformed := (&parser{dialect: newDialect()}).parse(text, anyValue)
	return malformed == nil, ofQuery(err)
}
