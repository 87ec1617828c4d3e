package expr

import (
	"math"
	"strings"
)

// functions have Cypher's meaning, and their names in lower case. Each gives the same value for the same
// arguments, which is what lets constants be folded and filtered views be saved.
var functions = map[string]operation{
	"abs":      takes(numberType).givesBy(firstType).by(absolute),
	"sign":     takes(numberType).gives(intType).by(sign),
	"round":    takes(numberType, intType, textType).optional(2).gives(floatType).by(round),
	"ceil":     ofFloat(math.Ceil),
	"floor":    ofFloat(math.Floor),
	"sqrt":     ofFloat(math.Sqrt),
	"exp":      ofFloat(math.Exp),
	"log":      ofFloat(math.Log),
	"log10":    ofFloat(math.Log10),
	"sin":      ofFloat(math.Sin),
	"cos":      ofFloat(math.Cos),
	"tan":      ofFloat(math.Tan),
	"cot":      ofFloat(func(x float64) float64 { return 1 / math.Tan(x) }),
	"asin":     ofFloat(math.Asin),
	"acos":     ofFloat(math.Acos),
	"atan":     ofFloat(math.Atan),
	"atan2":    arithmetic(nil, math.Atan2),
	"degrees":  ofFloat(func(x float64) float64 { return x * 180 / math.Pi }),
	"radians":  ofFloat(func(x float64) float64 { return x * math.Pi / 180 }),
	"haversin": ofFloat(func(x float64) float64 { return (1 - math.Cos(x)) / 2 }),
	"isnan":    takes(numberType).gives(boolType).by(isNaN),
	"pi":       fixed(math.Pi),
	"e":        fixed(math.E),

	"tolower":   recase(strings.ToLower),
	"lower":     recase(strings.ToLower),
	"toupper":   recase(strings.ToUpper),
	"upper":     recase(strings.ToUpper),
	"trim":      takes(textType).gives(textType).by(trim(strings.TrimFunc).apply),
	"btrim":     trim(strings.TrimFunc),
	"ltrim":     trim(strings.TrimLeftFunc),
	"rtrim":     trim(strings.TrimRightFunc),
	"left":      takes(textType, intType).gives(textType).by(leftPart),
	"right":     takes(textType, intType).gives(textType).by(rightPart),
	"substring": takes(textType, intType, intType).optional(1).gives(textType).by(substring),
	"replace":   takes(textType, textType, textType).gives(textType).by(replace),
	"split":     takes(textType, textType).gives(ListOf(textType)).by(split),

	"char_length":      takes(textType).gives(intType).checked(size),
	"character_length": takes(textType).gives(intType).checked(size),

	"size":    takes(sizedType).gives(intType).by(size),
	"isempty": takes(sizedType.Or(mapType)).gives(boolType).by(isEmpty),
	"reverse": takes(sizedType).givesBy(firstType).by(reverse),
	"head":    itemAt(0),
	"last":    itemAt(-1),
	"tail":    takes(listType).givesBy(firstType).by(tail),
	// Cypher finds the wrong arguments of a range only as it runs.
	"range": takes(AnyType, AnyType, AnyType).optional(1).gives(ListOf(intType)).by(makeRange),

	"tointeger":       integerOf,
	"tointegerornull": orNull(integerOf),
	"tointegerlist":   ofEach(integerOf),
	"tofloat":         floatOf,
	"tofloatornull":   orNull(floatOf),
	"tofloatlist":     ofEach(floatOf),
	"tostring":        textOf,
	"tostringornull":  orNull(textOf),
	"tostringlist":    ofEach(textOf),
	"toboolean":       booleanOf,
	"tobooleanornull": orNull(booleanOf),
	"tobooleanlist":   ofEach(booleanOf),

	"keys":          takes(keyedType).gives(ListOf(textType)).inGraph(keysOf),
	"properties":    takes(keyedType).gives(mapType).inGraph(propertiesOf),
	"labels":        takes(nodeType).gives(ListOf(textType)).inGraph(labelsOf),
	"type":          takes(relationshipType).gives(textType).inGraph(typeOf),
	"id":            takes(entityType).gives(intType).inGraph(idOf),
	"elementid":     takes(entityType).gives(textType).inGraph(elementIDOf),
	"startnode":     takes(relationshipType).gives(nodeType).inGraph(startNode),
	"endnode":       takes(relationshipType).gives(nodeType).inGraph(endNode),
	"nodes":         takes(pathType).gives(ListOf(nodeType)).inGraph(everyOther(0)),
	"relationships": takes(pathType).gives(ListOf(relationshipType)).inGraph(everyOther(1)),
	"length":        takes(pathType).gives(intType).inGraph(pathLength),

	"coalesce": takesMany().givesBy(anyOf).evenOfNulls(coalesce),
	"nullif":   takes(AnyType, AnyType).givesBy(firstType).evenOfNulls(nullIf),
}

func coalesce(_ *site, values []Value) (Value, error) {
	for _, v := range values {
		if !v.IsNull() {
			return v, nil
		}
	}
	return null, nil
}

func nullIf(s *site, v []Value) (Value, error) {
	if s.equal(v[0], v[1]) == yes {
		return null, nil
	}
	return v[0], nil
}
