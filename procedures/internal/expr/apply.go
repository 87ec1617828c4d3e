package expr

// applied evaluates every operand, and then the operation.
func applied[Row any](s *site, op operation, operands []compiled[Row]) Evaluator[Row] {
	values := make([]Value, len(operands))
	return func(row Row) (v Value, err error) {
		hasNull := false
		for i := range operands {
			operand, err := operands[i].evaluate(row)
			if err != nil {
				return null, err
			}
			values[i] = operand
			hasNull = hasNull || operand.IsNull()
		}

		isApplied := !hasNull || op.seesNulls
		if isApplied {
			v, err = op.apply(s, values)
		}
		if s.budget != nil && err == nil {
			err = s.finish(values, v)
		}
		switch {
		case err != nil:
			return null, s.node.Locate(err)
		case s.lenient != nil && isApplied:
			return s.lenient.admit(v)
		}
		return v, nil
	}
}

// finish lets go of an operation's operands, which may no longer be counted, and notes the work that it did.
func (s *site) finish(operands []Value, result Value) error {
	largest := result.Bytes()
	for i, operand := range operands {
		largest = max(largest, operand.Bytes())
		operands[i] = null
	}
	return s.worked(largest)
}
