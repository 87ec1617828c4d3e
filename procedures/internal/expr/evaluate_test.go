package expr

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"
)

// Each line is an expression, and after => its value.
const worked = `
	dist < 500 AND source.country = 'US' => true
	100 < dist <= 299 => false
	1 < null < 0 => null
	2 < 1 < null => false
	'a' < 1 => null
	'a' = 1 => false
	'a' <> 1 => true
	false < true => true
	9007199254740993 > 9007199254740992.0 => true
	9223372036854775807 < 9223372036854775808.0 => true
	0.0 / 0 = 0.0 / 0 => false
	0.0 / 0 <> 0.0 / 0 => true
	0.0 / 0 >= 1 => false
	[1, null] = [1, 2] => null
	[1, null] = [2, 2] => false
	[1, 2] < [1, 2, 0] => true
	[1, null] < [1, 2] => null
	null IN [] => false
	null IN [1] => null
	2 IN [1, null] => null
	2.0 IN $0 => true
	[1] IN [[1], 2] => true
	dist <> 300 AND 1 / (dist - 300) > 0 => false
	coalesce(null, dist, 1 / 0) => 300
	-7 / 2 => -3
	-7 % 3 => -1
	7.5 % 2 => 1.5
	1 / 0.0 => Infinity
	2 ^ 3 ^ 2 => 64.0
	-3 ^ 2 => 9.0
	-$n => 5
	+1 - -1 => 2
	9007199254740993 + 2 => 9007199254740995
	-9223372036854775808 => -9223372036854775808
	0x1e+0o17 => 45
	'a' + 1 + 2.0 => 'a12.0'
	0 + [1] + [[2]] + 'a' => [0, 1, [2], 'a']
	1 /* one */ + 1 // two => 2
	"\u00e9\uD83D\uDE00\t\"" => 'é😀\t"'
	'abc' STARTS WITH 'ab' XOR 'abc' ENDS WITH 'bc' => false
	123 CONTAINS '2' => null
	'abc' =~ 'b' => false
	'abc' =~ 'a|abc' => true
	'abc\n' =~ 'abc' => false
	'ABC' =~ '(?i)a.c' => true
	'a.' =~ '\\Qa.' => true
	'US' =~ source.country => true
	CASE dist WHEN 1 THEN 1 / 0 WHEN 300.0 THEN 'b' END => 'b'
	CASE null WHEN null THEN 1 ELSE 2 END => 2
	CASE WHEN null THEN 1 WHEN dist > 1 THEN 2 END => 2
	CASE WHEN false THEN 1 / 0 END => null
	[1, 2, 3][-1] => 3
	[1, 2, 3][3] => null
	[1, 2, 3][1..] + [1, 2, 3][..-2] + [1, 2, 3][2..1] + [4][-9..9] => [2, 3, 1, 4]
	[1][null..] => null
	[abs(-2), abs(-0.0), sign(-0.5), ceil(1.2), floor(-1.2), sqrt(9)] => [2, 0.0, -1, 2.0, -2.0, 3.0]
	[round(-1.5), round(2.5), round(0.49999999999999994), round(-1.25, 1)] => [-1.0, 3.0, 0.0, -1.3]
	round(1.5, 400) => 1.5
	[exp(0), log(e()), log10(100), degrees(pi()), radians(180) / pi()] => [1.0, 1.0, 2.0, 180.0, 1.0]
	[sin(pi() / 2), cos(0), round(tan(pi() / 4), 9), round(cot(atan(2)), 9)] => [1.0, 1.0, 1.0, 0.5]
	[asin(1) / pi(), acos(-1) / pi(), atan2(1, 0) / pi(), haversin(pi())] => [0.5, 1.0, 0.5, 1.0]
	isNaN(sqrt(-1)) => true
	[toUpper('żó'), toLower('ŻÓ'), trim(' a '), lTrim(' a '), rTrim(' a ')] => ['ŻÓ', 'żó', 'a', 'a ', ' a']
	[left('żółć', 2), right('żółć', 1), right('a', 9), substring('żółć', 1, 2)] => ['żó', 'ć', 'a', 'ół']
	[substring('ab', 5), replace('aXa', 'a', 'bb'), reverse('żół')] => ['', 'bbXbb', 'łóż']
	split('a,,b', ',') + split('żó', '') => ['a', '', 'b', 'ż', 'ó']
	[size('żó'), size([null]), isEmpty(''), isEmpty([''])] => [2, 1, true, false]
	[head([]), head([1, 2]), last([1, 2]), tail([1, 2]), reverse([1, 2])] => [null, 1, 2, [2], [2, 1]]
	[range(1, 3), range(5, 0, -2), range(1, 0)] => [[1, 2, 3], [5, 3, 1], []]
	size(range(-9223372036854775808, 9223372036854775807, 9223372036854775807)) => 3
	[toInteger('-2.9'), toInteger('x'), toInteger(true)] => [-2, null, 1]
	toInteger('9007199254740993') => 9007199254740993
	[toFloat('1e2'), toFloat(1), toFloat('inf'), toString(1.0), toString(true)] => [100.0, 1.0, null, '1.0', 'true']
	[toBoolean(' TRUE'), toBoolean('no'), toBoolean(0)] => [true, null, false]
	[nullIf(1, 1.0), nullIf(1, null)] => [null, 1]
	Host.Spell(unknown+1) => 'unknown + 1'`

func TestWorkedCases(t *testing.T) {
	for line := range strings.Lines(strings.TrimSpace(worked)) {
		text, want, _ := strings.Cut(strings.TrimSpace(line), " => ")
		if got, err := valueOf(text); err != nil || got.String() != want {
			t.Errorf("%s is %s (%v), want %s", text, got, err, want)
		}
	}
}

func TestErrorsNameTheirPlace(t *testing.T) {
	for marked, want := range map[string]string{
		"»":                      "found the end of the expression",
		"dist »500":              "expected an operator or the end",
		"1 +\n »AND":             "expected an expression",
		"1 »/* open":             "comment is never closed",
		`»'\uD83D'`:              "unknown escape",
		"»9223372036854775808":   "too large for an integer",
		"»1_000":                 "not a finite number",
		"CASE WHEN true THEN 1»": `expected "END"`,
		"[1][1..»":               "expected a value",

		"1 + »miles":              "no such name",
		"»target.country":         "no such end",
		"source.»city":            "no such property",
		"[1].»x":                  "has no properties",
		"1 + »$missing":           "no such parameter",
		"1 + »host.spell()":       "one argument, please",
		"»host.spel(1)":           `did you mean "host.spell"?`,
		"»substring('a')":         "takes two or three arguments",
		"'a' =~ »'a)(b'":          "regular expression is not valid",
		"false »AND 1":            "AND takes true or false, but was given the integer 1",
		"false »OR dist":          "OR takes true or false, but was given the integer 300",
		"»NOT 'a'":                `NOT takes true or false, but was given the text "a"`,
		"dist »* 'a'":             `* takes numbers, but was given the integer 300 and the text "a"`,
		"true »+ 1":               "+ takes numbers, text or lists, but was given the boolean true and the integer 1",
		"dist »% 0":               "divided by zero",
		"1 »IN 1":                 "IN takes a list",
		"[1]»[1.0]":               "an index takes a list and an integer",
		"»left('a', -1)":          "0 or more",
		"»toUpper(1)":             "takes text",
		"»toInteger(1e30)":        "too large",
		"»range(1, 2, 0)":         "cannot be 0",
		"CASE WHEN »1 THEN 1 END": "WHEN takes true or false",
	} {
		failsAt(t, marked, want)
	}
}

func TestLimits(t *testing.T) {
	failsAt(t, "»"+strings.Repeat(" ", maxSourceBytes+1), "longer than the limit")
	for _, opening := range []string{"(", "[", "NOT ", "+", "abs(", "CASE "} {
		failsAt(t, strings.Repeat(opening, 200)+"»"+strings.Repeat(opening, 9999), "nested more than 200 deep")
	}
	failsAt(t, "dist:"+strings.Repeat("!", 200)+"»"+strings.Repeat("!", 9999), "nested more than 200 deep")
	failsAt(t, "»range(0, 9223372036854775807)", "more than 64 MiB")
	failsAt(t, "[range(1, 600000 + dist), »range(1, 600000 + dist)]", "more than 64 MiB")
	failsAt(t, "»replace(replace($text, '', '"+strings.Repeat("a", 9999)+"'), '', '"+strings.Repeat("a", 9999)+"')",
		"more than 64 MiB")
	failsAt(t, "'a' =~ »'"+strings.Repeat("a{1000}", 500)+"'", "too much memory")

	// The limit is for each evaluation.
	evaluate := mustCompile(t, "size(range(dist, 400000))", flightScope())
	for range 4 {
		if v, err := evaluate(&flight{dist: Int(1)}); err != nil || v != Int(400000) {
			t.Fatalf("got %s, %v", v, err)
		}
	}

	const terms = maxSourceBytes/2 - 2
	longest := "dist" + strings.Repeat("+1", terms)
	if v, err := valueOf(longest); err != nil || v != Int(300+terms) {
		t.Errorf("the longest sum is %s, %v", v, err)
	}
	if got := mustParse(t, longest).FoldCase().String(); strings.ReplaceAll(got, " ", "") != longest {
		t.Errorf("the longest sum prints as %.40s", got)
	}
}

func TestIntegersAreExactOrFail(t *testing.T) {
	samples := []int64{0, 1, -1, 2, -3, 1 << 32, 3037000500, math.MaxInt64, math.MinInt64, math.MinInt64 + 1}
	for name, exact := range map[string]func(z, a, b *big.Int) *big.Int{
		"+": (*big.Int).Add, "-": (*big.Int).Sub, "*": (*big.Int).Mul, "/": (*big.Int).Quo, "%": (*big.Int).Rem,
	} {
		evaluate := mustCompile(t, "dist "+name+" source.country", flightScope())
		for _, a := range samples {
			for _, b := range samples {
				want := null
				if b != 0 || (name != "/" && name != "%") {
					if z := exact(new(big.Int), big.NewInt(a), big.NewInt(b)); z.IsInt64() {
						want = Int(z.Int64())
					}
				}
				if got, err := evaluate(&flight{Int(a), Int(b)}); got != want || (err != nil) != want.IsNull() {
					t.Errorf("%d %s %d is %s (%v), want %s", a, name, b, got, err, want)
				}
			}
		}
	}
}

var samples = []Value{
	null, Bool(true), Bool(false), Int(0), Int(1), Int(-1), Int(1<<53 + 1), Int(math.MaxInt64), Int(math.MinInt64),
	Float(math.Copysign(0, -1)), Float(1), Float(1.5), Float(1 << 53), Float(1 << 63), Float(-1 << 63),
	Float(math.NaN()), Float(math.Inf(1)), Text(""), Text("1"), Text("\xffé"), List(), List(Int(1)), List(null),
	List(Float(1)), Map(nil, nil), Map([]string{"a"}, []Value{null}), Map([]string{"a"}, []Value{Int(1)}),
	Map([]string{"b"}, []Value{Int(1)}), ann, bob, knows, Relationship(0, "other"), Path(ann), List(ann),
	Path(ann, knows, bob),
}

func TestAHashedInIsAnOrOfEqualities(t *testing.T) {
	for _, a := range samples {
		for _, b := range samples {
			scope := flightScope()
			scope.Parameter = func(name string) (Value, error) { return map[string]Value{"a": a, "b": b}[name], nil }
			hashed := mustCompile(t, "dist IN [$a, $b]", scope)
			plain := mustCompile(t, "dist = $a OR dist = $b", scope)
			for _, wanted := range samples {
				got, _ := hashed(&flight{dist: wanted})
				if want, _ := plain(&flight{dist: wanted}); got != want {
					t.Errorf("%s IN [%s, %s] is %s, want %s", wanted, a, b, got, want)
				}
			}
		}
	}
}

// checkAgainstTypes evaluates a node over the names a and b. It must give what [Infer] says, or fail with a fault.
func checkAgainstTypes(t *testing.T, text string, check func(a, result Value, err error)) {
	n := mustParse(t, text)
	evaluate, err := Compile(n, queryScope(smallBudget()))
	if err != nil {
		t.Fatal(err)
	}
	for _, a := range samples {
		for _, b := range samples {
			got, err := evaluate(bindings{"a": a, "b": b})
			check(a, got, err)
			want, refusal := typeIn(n, map[string]Type{"a": typeOfValue(a), "b": typeOfValue(b)})
			switch {
			case err != nil && FaultOf(err) == NoFault:
				t.Errorf("%s of %s and %s failed with no fault: %v", text, a, b, err)
			case err != nil || got.IsNull():
			case refusal != nil:
				t.Errorf("%s of %s and %s is %s, but was refused: %v", text, a, b, got, refusal)
			case want.Or(typeOfValue(got)) != want:
				t.Errorf("%s of %s and %s is %s, but its type is %s", text, a, b, got, want)
			}
		}
	}
}

func TestFunctionsKeepToTheirSignatures(t *testing.T) {
	for name, f := range functions {
		for count := max(1, f.least); count <= min(3, f.most); count++ {
			text := name + "(" + strings.Join([]string{"a", "b", "b"}[:count], ", ") + ")"
			checkAgainstTypes(t, text, func(a, got Value, err error) {
				if a.IsNull() && name != "coalesce" && (err != nil || !got.IsNull()) {
					t.Errorf("%s of null is %s, %v", text, got, err)
				}
			})
		}
	}
}

func TestOperatorsKeepToTheirSignatures(t *testing.T) {
	for text := range strings.SplitSeq(
		"a XOR b;NOT a;a IS NULL;a IN b;a CONTAINS b;a =~ b;a + b;a - b;a * b;a / b;a % b;a ^ b;-a;+a;[a, b];a[b];"+
			"a[b..];a < b;a.a;a:A;a{.*};{k: a};CASE a WHEN b THEN a ELSE b END;CASE WHEN a THEN b END;[x IN a]",
		";",
	) {
		checkAgainstTypes(t, text, func(_, _ Value, _ error) {})
	}
}

func TestUnlikeKindsAreReportedOnce(t *testing.T) {
	for text, want := range map[string][]string{
		"dist < '500'":                         {"6 integer text"},
		"0 < dist < '500'":                     {"3 integer text"},
		"source.country = 5 OR dist <> 'a'":    {"16 text integer", "28 integer text"},
		"source.country IN [1, 2, null]":       {"16 text integer"},
		"dist STARTS WITH '3'":                 {"6 integer text"},
		"CASE dist WHEN '300' THEN true END":   {"1 integer text"},
		"dist = 1.5 OR dist < null":            nil,
		"dist IN ['a', 1.5] OR dist IN [null]": nil,
	} {
		var got []string
		scope := flightScope()
		scope.Unlike = func(m Mismatch) { got = append(got, fmt.Sprint(m.At.at+1, m.Left, m.Right)) }
		evaluate := mustCompile(t, text, scope)
		for range 3 {
			if _, err := evaluate(&flight{Int(300), Text("US")}); err != nil {
				t.Fatal(err)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s reported %q, want %q", text, got, want)
		}
	}
}

var filters = []string{
	"dist < 500", "dist < 500.5", "source.country = 'US'", "source.country IN ['DE', 'FR', 'US']",
	"100 < dist < 500 AND NOT source.country STARTS WITH 'D'", "log(dist * 2 + 1) > 1",
}

func TestFiltersDoNotAllocate(t *testing.T) {
	row := &flight{Int(300), Text("US")}
	for _, text := range filters {
		holds, err := CompileCondition(mustParse(t, text), flightScope())
		if err != nil {
			t.Fatal(err)
		}
		var kept bool
		if allocations := testing.AllocsPerRun(10, func() { kept, err = holds(row) }); allocations != 0 || !kept {
			t.Errorf("%s gave %v, %v, and allocated %v times", text, kept, err, allocations)
		}
	}
}

func BenchmarkFilters(b *testing.B) {
	row := &flight{Int(300), Text("US")}
	for _, text := range filters {
		holds, _ := CompileCondition(mustParse(b, text), flightScope())
		b.Run(text, func(b *testing.B) {
			for b.Loop() {
				_, _ = holds(row)
			}
		})
	}
}
