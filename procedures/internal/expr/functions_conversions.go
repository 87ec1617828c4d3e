package expr

import (
	"math"
	"strconv"
	"strings"
)

var (
	integerOf = takes(scalarType).gives(intType).by(toInteger)
	floatOf   = takes(numberType.Or(textType)).gives(floatType).by(toFloat)
	textOf    = takes(scalarType).gives(textType).by(toString)
	booleanOf = takes(TypeOfKind(BoolKind, IntKind, TextKind)).gives(boolType).by(toBoolean)
)

// orNull makes a conversion give null where it would fail.
func orNull(conversion operation) operation {
	return takes(AnyType).givesBy(conversion.result).by(func(s *site, v []Value) (Value, error) {
		if converted, err := conversion.apply(s, v); err == nil {
			return converted, nil
		}
		return null, nil
	})
}

// ofEach converts the items of a list, each as [orNull] does.
func ofEach(conversion operation) operation {
	convert := orNull(conversion).apply
	return takes(listType).gives(ListOf(conversion.result(nil))).checked(func(s *site, v []Value) (Value, error) {
		const longestNumber = 32 // As text.
		items := v[0].List()
		if err := s.charge(int64(len(items)) * (itemBytes + longestNumber)); err != nil {
			return null, err
		}
		converted := make([]Value, len(items))
		for i, item := range items {
			err := s.tick()
			if err == nil && !item.IsNull() {
				converted[i], err = convert(s, items[i:i+1])
			}
			if err != nil {
				return null, err
			}
		}
		return List(converted...), nil
	})
}

const convertible = "a number, a boolean or text"

func toInteger(s *site, v []Value) (Value, error) {
	x := v[0].Float()
	switch v[0].Kind() {
	case ListKind, MapKind, NodeKind, RelationshipKind, PathKind:
		return null, s.wrongTypes(convertible, v[0])
	case IntKind, BoolKind:
		return Int(int64(v[0].bits)), nil
	case TextKind, IDKind:
		text := strings.TrimSpace(v[0].text)
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return Int(n), nil
		}
		var isNumber bool
		if x, isNumber = parseDecimal(text); !isNumber {
			return null, nil
		}
		if isDigits(strings.TrimLeft(text, "+-")) {
			return null, errOverflow
		}
	}
	if math.IsNaN(x) {
		return null, nil
	}
	n, fits := truncated(x)
	if !fits {
		return null, errOverflow
	}
	return Int(n), nil
}

func toFloat(s *site, v []Value) (Value, error) {
	switch {
	case v[0].IsNumber():
		return Float(v[0].Float()), nil
	case !v[0].isText():
		return null, s.wrongTypes("a number or text", v[0])
	}
	if x, isNumber := parseDecimal(strings.TrimSpace(v[0].text)); isNumber {
		return Float(x), nil
	}
	return null, nil
}

func toString(s *site, v []Value) (Value, error) {
	if v[0].hasParts() || v[0].isEntity() {
		return null, s.wrongTypes(convertible, v[0])
	}
	return Text(scalarText(v[0])), nil
}

func toBoolean(s *site, v []Value) (Value, error) {
	text := strings.TrimSpace(v[0].text)
	switch {
	case v[0].Kind() == BoolKind || v[0].Kind() == IntKind:
		return Bool(v[0].bits != 0), nil
	case !v[0].isText():
		return null, s.wrongTypes("a boolean, an integer or text", v[0])
	case strings.EqualFold(text, "true"):
		return Bool(true), nil
	case strings.EqualFold(text, "false"):
		return Bool(false), nil
	}
	return null, nil
}
