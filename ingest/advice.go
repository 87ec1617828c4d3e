package ingest

import (
	"fmt"
	"slices"
	"strings"
)

// A Spelling says how errors and warnings write the options that they name, so that advice
// can be typed as it reads. The zero value names Go's fields, as in ReadOptions.SkipBad.
type Spelling struct {
	Prefix string `json:"prefix"` // Before a name: "--" for a flag.
	Joiner string `json:"joiner"` // Between the words of a name: "-" in skip-bad.
	Assign string `json:"assign"` // Between a name and its value.
	On     string `json:"on"`     // After the name of a switch, such as "=true".
	Load   string `json:"load"`   // What a load is called, if not "a load".
}

// An OptionError is a fault that an option caused, or could settle.
type OptionError struct {
	Option   string   // The first option in the message: a field of [LoadOptions], such as "SkipBad".
	Spelling Spelling // Of the options in the message.

	format string
	args   []any
}

func (e *OptionError) Error() string { return e.Spelling.sprintf(e.format, e.args...) }

// An option is an argument of a message. It stays apart from the text until it is spelt,
// so nothing in a user's file can be taken for one.
type option struct {
	owner, field string
	words        string // Of its name outside Go.
	isSwitch     bool
	value        string
}

var (
	optColumns    = option{owner: "ReadOptions", field: "Columns", words: "columns"}
	optComments   = option{owner: "ReadOptions", field: "Comments", words: "comments"}
	optHeader     = option{owner: "ReadOptions", field: "Header", words: "header"}
	optTwoMode    = option{owner: "ReadOptions", field: "TwoMode", words: "two mode", isSwitch: true}
	optDates      = option{owner: "ReadOptions", field: "Dates", words: "dates"}
	optDecimal    = option{owner: "ReadOptions", field: "Decimal", words: "decimal"}
	optEncoding   = option{owner: "ReadOptions", field: "Encoding", words: "encoding"}
	optFormat     = option{owner: "ReadOptions", field: "Format", words: "input format"}
	optSheet      = option{owner: "ReadOptions", field: "Sheet", words: "sheet"}
	optSkipBad    = option{owner: "ReadOptions", field: "SkipBad", words: "skip bad", isSwitch: true}
	optMaxRemoved = option{owner: "LoadOptions", field: "MaxRemoved", words: "max removed"}
	optPredicate  = option{owner: "LoadOptions", field: "Predicate", words: "predicate"}
	optRepeats    = option{owner: "LoadOptions", field: "Repeats", words: "repeats"}
	optSync       = option{owner: "LoadOptions", field: "Sync", words: "sync", isSwitch: true}
	optUndirected = option{owner: "LoadOptions", field: "Undirected", words: "undirected", isSwitch: true}
)

func (o option) set(value string) option {
	o.value = value
	return o
}

// String spells the option for a caller in Go.
func (o option) String() string {
	name := o.owner + "." + o.field
	if o.value == "" {
		return name
	}
	return name + "=" + o.value
}

func (s Spelling) spell(o option) string {
	if s == (Spelling{}) {
		return o.String()
	}
	name := s.Prefix + strings.ReplaceAll(o.words, " ", s.Joiner)
	switch {
	case o.isSwitch:
		return name + s.On
	case o.value == "":
		return name + strings.TrimSpace(s.Assign)
	}
	return name + s.Assign + o.value
}

// sprintf spells the options among its arguments.
func (s Spelling) sprintf(format string, args ...any) string {
	spelt := slices.Clone(args)
	for i, arg := range args {
		if o, ok := arg.(option); ok {
			spelt[i] = s.spell(o)
		}
	}
	return fmt.Sprintf(format, spelt...)
}

// errorf returns an [*OptionError]. At least one argument is an option.
func (s Spelling) errorf(format string, args ...any) error {
	err := &OptionError{Spelling: s, format: format, args: args}
	for _, arg := range args {
		if o, ok := arg.(option); ok {
			err.Option = o.field
			break
		}
	}
	return err
}

// badInput is errorf for a fault in the file.
func (s Spelling) badInput(format string, args ...any) error {
	return syntaxError{s.errorf(format, args...)}
}
