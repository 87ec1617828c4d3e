package ingest

import (
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/perron-graph/perron/store"
)

var dictionaryCases = []tableCase{
	{text: "a b {'weight': 3, 'note': 'x, y'} / b c {'weight': 4}", want: "a>b{weight=3 note=x, y} b>c{weight=4}"},
	{text: "0 1 {} / 1 2 {} / 2 3", want: "0>1 1>2 2>3"},
	{text: "a b {} / c d {}", want: "a>b c>d"},
	{text: "from to {} / id x {}", want: "from>to id>x"},
	{text: "New York,b,{'w': 1, 'x': 2}", want: "New York>b{w=1 x=2}"},
	{text: "New York\tb\t{'w': 1, 'x': 2}", want: "New York>b{w=1 x=2}"},
	{text: "a, b, {'w': 1}", want: "a>b{w=1}"},
	{text: "a,1 b,2 {}", want: "a,1>b,2"},
	{text: `a,b,"{'w': 1, 'x': 2}" / b,c,{}`, want: "a>b{w=1 x=2} b>c"},
	{text: "a b {'colour': '#fff', 1: 2} # a note", want: "a>b{colour=#fff 1=2}"},
	{
		text: "a b {'Weight': '3', 'x': None, 'y': nan, 'time': Timestamp('1970-01-02')}",
		want: "a>b{weight=3 time=86400}",
	},
	{text: "source target / a b {'w': 1}", want: "a>b{w=1}"},
	{text: "a b {}", opts: ReadOptions{Columns: []string{"target", "source"}}, want: "b>a"},

	// Braces that are no dictionary of NetworkX's.
	{text: `source,target,data / a,b,{"w":1}`, want: `a>b{data={"w":1}}`},
	{text: "{1-2} {3-4} / {3-4} {http://x}y", want: "{1-2}>{3-4} {3-4}>{http://x}y"},

	{text: "(0, 0) (0, 1) {}", refusal: "if ids hold spaces"},
	{text: "a b {'weight': nan}", refusal: "not a finite number"},
	{text: "a b {'weight': [1]}", refusal: "not a finite number"},
	{text: "a b {'w': 1", refusal: ":1: the dictionary is never closed"},
	{text: "a b {'w': 'x}", refusal: "a string in the dictionary is never closed"},
	{text: "a b {'w': 1]}", refusal: "closes nothing"},
	{text: "a b {'w': 1, 'x'}", refusal: "expected a key and a colon"},
	{text: "a b {'w': 1 'x': 2}", refusal: "expected one value"},
	{text: "a b {'w': 1 2}", refusal: "is not one value"},
	{text: "a b {'w': 1} c", refusal: `"c" follows the dictionary`},
	{text: "a b {'w': 1, 'W': 2}", refusal: "two keys"},
	{text: `a b {'w': '\ud800'}`, refusal: "stands for no character"},
	{text: "a b {'w': 1 / b c {}", opts: ReadOptions{SkipBad: true}, want: "b>c", warning: "skipped: 1"},
}

func TestDictionaries(t *testing.T) { checkTables(t, dictionaryCases) }

func TestLimitsOfADictionary(t *testing.T) {
	nested := func(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }
	checkTables(t, []tableCase{
		{text: "a b {'w': " + nested(63) + "}", want: "a>b{w=" + nested(63) + "}"},
		{text: "a b {'w': " + nested(64) + "}", refusal: "nested more than 64"},
		{text: "a b {'w': '" + strings.Repeat("x", 1<<20) + "'}", refusal: "limit of 1 MiB"},
		{text: "a b {" + strings.Repeat("'w': None, ", 1025) + "}", refusal: "more than 1024 keys"},
	})
}

// The literals are as Python 3 and NumPy 2 print them.
func TestPythonValues(t *testing.T) {
	for literal, want := range map[string]store.Term{
		"-3":                                     store.Int(-3),
		"1e-05":                                  store.Float(0.00001),
		"123456789012345678901":                  store.Text("123456789012345678901"),
		"True":                                   store.Bool(true),
		"None":                                   {},
		"'3'":                                    store.Text("3"),
		`"it's"`:                                 store.Text("it's"),
		`'\'"\\\n\xe9\u200b\U0001f600'`:          store.Text("'\"\\\né\u200b😀"),
		"u'old'":                                 store.Text("old"),
		"np.float64(2.5)":                        store.Float(2.5),
		"np.int64(7)":                            store.Int(7),
		"np.longdouble('2.5')":                   store.Float(2.5),
		"np.longdouble('')":                      store.Text(""),
		"np.False_":                              store.Bool(false),
		"np.str_('a, (b)')":                      store.Text("a, (b)"),
		"Decimal('1.50')":                        store.Float(1.5),
		"datetime.date(2024, 1, 31)":             store.Text("2024-01-31"),
		"datetime.datetime(2024, 1, 31, 13, 30)": store.Text("2024-01-31T13:30:00"),
		"np.datetime64('2024-01-31')":            store.Text("2024-01-31"),
		"[1, {'a': (2, '}')}]":                   store.Text("[1, {'a': (2, '}')}]"),
		"['a', f(1)]":                            store.Text("['a', f(1)]"),
		"array([0, 1, 2])":                       store.Text("array([0, 1, 2])"),
		"<LINESTRING (0 0, 1 1)>":                store.Text("<LINESTRING (0 0, 1 1)>"),

		"Timestamp('2024-01-31 00:00:00+0100', tz='Europe/Paris')": store.Text("2024-01-31 00:00:00+0100"),
	} {
		var got store.Term
		rest, err := eachPythonEntry("{'k': "+literal+"}", func(_, literal string) (err error) {
			got, err = pythonValue(literal)
			return err
		})
		if err != nil || rest != "" || got != want {
			t.Errorf("%s gave %#v, %v; want %#v", literal, got, err, want)
		}
	}
}

func FuzzDictionary(f *testing.F) {
	f.Add(`'a': np.float64(1.5), "b": [1, {'c': '\x41\''}], 'time': datetime.datetime(2024, 1, 31, 1, 2, 3, 4)}`)
	f.Fuzz(func(t *testing.T, text string) {
		inspect(t, "a b {"+text, ReadOptions{})
		checkEntries(t, text)
	})
}

// checkEntries reads what follows an opening brace.
func checkEntries(t *testing.T, text string) {
	rest, err := eachPythonEntry("{"+text, func(_, literal string) error {
		value, err := pythonValue(literal)
		if utf8.ValidString(text) && !utf8.ValidString(value.String()) {
			t.Errorf("%q gave %q", literal, value)
		}
		return err
	})
	if err == nil && !strings.HasSuffix(text, "}"+rest) {
		t.Errorf("the dictionary ended before %q", rest)
	}
}

// Random runs of Python's own tokens reach further into the grammar than changed bytes do.
func TestNoRunOfTokensGivesBadText(t *testing.T) {
	tokens := []string{
		"'a': ", "'", `"`, `\`, "u", "x", "np.f(", "np.longdouble(", "Decimal(", "Timestamp(", "datetime.date(",
		")", "}", "{", "[", "]", "<", ">", ",", ":", " ", "1", "''", "'é'", "None",
	}
	random := rand.New(rand.NewPCG(5, 2))
	for range 100_000 {
		text := "'k': "
		for range random.IntN(8) {
			text += tokens[random.IntN(len(tokens))]
		}
		checkEntries(t, text+"}")
	}
}
