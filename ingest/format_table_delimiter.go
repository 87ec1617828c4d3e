package ingest

import (
	"cmp"
	"slices"
	"strings"
)

var delimiterNames = map[byte]string{anySpace: "spaces", '\t': "tab", ',': "comma", ';': "semicolon"}

// guessDelimiter also splits the sample.
func (l *layout) guessDelimiter() (verdict, error) {
	reason := "it stands before the dictionaries"
	if l.inWorkbook() {
		l.delimiter = l.knownDelimiter
		return verdict{}, l.splitSample()
	}
	if l.declared {
		reason = "it splits the header"
	} else if l.delimiter == 0 {
		l.delimiter = detectDelimiter(l.likelyRows(), l.report.Format)
		reason = "it splits the first rows best"
	}
	l.report.Delimiter = string(l.delimiter)
	return verdict{cmp.Or(delimiterNames[l.delimiter], l.report.Delimiter), reason}, l.splitSample()
}

// detectDelimiter prefers the delimiter that splits the most rows, and among equals the one least likely to be text.
func detectDelimiter(sample []sampleRow, format string) byte {
	best, most := byte(anySpace), 0
	for _, delimiter := range []byte("\t;,|") {
		splits := 0
		for _, row := range sample {
			fields, _ := split(nil, row.text, delimiter)
			if len(fields) > 1 {
				splits++
			}
		}
		if splits > most {
			best, most = delimiter, splits
		}
	}
	spacesSplit := everyRow(sample, func(fields []string) bool { return len(fields) > 1 })
	switch {
	case format == "csv" && most == 0 && !spacesSplit:
		return ','
	case 2*most < len(sample) || (2*most == len(sample) && spacesSplit):
		return anySpace
	}
	// "1 2 0,5" has a decimal comma, and "1 2<tab>3" mixes its spaces.
	allNumbers := func(fields []string) bool {
		return len(fields) > 1 && !strings.Contains(fields[0]+fields[1], ",") &&
			!slices.ContainsFunc(fields, func(f string) bool { return !isNumber(f) })
	}
	hasSpace := func(row sampleRow) bool { return strings.Contains(strings.TrimSpace(row.text), " ") }
	spaced := slices.ContainsFunc(sample, hasSpace)
	decimalComma := func(fields []string) bool {
		return len(fields) == 3 && !strings.Contains(fields[0]+fields[1], ",") && isNumber(fields[2])
	}
	if (spaced && everyRow(sample, allNumbers)) || (best == ',' && everyRow(sample, decimalComma)) {
		return anySpace
	}
	return best
}

func everyRow(sample []sampleRow, holds func(words []string) bool) bool {
	return !slices.ContainsFunc(sample, func(row sampleRow) bool { return !holds(strings.Fields(row.text)) })
}
