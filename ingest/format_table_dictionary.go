package ingest

import (
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// This file reads the rows of NetworkX's write_edgelist, which end with a Python dictionary: a b {'weight': 3}.

// dictionaryAt returns where a line's dictionary opens, or -1.
func dictionaryAt(line string) int {
	const mostBraces = 4 // Only the two ids can have others.
	for at, braces := 1, 0; at < len(line) && braces < mostBraces; at++ {
		if line[at] != '{' || strings.IndexByte(" \t,;|", line[at-1]) < 0 {
			continue
		}
		if opensDictionary(line[at:]) {
			return at
		}
		braces++
	}
	return -1
}

// opensDictionary wants {} or a key and a colon, which no GUID, set or XML name in braces has.
func opensDictionary(text string) bool {
	rest, found := strings.CutPrefix(text, "{")
	if !found {
		return false
	}
	const longestKey = 1024
	rest = strings.TrimLeft(rest[:min(len(rest), longestKey)], " ")
	key, after, err := cutPythonLiteral(rest)
	switch {
	case err != nil:
		return false
	case key == "":
		return after[0] == '}'
	}
	return after[0] == ':' && (isPythonString(key) || strings.HasPrefix(after, ": "))
}

// cutDictionary returns a line's other fields, and its dictionary if it has one.
func cutDictionary(line string, delimiter byte) (fields, dictionary string) {
	at := dictionaryAt(line)
	if at < 0 {
		return line, ""
	}
	if delimiter == anySpace && strings.Contains(line[:at], " # ") {
		return line, ""
	}
	return line[:at], line[at:]
}

func (l *layout) endsWithDictionary(row sampleRow) bool {
	return l.dictionaries && dictionaryAt(row.text) >= 0
}

func (l *layout) guessDictionaries() (verdict, error) {
	found := verdict{"properties of the edges", "rows end with them, and no column is named for them"}
	rows := l.sample
	if len(rows) == 0 {
		rows = slices.DeleteFunc(slices.Clone(l.preamble), func(c sampleRow) bool { return !l.mayBeHashtagRow(c.text) })
	}
	if len(rows) == 0 || len(l.opts.Columns) > 2 || l.declared {
		return verdict{}, nil
	}

	// A spreadsheet or a writer of CSV puts the dictionary in quotes.
	quoted, _ := split(nil, rows[0].text, ',')
	if quoted = withoutEmptyEnd(quoted); len(quoted) == 3 && opensDictionary(quoted[2]) {
		l.dictionaries, l.delimiter = true, ','
		return found, nil
	}
	first := slices.IndexFunc(rows, func(row sampleRow) bool { return dictionaryAt(row.text) >= 0 })
	if first < 0 || l.inWorkbook() {
		return verdict{}, nil
	}

	ends := rows[first].text[:dictionaryAt(rows[first].text)]
	delimiter := byte(anySpace)
	if bare := strings.TrimRight(ends, " "); bare != "" && strings.ContainsAny(bare[len(bare)-1:], "\t,;|") {
		delimiter = bare[len(bare)-1]
	}
	// Under a header that names it, a dictionary is a value like any other.
	isNamed := slices.ContainsFunc(rows[:first], func(row sampleRow) bool {
		names, _ := split(nil, row.text, delimiter)
		columns, _ := columnsFrom(names)
		return hasRole(columns, roleNode) || (len(names) > 2 && isWord(names[2]))
	})
	fields, err := split(nil, ends, delimiter)
	if isNamed || err != nil || slices.ContainsFunc(fields, l.isCommentMark) {
		return verdict{}, nil
	}
	if len(withoutEmptyEnd(fields)) == 1 && len(l.opts.Columns) == 0 {
		return verdict{}, l.faultAt(rows[first].line, errMultilineAdjacency)
	}
	if len(withoutEmptyEnd(fields)) == 1 || (first > 0 && len(withoutEmptyEnd(fields)) > 2) {
		return verdict{}, nil
	}
	l.dictionaries, l.delimiter = true, delimiter
	return found, nil
}

var errMultilineAdjacency = badInput("one id stands before a dictionary, as in NetworkX's multiline adjacency " +
	"list, which is not read; save the graph with write_edgelist")

// splitDictionary takes a row's dictionary off its fields.
func (t *tableReader) splitDictionary(line string) (err error) {
	line, t.dictionary = cutDictionary(line, t.delimiter)
	if t.fields, err = split(t.fields[:0], line, t.delimiter); err != nil {
		return err
	}
	t.fields = t.withoutEndComment(withoutEmptyEnd(t.fields))
	if t.dictionary == "" && len(t.fields) == 3 && opensDictionary(t.fields[2]) {
		t.fields, t.dictionary = t.fields[:2], t.fields[2]
	}
	if t.dictionary != "" && len(t.fields) != 2 {
		return badInput("expected a source and a target before the dictionary, but found %s; "+
			"if ids hold spaces, save the file with a tab for its delimiter", excerpt(strings.TrimSpace(line)))
	}
	return nil
}

// readDictionary adds the entries of the row's dictionary to its properties.
func (t *tableReader) readDictionary() error {
	rest, err := eachPythonEntry(t.dictionary, t.addEntry)
	rest = strings.TrimLeft(rest, " \t"+string(t.delimiter))
	if err == nil && rest != "" && !t.isComment(rest) {
		return badInput("%s follows the dictionary", excerpt(rest))
	}
	return err
}

func (t *tableReader) addEntry(key, literal string) error {
	name := propertyName(key)
	value, err := pythonValue(literal)
	if err != nil || value.IsZero() || name == "" {
		return err
	}
	switch {
	case name == store.WeightProperty:
		value, err = ParseWeight(value.String())
	case value == store.Text(pythonNaN) && !isPythonString(literal): // As pandas marks a gap.
		return nil
	case name == store.TimeProperty:
		value, err = t.dates.parse(value.String())
	}
	if err != nil {
		return err
	}
	if slices.ContainsFunc(t.properties, func(p store.Property) bool { return strings.EqualFold(p.Name, name) }) {
		return badInput("two keys of the dictionary stand for the property %s", excerpt(name))
	}
	t.properties = append(t.properties, store.Property{Name: name, Value: value})
	return nil
}
