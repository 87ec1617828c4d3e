package expr

import (
	"errors"
	"strings"
	"testing"
)

// Each line is an expression of a query on the couple, and after => its value.
const workedInQueries = `
	{b: 1, a: [one], b: 2} => {a: [1], b: 2}
	[{a: 1}.a, {a: 1}.b, {a: {b: one}}['a'].b, null.a, {IN: 2}.IN, {a: 1}[null]] => [1, null, 1, null, 2, null]
	[ann.name, ann['a' + 'ge'], bob.name, knows.since, [ann][0].age] => ['Ann', 30, null, 1999, 30]
	ann{.name, one, next: ann.age + 1, .none} => {name: 'Ann', next: 31, none: null, one: 1}
	ann{age: 0, .*} => {age: 0, name: 'Ann'}
	[nothing{.a}, bob{}] => [null, {}]
	[{a: 1} = {a: 1.0}, {a: 1} = {b: 1}] => [true, false]
	[{a: null} = {a: 1}, {a: null, b: 1} = {a: 1, b: 2}] => [null, false]
	[ann = ann, ann = bob, ann = knows, path = path, path = [ann, knows, bob]] => [true, false, false, true, false]
	[ann < bob, {a: 1} <= {a: 1}, path > path, knows STARTS WITH 'g'] => [null, null, null, null]
	[{a: 1} IN [{a: 2}, {a: 1}], {a: 1} IN [{a: 2}], {a: 1} IN [{a: null}], ann IN [0]] => [true, false, null, false]
	[1] + {a: 1} + ann => [1, {a: 1}, <node 0>]
	[ann:A, ann:A:B, ann:A:C, nothing:A] => [true, true, false, null]
	[ann:C|B, ann:C|:D, ann:!C&(D|A)] => [true, false, true]
	[knows:KNOWS, knows:A, NOT bob:A, ann:A = true] => [true, false, true, true]
	[x IN range(1, 5) WHERE x % 2 = 1 | x * x] => [1, 9, 25]
	[[x IN [1, null]], [x IN [1, null] WHERE x > 0], [x IN null | 1], [x IN []]] => [[1, null], [1], null, []]
	[x IN [ann, bob] WHERE x:A | one] + [x IN [ann, bob] WHERE (x:C|A) | x:C|B] => [1, true]
	[one IN [1], 2] + [(one IN [2])] + [null IN []] => [true, 2, false, false]
	[x IN [1, 2] | [y IN [10, 20] | x + y]] => [[11, 21], [12, 22]]
	[all(x IN [] WHERE x), any(x IN [] WHERE x)] => [true, false]
	[none(x IN [] WHERE x), single(x IN [] WHERE x)] => [true, false]
	[ALL(x IN [null, false] WHERE x), all(x IN [null, true] WHERE x), all(x IN null WHERE x)] => [false, null, null]
	[any(x IN [null, true] WHERE x), any(x IN [null, false] WHERE x)] => [true, null]
	[none(x IN [null, true] WHERE x), none(x IN [null] WHERE x)] => [false, null]
	[single(x IN [true, false] WHERE x), single(x IN [true, null] WHERE x)] => [true, null]
	single(x IN [true, null, true] WHERE x) => false
	[reduce(s = '', x IN [1, 2] | s + x), reduce(s = 7, x IN [] | 0), reduce(s = 7, x IN null | 0)] => ['12', 7, null]
	[keys(ann), keys({b: null, a: 1}), keys(bob), properties(knows)] => [['age', 'name'], ['a', 'b'], [], {since: 1999}]
	[labels(ann), labels(bob), type(knows), id(bob), elementId(knows)] => [['A', 'B'], [], 'KNOWS', 101, 'group#0']
	[startNode(knows) = ann, endNode(knows) = bob, length(path)] => [true, true, 1]
	[nodes(path) = [ann, bob], relationships(path) = [knows]] => [true, true]
	[isEmpty({}), isEmpty({` + "``" + `: null}), char_length('żó'), character_length('')] => [true, false, 2, 0]
	[btrim(' a '), btrim('xyaxy', 'yx'), lTrim('xax', 'x'), rTrim('xax', 'x')] => ['a', 'a', 'ax', 'xa']
	[lower('Ż'), upper('ż')] => ['ż', 'Ż']
	[toIntegerOrNull('2'), toIntegerOrNull(ann), toIntegerOrNull(1e30), toFloatOrNull(true)] => [2, null, null, null]
	[toStringOrNull({}), toStringOrNull(knows), toBooleanOrNull(1.5), toBooleanOrNull(1)] => [null, null, null, true]
	[toIntegerList(['1', null, [], 2.5]), toFloatList([1, 'x'])] => [[1, null, null, 2], [1.0, null]]
	[toStringList([1.0, path]), toBooleanList(['true', 0, 0.0])] => [['1.0', null], [true, false, null]]
	[x IN [1.25, -1.25, 1.1] | [round(x, 1, 'UP'), round(x, 1, 'DOWN')]] => [[1.3, 1.2], [-1.3, -1.2], [1.1, 1.1]]
	[x IN [1.21, -1.21] | [round(x, 1, 'CEILING'), round(x, 1, 'FLOOR')]] => [[1.3, 1.2], [-1.2, -1.3]]
	[m IN ['HALF_UP', 'HALF_DOWN', 'HALF_EVEN'] | round(2.5, 0, m)] => [3.0, 2.0, 2.0]
	[m IN ['HALF_UP', 'HALF_DOWN', 'HALF_EVEN'] | round(-1.015, 2, m)] => [-1.02, -1.01, -1.02]`

func TestWorkedCasesOfQueries(t *testing.T) {
	for line := range strings.Lines(strings.TrimSpace(workedInQueries)) {
		text, want, _ := strings.Cut(strings.TrimSpace(line), " => ")
		if got, err := inQuery(text); err != nil || got.String() != want {
			t.Errorf("%s is %s (%v), want %s", text, got, err, want)
		}
		checkReparses(t, mustParse(t, text))
	}
}

func TestErrorsHaveTheirFaults(t *testing.T) {
	for want, texts := range map[Fault][]string{
		TypeFault: {
			"one.a", "path.a", "one{.a}", "one:A", "ann[0]", "[1]['a']", "one[0]", "toString({})", "toString(knows)",
			"toInteger(ann)", "toFloat(path)", "toBoolean(knows)", "ann + 1", "'a' + {}", "size({})", "size(path)",
			"reverse(path)", "labels(knows)", "type(ann)", "length([1])", "keys([])", "nodes(ann)", "toUpper(knows)",
			"[x IN one]", "[x IN [1] WHERE x]", "any(x IN path WHERE true)", "CASE WHEN one THEN 1 END",
			"left('a', 'b')", "one AND true", "toIntegerList(1)", "char_length([])", "round(1, 1, 1)",
		},
		ArgumentFault: {
			"range(1, 2, 0)", "range(1.0, 2)", "left('a', -1)", "'a' =~ '('", "round(1, -1)", "round(1, 1, 'NEAR')",
		},
		ArithmeticFault: {"1 / 0", "9223372036854775807 + one"},
		MemoryFault:     {"range(0, 9223372036854775807)"},
	} {
		for _, text := range texts {
			_, err := inQuery(text)
			if _, isPlaced := errors.AsType[*Error](err); !isPlaced || FaultOf(err) != want {
				t.Errorf("%s gave %v, of fault %d; want fault %d", text, err, FaultOf(err), want)
			}
		}
	}
}

func TestTheHostsErrorsPassThrough(t *testing.T) {
	for _, text := range []string{"gone.a", "gone['a']", "gone{.*}", "keys(gone)", "[x IN [gone] | x:!A]"} {
		if _, err := inQuery(text); !errors.Is(err, errGone) || FaultOf(err) != NoFault {
			t.Errorf("%s gave %v", text, err)
		}
	}
}

func TestFiltersAndCallRefuseWhatNeedsAQuery(t *testing.T) {
	for _, marked := range []string{"»[x IN [1]]", "»any(x IN [1] WHERE true)", "dist»:A", "»labels(dist)"} {
		failsAt(t, marked, "only for Cypher queries")
	}
	for _, text := range []string{"{a: 1}", "n{.a}", "n:A", "[x IN y | x]", "all(x IN y WHERE x)"} {
		p := NewParser(text, Grammar{Syntax: CallSyntax})
		if p.Expression(); p.Err() == nil && p.Peek().IsEnd() {
			t.Errorf("CALL reads %s", text)
		}
	}
}

type pattern string

func (p pattern) String() string { return string(p) }

// parseWithPatterns takes @:A|B for a host's pattern.
func parseWithPatterns(t *testing.T, text string) *Node {
	var p *Parser
	p = NewParser(text, Grammar{Atom: func() *Node {
		first := p.Peek()
		if !p.Accept("@") {
			return nil
		}
		return p.Hosted(first, pattern("<"+p.LabelExpression().String()+">"))
	}})
	n := p.Expression()
	if p.Err() != nil || !p.Peek().IsEnd() {
		t.Fatalf("%s: %v, before %s", text, p.Err(), p.Peek())
	}
	return n
}

func TestTheHostParsesAndOverrides(t *testing.T) {
	n := parseWithPatterns(t, "[x IN [1, 2] WHERE (@:A|:B) | 10 * next()]")
	if want := "[x IN [1, 2] WHERE <A OR B> | 10 * next()]"; n.String() != want {
		t.Errorf("got %s, want %s", n, want)
	}

	scope := queryScope(smallBudget())
	calls := int64(0)
	scope.Override = func(n *Node) (Evaluator[bindings], error) {
		switch {
		case n.Form == LiteralForm:
			t.Errorf("asked about %s", n)
		case n.Form == HostForm:
			return func(bindings) (Value, error) { return Bool(true), nil }, nil
		case n.Name == "next":
			return func(bindings) (Value, error) { calls++; return Int(calls), nil }, nil
		}
		return nil, nil
	}
	evaluate, err := Compile(n, scope)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := evaluate(bindings{}); err != nil || got.String() != "[10, 20]" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestReadingTheGraphDoesNotAllocate(t *testing.T) {
	holds, err := CompileCondition(mustParse(t, "ann <> bob AND startNode(knows) = ann"), queryScope(smallBudget()))
	if err != nil {
		t.Fatal(err)
	}
	row := coupleRow()
	var kept bool
	if allocations := testing.AllocsPerRun(10, func() { kept, err = holds(row) }); allocations != 0 || !kept {
		t.Errorf("it gave %v, %v, and allocated %v times", kept, err, allocations)
	}
}
