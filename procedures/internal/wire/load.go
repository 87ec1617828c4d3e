package wire

import (
	"flag"
	"strings"

	"github.com/perron-graph/perron/ingest"
)

// ParameterSpelling makes the messages of a load name the parameters of [LoadParameters].
var ParameterSpelling = ingest.Spelling{Joiner: "_", Assign: "=", On: "=true"}

// LoadParameters binds the query parameters of an upload to options. A flag set
// can parse them, print them and describe them, so they are declared once.
func LoadParameters(o *ingest.LoadOptions) *flag.FlagSet {
	set := flag.NewFlagSet("load", flag.ContinueOnError)
	text := func(value *string, name, usage string) { set.StringVar(value, name, *value, usage) }
	toggle := func(value *bool, name, usage string) { set.BoolVar(value, name, *value, usage) }
	formats := strings.Join(ingest.Formats(), ", ")

	// Where the edges go.
	text(&o.Predicate, "predicate", "Put the edges in this predicate")
	toggle(&o.Undirected, "undirected", "Take the edges as undirected, whatever the file says")
	toggle(&o.Sync, "sync", "Make the predicate equal to the files")
	set.TextVar(&o.MaxRemoved, "max_removed", o.MaxRemoved,
		"With sync, refuse to remove more edges than this: a number, or a percentage of those there are, such as 10%")
	set.TextVar(&o.RepeatRule, "repeats", o.RepeatRule.Or(o.Repeats),
		"For a repeated pair: keep its edges apart, or make one whose weight is the last, sum, min, max or mean; "+
			"min:length,fare names other columns")

	// How the files are read.
	text(&o.Format, "input_format", "One of "+formats+"; the default is to detect it")
	text(&o.Encoding, "encoding", "Such as windows-1252, if the file is not Unicode")
	set.Var((*commaList)(&o.Columns), "columns", "What a table's columns hold, such as source,target,time")
	text(&o.Header, "header", "Whether a table's first row names its columns: yes or no")
	text(&o.Comments, "comments", "The marks that start a comment in a table, or none; the default is #%")
	toggle(&o.TwoMode, "two_mode", "Keep a table's sources and targets apart, as left:ID and right:ID")
	toggle(&o.SkipBad, "skip_bad", "Skip and count lines that cannot be read")
	text(&o.Dates, "dates", "How to read a date such as 01/02/2024: day-first or month-first")
	text(&o.Decimal, "decimal", "The decimal mark in a table, for a number such as 1,200: point or comma")
	text(&o.Sheet, "sheet", "The sheet to read of a workbook")
	toggle(&o.Strict, "strict", "Hold N-Quads and N-Triples to the W3C grammar")
	return set
}

type commaList []string

func (l *commaList) String() string { return strings.Join(*l, ",") }

func (l *commaList) Set(text string) (err error) {
	*l, err = ingest.SplitList(text)
	return err
}
