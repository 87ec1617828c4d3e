package expr

// A compiled expression is constant if its value is known without a row.
type compiled[Row any] struct {
	evaluate   Evaluator[Row]
	isConstant bool
	constant   Value
	kept       int64 // For the constant, in the budget.
}

func constant[Row any](v Value) compiled[Row] {
	return compiled[Row]{evaluate: func(Row) (Value, error) { return v, nil }, isConstant: true, constant: v}
}

// fold works out a constant once. If that fails, the error is left for a row that reaches it.
func (c *compiler[Row]) fold(evaluate Evaluator[Row], operands []compiled[Row]) compiled[Row] {
	if c.foldFailed {
		return compiled[Row]{evaluate: evaluate}
	}
	var none Row
	c.made = c.folded
	v, err := evaluate(none)
	folded := constant[Row](v)
	switch {
	case err != nil:
	case c.budget == nil:
		c.folded = c.made
	default: // It takes the place of its operands, and may hold parts of them.
		var replaced int64
		for _, operand := range operands {
			replaced += operand.kept
		}
		folded.kept = min(replaced+c.made, v.Bytes())
		c.budget.Release(replaced)
		err = c.budget.Keep(folded.kept)
	}
	if err != nil {
		c.foldFailed = true
		return compiled[Row]{evaluate: evaluate}
	}
	return folded
}
