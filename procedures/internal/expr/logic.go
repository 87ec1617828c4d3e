package expr

// A truth is -1, 0 for unknown, or 1; then AND is the least, and OR the greatest.
type truth int8

const (
	no truth = iota - 1
	unknown
	yes
)

func isTruth(v Value) bool { return v.Kind() == BoolKind || v.Kind() == NullKind }

// truthOf takes a value for which [isTruth] holds.
func truthOf(v Value) truth {
	if v.IsNull() {
		return unknown
	}
	return known(v.Bool())
}

func known(holds bool) truth {
	if holds {
		return yes
	}
	return no
}

func (t truth) value() Value {
	if t == unknown {
		return null
	}
	return Bool(t == yes)
}

func (s *site) notTruth(v Value) error {
	if s.lenient != nil {
		return s.lenient.expected("true or false", v)
	}
	return s.wrongTypes("true or false", v)
}

// logic makes an operator of one operand or two. With one, b is the same as a.
func logic(combine func(a, b truth) truth) operation {
	return operation{
		signature: takes(boolType, boolType).gives(boolType),
		seesNulls: true,
		apply: func(s *site, v []Value) (Value, error) {
			for _, operand := range v {
				if !isTruth(operand) {
					return null, s.notTruth(operand)
				}
			}
			return combine(truthOf(v[0]), truthOf(v[len(v)-1])).value(), nil
		},
	}
}

// shortCircuit is an AND or an OR that stops once its answer is known, so that n <> 0 AND 1 / n > 0 is safe.
func shortCircuit[Row any](s *site, operands []compiled[Row]) (Evaluator[Row], error) {
	for _, operand := range operands {
		if !isTruth(operand.constant) {
			return nil, s.node.Locate(s.notTruth(operand.constant))
		}
	}
	decisive := known(s.node.Name == "OR")
	return func(row Row) (Value, error) {
		result := -decisive
		for i := range operands {
			v, err := operands[i].evaluate(row)
			switch {
			case err != nil:
				return null, err
			case !isTruth(v):
				return null, s.node.Locate(s.notTruth(v))
			case v.IsNull():
				result = unknown
			case truthOf(v) == decisive:
				return v, nil
			}
		}
		return result.value(), nil
	}, nil
}

// firstPresent is a coalesce that stops at its answer.
func firstPresent[Row any](operands []compiled[Row]) Evaluator[Row] {
	return func(row Row) (Value, error) {
		for i := range operands {
			if v, err := operands[i].evaluate(row); err != nil || !v.IsNull() {
				return v, err
			}
		}
		return null, nil
	}
}

func searchedCase[Row any](s *site, operands []compiled[Row]) Evaluator[Row] {
	last := len(operands) - 1
	return func(row Row) (Value, error) {
		for i := 0; i < last; i += 2 {
			when, err := operands[i].evaluate(row)
			switch {
			case err != nil:
				return null, err
			case !isTruth(when):
				return null, notCondition(s.node.Operands[i], "WHEN", when)
			case when.Bool():
				return operands[i+1].evaluate(row)
			}
		}
		return operands[last].evaluate(row)
	}
}

func notCondition(n *Node, keyword string, v Value) error {
	return n.Locate(TypeFault.Errorf("%s takes true or false, but was given %s", keyword, Describe(v)))
}

func simpleCase[Row any](s *site, operands []compiled[Row]) Evaluator[Row] {
	last := len(operands) - 1
	return func(row Row) (Value, error) {
		subject, err := operands[0].evaluate(row)
		if err != nil {
			return null, err
		}
		for i := 1; i < last; i += 2 {
			when, err := operands[i].evaluate(row)
			if err != nil {
				return null, err
			}
			if err := s.worked(when.Bytes()); err != nil {
				return null, err
			}
			s.checkAlike(subject, when)
			if s.equal(subject, when) == yes {
				return operands[i+1].evaluate(row)
			}
		}
		return operands[last].evaluate(row)
	}
}
