package expr

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestSpellingsThatParseAlikePrintAlike(t *testing.T) {
	for want, spellings := range map[string][]string{
		"a < 5 AND b <> 'x'":        {"((a)<5)and(`b`!=\"x\")", "a<0x5 AnD /**/ b<>'\\u0078'"},
		"perron.score(source, 'g')": {"Perron . `SCORE`( source,'g' )"},
		"a - (b - c) - d":           {"(a-(b-c))-d"},
		"(a < b) = c":               {"(a<b)=c"},
		"(NOT a) IS NULL":           {"(not a) is null"},
		"-5 * 1.0":                  {"-(5)*10e-1", "- - -5*1.00"},
		"n{.*, a: n.a, b: b}":       {"n {.a,b,.*}"},
		"n:A&B OR n:(A|B)":          {"n:A:B or n:A|:B"},
		"[x IN a | x]":              {"[x in a]", "[x IN a WHERE true]"},
		"[(x IN a)]":                {"[((x) IN a)]", "[(x) IN a]"},
		"a[..2][1..]":               {"a[0..2][1 ..]"},
		"CASE a WHEN 1 THEN 2 END":  {"case a when 1 then 2 else null end"},
		"`a``b`.`not` + end + `1`":  {"`a``b`.not+`end`+`1`"},
	} {
		for _, text := range append(spellings, want) {
			if got := mustParse(t, text).String(); got != want {
				t.Errorf("%s prints as %s, want %s", text, got, want)
			}
		}
	}
}

func TestFoldCaseChangesOnlyNamesAndProperties(t *testing.T) {
	const text = "Source.ŻÓŁĆ = 'US' AND İ < $Most"
	n := mustParse(t, text)
	if got := n.FoldCase().String(); got != "source.żółć = 'US' AND İ < $Most" || n.String() != text {
		t.Errorf("got %s, and the original is now %s", got, n)
	}
}

func TestBindMakesLiterals(t *testing.T) {
	bound, err := mustParse(t, "a = $text OR -$n IN $0 OR $n[0]").Bind(parameter)
	if want := `a = '\' OR true //' OR 5 IN [1, 2.0] OR (-5)[0]`; err != nil || bound.String() != want {
		t.Errorf("got %s, %v; want %s", bound, err, want)
	}

	deep := null
	for range maxDepth {
		deep = List(deep)
	}
	for want, v := range map[string]Value{
		"column 2: this parameter has a number that is not finite": List(Float(math.NaN())),
		"column 2: this parameter's lists are nested":              deep,
		"column 6: the parameters come to more":                    Text(strings.Repeat("a", 33<<20)),
	} {
		_, err := mustParse(t, "[$a, $a]").Bind(func(string) (Value, error) { return v, nil })
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func sameTree(a, b *Node) bool {
	return a.Form == b.Form && a.Name == b.Name && a.Value == b.Value && a.Distinct == b.Distinct &&
		slices.Equal(a.Comparisons, b.Comparisons) && slices.EqualFunc(a.Operands, b.Operands, sameTree) &&
		slices.Equal(a.Keys, b.Keys) && slices.EqualFunc(a.Variables, b.Variables, sameTree) &&
		(a.Form != LabelForm || sameTree(a.Labels, b.Labels))
}

// checkReparses also evaluates the tree, which must not panic.
func checkReparses(t *testing.T, n *Node) {
	t.Helper()
	if again := mustParse(t, n.String()); !sameTree(n, again) {
		t.Errorf("%s prints as %s, which parses as %s", n.Written(), n, again)
	}
	_, asFilter := valueOf(n.String())
	_, asQuery := inQuery(n.String())
	_, refusal := typeIn(n, nil)
	for _, err := range []error{asFilter, asQuery, refusal} {
		if err != nil && !strings.HasPrefix(err.Error(), "line ") {
			t.Errorf("%s gave an error with no place: %v", n, err)
		}
	}
}

func randomText(rng *rand.Rand, depth int) string {
	forms := strings.Split(
		"1;-2;0.5;-0.0;1e300;-9223372036854775808;'a';null;true;dist;end;`case`;$n;source.country;ann;path;x;{}",
		";",
	)
	if depth > 0 {
		forms = strings.Split(
			"# OR #;# XOR #;# AND #;NOT #;# = #;# < # <= #;# IN #;# IS NOT NULL;# STARTS WITH #;# =~ #;"+
				"# + #;# - #;# * #;# % #;# ^ #;-#;+#;#.p;#[#];#[#..#];#[..#];[#, #];size(#);coalesce(#, #);"+
				"CASE # WHEN # THEN # END;CASE WHEN # THEN # ELSE # END;[#];[(x IN #)];"+
				"{a: #, `not`: #};ann{.a, x, b: #, .*};#:A;#:A|B:C;#:!(A|B)&!!C;#:A&(B&C)|(D|E);`all`(#);"+
				"[x IN #];[x IN # WHERE #];[x IN # WHERE # | #];any(x IN # WHERE #);reduce(s = #, x IN # | #)",
			";",
		)
	}
	text := forms[rng.IntN(len(forms))]
	for strings.Contains(text, "#") {
		text = strings.Replace(text, "#", "("+randomText(rng, rng.IntN(depth))+")", 1)
	}
	return text
}

func TestRandomTreesReparse(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		checkReparses(t, mustParse(t, randomText(rng, 4)))
	}
}

func FuzzParse(f *testing.F) {
	for line := range strings.Lines(worked + workedInQueries) {
		text, _, _ := strings.Cut(line, " => ")
		f.Add(text)
	}
	f.Add("`a``.b`.c(DISTINCT `not`.x, count(*), $`1`)")
	f.Fuzz(func(t *testing.T, text string) {
		n, err := Parse(text)
		switch {
		case err != nil && !strings.HasPrefix(err.Error(), "line "):
			t.Errorf("the error has no place: %v", err)
		case err == nil && len(n.String()) <= maxSourceBytes:
			checkReparses(t, n)
		}
	})
}
