package expr

import (
	"errors"
	"strings"
	"testing"
)

func TestInferredTypes(t *testing.T) {
	for text, want := range map[string]Type{
		"1 + 2":                             intType,
		"1 * 2.0":                           floatType,
		"x - 1":                             numberType,
		"'a' + 1":                           textType,
		"[1] + ['a'] + ann":                 ListOf(TypeOfKind(IntKind, TextKind, NodeKind)),
		"[[ann], null][0][0]":               nodeType,
		"head(tail(nodes(path)))":           nodeType,
		"[[[[[[1]]]]]][0][0][0][0][0]":      AnyType,
		"coalesce(null, ann, knows)":        entityType,
		"CASE x WHEN 'a' THEN 1 END":        intType,
		"CASE WHEN x THEN 1 ELSE 'a' END":   intType.Or(textType),
		"[r IN relationships(path) | r]":    ListOf(relationshipType),
		"collect(DISTINCT ann)":             ListOf(nodeType),
		"count(*) + size(x)":                intType,
		"ann{.a}":                           mapType,
		"x.a":                               AnyType,
		"ann:A AND any(y IN x WHERE y > 1)": boolType,
		"range(true, 'a')":                  ListOf(intType),
	} {
		if got, err := typeIn(mustParse(t, text), nil); err != nil || got != want {
			t.Errorf("%s is %s of %s (%v), want %s of %s", text, got, got.Item(), err, want, want.Item())
		}
	}
	if !(Type{}).Allows(PathKind) || !intType.Allows(NullKind) || intType.Allows(FloatKind) {
		t.Error("null is not allowed everywhere, or an integer is")
	}
}

func TestInferRefusesWhatCanNeverBeRight(t *testing.T) {
	for fault, cases := range map[Fault]map[string]string{
		NoFault: {
			"»1 AND true":                      "AND takes a boolean, but this is an integer",
			"length(»ann)":                     "length takes a path, but this is a node",
			"type(»ann)":                       "takes a relationship",
			"size(»path)":                      "takes text or a list",
			"properties(»1.5)":                 "takes a map, a node or a relationship, but this is a float",
			"path.»x":                          "has no properties",
			"1 IN »2":                          "IN takes a list",
			"all(x IN ['a'] WHERE »x % 2 = 0)": "% takes a number, but this is text",
			"[x IN »1]":                        "a list comprehension takes a list",
			"[x IN [1] WHERE »x]":              "WHERE takes a boolean",
			"CASE WHEN »1 THEN 1 END":          "WHEN takes a boolean",
			"»one:A":                           "takes a node or a relationship",
			"true »+ 1":                        "these are a boolean and an integer",
			"sum(»'a')":                        "sum takes a number",
			"»colect(1)":                       `did you mean "collect"?`,
			"»count(1, 2)":                     "takes one argument",
			"»round()":                         "takes one to three arguments",
			"»abs(DISTINCT 1)":                 "DISTINCT is for aggregates",
		},
		TypeFault: {
			"one.»x":     `"one" is an integer, which has no properties`,
			"[1].»x":     "has no properties",
			"one»[0]":    "an index takes",
			"[1]»['a']":  "an index takes",
			"{a: 1}»[0]": "an index takes",
		},
	} {
		for marked, want := range cases {
			_, err := typeIn(mustParse(t, strings.Replace(marked, "»", "", 1)), nil)
			got, isPlaced := errors.AsType[*Error](err)
			if !isPlaced || got.Column != 1+strings.Index(marked, "»") || FaultOf(err) != fault ||
				!strings.Contains(got.Err.Error(), want) {
				t.Errorf("%s gave %v, of fault %d; want %s", marked, err, FaultOf(err), want)
			}
		}
	}
}
