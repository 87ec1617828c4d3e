package wire

import (
	"flag"
	"strings"

	"github.com/perron-graph/perron/ingest"
)

// LoadParameters binds the query parameters of an upload to options. A flag set
// can parse them, print them and describe them, so they are declared once.
func LoadParameters(o *ingest.LoadOptions) *flag.FlagSet {
	set := flag.NewFlagSet("load", flag.ContinueOnError)
	set.StringVar(&o.Predicate, "predicate", o.Predicate, "Put the edges in this predicate")
	set.BoolVar(&o.Undirected, "undirected", o.Undirected, "Take the edges as undirected, whatever the file says")
	set.BoolVar(&o.Sync, "sync", o.Sync, "Make the predicate equal to the files")
	set.TextVar(&o.MaxRemoved, "max_removed", o.MaxRemoved,
		"With sync, refuse to remove more edges than this: a number, or a percentage of those there are, such as 10%")
	set.StringVar(&o.Format, "input_format",
		o.Format, "One of "+strings.Join(ingest.Formats(), ", ")+"; the default is to detect it")
	set.StringVar(&o.Encoding, "encoding", o.Encoding, "Such as windows-1252, if the file is not Unicode")
	set.Var((*commaList)(&o.Columns), "columns", "What a table's columns hold, such as source,target,time")
	set.TextVar(&o.Repeats, "repeats", o.Repeats, "The weight of a repeated edge: last, sum, min or max")
	set.BoolVar(&o.SkipBad, "skip_bad", o.SkipBad, "Skip and count lines that cannot be read")
	set.StringVar(&o.Dates, "dates", o.Dates, "How to read a date such as 01/02/2024: day-first or month-first")
	set.StringVar(&o.Decimal, "decimal",
		o.Decimal, "The decimal mark in a table, for a number such as 1,200: point or comma")
	set.StringVar(&o.Sheet, "sheet", o.Sheet, "The sheet to read of a workbook")
	set.BoolVar(&o.Strict, "strict", o.Strict, "Hold N-Quads and N-Triples to the W3C grammar")
	return set
}

type commaList []string

func (l *commaList) String() string { return strings.Join(*l, ",") }

func (l *commaList) Set(text string) (err error) {
	*l, err = ingest.SplitList(text)
	return err
}
