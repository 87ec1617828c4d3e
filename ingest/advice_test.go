package ingest

import (
	"errors"
	"strings"
	"testing"
)

func TestAnErrorNamesItsOption(t *testing.T) {
	for _, c := range []struct{ name, content, option string }{
		{"f.gr", "p sp 2 2\na 1 2 3\n", "SkipBad"},
		{"f.txt", "a b\n\xe9 c\n", "Encoding"},
		{"f.json", "[\"\xff\"]", "Encoding"},
		{"f.graphml", `<?xml version="1.0" encoding="nope"?><graphml/>`, "Encoding"},
		{"f.csv", "source,target,time\na,b,01/02/2024\n", "Dates"},
		{"f.txt", "a b c\n", "Columns"},
		{"f.net", "1 2\n", "Format"},
	} {
		_, _, err := readText(t.Context(), c.name, c.content, ReadOptions{})
		advice, ok := errors.AsType[*OptionError](err)
		if !ok || advice.Option != c.option || !strings.Contains(err.Error(), "ReadOptions."+c.option) {
			t.Errorf("%q gave %v, want advice on %s", c.content, err, c.option)
		}
	}
}

func TestOnlyOptionsAreSpelt(t *testing.T) {
	const hostile = "--columns%sReadOptions.Columns"
	opts := ReadOptions{SkipBad: true, Spelling: Spelling{Prefix: "/", Joiner: "_", Assign: ":"}}
	_, report, err := readText(t.Context(), hostile, "a b 1\na c "+hostile+"\n", opts)
	want := hostile + ":2: the weight \"" + hostile + "\" is not a finite number; " +
		"if the third column is something else, name it with /columns:"
	if err != nil || len(report.Warnings) != 1 || !strings.HasSuffix(report.Warnings[0], want) {
		t.Errorf("got %q, %v\nwant %q", report.Warnings, err, want)
	}
}
